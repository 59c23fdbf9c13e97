/** From a sweep to the filter's poles, residues and zeros, and its feed lines. No topology is assumed yet. */
import type { Design } from '../../design/design.js';
import type { Mode } from '../../circuit/forms/realization.js';
import { clamp, largest, linspace, sum } from '../../numeric/arrays.js';
import {
  abs,
  abs2,
  add,
  arg,
  complex,
  conj,
  distance,
  div,
  mul,
  neg,
  polar,
  scale,
  sqrt,
  ZERO,
  type Complex,
} from '../../numeric/complex.js';
import { at, turned, type ComplexVector } from '../../numeric/complex-vector.js';
import { productAt } from '../../numeric/roots.js';
import { coarseSlopes, slopeCorrection, throughSlope, type DelayGuess } from './delays.js';
import type { Feed } from '../posterior/estimate.js';
import { Numerator } from './numerator.js';
import { hasReflection, sizeOf, turnedRound, twoPortTraces, type FitData } from '../fit-data.js';
import { PoleFit } from './vector-fit.js';

export interface RationalModel {
  readonly modes: readonly Mode[];
  readonly zeros: readonly Complex[];
  readonly sourceToLoad: number;
  readonly feeds: readonly Feed[];
  /** The radians by which S21 lags behind what the feed lines give it. Zero if that cannot be told from none. */
  readonly thruPhase: number;
  /** The residual of the free rational fit, which no topology can much improve on. */
  readonly rms: number;
}

export interface RationalOptions {
  /** Poles beyond the order, which soak up noise or model error and are then dropped. */
  readonly extraPoles: number;
  /** Of the polynomial that is fitted beside the poles. It soaks up what is left of the cables' delay. */
  readonly degree: number;
  /** Which guess of the cables' delay to start from. */
  readonly delay: DelayGuess;
}

export function reversedModel(model: RationalModel): RationalModel {
  return {
    ...model,
    modes: model.modes.map(({ pole, source, load }) => ({ pole, source: load, load: source })),
    feeds: [model.feeds[1], model.feeds[0]],
  };
}

export function fitRational(data: FitData, design: Design, zeroCount: number, options: RationalOptions): RationalModel {
  if (!hasReflection(data, 0)) return reversedModel(fitRational(turnedRound(data), design, zeroCount, options));
  const { omega, x } = data;
  const { poles, slopes } = findPoles(data, design, zeroCount, options);
  const fit = new PoleFit(poles, omega, x, 0);
  const traces = twoPortTraces(data).map((trace, t) => trace && turned(trace, x, slopes[t]));
  const [s11, s21, s22] = traces as [ComplexVector, ComplexVector, ComplexVector | null];
  const numerator = new Numerator(poles, omega, zeroCount);
  const terms = numerator.coefficients(s21);

  const n = poles.length;
  const [first, through, second] = [s11, s21, s22].map((trace) => trace && fit.coefficients(trace));
  const far11 = neg(at(first!, n));
  const far22 = second ? neg(at(second, n)) : far11;
  const far21 = zeroCount === n ? at(through!, n) : ZERO;
  const direct = Math.tan(Math.atan2(abs(far21), Math.sqrt(abs(far11) * abs(far22))) / 2);
  const [gain1, known2] = [far11, far22].map((far) => sqrt(scale(far, (1 + direct ** 2) / (1 - direct ** 2))));
  const twiceJ = complex(0, 2);
  const residues = poles.map((pole, k) => ({
    pole,
    r11: div(at(first!, k), mul(twiceJ, mul(gain1, gain1))),
    r21: neg(
      div(div(numerator.evaluate(terms, pole).value, productAt(poles.toSpliced(k, 1), pole)), mul(twiceJ, gain1)),
    ),
    r22: second && div(at(second, k), mul(twiceJ, mul(known2, known2))),
  }));
  // Without S22, the second feed's phase is the one that makes the load's coupling real.
  const loadPower = residues.reduce((total, { r11, r21 }) => add(total, div(mul(r21, r21), r11)), ZERO);
  const gain2 = second ? known2 : polar(abs(gain1), arg(neg(loadPower)) / 2);
  const thruPhase = thruPhaseOf(residues.map((each) => ({ ...each, r21: div(each.r21, gain2) })));
  const modes = residues.map(({ pole, r11, r21, r22 }) => ({
    pole,
    ...rankOne(r11, mul(div(r21, gain2), polar(1, thruPhase)), r22),
  }));
  const feed = (gain: Complex, slope: number): Feed => ({
    phase: -arg(gain),
    slope,
    nepers: clamp(-Math.log(abs(gain)), -0.5, 5),
  });
  return {
    modes,
    thruPhase,
    zeros: numerator.zeros(terms),
    sourceToLoad: div(far21, mul(gain1, gain2)).im > 0 ? -direct : direct,
    feeds: [feed(gain1, slopes[0] / 2), feed(gain2, slopes[1] - slopes[0] / 2)],
    rms: Math.sqrt(Math.max(0, sum(traces.map((trace) => (trace ? fit.leftover(trace, trace).re : 0)))) / sizeOf(data)),
  };
}

/** A phase of S21's own shows if it is above these radians, and has this `quorum` of all poles. One or two agree by chance. */
const THRU = { quorum: 0.25, leastRadians: 0.15 };

/**
 * Every residue of a reciprocal filter has r21² = r11·r22. A pole's vote counts by how well the sizes of the two agree, and not by
 * the sizes themselves: the largest residues are those of broad poles, which are the least well known.
 */
function thruPhaseOf(residues: readonly { r11: Complex; r21: Complex; r22: Complex | null }[]): number {
  const votes = residues.map(({ r11, r21, r22 }) => {
    const [reflected, passed] = [mul(r11, r22 ?? ZERO), mul(r21, r21)];
    const [small, large] = [Math.min(abs(reflected), abs(passed)), Math.max(abs(reflected), abs(passed))];
    return small > 0 ? polar(small / large, arg(reflected) - arg(passed)) : ZERO;
  });
  const total = votes.reduce(add, ZERO);
  const isShown = abs(total) > THRU.quorum * votes.length && Math.abs(arg(total)) > 2 * THRU.leastRadians;
  return isShown ? arg(total) / 2 : 0;
}

/** Vector fitting, with each trace's phase slope corrected between the iterations. */
function findPoles(
  data: FitData,
  design: Design,
  zeroCount: number,
  { extraPoles, degree, delay }: RationalOptions,
): { poles: Complex[]; slopes: number[] } {
  const { omega, x } = data;
  const traces = twoPortTraces(data);
  const slopes = coarseSlopes(data, design, delay).toSpliced(1, 0, NaN);
  const [low, high] = [design.bands[0][0], design.bands[design.bands.length - 1][1]];
  const count = design.order + extraPoles;
  let poles = Array.from(linspace(low - 0.1, high + 0.1, count), (re) => complex(re, (0.7 * (high - low)) / count));
  const straightened = (): ComplexVector[] =>
    traces.flatMap((trace, t) => (trace && !Number.isNaN(slopes[t]) ? [turned(trace, x, slopes[t])] : []));

  const correctSlopes = (): number => {
    const fit = new PoleFit(poles, omega, x, 0);
    const steps = [0, 2].map((t) => {
      const trace = traces[t];
      const step = trace ? clamp(slopeCorrection(fit, turned(trace, x, slopes[t])), -1, 1) : 0;
      slopes[t] += step;
      return Math.abs(step);
    });
    return Math.max(...steps);
  };
  const iterate = (most: number, ownDegree: number, corrects: boolean): void => {
    for (let iteration = 0; iteration < most; iteration++) {
      if (traces[2]) slopes[1] = (slopes[0] + slopes[2]) / 2;
      const before = poles;
      poles = new PoleFit(poles, omega, x, ownDegree).relocated(straightened());
      const moved = largest(poles.map((pole) => Math.min(...before.map((old) => distance(pole, old))) / pole.im));
      if (Math.max(moved, corrects ? correctSlopes() : 0) < 0.003) break;
    }
  };

  iterate(3, 2, false);
  if (extraPoles > 0) iterate(4, degree, false);
  else iterate(3, 2, true);
  while (poles.length > design.order) {
    poles = new PoleFit(poles, omega, x, degree).withoutWeakest(straightened());
    iterate(1, degree, false);
  }
  iterate(10, degree, true);
  for (let pass = 0; pass < 2 && !traces[2]; pass++) {
    slopes[1] = throughSlope(new Numerator(poles, omega, zeroCount), traces[1]!, x);
    if (pass === 0) iterate(6, degree, true);
  }
  if (traces[2]) slopes[1] = (slopes[0] + slopes[2]) / 2;
  return { poles, slopes };
}

/**
 * The w for which w·wᵀ is nearest to a 2 × 2 residue, by power iteration. Its smaller part is then set to give r21
 * exactly: only with S21 as it was fitted does the matrix have no more zeros than its topology holds.
 */
function rankOne(r11: Complex, r21: Complex, r22: Complex | null): { source: Complex; load: Complex } {
  if (!r22) return { source: sqrt(r11), load: div(r21, sqrt(r11)) };
  const times = ([a, b]: Complex[]): Complex[] => [
    add(mul(r11, conj(a)), mul(r21, conj(b))),
    add(mul(r21, conj(a)), mul(r22, conj(b))),
  ];
  const unit = ([a, b]: Complex[]): Complex[] => [a, b].map((part) => scale(part, 1 / Math.sqrt(abs2(a) + abs2(b))));
  const direction = unit(times(unit(times(unit(abs2(r11) > abs2(r22) ? [r11, r21] : [r21, r22])))));
  const [a, b] = times(direction);
  const size = sqrt(add(mul(conj(direction[0]), a), mul(conj(direction[1]), b)));
  const [source, load] = direction.map((part) => mul(size, part));
  return abs2(source) > abs2(load) ? { source, load: div(r21, source) } : { source: div(r21, load), load };
}
