/** The natural resonances of a multiplexer, from the reflections at all its ports. */
import type { Band } from '../circuit/frequency-map.js';
import { MAX_ORDER } from '../circuit/wiring.js';
import { slopeCorrection } from '../extraction/rational/delays.js';
import { PoleFit } from '../extraction/rational/vector-fit.js';
import { clamp, linspace, mean, range, slopeOf } from '../numeric/arrays.js';
import { complex, type Complex } from '../numeric/complex.js';
import { magnitudes, pick, pickReal, turned, unwrappedPhase, type ComplexVector } from '../numeric/complex-vector.js';
import { LEAST_RMS, POLE_GAIN } from './poles.js';

export interface Reflections {
  readonly omega: Float64Array;
  readonly x: Float64Array;
  readonly traces: readonly ComplexVector[];
}

/** `sizes` are those of its residues in each reflection. */
export type Resonance = Complex & { readonly sizes: readonly number[] };

/** A fit this poor lacks more than one resonator, however little the next one gains. */
const MOST_RMS = 0.014;
const FIRST_SHARE = 0.7;
/** The first ones only place the poles, and the others correct each cable's delay too. */
const ITERATIONS = { placing: 3, all: 14 };

/** The filter adds its own delay. Too little of the cable's is taken up by the poles, and too much is not, so the first guess is low. */
function cableSlope(x: Float64Array, trace: ComplexVector): number {
  const reach = Math.ceil(x.length / 12);
  const ends = [range(0, reach), range(x.length - reach, x.length)];
  return FIRST_SHARE * Math.min(...ends.map((end) => -slopeOf(pickReal(x, end), unwrappedPhase(pick(trace, end)))));
}

function fitted(
  { omega, x, traces }: Reflections,
  bands: readonly Band[],
  count: number,
): { poles: Resonance[]; rms: number } {
  const slopes = traces.map((trace) => cableSlope(x, trace));
  const straightened = (): ComplexVector[] => traces.map((trace, t) => turned(trace, x, slopes[t]));
  let poles = bands.flatMap(([low, high], k) => {
    const own = Math.floor((count + k) / bands.length);
    return Array.from(linspace(low, high, own), (re) => complex(re, (0.7 * (high - low)) / own));
  });
  for (let iteration = 0; iteration < ITERATIONS.all; iteration++) {
    poles = new PoleFit(poles, omega, x, iteration < ITERATIONS.placing ? 2 : 1).relocated(straightened());
    if (iteration < ITERATIONS.placing) continue;
    const fit = new PoleFit(poles, omega, x, 0);
    straightened().forEach((trace, t) => (slopes[t] += clamp(slopeCorrection(fit, trace), -1, 1)));
  }
  const fit = new PoleFit(poles, omega, x, 1);
  const squares = mean(straightened().map((trace) => fit.leftover(trace, trace).re)) / omega.length;
  const residues = straightened().map((trace) => magnitudes(fit.coefficients(trace)));
  return {
    poles: poles.map((pole, k) => ({ ...pole, sizes: residues.map((sizes) => sizes[k]) })),
    rms: Math.hypot(Math.sqrt(Math.max(0, squares)), LEAST_RMS) || 1,
  };
}

/** Whether so many poles fit, and a few more would gain little. `rms` is what a fit of each number leaves. */
const isEnough = (rms: (count: number) => number, count: number): boolean =>
  rms(count) < MOST_RMS && [1, 2, 3].every((more) => rms(count) < POLE_GAIN ** (0.5 + more / 2) * rms(count + more));

/** As few as explain the sweep. Null if no number does. */
export function polesOf(reflections: Reflections, bands: readonly Band[]): Resonance[] | null {
  const fits: ReturnType<typeof fitted>[] = [];
  const fitOf = (count: number): (typeof fits)[number] => (fits[count] ??= fitted(reflections, bands, count));
  const count = range(2 * bands.length, MAX_ORDER + 1).find((own) => isEnough((each) => fitOf(each).rms, own));
  return count === undefined ? null : fitOf(count).poles;
}
