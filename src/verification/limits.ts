/** The one set of limits. The verdict, the plan, the yield and the page all take theirs from here. */
import { designLoss, forBand, type Design, type Limits } from '../design/design.js';
import { overTemperature, rangeText } from '../design/temperature.js';
import { acrossBands, hzAt, isolationBands, type Band } from '../circuit/frequency-map.js';
import { response, rippleGrid, worstReturnLossDb } from '../circuit/response.js';
import { largest, range } from '../numeric/arrays.js';
import { decibels } from '../numeric/complex-vector.js';
import { formatHz } from '../sweep/units.js';
import type { Requirement } from './limit-result.js';

/** A limit on a trace over a span of Ω. A `stopband` is the default rejection, which holds where the sweep reaches it. */
export type TraceLimit = Omit<Requirement, 'line'> & {
  readonly band: Band;
  readonly parameter: 'S11' | 'S21' | 'S22';
} & (
    | {
        readonly kind:
          'return loss' | 'insertion loss' | 'ripple' | 'delay variation' | 'isolation' | 'rejection' | 'stopband';
      }
    | { readonly kind: 'edge'; readonly side: number; readonly dropDb: number }
  );

/** Isolation deeper than this is left to an explicit limit: it is near an analyzer's noise. */
const DEEPEST_DEFAULT_DB = 50;
/** Only a filter rejects this much where its target rejects twice as much, and any unit that is near its design does. */
const STOPBAND_DB = 6;

const tenth = (db: number): number => Math.round(db * 10) / 10;
const lossDb = (design: Design, omega: Float64Array): Float64Array =>
  decibels(response(design.target, designLoss(design), omega)[1]).map((db) => -db);
const leastLossDb = (design: Design, band: Band): number => Math.min(...lossDb(design, acrossBands([band], 41)));

/** The design's limits. Where it names none for a figure, its target's own figure stands in, with an allowance. */
export function limitsOf(design: Design): Limits {
  const { target, limits, order } = design;
  const bands = design.bands.map((band) => overTemperature(design, band));
  const loss = designLoss(design);
  const insertionLoss = (band: Band): number => largest(lossDb(design, rippleGrid([band], order)));
  return {
    ...limits,
    returnLossDb: limits.returnLossDb ?? tenth(worstReturnLossDb(target, loss, bands) - 1),
    // Without a Q, the target says nothing about loss.
    insertionLossDb:
      limits.insertionLossDb ?? (loss ? bands.map((band) => tenth(1.25 * insertionLoss(band) + 0.5)) : undefined),
    isolationDb:
      limits.isolationDb ??
      isolationBands(design.bands).map((gap) =>
        tenth(Math.min(leastLossDb(design, overTemperature(design, gap)) - 3, DEEPEST_DEFAULT_DB)),
      ),
  };
}

/** On each side, the nearest stretch of half a bandwidth in which the target rejects twice the default. */
function stopbandsOf(design: Design): Band[] {
  const edges = [design.bands[0][0], design.bands.at(-1)![1]];
  const step = (edges[1] - edges[0]) / 20;
  return edges.flatMap((edge, side): Band[] => {
    const omega = Float64Array.from(range(1, 100), (k) => edge + (side ? k : -k) * step);
    const losses = lossDb(design, omega);
    const first = range(0, 88).find((k) => losses.subarray(k, k + 12).every((db) => db >= 2 * STOPBAND_DB));
    if (first === undefined) return [];
    const [near, far] = [omega[first + 1], omega[first + 11]];
    return [side ? [near, far] : [far, near]];
  });
}

function listed(design: Design): TraceLimit[] {
  const { bands } = design;
  const limits = limitsOf(design);
  const list: TraceLimit[] = [];
  const heat = limits.temperature ? `, ${rangeText(limits.temperature)}` : '';
  // The limits of one band share the very same span, and so their points.
  const spans = new Map(bands.map((band) => [band, overTemperature(design, band)]));
  const add = (
    kind: Exclude<TraceLimit['kind'], 'edge'>,
    name: string,
    band: Band,
    limit?: number,
    parameter: TraceLimit['parameter'] = 'S21',
  ): void => {
    const bound = ['insertion loss', 'ripple', 'delay variation'].includes(kind) ? 'max' : 'min';
    const own =
      kind === 'stopband'
        ? { name, band }
        : { name: name + heat, band: spans.get(band) ?? overTemperature(design, band) };
    if (limit !== undefined)
      list.push({ kind, ...own, parameter, bound, limit, unit: kind === 'delay variation' ? 'ns' : 'dB' });
  };
  bands.forEach((band, k) => {
    const suffix = bands.length > 1 ? `, band ${k + 1}` : '';
    for (const port of ['S11', 'S22'] as const)
      add('return loss', `return loss ${port}${suffix}`, band, forBand(limits.returnLossDb, k), port);
    add('insertion loss', `insertion loss${suffix}`, band, forBand(limits.insertionLossDb, k));
    add('ripple', `ripple${suffix}`, band, forBand(limits.rippleDb, k));
    const seconds = forBand(limits.delayVariationSeconds, k);
    add('delay variation', `group delay variation${suffix}`, band, seconds && Number((seconds * 1e9).toPrecision(12)));
    if (!limits.bandEdges) return;
    const { dropDb, withinHz } = limits.bandEdges;
    ['lower', 'upper'].forEach((word, side) => {
      const name = `${word} ${dropDb} dB edge${suffix}`;
      list.push({
        kind: 'edge',
        name,
        band,
        parameter: 'S21',
        bound: 'max',
        limit: withinHz / 1e6,
        unit: 'MHz',
        side,
        dropDb,
      });
    });
  });
  isolationBands(bands).forEach((gap, k) =>
    add('isolation', `isolation, bands ${k + 1} to ${k + 2}`, gap, forBand(limits.isolationDb, k)),
  );
  const nameOf = (band: Band): string =>
    `rejection, ${[...new Set(band)].map((omega) => formatHz(hzAt(design, omega), 5)).join(' to ')}`;
  for (const { band, atLeastDb } of limits.rejection) add('rejection', nameOf(band), band, atLeastDb);
  if (limits.rejection.length === 0)
    for (const band of stopbandsOf(design)) add('stopband', nameOf(band), band, STOPBAND_DB);
  return list;
}

const lists = new WeakMap<Design, readonly TraceLimit[]>();

export function traceLimitsOf(design: Design): readonly TraceLimit[] {
  if (!lists.has(design)) lists.set(design, listed(design));
  return lists.get(design)!;
}

export interface Tolerance extends Requirement {
  /** The design's entries that it holds for. */
  readonly rows: readonly number[];
}

/** The limits on the matrix itself. */
export function tolerancesOf({ limits: { resonatorHz, couplingPercent }, order, designed }: Design): Tolerance[] {
  const all: Tolerance[] = [
    { name: 'resonator tolerance', bound: 'max', limit: (resonatorHz ?? 0) / 1e6, unit: 'MHz', rows: range(0, order) },
    { name: 'coupling tolerance', bound: 'max', limit: couplingPercent ?? 0, unit: '%', rows: range(order, designed) },
  ];
  return all.filter(({ limit }) => limit > 0);
}
