import { isTrusted, type Extraction } from '../extraction/extraction.js';
import { entryName } from '../filter/coupling-matrix.js';
import { designedEntries, type Design } from '../filter/design.js';
import { deviation, deviationUnit } from '../filter/deviation.js';
import { mean, standardDeviation } from '../numeric/arrays.js';
import { csvLine } from '../sweep/text.js';
import { significant } from '../sweep/units.js';
import type { Verdict } from './verdict.js';

/** One file of a batch. A file that could not be read has an error, and no verdict. */
export interface Unit {
  readonly file: string;
  readonly serial?: string;
  readonly verdict?: Verdict;
  readonly extraction?: Extraction;
  readonly error?: string;
}

export interface BatchSummary {
  readonly units: number;
  readonly passed: number;
  /** A file that could not be read counts as a unit that did not pass. */
  readonly yield: number;
  /** Each entry's deviation from its target, over the units whose fit is trusted. */
  readonly spread: { entry: string; unit: string; mean: number; standardDeviation: number }[];
}

function deviationsOf({ extraction }: Unit, design: Design): number[] | null {
  if (!extraction || !isTrusted(extraction) || extraction.ambiguity?.withheld.length) return null;
  return designedEntries(design).map(([i, j]) =>
    deviation(design, [i, j], extraction.matrix[i][j], design.target[i][j]),
  );
}

export function summarize(units: readonly Unit[], design: Design): BatchSummary {
  const passed = units.filter(({ verdict }) => verdict?.pass).length;
  const fitted = units.map((unit) => deviationsOf(unit, design)).filter((row) => row !== null);
  const spread = designedEntries(design).map((entry, k) => {
    const column = fitted.map((row) => row[k]);
    return {
      entry: entryName(entry, design.order),
      unit: deviationUnit(entry),
      mean: mean(column),
      standardDeviation: standardDeviation(column),
    };
  });
  return { units: units.length, passed, yield: passed / units.length, spread: fitted.length > 1 ? spread : [] };
}

/** A row for each unit: its verdict, the value and margin of each limit, and the deviation of each entry. */
export function batchCsv(units: readonly Unit[], design: Design): string {
  const limits = [
    ...new Map(units.flatMap(({ verdict }) => verdict?.limits ?? []).map((limit) => [limit.name, limit])).values(),
  ];
  const entries = designedEntries(design);
  const short = (value: number | null | undefined): number | null =>
    typeof value === 'number' ? significant(value, 5) : null;
  const heading = [
    'file',
    'serial',
    'result',
    'error',
    ...limits.flatMap(({ name, unit }) => [`${name} (${unit})`, `${name} margin (${unit})`]),
    ...entries.map((entry) => `M ${entryName(entry, design.order)} (${deviationUnit(entry)})`),
  ];
  const rows = units.map((unit) => {
    const deviations = deviationsOf(unit, design);
    return [
      unit.file,
      unit.serial ?? '',
      unit.verdict ? (unit.verdict.pass ? 'pass' : 'fail') : 'error',
      unit.error ?? '',
      ...limits.flatMap(({ name }) => {
        const result = unit.verdict?.limits.find((own) => own.name === name);
        return [short(result?.value), short(result?.margin)];
      }),
      ...entries.map((_, k) => short(deviations?.[k])),
    ];
  });
  // The byte-order mark makes spreadsheets read the file as UTF-8.
  return `\uFEFF${[heading, ...rows].map(csvLine).join('')}`;
}
