/** What to change on the drawing, so that units arrive centred. */
import { Matrix, solve } from 'ml-matrix';
import { valuesAt } from '../circuit/coupling-matrix.js';
import type { Design } from '../design/design.js';
import { localCurve, rowOf } from '../design/knobs.js';
import { mean, median, range, standardDeviation } from '../numeric/arrays.js';
import { significant } from '../sweep/units.js';
import { LEAST_UNITS } from './process-control.js';

export interface DrawingChange {
  readonly knob: string;
  readonly unit: string;
  readonly drawn: number;
  readonly change: number;
}

/** A mean counts if it is this many standard errors off. It is Student's t for about one false finding in 500. */
const leastErrors = (units: number): number => 3.1 + 16 / (units - 1);

/** The fit's own error does not average out, so the mean has to stand this many of its sigmas clear of that too. */
const BIAS_SIGMAS = 2;

/** The process that counts is today's. */
const MOST_UNITS = 1000;

/** `all` has the entries of each unit as it arrived. A knob's pull on its neighbours is allowed for, where it is known. */
export function drawingChanges(
  design: Design,
  all: readonly Record<'values' | 'sigma', readonly number[]>[],
): DrawingChange[] {
  const made = all.slice(-MOST_UNITS);
  const goal = design.asDrawn?.values ?? valuesAt(design.target, design.entries);
  const dimensions = design.knobs
    .flatMap((knob) => {
      const row = rowOf(design, knob);
      const curve = localCurve(design, knob, goal[row]);
      return curve ? { knob, row, curve } : [];
    })
    .filter(({ row }, k, all) => all.findIndex((other) => other.row === row) === k);
  if (made.length < LEAST_UNITS || dimensions.length === 0) return [];
  const gains = new Matrix(
    dimensions.map(({ row }) => dimensions.map(({ knob, row: own }) => knob.pulls?.[row] ?? Number(own === row))),
  );
  // Each unit's errors, as the effects of its knobs.
  const errors = new Matrix(dimensions.map(({ row }) => made.map(({ values }) => values[row] - goal[row])));
  const inverse = solve(gains, Matrix.eye(dimensions.length), true);
  const effects = inverse.mmul(errors);
  const biases = dimensions.map(({ row }) => median(made.map(({ sigma }) => sigma[row])));
  return range(0, dimensions.length).flatMap((k) => {
    const [{ knob, curve }, own] = [dimensions[k], effects.getRow(k)];
    const chance = (leastErrors(own.length) * standardDeviation(own)) / Math.sqrt(own.length);
    const bias = BIAS_SIGMAS * Math.hypot(...inverse.getRow(k).map((weight, other) => weight * biases[other]));
    const isClear = Math.abs(mean(own)) > Math.hypot(chance, bias);
    const change = significant(-curve.changeFor(mean(own)), 2);
    return isClear && Math.abs(change) > knob.step / 2
      ? { knob: knob.name, unit: knob.unit, drawn: knob.value, change }
      : [];
  });
}
