/**
 * The permittivity and the etching that a first board shows. A laminate that is some per cent off moves the whole filter by more
 * than its own width. That is found first, and the rest is then read from the board as if it had been designed for where it lies.
 */
import { sweepOf, TERMS } from '../board/condensed.js';
import { FieldModel } from '../board/field-model.js';
import { conditionsOf, PERMITTIVITIES } from '../board/validity.js';
import { valuesAt } from '../circuit/coupling-matrix.js';
import { makeOf, withFoundMake, withMake, type Board, type Make } from '../design/board.js';
import { designedEntries, type Design } from '../design/design.js';
import { clamp, mean, range, spreadIndices, sum } from '../numeric/arrays.js';
import { symmetricSolver } from '../numeric/dense.js';
import { BoardFitter } from './board-fit.js';
import { entryErrors } from './entry-errors.js';
import type { FilterState } from './tune-drawing.js';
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
    return withFoundMake(board, { ...makeOf(board), permittivity: Number(permittivity.toFixed(3)) });
  }, board);
}

/** What one board shows, with one standard deviation of each. */
export interface FoundMake extends Make {
  readonly sigma: Make;
}

/** Standard deviations. `scatter` is each entry's own error, and `model` the field model's in all of them together. */
const DOUBT = {
  etchMm: 0.04,
  permittivity: 0.1,
  scatter: { frequency: 0.001, coupling: 0.03 },
  model: { frequency: 0.0015, coupling: 0.03 },
};
const NUDGE = { etchMm: 0.01, permittivity: 0.004 };
const MOST_ETCH_MM = 0.1;

/**
 * By least squares on the entries. Both causes move all resonators alike, but only etching weakens the couplings, and the narrow
 * spacings most. The field model's own errors are two more unknowns, so that the doubt is not too small.
 */
export function makeShownBy(design: Design, board: Board, made: FilterState): FoundMake {
  const { order, centerHz, bandwidthHz } = design;
  const [entries, own] = [designedEntries(design), makeOf(board)];
  const drawn = design.asDrawn!;
  const plainWith = (make: Make): number[] => {
    const model = new FieldModel(withMake(board, make), centerHz);
    return valuesAt(
      new BoardFitter(design, model).plainMatrix(model.solve(withMake(board, make), TERMS.centre)),
      entries,
    );
  };
  const plain = plainWith(own);
  const changeBy = (make: Partial<Make>, scale: number): number[] =>
    plainWith({ ...own, ...make }).map((value, row) => scale * (value - plain[row]));
  const perShare = (2 * centerHz) / bandwidthHz;
  const sized = ({ frequency, coupling }: typeof DOUBT.model): number[] =>
    entries.map((_, row) => (row < order ? frequency * perShare : coupling * drawn.values[row]));
  const [scatter, model] = [sized(DOUBT.scatter), sized(DOUBT.model)];
  const isSpacing = (row: number): boolean => row >= order && entries[row][0] > 0 && entries[row][1] <= order;
  const columns = [
    changeBy({ permittivity: own.permittivity * (1 + NUDGE.permittivity) }, DOUBT.permittivity / NUDGE.permittivity),
    changeBy({ etchMm: own.etchMm + NUDGE.etchMm }, DOUBT.etchMm / NUDGE.etchMm),
    model.map((value, row) => (row < order ? value : 0)),
    model.map((value, row) => (isSpacing(row) ? value : 0)),
  ];
  const inner = (a: readonly number[], b: readonly number[]): number =>
    sum(scatter.map((sigma, row) => (a[row] * b[row]) / sigma ** 2));
  const solve = symmetricSolver(
    columns.map((a, i) => Float64Array.from(columns, (b, j) => inner(a, b) + Number(i === j))),
  );
  const errors = entryErrors(design, made, drawn);
  const shares = solve(Float64Array.from(columns, (column) => inner(column, errors)));
  const [wide, deep] = [0, 1].map((k) => Math.sqrt(solve(new Float64Array(columns.length).fill(1, k, k + 1))[k]));
  // Errors that neither cause explains, beyond the usual scatter, widen the doubt of both.
  const left = errors.map((error, row) => error - sum(columns.map((column, k) => shares[k] * column[row] || 0)));
  const excess = Math.max(1, Math.sqrt(inner(left, left) / Math.max(1, entries.length - 2)));
  const rounded = (value: number): number => Number(value.toFixed(3)) + 0;
  const mostMm = Math.min(MOST_ETCH_MM, board.lineMm / 5);
  return {
    permittivity: rounded(clamp(own.permittivity * (1 + DOUBT.permittivity * shares[0]), ...PERMITTIVITIES)),
    etchMm: rounded(clamp(own.etchMm + DOUBT.etchMm * shares[1], -mostMm, mostMm)),
    sigma: {
      permittivity: rounded(own.permittivity * DOUBT.permittivity * wide * excess),
      etchMm: rounded(DOUBT.etchMm * deep * excess),
    },
  };
}
