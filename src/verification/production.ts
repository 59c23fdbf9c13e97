/** The figures of a run of units. The page and `verify` both take theirs from here. */
import { entryName } from '../circuit/coupling-matrix.js';
import { designedEntries, type Design } from '../design/design.js';
import { deviation, deviationUnit, toleranceOf } from '../design/deviation.js';
import { maxBy, mean, median, sortedBy } from '../numeric/arrays.js';
import { drawingChanges, type DrawingChange } from './drawing-change.js';
import { controlOf, type Control } from './process-control.js';

/** What is not known of a unit is null. */
export interface MadeUnit {
  readonly id: string;
  readonly serial: string;
  readonly lot: string;
  readonly operator: string;
  /** When it arrived, in ISO 8601. */
  readonly time: string | null;
  readonly pass: boolean | null;
  /** The limits that it misses now, and that it missed as it arrived. */
  readonly failed: readonly string[];
  readonly failedAtFirst: readonly string[] | null;
  readonly firstPass: boolean | null;
  readonly arrivedReturnLossDb: number | null;
  readonly moves: number | null;
  readonly workSeconds: number | null;
  readonly driftPpmPerC: number | null;
  /** The design's entries at its first trusted fit, and how uncertain they are. */
  readonly values: readonly number[] | null;
  readonly sigma: readonly number[] | null;
  /** Other matrices fit that sweep as well. */
  readonly hasRivals: boolean;
  readonly isOfDrawing: boolean;
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}

export interface Selection {
  readonly lot?: string;
  readonly operator?: string;
  /** Days, as 2026-01-31. */
  readonly from?: string;
  readonly to?: string;
  /** Within a serial number, a lot, an operator or a note. */
  readonly search?: string;
}

export interface Yield {
  /** The units that have a verdict, and those whose first sweep is known. */
  readonly judged: number;
  readonly passed: number;
  readonly arrived: number;
  readonly passedAtFirst: number;
}

export interface Spread extends Control {
  readonly entry: string;
  readonly unit: string;
  readonly tolerance: number;
  /** The serial number of the first unit after a drift. */
  readonly driftsFrom: string | null;
}

export const GROUPINGS = ['lot', 'operator', 'day'] as const;

export interface Production extends Yield {
  readonly units: number;
  readonly groups: Record<(typeof GROUPINGS)[number], (Yield & { readonly name: string })[]>;
  /** The commonest first. */
  readonly failing: { readonly limit: string; readonly atFirst: number; readonly now: number }[];
  readonly meanMoves: number | null;
  readonly medianWorkSeconds: number | null;
  readonly spread: Spread[];
  readonly drawing: DrawingChange[];
  /** What the figures leave out, or take on trust. */
  readonly remarks: string[];
}

/** In this computer's time zone, which is the shift's. */
export function dayOf(time: string | null): string {
  const date = new Date(time ?? NaN);
  if (Number.isNaN(date.getTime())) return '';
  return new Date(date.getTime() - 60_000 * date.getTimezoneOffset()).toISOString().slice(0, 10);
}

export function isSelected(
  unit: Pick<MadeUnit, 'serial' | 'lot' | 'operator' | 'time' | 'notes'>,
  { lot, operator, from, to, search }: Selection,
): boolean {
  const holds = (text: string): boolean => text.toLowerCase().includes(search!.toLowerCase());
  return (
    (lot === undefined || unit.lot === lot) &&
    (operator === undefined || unit.operator === operator) &&
    (from === undefined || dayOf(unit.time) >= from) &&
    (to === undefined || dayOf(unit.time) <= to) &&
    (search === undefined || [unit.serial, unit.lot, unit.operator, ...unit.notes].some(holds))
  );
}

const countOf = (units: readonly MadeUnit[], holds: (unit: MadeUnit) => boolean): number => units.filter(holds).length;

function yieldOf(units: readonly MadeUnit[]): Yield {
  return {
    judged: countOf(units, ({ pass }) => pass !== null),
    passed: countOf(units, ({ pass }) => pass === true),
    arrived: countOf(units, ({ firstPass }) => firstPass !== null),
    passedAtFirst: countOf(units, ({ firstPass }) => firstPass === true),
  };
}

function groupsBy(units: readonly MadeUnit[], nameOf: (unit: MadeUnit) => string): (Yield & { name: string })[] {
  const groups = new Map<string, MadeUnit[]>();
  for (const unit of units) {
    const name = nameOf(unit);
    if (!groups.get(name)?.push(unit)) groups.set(name, [unit]);
  }
  return groups.size === 1 && groups.has('') ? [] : [...groups].map(([name, own]) => ({ name, ...yieldOf(own) }));
}

function failingIn(units: readonly MadeUnit[]): Production['failing'] {
  const counts = new Map<string, { limit: string; atFirst: number; now: number }>();
  const count = (limit: string, when: 'atFirst' | 'now'): void => {
    if (!counts.has(limit)) counts.set(limit, { limit, atFirst: 0, now: 0 });
    counts.get(limit)![when]++;
  };
  for (const { failedAtFirst, failed } of units) {
    for (const limit of failedAtFirst ?? []) count(limit, 'atFirst');
    for (const limit of failed) count(limit, 'now');
  }
  return sortedBy([...counts.values()], ({ atFirst, now }) => -atFirst - now);
}

/** One designed entry of each unit that has a fit, in MHz or per cent from the target. */
export function deviationsOf(units: readonly MadeUnit[], design: Design, row: number): number[] {
  const entry = design.entries[row];
  const target = design.target[entry[0]][entry[1]];
  return units.filter(({ values }) => values).map(({ values }) => deviation(design, entry, values![row], target));
}

/** The entry that strays furthest, against its tolerance. */
export function worstOf(spread: readonly Spread[]): Spread | undefined {
  return maxBy(spread, (each) => (Math.abs(each.mean) + 3 * each.standardDeviation) / each.tolerance);
}

export const unitsCounted = (count: number): string => `${count} ${count === 1 ? 'unit' : 'units'}`;

function remarksOn(units: readonly MadeUnit[]): string[] {
  const remark = (holds: (unit: MadeUnit) => boolean, text: string): string[] => {
    const count = countOf(units, holds);
    return count > 0 ? [`${unitsCounted(count)} of ${units.length}: ${text}`] : [];
  };
  return [
    ...remark(({ pass }) => pass === null, 'never measured, or the verdict is lost; not in the yield.'),
    ...remark(({ pass, values }) => pass !== null && !values, 'no trusted fit as made; not in the spread.'),
    ...remark(
      ({ values, hasRivals }) => values !== null && hasRivals,
      'several matrices fit. The likeliest is in the spread, but not in the changes to the drawing.',
    ),
    ...remark(
      ({ values, sigma }) => values !== null && !sigma,
      'recorded by an earlier release; not in the changes to the drawing.',
    ),
    ...remark(({ isOfDrawing }) => !isOfDrawing, 'made to another drawing; not in the changes to this one.'),
  ];
}

/** `units` are in the order in which they arrived. */
export function productionOf(units: readonly MadeUnit[], design: Design): Production {
  const fitted = units.filter(({ values }) => values);
  const measured = units.filter(({ pass }) => pass !== null);
  const [moves, seconds] = (['moves', 'workSeconds'] as const).map((key) =>
    measured.flatMap((unit) => unit[key] ?? []),
  );
  const spread = (fitted.length > 1 ? designedEntries(design) : []).map((entry, row): Spread => {
    const tolerance = toleranceOf(design, entry);
    const control = controlOf(deviationsOf(fitted, design, row), tolerance, design.designed);
    const driftsFrom = control.drift && fitted[control.drift.from].serial;
    return { entry: entryName(entry, design), unit: deviationUnit(entry), tolerance, ...control, driftsFrom };
  });
  return {
    units: units.length,
    ...yieldOf(units),
    groups: {
      lot: groupsBy(units, ({ lot }) => lot),
      operator: groupsBy(units, ({ operator }) => operator),
      day: groupsBy(units, ({ time }) => dayOf(time)),
    },
    failing: failingIn(units),
    meanMoves: moves.length > 0 ? mean(moves) : null,
    medianWorkSeconds: seconds.length > 0 ? median(seconds) : null,
    spread,
    drawing: drawingChanges(
      design,
      fitted.flatMap(({ values, sigma, hasRivals, isOfDrawing }) =>
        isOfDrawing && !hasRivals && sigma ? { values: values!, sigma } : [],
      ),
    ),
    remarks: remarksOn(units),
  };
}
