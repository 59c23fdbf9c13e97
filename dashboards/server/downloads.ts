import { InputError, present } from '../../src/errors.js';
import { nextBoardFiles } from '../../src/layout/next-board-files.js';
import { captureText } from '../../src/project/capture-text.js';
import { documentPdf } from '../../src/project/pdf.js';
import { designBasis, reportOf } from '../../src/project/unit-report.js';
import { benchReport } from '../../src/station/bench-report.js';
import { asMadeOf } from '../../src/station/as-made.js';
import type { Measurement } from '../../src/station/unit.js';
import type { Capture } from '../../src/sweep/capture.js';
import { formatSweepCsv } from '../../src/sweep/table.js';
import type { Reading } from '../../src/tuning/reading.js';
import type { Document } from '../../src/verification/document.js';
import { documentHtml } from '../../src/verification/html.js';
import { productionOf } from '../../src/verification/production.js';
import { batchCsv, productionBlocks } from '../../src/verification/production-report.js';
import { unitDocument, type UnitReport } from '../../src/verification/report.js';
import type { Bench } from './bench.js';
import { recordNamed, selectedUnits, type Query } from './production.js';

const shownOf = ({ station }: Bench): Measurement => present(station.shown, 'there is no sweep yet');

function asMadeReading({ station }: Bench): Reading {
  const { fault } = asMadeOf(station.intake.past?.logbook ?? station.logbook, station.record);
  if (fault !== null) throw new InputError(fault);
  return present(station.unit.knowledge.memory?.first, 'there is no trusted sweep of this unit yet');
}

function nextBoardOf(bench: Bench): ReturnType<typeof nextBoardFiles> {
  const { design, unit } = bench.station;
  return nextBoardFiles(
    bench.design.designFile.source,
    design,
    asMadeReading(bench),
    unit.latest?.advice?.nextBoard ?? [],
  );
}

/** On the unit that is named, or else on the one on show. */
function unitReport({ station }: Bench, { unit }: Query): UnitReport {
  if (unit === undefined) return benchReport(station);
  const record = recordNamed(station.logbook, unit);
  const { report, warnings } = reportOf(station.logbook, record, record.serial);
  return present(report, `this unit has no verdict: ${warnings.join(' ') || 'it was never measured'}`);
}

export const sweepAsked = (bench: Bench, query: Query): Capture =>
  query.unit === undefined ? shownOf(bench).capture : unitReport(bench, query);

const unitDocumentOf = (bench: Bench, query: Query): Document =>
  unitDocument(unitReport(bench, query), bench.station.design);

function productionDocument({ station: { logbook, design } }: Bench, query: Query): Document {
  const { units, warnings } = selectedUnits(logbook, query);
  const { lot, operator, from, to, search } = query;
  const chosen = Object.entries({ Lot: lot, Operator: operator, From: from, To: to, Search: search });
  const basis = [
    ['Design revision', designBasis(logbook.revision)['Design revision']],
    ...chosen.flatMap(([name, value]) => (value ? [[name, value]] : [])),
  ];
  return {
    title: `${design.name}: batch`,
    parts: [productionBlocks(productionOf(units, design), units, design, warnings, basis)],
  };
}

/** By their names under /api/export/. */
export const DOWNLOADS: Readonly<Record<string, (bench: Bench, query: Query) => string | Promise<Buffer>>> = {
  'sweep.s2p': (bench, query) => captureText(sweepAsked(bench, query)),
  'sweep.csv': (bench) => formatSweepCsv(shownOf(bench).capture.sweep),
  'survey.s2p': ({ survey }) => captureText(present(survey, 'no analyzer has been asked for a sweep')),
  'as-made.json': (bench) => JSON.stringify(asMadeReading(bench)),
  'report.html': (bench, query) => documentHtml(unitDocumentOf(bench, query)),
  'report.pdf': (bench, query) => documentPdf(unitDocumentOf(bench, query)),
  'production.html': (bench, query) => documentHtml(productionDocument(bench, query)),
  'production.pdf': (bench, query) => documentPdf(productionDocument(bench, query)),
  'production.csv'({ station: { logbook, design } }, query) {
    const { units, warnings } = selectedUnits(logbook, query);
    return batchCsv(
      units.map((unit) => ({ file: logbook.project.folder, unit })),
      design,
      warnings,
    );
  },
  'design.yaml': ({ design }) => design.designFile.source.text,
  'next-board.csv': (bench) => nextBoardOf(bench).csv,
  'next-board.yaml': (bench) => nextBoardOf(bench).yaml,
};
