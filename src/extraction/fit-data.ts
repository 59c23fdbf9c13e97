import type { Design } from '../design/design.js';
import { omegaAt, type FrequencyMap } from '../circuit/frequency-map.js';
import { portsOf } from '../circuit/wiring.js';
import { range, spreadIndices, sum } from '../numeric/arrays.js';
import { pick, pickReal, type ComplexVector } from '../numeric/complex-vector.js';
import { TWO_PORT_PATHS, valuesOn, type Trace, type TraceSweep } from '../sweep/trace.js';

/** Far from its passband a real filter leaves the model, and adds model error but little information. */
const DEFAULT_SPAN = 4;
/** In Ω. */
const SKIRT = 0.5;
/** In Ω. A filter in tune has its resonances within this. */
const BUSY_SPAN = 1.3;
/** Far off tune they are spread this many times as wide, and are narrower too. */
const FAR_DENSITY = 3;

export interface FitTrace extends Trace {
  /** What each point's misfit is multiplied by. Absent where all are 1. */
  readonly weights?: Float64Array;
}

/** The part of a sweep that is fitted. */
export interface FitData {
  readonly omega: Float64Array;
  /** (f − f₀)/B, in which a feed line's phase is linear. */
  readonly x: Float64Array;
  /** One for each pair of ports that was measured, with `to` ≥ `from`. Both ways of a path are averaged. */
  readonly traces: readonly FitTrace[];
}

export function usualSpanOf(design: Design): number {
  return design.fitSpan ?? DEFAULT_SPAN * Math.max(1, ...design.bands.flat().map(Math.abs));
}

export function fitDataOf(sweep: TraceSweep, design: Design): FitData;
export function fitDataOf(sweep: TraceSweep, map: FrequencyMap, span: number): FitData;
export function fitDataOf(sweep: TraceSweep, design: FrequencyMap, span = usualSpanOf(design as Design)): FitData {
  const omega = sweep.frequencyHz.map((hz) => omegaAt(design, hz));
  const x = sweep.frequencyHz.map((hz) => (hz - design.centerHz) / design.bandwidthHz);
  const ports = portsOf({ order: 1, nodes: (design as Partial<Design>).nodes }).length;
  const traces = sweep.traces.flatMap(({ to, from, values }) => {
    // What passes between two channels is too faint to add anything, and a file may have more ports than the design.
    if (Math.max(to, from) >= ports || (to !== from && to * from > 0)) return [];
    const back = to === from ? null : valuesOn(sweep.traces, { to: from, from: to });
    if (to < from) return back ? [] : [{ to: from, from: to, values }];
    return [{ to, from, values: back ? average(values, back) : values }];
  });
  return within({ omega, x, traces }, span);
}

/** The points that lie within `span` of `centre`, in Ω. */
export function within(data: FitData, span: number, centre = 0): FitData {
  const kept = range(0, data.omega.length).filter((k) => Math.abs(data.omega[k] - centre) <= span);
  return kept.length === data.omega.length ? data : subset(data, kept);
}

function average(a: ComplexVector, b: ComplexVector): ComplexVector {
  return { re: a.re.map((re, k) => (re + b.re[k]) / 2), im: a.im.map((im, k) => (im + b.im[k]) / 2) };
}

export function subset({ omega, x, traces }: FitData, indices: readonly number[]): FitData {
  return {
    omega: pickReal(omega, indices),
    x: pickReal(x, indices),
    traces: traces.map((trace) => ({
      ...trace,
      values: pick(trace.values, indices),
      ...(trace.weights && { weights: pickReal(trace.weights, indices) }),
    })),
  };
}

/** About `count` of the points, evenly spread. */
export function evenly(data: FitData, count: number): FitData {
  const { length } = data.omega;
  return length <= 1.3 * count ? data : subset(data, spreadIndices(length, count));
}

/** Enough points to show every ripple through noise. A search needs no more, and half of them will do for a sweep that `isClean`. */
export function evenPoints(data: FitData, { order, centreOmega }: Design, isClean = false): FitData {
  const times = centreOmega === undefined ? 1 : FAR_DENSITY;
  return evenly(data, times * Math.max(isClean ? 200 : 400, (isClean ? 20 : 30) * order));
}

/** Enough points to pin every unknown several times over. */
export function coarsePoints(data: FitData, { order, centreOmega }: Design): FitData {
  const times = centreOmega === undefined ? 1 : FAR_DENSITY;
  return thinned(data, times * (40 + 5 * order), centreOmega ?? 0, times * BUSY_SPAN);
}

/** The points from a little below the lowest band to a little above the highest. */
export function aroundBands(data: FitData, { bands }: Design): FitData {
  const [low, high] = [bands[0][0] - SKIRT, bands.at(-1)![1] + SKIRT];
  const { omega } = data;
  return subset(
    data,
    range(0, omega.length).filter((k) => omega[k] >= low && omega[k] <= high),
  );
}

/** The same with the other sign of phase. */
export function conjugated(data: FitData): FitData {
  return {
    ...data,
    traces: data.traces.map(({ values: { re, im }, ...path }) => ({
      ...path,
      values: { re, im: im.map((part) => -part) },
    })),
  };
}

/** About `count` of the points, four times as dense around the passbands, where the response changes fastest. */
function thinned(data: FitData, count: number, centre: number, span: number): FitData {
  const { omega } = data;
  if (omega.length <= 1.2 * count) return data;
  const weights = omega.map((value) => (Math.abs(value - centre) < span ? 4 : 1));
  const share = count / sum(weights);
  let credit = 1;
  const kept = range(0, omega.length).filter((k) => {
    credit += share * weights[k];
    if (credit < 1) return k === omega.length - 1;
    credit %= 1;
    return true;
  });
  return subset(data, kept);
}

/** A two-port with its ports exchanged. */
export function turnedRound(data: FitData): FitData {
  return {
    ...data,
    traces: data.traces.map(({ to, from, values }) => ({ to: 1 - from, from: 1 - to, values })).reverse(),
  };
}

/** S11, S21 and S22, or null where not measured. */
export function twoPortTraces({ traces }: FitData): (ComplexVector | null)[] {
  return TWO_PORT_PATHS.map((path) => valuesOn(traces, path));
}

export const reflectionsOf = ({ traces }: FitData): ComplexVector[] =>
  traces.flatMap(({ to, from, values }) => (to === from ? [values] : []));

export const transmissionsOf = ({ traces }: FitData): ComplexVector[] =>
  traces.flatMap(({ to, from, values }) => (to === from ? [] : [values]));

export const hasReflection = ({ traces }: FitData, port: number): boolean =>
  valuesOn(traces, { to: port, from: port }) !== null;

/** The number of complex values. */
export function sizeOf({ omega, traces }: FitData): number {
  return omega.length * traces.length;
}

/** Whether it has what a free rational model of a two-port needs: S21 and a reflection. */
export function isRational(data: FitData): boolean {
  return transmissionsOf(data).length === 1 && reflectionsOf(data).length > 0;
}
