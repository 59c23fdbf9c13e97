/** What a drawing is tuned for: the target's return loss and the shape of its transmission, within the design's stopbands. */
import type { Design } from '../design/design.js';
import { acrossBands } from '../circuit/frequency-map.js';
import { response, worstReturnLossDb, type Build } from '../circuit/response.js';
import { clamp, largest, linspace, mean, range } from '../numeric/arrays.js';
import { magnitudes } from '../numeric/complex-vector.js';
import { ceilingOn, type Constraint } from '../tuning/plan/constraints.js';
import { Goal, limitsGoal } from '../tuning/plan/goal.js';
import { traceLimitsOf } from '../verification/limits.js';

/**
 * |S21| may stray from the target's by as much as its steepest skirt changes over `omega`, within these bounds. With more,
 * return loss is bought with bandwidth. With less, steep skirts leave the limits no room for the etching's scatter.
 */
const SHAPE_TOLERANCE = { omega: 0.06, least: 0.1, most: 0.25 };
/** No etched board repeats a better return loss. */
const MOST_RETURN_LOSS_DB = 26;
const POINTS_PER_RIPPLE = 8;

function shapeOf(design: Design, loss: number): Constraint {
  const omega = linspace(design.bands[0][0] - 0.6, design.bands.at(-1)![1] + 0.6, 30 + 8 * design.order);
  const ideal = magnitudes(response(design.target, loss, omega)[1]);
  const size = omega.length;
  const steepest = largest(range(1, size).map((k) => Math.abs(ideal[k] - ideal[k - 1]))) / (omega[1] - omega[0]);
  const tolerance = clamp(steepest * SHAPE_TOLERANCE.omega, SHAPE_TOLERANCE.least, SHAPE_TOLERANCE.most);
  return {
    name: 'the shape of S21',
    omega,
    size,
    residuals({ 1: { re, im } }, from, _, into, at) {
      const sizes = omega.map((_each, k) => Math.hypot(re[from + k], im[from + k], 1e-9));
      for (let k = 0; k < size; k++) into[at + 2 * k] = (sizes[k] - ideal[k]) / tolerance;
      return ({ 1: change }, _row, column, start) => {
        for (let k = 0; k < size; k++)
          column[start + 2 * k] =
            (re[from + k] * change.re[from + k] + im[from + k] * change.im[from + k]) / (sizes[k] * tolerance);
      };
    },
  };
}

export function drawingGoal(design: Design, build: Build): Goal {
  const { bands, order, target } = design;
  const loss = typeof build.losses === 'number' ? build.losses : mean(build.losses);
  const reflections = bands.flatMap((band) => {
    const omega = acrossBands([band], Math.ceil((POINTS_PER_RIPPLE * order) / bands.length) + 1);
    const ceiling = 10 ** (-Math.min(MOST_RETURN_LOSS_DB, worstReturnLossDb(target, loss, bands)) / 20);
    return [0, 2].map((trace) => ceilingOn('return loss', trace, omega, ceiling));
  });
  const stopbands = traceLimitsOf(design).flatMap(({ name, kind }) =>
    ['isolation', 'rejection', 'stopband', 'edge'].includes(kind) ? [name] : [],
  );
  const others = limitsGoal(design, build, 0, POINTS_PER_RIPPLE).constraints.filter(({ name }) =>
    stopbands.includes(name),
  );
  // Strays fill a notch, and no dimension empties it again. It is not worth the passband.
  return new Goal(
    design,
    build,
    [...reflections, shapeOf(design, loss), ...others],
    false,
    new Map(stopbands.map((name) => [name, 0.7])),
  );
}
