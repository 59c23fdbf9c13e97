/** A run of units as the first part of a report, and as a spreadsheet. */
import { entryName } from '../circuit/coupling-matrix.js';
import { designedEntries, type Design } from '../design/design.js';
import { deviationUnit } from '../design/deviation.js';
import { range } from '../numeric/arrays.js';
import { csvLine } from '../sweep/text.js';
import { significant } from '../sweep/units.js';
import { section, type Block } from './document.js';
import { linePlot, type Picture } from './picture.js';
import { dayOf, deviationsOf, worstOf, type MadeUnit, type Production, type Spread } from './production.js';
import { headlinesOf, resultOf, tablesOf, UNIT_HEADING, unitRow } from './production-tables.js';
import type { Verdict } from './verdict.js';

/** Each entry that drifts gets a chart, up to this many. If none does, the least capable one gets it. */
const MOST_CHARTS = 4;
const MOST_LISTED = 500;

function controlChart({ entry, unit, mean, controlLimits }: Spread, y: readonly number[]): Picture {
  const x = range(1, y.length + 1);
  const [low, high] = [Math.min, Math.max].map((most) => y.reduce((a, b) => most(a, b), most(...controlLimits)));
  const room = 0.1 * (high - low) || 1;
  return linePlot(
    `Entry ${entry}, with its control limits`,
    [
      { label: 'as arrived', x, y, colour: '#0b57d0' },
      { label: 'mean', x: [1, y.length], y: [mean, mean], colour: '#555', dash: [5, 3] },
    ],
    controlLimits.map((level) => ({ from: 1, to: y.length, level })),
    { xUnit: 'unit, in the order of arrival', yUnit: unit, low: low - room, high: high + room },
  );
}

/** `warnings` are about the records themselves, and `basis` has names with their values. */
export function productionBlocks(
  production: Production,
  units: readonly MadeUnit[],
  design: Design,
  warnings: readonly string[],
  basis: readonly (readonly string[])[],
): Block[] {
  const { spread, remarks } = production;
  const drifting = spread.filter(({ drift }) => drift);
  const charted =
    drifting.length > 0 ? drifting.slice(0, MOST_CHARTS) : spread.filter((each) => each === worstOf(spread));
  const charts = charted.map((each): Block => ({
    kind: 'picture',
    picture: controlChart(each, deviationsOf(units, design, spread.indexOf(each))),
  }));
  const own = units.flatMap(({ serial, warnings: all }) => all.map((warning) => `${serial}: ${warning}`));
  const rows = units.slice(-MOST_LISTED).map((unit) => unitRow(unit, dayOf(unit.time)));
  return [
    { kind: 'title', text: `Batch of ${design.name}` },
    { kind: 'table', rows: basis },
    ...headlinesOf(production).map((text): Block => ({ kind: 'text', text: `${text}.` })),
    ...section('Warnings', { kind: 'list', items: [...warnings, ...remarks, ...own] }),
    ...tablesOf(production).flatMap(({ title, ...table }) => section(title, { kind: 'table', ...table })),
    ...section('Control charts', ...charts),
    ...section(units.length > MOST_LISTED ? `The last ${MOST_LISTED} units` : 'Units', {
      kind: 'table',
      heading: UNIT_HEADING,
      rows,
    }),
  ];
}

/** A file that could not be read has an error, and no verdict. */
export interface CsvUnit {
  readonly file: string;
  readonly unit: MadeUnit;
  readonly error?: string;
  readonly verdict?: Verdict;
  /** The design's entries as it is now. */
  readonly values?: readonly number[] | null;
}

const short = (value: number | null | undefined): number | null =>
  typeof value === 'number' ? significant(value, 5) : null;

/** These follow the columns that every table has, each only if some unit has a value for it. */
const FURTHER: Readonly<Record<string, (unit: MadeUnit) => string | number | null>> = {
  'several matrices fit': ({ values, hasRivals }) => values && (hasRivals ? 'yes' : 'no'),
  lot: ({ lot }) => lot || null,
  operator: ({ operator }) => operator || null,
  arrived: ({ time }) => time,
  'first pass': ({ firstPass, moves }) => (firstPass === null || moves === null ? null : firstPass ? 'pass' : 'fail'),
  'arrived return loss (dB)': ({ arrivedReturnLossDb }) => short(arrivedReturnLossDb),
  moves: ({ moves }) => moves,
  'work (s)': ({ workSeconds }) => workSeconds && Math.round(workSeconds),
  'drift (ppm/°C)': ({ driftPpmPerC }) => short(driftPpmPerC),
  warnings: ({ warnings }) => warnings.join(' ') || null,
};

/** A row for each unit: its verdict, the value and margin of each limit, and the deviation of each entry. */
export function batchCsv(all: readonly CsvUnit[], design: Design, warnings: readonly string[] = []): string {
  const limits = [
    ...new Map(all.flatMap(({ verdict }) => verdict?.limits ?? []).map((limit) => [limit.name, limit])).values(),
  ];
  const units = all.map(({ unit }) => ({ ...unit, warnings: [...unit.warnings, ...warnings] }));
  const further = Object.entries(FURTHER).filter(([, valueOf]) => units.some((unit) => valueOf(unit) !== null));
  const entries = (
    prefix: string,
    valuesOf: (each: CsvUnit) => MadeUnit['values'] | undefined,
  ): (string | number | null)[][] =>
    all.every((each) => valuesOf(each) === undefined) && prefix !== 'M'
      ? []
      : designedEntries(design).map((entry, row) => [
          `${prefix} ${entryName(entry, design)} (${deviationUnit(entry)})`,
          ...all.map((each) =>
            short(deviationsOf([{ ...each.unit, values: valuesOf(each) ?? null }], design, row).at(0)),
          ),
        ]);
  const columns = [
    ['file', ...all.map(({ file }) => file)],
    ['serial', ...units.map(({ serial }) => serial)],
    ['result', ...all.map(({ unit, error }) => (error === undefined ? resultOf(unit) : 'error'))],
    ['error', ...all.map(({ error }) => error ?? '')],
    ...limits.flatMap(({ name, unit }) => {
      const results = all.map(({ verdict }) => verdict?.limits.find((own) => own.name === name));
      return [
        [`${name} (${unit})`, ...results.map((result) => short(result?.value))],
        [`${name} margin (${unit})`, ...results.map((result) => short(result?.margin))],
      ];
    }),
    ...(limits.length > 0 ? entries('M', ({ values }) => values) : []),
    ...further.map(([name, valueOf]) => [name, ...units.map(valueOf)]),
    ...entries('as arrived', ({ unit }) => (unit.moves === null ? undefined : unit.values)),
  ];
  // The byte-order mark makes spreadsheets read the file as UTF-8.
  return `\uFEFF${range(0, all.length + 1)
    .map((r) => csvLine(columns.map((column) => column[r])))
    .join('')}`;
}
