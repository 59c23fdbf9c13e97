import { InputError } from '../../src/errors.js';
import { captureText } from '../../src/station/capture-text.js';
import type { Measurement } from '../../src/station/unit.js';
import { formatSweepCsv } from '../../src/sweep/table.js';
import type { NextDimension } from '../../src/tuning/board-errors.js';
import { nextBoardCsv, nextBoardDesign } from '../../src/tuning/next-board.js';
import { reportHtml } from '../../src/verification/report.js';
import type { Bench } from './bench.js';

function latestOf({ station }: Bench): Measurement {
  if (!station.unit.latest) throw new InputError('there is no sweep yet');
  return station.unit.latest;
}

function nextBoardOf(bench: Bench): NextDimension[] {
  const dimensions = latestOf(bench).advice?.nextBoard;
  if (!dimensions?.length) throw new InputError('the next board needs a trusted fit, and knobs with curves');
  return dimensions;
}

/** By their names under /api/export/. */
export const DOWNLOADS: Readonly<Record<string, (bench: Bench) => string>> = {
  'sweep.s2p': (bench) => captureText(latestOf(bench).capture),
  'sweep.csv': (bench) => formatSweepCsv(latestOf(bench).capture.sweep),
  'report.html': ({ station }) => reportHtml([station.unitReport()], station.design),
  'design.yaml': ({ design }) => design.designFile.source.text,
  'next-board.csv': (bench) => nextBoardCsv(nextBoardOf(bench)),
  'next-board.yaml': (bench) =>
    nextBoardDesign(bench.design.designFile.source, bench.station.design, nextBoardOf(bench)),
};
