import { InputError } from '../../src/errors.js';
import { captureText } from '../../src/station/capture-text.js';
import type { Measurement } from '../../src/station/unit.js';
import { formatSweepCsv } from '../../src/sweep/table.js';
import { nextBoardFiles } from '../../src/layout/next-board-files.js';
import { reportHtml } from '../../src/verification/report.js';
import type { Bench } from './bench.js';

function latestOf({ station }: Bench): Measurement {
  if (!station.unit.latest) throw new InputError('there is no sweep yet');
  return station.unit.latest;
}

function nextBoardOf(bench: Bench): ReturnType<typeof nextBoardFiles> {
  const { design, unit } = bench.station;
  return nextBoardFiles(
    bench.design.designFile.source,
    design,
    unit.knowledge.memory?.first,
    latestOf(bench).advice?.nextBoard ?? [],
  );
}

/** By their names under /api/export/. */
export const DOWNLOADS: Readonly<Record<string, (bench: Bench) => string>> = {
  'sweep.s2p': (bench) => captureText(latestOf(bench).capture),
  'sweep.csv': (bench) => formatSweepCsv(latestOf(bench).capture.sweep),
  'report.html': ({ station }) => reportHtml([station.unitReport()], station.design),
  'design.yaml': ({ design }) => design.designFile.source.text,
  'next-board.csv': (bench) => nextBoardOf(bench).csv,
  'next-board.yaml': (bench) => nextBoardOf(bench).yaml,
};
