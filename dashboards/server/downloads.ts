import { present } from '../../src/errors.js';
import { captureText } from '../../src/station/capture-text.js';
import type { Measurement } from '../../src/station/unit.js';
import { formatSweepCsv } from '../../src/sweep/table.js';
import { nextBoardFiles } from '../../src/layout/next-board-files.js';
import { reportHtml } from '../../src/verification/report.js';
import type { Bench } from './bench.js';

const latestOf = ({ station }: Bench): Measurement => present(station.unit.latest, 'there is no sweep yet');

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
  'survey.s2p': ({ survey }) => captureText(present(survey, 'no analyzer has been asked for a sweep')),
  'as-made.json': ({ station }) =>
    JSON.stringify(present(station.unit.knowledge.memory?.first, 'there is no trusted sweep of this unit yet')),
  'report.html': ({ station }) => reportHtml([station.unitReport()], station.design),
  'design.yaml': ({ design }) => design.designFile.source.text,
  'next-board.csv': (bench) => nextBoardOf(bench).csv,
  'next-board.yaml': (bench) => nextBoardOf(bench).yaml,
};
