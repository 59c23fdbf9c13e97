import { basename } from 'node:path';
import { errorAt } from '../errors.js';
import type { Design } from '../filter/design.js';
import { checkWritable, writeWhole } from '../station/files.js';
import { measured, recordedReport, reportOn } from '../station/recorded-unit.js';
import { isRecording, Recording } from '../station/recording.js';
import { fixed, formatHz } from '../sweep/units.js';
import { batchCsv, summarize, type BatchSummary, type Unit } from '../verification/batch.js';
import { outcomeOf } from '../verification/limit-result.js';
import { reportHtml, type UnitReport } from '../verification/report.js';
import { EXIT, raiseStatus } from './exit.js';
import { orFailure, readInput, requireOne, type SweepOptions } from './inputs.js';
import { print, printFailure, printJson, ProgressBar, remark, signed, table, warningLines } from './output.js';
import { designNamed, sweepInputOf } from './settings.js';

interface Options extends SweepOptions {
  readonly design: string;
  readonly report?: string;
  readonly csv?: string;
  readonly serial?: string;
  readonly before?: string;
  readonly force?: boolean;
}

function judgeRecording(folder: string, design: Design): UnitReport[] {
  const recording = new Recording(folder);
  recording.checkDesign(design);
  const { warnings, units } = recording.index;
  warnings.forEach(remark);
  const swept = units.filter(({ sweeps }) => sweeps.length > 0);
  if (swept.length === 0) throw errorAt(folder, undefined, 'this recording has no sweep');
  // Simulated units are no part of a real batch, nor of its yield.
  const real = swept.filter(({ origin }) => origin === 'real');
  if (real.length > 0 && real.length < swept.length) remark(`${folder}: its simulated units are left out.`);
  return (real.length > 0 ? real : swept).map((unit, k) =>
    recordedReport(recording, unit, design, unit.serial || `unit ${k + 1}`),
  );
}

export function run(files: string[], options: Options): void {
  const { design } = designNamed(options.design);
  const { report, csv, serial, before, json, force = false } = options;
  requireOne(files, { serial, before });
  for (const path of [report, csv]) if (path !== undefined) checkWritable(path, force);
  const input = sweepInputOf(files, options);
  const first =
    before === undefined ? undefined : measured(readInput(before, { ...input, flipped: undefined }).sweep, design);
  const units: Unit[] = [];
  const reports: UnitReport[] = [];
  const bar = new ProgressBar(files.length);
  files.forEach((file, k) => {
    const judged = orFailure(() =>
      isRecording(file)
        ? judgeRecording(file, design)
        : [
            {
              ...reportOn(readInput(file, input), design, serial ?? basename(file).replace(/\.\w+$/, '')),
              before: first,
            },
          ],
    );
    bar.around(k + 1, () => {
      if ('error' in judged) {
        units.push({ file, error: judged.error });
        return printFailure(file, judged.error, json);
      }
      for (const unit of judged) {
        const { verdict, extraction } = unit;
        units.push({ file, serial: unit.serial, verdict, extraction });
        if (report !== undefined) reports.push(unit);
        if (!verdict.pass) raiseStatus(EXIT.failed);
        if (json)
          printJson({ file, serial: unit.serial, ...verdict, warnings: [...verdict.warnings, ...extraction.warnings] });
        else print(...describe(file, unit));
      }
    });
  });
  const summary = units.length > 1 ? summarize(units, design) : undefined;
  if (summary) (json ? remark : print)(describeBatch(summary).join('\n'));
  if (report !== undefined && reports.length > 0) writeWhole(report, reportHtml(reports, design, summary), force);
  if (csv !== undefined) writeWhole(csv, batchCsv(units, design), force);
}

function describe(file: string, { serial, verdict, extraction }: UnitReport): string[] {
  const rows = verdict.limits.map((result) => [
    outcomeOf(result),
    result.name,
    `${result.bound === 'min' ? '≥' : '≤'} ${result.limit} ${result.unit}`,
    fixed(result.value),
    result.margin === null ? '–' : signed(result.margin),
    result.note ?? (result.worstHz ? formatHz(result.worstHz, 5) : ''),
  ]);
  return [
    `${file} (${serial}): ${verdict.pass ? 'PASS' : 'FAIL'}`,
    ...warningLines([...verdict.warnings, ...extraction.warnings]),
    ...table([['', 'limit', 'required', 'value', 'margin', 'worst at'], ...rows]),
  ];
}

function describeBatch({ units, passed, yield: share, spread }: BatchSummary): string[] {
  const rows = spread.map(({ entry, unit, mean, standardDeviation }) => [
    entry,
    `${signed(mean)} ${unit}`,
    `${fixed(standardDeviation)} ${unit}`,
  ]);
  return [
    `${passed} of ${units} units pass: a yield of ${fixed(100 * share, 1)} %`,
    ...(rows.length > 0 ? table([['entry', 'mean deviation', 'standard deviation'], ...rows]) : []),
  ];
}
