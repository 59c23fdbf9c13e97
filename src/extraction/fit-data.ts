import type { Design } from '../filter/design.js';
import { omegaAt } from '../filter/frequency-map.js';
import { range, spreadIndices, sum } from '../numeric/arrays.js';
import { pick, pickReal, type ComplexVector } from '../numeric/complex-vector.js';
import { has, type Sweep } from '../sweep/sweep.js';

/** Far from its passband a real filter leaves the model, and adds model error but little information. */
const DEFAULT_SPAN = 4;
/** In Ω. */
const SKIRT = 0.5;

/** The part of a sweep that is fitted. */
export interface FitData {
  readonly omega: Float64Array;
  /** (f − f₀)/B, in which a feed line's phase is linear. */
  readonly x: Float64Array;
  /** S11, S21 and S22, or null where not measured. */
  readonly traces: readonly (ComplexVector | null)[];
}

export function fitSpanOf(design: Design): number {
  return design.fitSpan ?? DEFAULT_SPAN * Math.max(1, ...design.bands.flat().map(Math.abs));
}

export function fitDataOf(sweep: Sweep, design: Design): FitData {
  const span = fitSpanOf(design);
  const omega = sweep.frequencyHz.map((hz) => omegaAt(design, hz));
  const x = sweep.frequencyHz.map((hz) => (hz - design.centerHz) / design.bandwidthHz);
  const [S11, S21, S12, S22] = (['S11', 'S21', 'S12', 'S22'] as const).map((name) =>
    has(sweep, name) ? sweep.s[name] : null,
  );
  const whole = { omega, x, traces: [S11, S21 && S12 ? average(S21, S12) : (S21 ?? S12), S22] };
  return subset(
    whole,
    range(0, omega.length).filter((k) => Math.abs(omega[k]) <= span),
  );
}

function average(a: ComplexVector, b: ComplexVector): ComplexVector {
  return { re: a.re.map((re, k) => (re + b.re[k]) / 2), im: a.im.map((im, k) => (im + b.im[k]) / 2) };
}

function subset({ omega, x, traces }: FitData, indices: readonly number[]): FitData {
  return {
    omega: pickReal(omega, indices),
    x: pickReal(x, indices),
    traces: traces.map((trace) => trace && pick(trace, indices)),
  };
}

/** Enough points to show every ripple, evenly spread. A search needs no more. */
export function evenPoints(data: FitData, { order }: Design): FitData {
  const { length } = data.omega;
  const count = Math.max(400, 30 * order);
  return length <= 1.3 * count ? data : subset(data, spreadIndices(length, count));
}

/** Enough points to pin every unknown several times over. */
export function coarsePoints(data: FitData, { order }: Design): FitData {
  return thinned(data, 40 + 5 * order);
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
    traces: data.traces.map((trace) => trace && { ...trace, im: trace.im.map((im) => -im) }),
  };
}

/** About `count` of the points, four times as dense around the passbands, where the response changes fastest. */
function thinned(data: FitData, count: number): FitData {
  const { omega } = data;
  if (omega.length <= 1.2 * count) return data;
  const weights = omega.map((value) => (Math.abs(value) < 1.3 ? 4 : 1));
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

export function turnedRound(data: FitData): FitData {
  return { ...data, traces: data.traces.toReversed() };
}

/** The number of complex values. */
export function sizeOf({ omega, traces }: FitData): number {
  return omega.length * traces.filter(Boolean).length;
}
