/** The transmission zeros that a sweep shows, once its poles are known. */
import { twoPortTraces, type FitData } from '../extraction/fit-data.js';
import { Numerator } from '../extraction/rational/numerator.js';
import type { RationalModel } from '../extraction/rational/rational-model.js';
import { largest, quantile, range, sum, sumOfSquares, timesEach } from '../numeric/arrays.js';
import { abs2, type Complex } from '../numeric/complex.js';
import { magnitudes, turned, type ComplexVector } from '../numeric/complex-vector.js';

/**
 * Zeros can show in a stopband that lies far below the passband's model error. So S21 is also fitted as it is read, in dB: to
 * this `share` of its level, a quarter of a dB. The level is the highest of these `neighbours` on each side, or a null would
 * count for too much. A fit that misses by under `mostMisfit` times that, rms, explains the trace.
 */
const LEVEL = { share: 0.03, neighbours: 4, mostMisfit: 1 };
/** −180 dB, below any analyzer's. It keeps the weights finite where a file has rounded S21 to nothing. */
const LEAST_NOISE = 1e-9;
/** Zeros are added until S21 is fitted this nearly as well as with all that there can be. */
const ENOUGH_ZEROS = 1.1;

/** From the smoothest tenth of the trace. In white noise, a tenth of the second differences are under 0.8 of its rms. */
function noiseOf({ re, im }: ComplexVector): number {
  const bend = (values: Float64Array, k: number): number => values[k - 1] - 2 * values[k] + values[k + 1];
  const bends = range(1, re.length - 1).map((k) => Math.hypot(bend(re, k), bend(im, k)));
  return quantile(bends, 0.1) / 0.8;
}

/** For each point, one over what it may be missed by: its share of the level, and the noise. */
function weightsByLevel(s21: ComplexVector): Float64Array {
  const [sizes, noise] = [magnitudes(s21), Math.max(noiseOf(s21), LEAST_NOISE)];
  return sizes.map((_, k) => {
    const level = largest(sizes.subarray(Math.max(0, k - LEVEL.neighbours), k + LEVEL.neighbours + 1));
    return 1 / Math.hypot(LEVEL.share * level, noise);
  });
}

interface ZeroFits {
  /** The weighted rms that is left with no zero, with one, and so on. */
  readonly misfits: number[];
  zerosOf(count: number): Complex[];
}

function zeroFits(
  s21: ComplexVector,
  poles: readonly Complex[],
  omega: Float64Array,
  weights?: Float64Array,
): ZeroFits {
  const [re, im] = [s21.re, s21.im].map((part) => (weights ? timesEach(part, weights) : part));
  const numeratorOf = (count: number): Numerator => new Numerator(poles, omega, count, weights);
  const terms = numeratorOf(Math.max(0, poles.length - 2)).coefficients({ re, im });
  const whole = sumOfSquares(re) + sumOfSquares(im);
  return {
    misfits: terms.map((_, m) => Math.sqrt(Math.max(0, whole - sum(terms.slice(0, m + 1).map(abs2))) / omega.length)),
    zerosOf: (count) => numeratorOf(count).zeros(terms.slice(0, count + 1)),
  };
}

/** The zeros in Ω, for each number of them that is worth a try, the likeliest first. A misfit of `floor` counts as none. */
export function zeroSets({ modes, feeds }: RationalModel, data: FitData, floor: number): Complex[][] {
  const { omega, x } = data;
  const s21 = turned(twoPortTraces(data)[1]!, x, feeds[0].slope + feeds[1].slope);
  const poles = modes.map(({ pole }) => pole);
  const linear = zeroFits(s21, poles, omega);
  const least = Math.hypot(linear.misfits.at(-1)!, floor);
  const enough = linear.misfits.findIndex((misfit) => Math.hypot(misfit, floor) < ENOUGH_ZEROS * least);
  const counts = [0, 1, -1, -2, -3, -4].map((more) => enough + more).filter((m) => m >= 0 && m < linear.misfits.length);
  // Leakage makes zeros of its own deep in the stopband, so the fit by level counts only if it needs no more of them.
  const byLevel = zeroFits(s21, poles, omega, weightsByLevel(s21));
  const fewest = byLevel.misfits.slice(0, enough + 1).findIndex((misfit) => misfit < LEVEL.mostMisfit);
  return [...(fewest < 0 ? [] : [byLevel.zerosOf(fewest)]), ...counts.map((count) => linear.zerosOf(count))];
}
