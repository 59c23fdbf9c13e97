/** The feed lines' delays, before anything is known of the filter. */
import type { Design } from '../../design/design.js';
import { valuesAt } from '../../circuit/coupling-matrix.js';
import type { CircuitState } from '../../circuit/circuit.js';
import { responseModelOf } from '../../circuit/response.js';
import { valuesOn } from '../../sweep/trace.js';
import { range, slopeOf, sum } from '../../numeric/arrays.js';
import { arg, conj, mul } from '../../numeric/complex.js';
import {
  at,
  magnitudes,
  pick,
  pickReal,
  tabulate,
  turned,
  unwrappedPhase,
  type ComplexVector,
} from '../../numeric/complex-vector.js';
import type { Numerator } from './numerator.js';
import { hasReflection, type FitData } from '../fit-data.js';
import type { PoleFit } from './vector-fit.js';

/** δ of the target whose delay is allowed for. Far from the passband it hardly matters. */
const TARGET_LOSS = 0.01;
/** In Ω. An end of the sweep that lies this near to the centre says little about the cable. */
const PASSBAND_REACH = 0.9;

const targetState = ({ target, entries, order }: Design): CircuitState => ({
  values: valuesAt(target, entries),
  losses: new Array<number>(order).fill(TARGET_LOSS),
  parasitics: {},
});

/** The round trip's phase slope for a port's reflection: that in the outer eighths of the sweep, less what the `expected` filter has there. */
export function coarseSlope(
  { omega, x, traces }: FitData,
  design: Design,
  port: number,
  isWary: boolean,
  expected = targetState(design),
): number {
  const path = { to: port, from: port };
  const measured = valuesOn(traces, path);
  if (!measured) return 0;
  const model = responseModelOf(design);
  const reach = Math.max(4, Math.round(omega.length / 8));
  const ends = [range(0, reach), range(omega.length - reach, omega.length)].map((indices) => {
    const slope = (trace: ComplexVector): number => slopeOf(pickReal(x, indices), unwrappedPhase(trace));
    const [target] = model.along([path], expected.values, expected, pickReal(omega, indices));
    const weight =
      Math.max(
        0.02,
        Math.min(...indices.map((k) => Math.abs(omega[k] - (design.centreOmega ?? 0)))) - PASSBAND_REACH,
      ) ** 2;
    return { weight, slope: slope(target) - slope(pick(measured, indices)) };
  });
  if (isWary) return Math.max(0, Math.min(...ends.map(({ slope }) => slope)));
  return sum(ends.map(({ weight, slope }) => weight * slope)) / sum(ends.map(({ weight }) => weight));
}

/**
 * A resonator that is tuned off to one end of the sweep adds its own delay there. So beside the `mean` of both ends, the
 * `least` of them is worth a try, and one that is `shared` by both ports, whose cables are often alike.
 */
export type DelayGuess = 'mean' | 'least' | 'shared';

/** For S11 and S22. */
export function coarseSlopes(data: FitData, design: Design, guess: DelayGuess): number[] {
  const slopes = [0, 1].map((port) => coarseSlope(data, design, port, guess !== 'mean'));
  return guess === 'shared' && hasReflection(data, 1) ? slopes.map(() => Math.min(...slopes)) : slopes;
}

/** A Gauss-Newton step toward the slope whose removal leaves a reflection most nearly rational. */
export function slopeCorrection(fit: PoleFit, reflection: ComplexVector): number {
  const { x } = fit.basis;
  const change = { re: reflection.im.map((im, k) => -im * x[k]), im: reflection.re.map((re, k) => re * x[k]) };
  const step = -fit.leftover(change, reflection).re / fit.leftover(change, change).re;
  return Number.isFinite(step) ? step : 0;
}

/** The phase slope of the path through both feeds, from S21 alone, for when one reflection was not measured. */
export function throughSlope(numerator: Numerator, s21: ComplexVector, x: Float64Array): number {
  // S21·E is real but for its sign and the cables, and squaring it drops the sign.
  const [overE] = numerator.functions;
  const size = magnitudes(s21);
  const squared = tabulate(x.length, (k) => {
    const value = mul(at(s21, k), conj(at(overE, k)));
    return mul(value, value);
  });
  const steps = range(1, x.length).map((k) => ({
    weight: (size[k] * size[k - 1]) ** 2,
    turn: arg(mul(at(squared, k), conj(at(squared, k - 1)))),
    dx: x[k] - x[k - 1],
  }));
  let best = -sum(steps.map(({ weight, turn }) => weight * turn)) / sum(steps.map(({ weight, dx }) => 2 * weight * dx));
  for (const step of [0.4, 0.08, 0.016]) {
    const slopes = range(-4, 5).map((k) => best + k * step);
    const explained = slopes.map((slope) => numerator.explained(turned(s21, x, slope)));
    best = slopes[explained.indexOf(Math.max(...explained))] ?? best;
  }
  return best;
}
