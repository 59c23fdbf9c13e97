/** The one set of limits. The verdict, the plan, the yield and the page all take theirs from here. */
import { designLoss, forBand, portOfBand, type Design, type Limits } from '../design/design.js';
import { isNotch } from '../design/notch.js';
import { parameterName, traceIndex } from '../sweep/trace.js';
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
  /** A name such as S21. */
  readonly parameter: string;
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
const lossDb = (design: Design, omega: Float64Array, port = 1): Float64Array =>
  decibels(response(design.target, designLoss(design), omega, design.nodes)[traceIndex({ to: port, from: 0 })]).map(
    (db) => -db,
  );
const leastLossDb = (design: Design, band: Band, port = 1): number =>
  Math.min(...lossDb(design, acrossBands([band], 41), port));

/** The design's limits. Where it names none for a figure, its target's own figure stands in, with an allowance. */
export function limitsOf(design: Design): Limits {
  const { target, limits, order } = design;
  const bands = design.bands.map((band) => overTemperature(design, band));
  const loss = designLoss(design);
  const insertionLoss = (band: Band, k: number): number =>
    largest(lossDb(design, rippleGrid([band], order), portOfBand(design, k)));
  // Between two channels there is no one trace to judge, and a notch's own limit says where it has to reject.
  const hasGaps = !design.bandPorts && !(isNotch(design) && limits.rejection.length > 0);
  return {
    ...limits,
    returnLossDb: limits.returnLossDb ?? tenth(worstReturnLossDb(target, loss, bands, design) - 1),
    // Without a Q, the target says nothing about loss.
    insertionLossDb:
      limits.insertionLossDb ?? (loss ? bands.map((band, k) => tenth(1.25 * insertionLoss(band, k) + 0.5)) : undefined),
    isolationDb:
      limits.isolationDb ??
      isolationBands(hasGaps ? design.bands : []).map((gap) =>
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

const transmission = (port: number): string => parameterName({ to: port, from: 0 });

/** "band 2", or for a multiplexer "L2", with the band if it has several. */
function nameOfBand({ bandPorts }: Design, k: number): string {
  if (!bandPorts) return `band ${k + 1}`;
  return `L${bandPorts[k]}${bandPorts.filter((port) => port === bandPorts[k]).length > 1 ? ` band ${k + 1}` : ''}`;
}

/** The ports that a span is to be kept from: all but a channel that passes some of it. */
function portsOutside({ bands, bandPorts }: Design, [from, to]: Band): number[] {
  const passing = bandPorts?.filter((_, k) => from < bands[k][1] && to > bands[k][0]) ?? [];
  return [...new Set(bandPorts ?? [1])].filter((port) => !passing.includes(port));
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
    const port = portOfBand(design, k);
    const [suffix, through] = [bands.length > 1 ? `, ${nameOfBand(design, k)}` : '', transmission(port)];
    for (const name of ['S11', parameterName({ to: port, from: port })])
      add('return loss', `return loss ${name}${suffix}`, band, forBand(limits.returnLossDb, k), name);
    add('insertion loss', `insertion loss${suffix}`, band, forBand(limits.insertionLossDb, k), through);
    add('ripple', `ripple${suffix}`, band, forBand(limits.rippleDb, k), through);
    const seconds = forBand(limits.delayVariationSeconds, k);
    add(
      'delay variation',
      `group delay variation${suffix}`,
      band,
      seconds && Number((seconds * 1e9).toPrecision(12)),
      through,
    );
    if (!limits.bandEdges) return;
    const { dropDb, withinHz } = limits.bandEdges;
    ['lower', 'upper'].forEach((word, side) => {
      const name = `${word} ${dropDb} dB edge${suffix}`;
      list.push({
        kind: 'edge',
        name,
        band,
        parameter: through,
        bound: 'max',
        limit: withinHz / 1e6,
        unit: 'MHz',
        side,
        dropDb,
      });
    });
  });
  isolationBands(bands).forEach((gap, k) => {
    const [low, high, leastDb] = [portOfBand(design, k), portOfBand(design, k + 1), forBand(limits.isolationDb, k)];
    if (low === high) return add('isolation', `isolation, bands ${k + 1} to ${k + 2}`, gap, leastDb, transmission(low));
    const between = parameterName({ to: Math.max(low, high), from: Math.min(low, high) });
    for (const own of [k, k + 1])
      add('isolation', `isolation ${between}, ${nameOfBand(design, own)}`, bands[own], leastDb, between);
  });
  const reject = (kind: 'rejection' | 'stopband', band: Band, port: number, leastDb: number): void => {
    const span = [...new Set(band)].map((omega) => formatHz(hzAt(design, omega), 5)).join(' to ');
    add(
      kind,
      `rejection${design.bandPorts ? ` ${transmission(port)}` : ''}, ${span}`,
      band,
      leastDb,
      transmission(port),
    );
  };
  for (const { band, atLeastDb, port } of limits.rejection)
    for (const own of port ? [port] : portsOutside(design, band)) reject('rejection', band, own, atLeastDb);
  if (limits.rejection.length > 0) return list;
  if (!design.bandPorts) for (const band of stopbandsOf(design)) reject('stopband', band, 1, STOPBAND_DB);
  // Each channel has to reject its neighbours.
  design.bandPorts?.forEach((port, k) => {
    for (const other of [k - 1, k + 1].filter((each) => bands[each] && design.bandPorts![each] !== port))
      if (leastLossDb(design, bands[other], port) >= 2 * STOPBAND_DB)
        reject('stopband', bands[other], port, STOPBAND_DB);
  });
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
