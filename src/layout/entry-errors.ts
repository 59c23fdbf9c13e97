/** How a board as it was made differs from its drawing. */
import { responseModelOf } from '../circuit/response.js';
import type { Design } from '../design/design.js';
import { linspace, mean, range, sum } from '../numeric/arrays.js';
import { arg, div, mul, sub } from '../numeric/complex.js';
import { at } from '../numeric/complex-vector.js';
import type { FilterState } from './tune-drawing.js';

type State = Omit<FilterState, 'losses'>;

/** Wide enough for the tails of the broad resonances at the ports. */
const OMEGA = linspace(-10, 10, 1001);

/** The mean Ω of the natural resonances. Without loss, each turns the determinant of S once round as it is passed. */
function meanResonance(design: Design, { values, parasitics }: State): number {
  const build = { losses: 0, parasitics: { ...parasitics, mismatch: undefined } };
  const [S11, S21, S22] = responseModelOf(design).evaluate(values, build, OMEGA);
  const determinants = range(0, OMEGA.length).map((k) => sub(mul(at(S11, k), at(S22, k)), mul(at(S21, k), at(S21, k))));
  const turns = determinants.slice(1).map((own, k) => Math.abs(arg(div(own, determinants[k]))));
  return sum(turns.map((turn, k) => (turn * (OMEGA[k] + OMEGA[k + 1])) / 2)) / sum(turns);
}

/**
 * For each entry. A sweep can hardly tell slopes from a shift of all resonators, least of all with few poles. So the resonators' mean
 * error is taken from the natural resonances, which it does show.
 */
export function entryErrors(design: Design, made: State, drawn: State): number[] {
  const errors = drawn.values.map((value, row) => made.values[row] - value);
  const shift = meanResonance(design, drawn) - meanResonance(design, made) - mean(errors.slice(0, design.order));
  return errors.map((error, row) => (row < design.order ? error + shift : error));
}
