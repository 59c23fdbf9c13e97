/** The transmission zeros that a sweep shows, once its poles are known. */
import { twoPortTraces, type FitData } from '../extraction/fit-data.js';
import { Numerator } from '../extraction/rational/numerator.js';
import type { RationalModel } from '../extraction/rational/rational-model.js';
import { inner } from '../extraction/rational/pole-basis.js';
import { largest, quantile, range, timesEach } from '../numeric/arrays.js';
import { add, complex, div, mul, scale, sub, ZERO, type Complex } from '../numeric/complex.js';
import { at, magnitudes, tabulate, turned, type ComplexVector } from '../numeric/complex-vector.js';

/**
 * Zeros can show in a stopband that lies far below the passband's model error. So S21 is fitted as it is read, in dB: to this
 * `share` of its level. The level is the highest of these `neighbours` on each side, or a null would count for too much.
 */
const LEVEL = { share: 0.01, neighbours: 4 };
/** −180 dB, below any analyzer's. It keeps the weights finite where a file has rounded S21 to nothing. */
const LEAST_NOISE = 1e-9;
/** Zeros are added until more would lower the misfit by less than this factor, or its square for those from so many `ahead` on. */
const ENOUGH = { gain: 1.5, ahead: 3 };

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

/** The shape that a direct path from port to port adds to S21: the determinant of the ports' block of A⁻¹. */
function leakageOf({ modes }: RationalModel, omega: Float64Array): ComplexVector {
  return tabulate(omega.length, (k) => {
    let [first, through, second] = [complex(0, 1), ZERO, complex(0, 1)];
    for (const { pole, source, load } of modes) {
      const [a, b] = [source, load].map((each) => div(each, sub(complex(omega[k]), pole)));
      [first, through, second] = [add(first, mul(a, source)), add(through, mul(a, load)), add(second, mul(b, load))];
    }
    return sub(mul(first, second), mul(through, through));
  });
}

const partOf = (vector: ComplexVector, along: ComplexVector): Complex =>
  scale(inner(along, vector), 1 / (inner(along, along).re || 1));
const less = (vector: ComplexVector, other: ComplexVector, times: Complex): ComplexVector =>
  tabulate(vector.re.length, (k) => sub(at(vector, k), mul(times, at(other, k))));

/** Less its parts along some vectors, which are orthogonal to each other. */
const beside = (vector: ComplexVector, others: readonly ComplexVector[]): ComplexVector =>
  others.reduce((left, other) => less(left, other, partOf(left, other)), vector);

/**
 * The zeros in Ω, apart from any leakage, for each number of them that is worth a try, the likeliest first. Strays and slopes
 * only add zeros that lie far off.
 */
export function zeroSets(model: RationalModel, data: FitData): Complex[][] {
  const { omega, x } = data;
  const measured = turned(twoPortTraces(data)[1]!, x, model.feeds[0].slope + model.feeds[1].slope);
  const weights = weightsByLevel(measured);
  const weighted = ({ re, im }: ComplexVector): ComplexVector => ({
    re: timesEach(re, weights),
    im: timesEach(im, weights),
  });
  const [s21, leakage] = [measured, leakageOf(model, omega)].map(weighted);
  // Leakage through a mode of the housing grows toward that mode.
  const sloped = { re: timesEach(leakage.re, omega), im: timesEach(leakage.im, omega) };
  const poles = model.modes.map(({ pole }) => pole);
  const fits = range(0, Math.max(1, poles.length - 1)).map((count) => {
    const numerator = new Numerator(poles, omega, count, weights);
    const [own, flat, slanted] = [s21, leakage, sloped].map((each) => beside(each, numerator.functions));
    const slope = partOf(own, beside(slanted, [flat]));
    const level = partOf(less(own, slanted, slope), flat);
    const [left, rest] = [less(less(own, slanted, slope), flat, level), less(less(s21, sloped, slope), leakage, level)];
    // A connector's ripple fills the tolerance, and a ring of false zeros could take that up. So a misfit within it counts as none.
    const misfit = Math.sqrt(1 + inner(left, left).re / omega.length);
    return { misfit, zeros: () => numerator.zeros(numerator.coefficients(rest)) };
  });
  const enough = fits.findIndex(({ misfit }, count) =>
    fits
      .slice(count + 1)
      .every((more, k) => misfit < more.misfit * ENOUGH.gain ** (1 + Math.min(k, ENOUGH.ahead) / ENOUGH.ahead)),
  );
  return [0, 1, 2, -1, -2, -3].flatMap((more) => (fits[enough + more] ? [fits[enough + more].zeros()] : []));
}
