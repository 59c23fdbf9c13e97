/** Where a filter resonates, as the phase of its reflections shows before any fit. Each resonance turns that by a whole turn. */
import type { Design } from '../design/design.js';
import {
  largest,
  mean,
  median,
  quantile,
  range,
  slopeOf,
  spreadIndices,
  sum,
  sumOfSquares,
} from '../numeric/arrays.js';
import { magnitudes, unwrappedPhase, type ComplexVector } from '../numeric/complex-vector.js';
import { reflectionsOf, transmissionsOf, usualSpanOf, within, type FitData } from './fit-data.js';
import { TRUST } from './trust/thresholds.js';

/** As multiples of the usual span: about a filter that is far off, and the most that is looked at, eight bandwidths. */
const SPANS = { far: 1.5, widest: 4 };
/** The phase is read at so many points, so that its noise hardly shows in its slope. */
const STEPS = 80;
/** A filter is far off if the middle of its phase's turns lies beyond this share of the usual span, and it makes so many. */
const FAR = { share: 0.4, turns: 0.9 };
/** A filter that passes this much near its bands is not far off, whatever else resonates. */
const PASSING = 0.3;
/** In radians, rms about a straight line. Cables bend a phase by less than the first; a resonance just out of sight by the second. */
const BEND = { resonant: 0.3, nearby: 0.008 };
/** And then a parabola explains all but this share of it, which is not so of a cable's ripple. */
const MOST_RIPPLE = 0.15;

/** A part of a sweep, in Ω. */
export interface Window {
  readonly centre: number;
  readonly span: number;
}

/** How far the reflections' phase turns near each of some places, apart from the cables'. */
export function turnsOf(data: FitData): { omega: number; x: number; turns: number }[] {
  const { omega, x } = data;
  const at = spreadIndices(omega.length, STEPS + 1);
  const steps = range(1, at.length).filter((k) => x[at[k]] > x[at[k - 1]]);
  const widths = steps.map((k) => x[at[k]] - x[at[k - 1]]);
  const delays = reflectionsOf(data).map((reflection) => {
    const phase = unwrappedPhase(reflection);
    const own = steps.map((k, s) => (phase[at[k - 1]] - phase[at[k]]) / widths[s]);
    const cable = quantile(own, 0.1);
    return own.map((delay) => delay - cable);
  });
  return steps.map((k, s) => ({
    omega: omega[at[k]],
    x: x[at[k]],
    turns: (mean(delays.map((own) => own[s])) * widths[s]) / (2 * Math.PI),
  }));
}

/** Where to fit a filter whose resonators are far from its bands. Null for any other. */
export function farWindowOf(whole: FitData, design: Design): Window | null {
  const usual = usualSpanOf(design);
  if (
    design.fitSpan !== undefined ||
    whole.omega.length < STEPS ||
    whole.omega.every((omega) => Math.abs(omega) <= usual)
  )
    return null;
  const near = within(whole, usual / SPANS.widest);
  if (transmissionsOf(near).some((through) => largest(magnitudes(through)) > PASSING)) return null;
  const steps = turnsOf(whole);
  const total = sum(steps.map(({ turns }) => turns));
  let left = total / 2;
  const { omega } = steps.find(({ turns }) => (left -= turns) <= 0) ?? steps[0];
  return total > FAR.turns && Math.abs(omega) > FAR.share * usual
    ? { centre: Math.round(omega), span: SPANS.far * usual }
    : null;
}

export const widestSpanOf = (design: Design): number => design.fitSpan ?? SPANS.widest * usualSpanOf(design);

/** The design with all its resonators and bands moved to lie about `centre`, which is what a filter that is far off is near. */
export function shiftedTo(design: Design, centre: number): Design {
  return {
    ...design,
    target: design.target.map((row, i) => (i > 0 && i <= design.order ? row.with(i, row[i] - centre) : row)),
    bands: design.bands.map(([low, high]) => [low + centre, high + centre]),
    asDrawn: undefined,
    centreOmega: centre,
  };
}

/** What is left of a phase beside a straight line. */
function bentPart(reflection: ComplexVector, frequency: Float64Array): Float64Array {
  const phase = unwrappedPhase(reflection);
  const [level, centre, slope] = [mean(phase), mean(frequency), slopeOf(frequency, phase)];
  return phase.map((value, k) => value - level - slope * (frequency[k] - centre));
}

/** Whether something resonates behind a port, even if it absorbs too little to show in the magnitude. */
export function resonates(reflection: ComplexVector, frequency: Float64Array): boolean {
  const isMatched = median(magnitudes(reflection)) < TRUST.mostThroughReflection;
  return !isMatched && sumOfSquares(bentPart(reflection, frequency)) > BEND.resonant ** 2 * frequency.length;
}

/** 1 if the reflections' delay grows toward something above the sweep, −1 if below, and 0 if neither. */
export function sideOfResonance(data: FitData): number {
  const { x } = data;
  const centre = mean(x);
  const squares = x.map((each) => (each - centre) ** 2);
  const level = mean(squares);
  const parabola = squares.map((each) => each - level);
  const sides = reflectionsOf(data).map((reflection) => {
    const bent = bentPart(reflection, x);
    const size = sum(parabola.map((each, k) => each * bent[k])) / sumOfSquares(parabola);
    const [shown, all] = [size ** 2 * sumOfSquares(parabola), sumOfSquares(bent)];
    return shown > (1 - MOST_RIPPLE) * all && shown > BEND.nearby ** 2 * x.length ? -Math.sign(size) : 0;
  });
  return sides.every((side) => side === sides[0]) ? (sides[0] ?? 0) : 0;
}
