import type { Design } from '../filter/design.js';
import { response } from '../filter/response.js';
import { range, slopeOf, sum } from '../numeric/arrays.js';
import { arg, conj, mul } from '../numeric/complex.js';
import {
  at,
  magnitudes,
  pick,
  pickReal,
  tabulate,
  turned,
  unwrappedPhase,
  type ComplexVector,
} from '../numeric/complex-vector.js';
import type { Numerator } from './numerator.js';
import type { FitData } from './fit-data.js';
import type { PoleFit } from './vector-fit.js';

/** A feed line multiplies a wave that passes it once by exp(−nepers − j(phase + slope·x)). */
export interface Feed {
  readonly phase: number;
  readonly slope: number;
  readonly nepers: number;
}

export type Feeds = readonly [Feed, Feed];

/** What both feed lines together do to S11 (trace 0), S21 (1) or S22 (2). */
export function pathOf([first, second]: Feeds, trace: number): Feed {
  const total = (key: keyof Feed): number => (2 - trace) * first[key] + trace * second[key];
  return { phase: total('phase'), slope: total('slope'), nepers: total('nepers') };
}

/** An eighth of the sweep, with the target's response there. */
interface End {
  readonly indices: number[];
  readonly weight: number;
  readonly target: readonly ComplexVector[];
}

function endsOf({ omega }: FitData, design: Design): End[] {
  const reach = Math.max(4, Math.round(omega.length / 8));
  const sides = [range(0, reach), range(omega.length - reach, omega.length)];
  const target = response(design.target, 0.01, pickReal(omega, sides.flat()));
  return sides.map((indices, side) => ({
    indices,
    // An end that lies in the passband says little about the cable.
    weight: Math.max(0.02, Math.min(...indices.map((k) => Math.abs(omega[k]))) - 0.9) ** 2,
    target: target.map((trace) => pick(trace, range(side * reach, (side + 1) * reach))),
  }));
}

/** The round trip's phase slope for a reflection: that at the ends of the sweep, less what the target has there. */
function coarseSlope({ x, traces }: FitData, trace: number, sweepEnds: readonly End[], isWary: boolean): number {
  const measured = traces[trace];
  if (!measured) return 0;
  const ends = sweepEnds.map(({ indices, weight, target }) => {
    const slope = (values: ComplexVector): number => slopeOf(pickReal(x, indices), unwrappedPhase(values));
    return { weight, slope: slope(target[trace]) - slope(pick(measured, indices)) };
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
  const ends = endsOf(data, design);
  const slopes = [0, 2].map((trace) => coarseSlope(data, trace, ends, guess !== 'mean'));
  return guess === 'shared' && data.traces[2] ? slopes.map(() => Math.min(...slopes)) : slopes;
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
