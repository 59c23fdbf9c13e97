import { existsSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { InputError } from '../errors.js';
import { checkWritable, writeWhole } from '../project/files.js';
import { documentPdf } from '../project/pdf.js';
import { isProject, Project } from '../project/project.js';
import { sweepFacts } from '../project/stored-sweep.js';
import { designBasis, measured } from '../project/unit-report.js';
import { sweepFilesIn } from '../station/replay-items.js';
import { fixed, formatHz } from '../sweep/units.js';
import { documentHtml } from '../verification/html.js';
import { outcomeOf } from '../verification/limit-result.js';
import { productionOf, type Production, type Selection } from '../verification/production.js';
import { batchCsv, productionBlocks, type CsvUnit } from '../verification/production-report.js';
import { headlinesOf, resultOf, tablesOf } from '../verification/production-tables.js';
import { unitBlocks, type UnitReport } from '../verification/report.js';
import { EXIT, raiseStatus } from './exit.js';
import { orFailure, readInput, requireOne, type SweepOptions } from './inputs.js';
import { judgeFiles, judgeProject, UNKNOWN, type Judged } from './judge.js';
import { print, printFailure, printJson, ProgressBar, remark, signed, table, warningLines } from './output.js';
import { designNamed, sweepInputOf } from './settings.js';

interface Options extends SweepOptions, Selection {
  readonly design: string;
  readonly report?: string;
  readonly csv?: string;
  readonly serial?: string;
  readonly before?: string;
  readonly temperatures?: number[];
  readonly force?: boolean;
}

function checkFlags(files: readonly string[], options: Options): void {
  const { serial, before, temperatures, lot, operator, from, to, search, report, csv, force = false } = options;
  if (!temperatures) requireOne(files, { serial, before });
  else if (temperatures.length !== files.length || files.some(isProject))
    throw new InputError(`--temperatures needs one sweep file for each of its ${temperatures.length} temperatures`);
  if ([lot, operator, from, to, search].some((each) => each !== undefined) && !files.every(isProject))
    throw new InputError('--lot, --operator, --from, --to and --search choose among the units of a project');
  for (const path of [report, csv]) if (path !== undefined) checkWritable(path, force);
}

/** A folder that is no project stands for the sweep files in it. */
function expanded(path: string): string[] {
  const files = existsSync(path) && statSync(path).isDirectory() && !isProject(path) ? sweepFilesIn(path) : [];
  return files.length > 0 ? files : [path];
}

export async function run(paths: string[], options: Options): Promise<void> {
  const designFile = designNamed(options.design);
  const { design } = designFile;
  const { report: reportPath, csv, temperatures, json, force = false } = options;
  const files = paths.flatMap(expanded);
  checkFlags(files, options);
  const input = sweepInputOf(files, options, design);
  const basis = designBasis(Project.inMemory().designs.identify(designFile));
  const before =
    options.before === undefined
      ? undefined
      : measured(readInput(options.before, { ...input, flipped: undefined, also: undefined }).sweep, design);
  const terms = { design, input, basis, before, temperatures, serial: options.serial };

  const [rows, reports, damage] = [[] as CsvUnit[], [] as UnitReport[], new Set<string>()];
  const take = (file: string, judged: Judged): void => {
    const { unit, report } = judged;
    rows.push({
      file,
      unit,
      verdict: report?.verdict,
      values: report && sweepFacts(report.verdict, report.extraction, design).values,
    });
    if (report && reportPath !== undefined) reports.push(report);
    raiseStatus(unit.pass === false ? EXIT.failed : !report && unit.warnings.length > 0 ? EXIT.input : EXIT.done);
    if (json) printJson({ file, ...lineOf(judged) });
    else print(...describe(file, judged));
  };
  const takeAll = (file: string, all: Iterable<Judged>): void => {
    for (const each of all) take(file, each);
  };
  const groups = temperatures ? [files] : files.map((file) => [file]);
  const bar = new ProgressBar(groups.length);
  groups.forEach(([file, ...more], k) => {
    const judged = orFailure(() =>
      isProject(file) ? judgeProject(file, designFile, options, damage) : [judgeFiles([file, ...more], terms)],
    );
    bar.around(k + 1, () => {
      const failure = 'error' in judged ? judged : orFailure(() => takeAll(file, judged));
      if (!failure) return;
      // A file that cannot be read counts as a unit that did not pass.
      rows.push({ file, unit: UNKNOWN, error: failure.error });
      printFailure(file, failure.error, json);
    });
  });

  const units = rows.map(({ unit, file }) => ({ ...unit, serial: unit.serial || basename(file) }));
  const production = units.length > 1 || reports.length === 0 ? productionOf(units, design) : null;
  if (production && units.length > 1) (json ? remark : print)(describeBatch(production).join('\n'));
  if (reportPath !== undefined && rows.some(({ error }) => error === undefined)) {
    const batch = production
      ? [productionBlocks(production, units, design, [...damage], Object.entries(basis).slice(0, 1))]
      : [];
    const title = `${design.name}: ${production ? 'batch' : reports[0].serial}`;
    const document = { title, parts: [...batch, ...reports.map((each) => unitBlocks(each, design))] };
    writeWhole(reportPath, /\.pdf$/i.test(reportPath) ? await documentPdf(document) : documentHtml(document), force);
  }
  if (csv !== undefined) writeWhole(csv, batchCsv(rows, design, [...damage]), force);
}

function lineOf({ unit, report }: Judged): object {
  const {
    serial,
    pass,
    arrivedReturnLossDb,
    firstPass,
    lot,
    operator,
    time,
    moves,
    workSeconds,
    driftPpmPerC: drift,
  } = unit;
  const warnings = report ? [...report.verdict.warnings, ...report.extraction.warnings] : unit.warnings;
  const history = time === null ? {} : { firstPass, lot, operator, time, moves, workSeconds };
  return {
    serial,
    pass,
    limits: report?.verdict.limits ?? [],
    faults: report?.verdict.faults ?? [],
    warnings,
    arrivedReturnLossDb,
    driftPpmPerC: drift,
    ...history,
  };
}

function describe(file: string, { unit, report }: Judged): string[] {
  if (!report) return [`${file} (${unit.serial}): ${resultOf(unit)}`, ...warningLines(unit.warnings)];
  const { serial, verdict, extraction } = report;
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
    ...(unit.driftPpmPerC === null ? [] : [`  It drifts by ${signed(unit.driftPpmPerC, 1)} ppm/°C.`]),
  ];
}

function describeBatch(production: Production): string[] {
  return [
    ...headlinesOf(production),
    ...warningLines(production.remarks),
    ...tablesOf(production).flatMap(({ title, heading, rows }) => [
      title,
      ...table([heading.map((cell) => (cell === 'Cpk' ? cell : cell.toLowerCase())), ...rows]),
    ]),
  ];
}
