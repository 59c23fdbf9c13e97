/**
 * The permittivity that a first board shows. A laminate that is some per cent off moves the whole filter by more than its own
 * width. That is found first, and the rest is then read from the board as if it had been designed for where it lies.
 */
import { sweepOf, TERMS } from '../board/condensed.js';
import { FieldModel } from '../board/field-model.js';
import { conditionsOf, PERMITTIVITIES } from '../board/validity.js';
import type { Board } from '../design/board.js';
import type { Design } from '../design/design.js';
import { clamp, mean, range, spreadIndices, sum } from '../numeric/arrays.js';
import { pickPoints, type Sweep } from '../sweep/sweep.js';

/** A loop's frequency goes with about this power of the permittivity. */
const POWER = -0.45;
const STEPS = 2;
const MOST_POINTS = 200;

/** The middle of what a sweep passes. The fourth power leaves the skirts and the floor out of it. */
function passingHz({ frequencyHz, s: { S21 } }: Sweep): number {
  const weights = range(1, frequencyHz.length).map(
    (k) => (S21.re[k] ** 2 + S21.im[k] ** 2) ** 2 * (frequencyHz[k] - frequencyHz[k - 1]),
  );
  return sum(weights.map((weight, k) => weight * frequencyHz[k + 1])) / sum(weights);
}

/** Before any fit: by what factor the sweep's passband lies above the field model's. NaN if it has none. */
export function passbandRatio(design: Design, board: Board, sweep: Sweep): number {
  const few = pickPoints(sweep, spreadIndices(sweep.frequencyHz.length, MOST_POINTS));
  const circuit = new FieldModel(board, design.centerHz).solve(board, TERMS.bands);
  return passingHz(few) / passingHz(sweepOf(circuit, few.frequencyHz, conditionsOf(board, design)));
}

/** The board on the laminate that puts its loops higher by `ratio`. */
export function onLaminateFor(ratio: number, board: Board, centerHz: number): Board {
  const gapMm = mean(board.loops.map((loop) => loop.gapMm));
  const resonanceOf = (own: Board, nearHz: number): number => new FieldModel(own, nearHz).resonanceHz(gapMm);
  const drawnHz = resonanceOf(board, centerHz);
  return range(0, STEPS).reduce((found, step) => {
    const hz = step === 0 ? drawnHz : resonanceOf(found, ratio * centerHz);
    const permittivity = clamp(
      found.substrate.permittivity * ((ratio * drawnHz) / hz) ** (1 / POWER),
      ...PERMITTIVITIES,
    );
    return { ...board, substrate: { ...board.substrate, permittivity: Number(permittivity.toFixed(3)) } };
  }, board);
}
