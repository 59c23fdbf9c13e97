/** Tunes a drawing's dimensions for its response as a whole, on the field model, or on that corrected by a measurement. */
import { redrawn, settingsOf, toMicrons } from '../board/redraw.js';
import { isSymmetricBoard, isSymmetricFilter, movedAlong, tiesOf } from '../board/symmetry.js';
import { faultOf, type Board } from '../design/board.js';
import { indexOfEntry, isResonator, type Entry } from '../circuit/coupling-matrix.js';
import { designedEntries, type Design } from '../design/design.js';
import { HARDWARE_PARASITICS, type Parasitics } from '../circuit/parasitics.js';
import { rangeMm } from '../design/file/read-knobs.js';
import type { Build } from '../circuit/response.js';
import { clamp, largest, minBy, range, sum } from '../numeric/arrays.js';
import { optimize, type Stage } from '../tuning/plan/optimize.js';
import type { BoardFit, BoardFitter } from './board-fit.js';
import { drawingGoal } from './drawing-goal.js';

/** A board as it really is. */
export type FilterState = Build & { readonly values: readonly number[] };

/** A board as it came out, and as the field model has it. */
export interface Made {
  readonly measured: FilterState;
  readonly modelled: BoardFit;
}

export interface Tuned {
  readonly fit: BoardFit;
  readonly built: FilterState;
  readonly returnLossDb: number;
  /** By how much the goal is missed. */
  readonly excessDb: number;
}

const MOST_ROUNDS = 7;
const STAGES: readonly Stage[] = [
  [2, 30],
  [8, 30],
  [32, 40],
];
/** What a move that detunes a resonator by Ω = 1, or changes a coupling by half, costs. It keeps to the designed filter. */
const PRICE = 0.4;
/** In the same measure: the longest move of a round, and one after which the dimensions' effects have changed. */
const STEP = { longest: 0.5, stale: 0.15 };
const LEAST_GAIN_DB = 0.1;

/** The measured board, with what the field model says that the new drawing changes. */
function shifted(measured: FilterState, from: BoardFit, to: BoardFit): FilterState {
  const moved = (own: readonly number[], before: readonly number[] = own, after = before): number[] =>
    own.map((value, k) => value + after[k] - before[k]);
  const hardware = HARDWARE_PARASITICS.map((name) => {
    const own = measured.parasitics[name];
    return [name, own && moved(own, from.parasitics[name], to.parasitics[name])];
  });
  const parasitics = { ...measured.parasitics, ...(Object.fromEntries(hardware) as Parasitics) };
  return { losses: measured.losses, values: moved(measured.values, from.values, to.values), parasitics };
}

export const isSymmetric = (design: Design, board: Board): boolean =>
  isSymmetricFilter(design.target) && isSymmetricBoard(board);

/**
 * Yields after each round, so that its caller can show progress or stop. With `made`, the field model's errors on that board are
 * allowed for. A drawing that `isTied` stays symmetric.
 */
export function* tuneDrawing(
  fitter: BoardFitter,
  start: BoardFit,
  dimensions: readonly Entry[],
  made?: Made,
  isTied = isSymmetric(fitter.design, start.board),
): Generator<Tuned, Tuned> {
  const { design } = fitter;
  const entries = designedEntries(design);
  const moves = tiesOf(start.board, entries, isTied).filter((ties) =>
    ties.every(([row]) => row >= ties[0][0] && indexOfEntry(dimensions, entries[row]) >= 0),
  );
  const rows = moves.map(([[row]]) => row);
  const free = rows.map((row) => entries[row]);
  const all = range(0, free.length);
  const judged = (fit: BoardFit): Tuned => {
    const built = made ? shifted(made.measured, made.modelled, fit) : fit;
    const goal = drawingGoal(design, built);
    return { fit, built, returnLossDb: goal.returnLossDb(built.values), excessDb: goal.excessDb(built.values) };
  };
  let best = judged(start);
  let [effects, travelled, reach]: [number[][], number, number] = [[], Infinity, STEP.longest];
  for (let round = 0; round < MOST_ROUNDS && free.length > 0; round++) {
    yield best;
    const { fit, built } = best;
    if (travelled > STEP.stale) [effects, travelled] = [fitter.effects(fit, moves), 0];
    const settings = settingsOf(fit.board, entries);
    const scales = free.map(
      ([i, j], k) =>
        (i === j ? 1 : Math.max(0.5 * Math.abs(design.target[i][j]), 0.05)) / Math.abs(effects[k][rows[k]]),
    );
    const ranges = free.map((entry) => drawnRangeMm(fit.board, entry));
    const ends = (side: number): number[] =>
      all.map((k) => clamp(ranges[k][side] - settings[rows[k]], -reach * scales[k], reach * scales[k]));
    const problem = {
      goal: drawingGoal(design, built),
      sensitivity: {
        links: effects.map((own) => own.map((gain, row) => ({ row, gain }))),
        moved: (values: readonly number[], mm: ArrayLike<number>) =>
          values.map((value, row) => value + sum(all.map((k) => effects[k][row] * mm[k]))),
      },
      values: built.values,
      bounds: { lower: ends(0), upper: ends(1) },
      scales,
      price: isTied ? 2 * PRICE : PRICE,
      enough: 0,
    };
    const stay = all.map(() => 0);
    const { effects: changes } = minBy(
      [STAGES, STAGES.slice(-1)].map((stages) => optimize(problem, all, stay, stages)),
      ({ cost }) => cost,
    );
    const foretoldDb = problem.goal.excessDb(problem.sensitivity.moved(built.values, changes));
    if (foretoldDb > best.excessDb - LEAST_GAIN_DB) break;
    const board = redrawn(fit.board, entries, movedAlong(settings, moves, changes).map(toMicrons));
    const next = faultOf(board, board.smallestFeatureMm - 1e-3) ? null : judged(fitter.fit(board, fit));
    const step = largest(changes.map((mm, k) => Math.abs(mm) / scales[k]));
    if (next && next.excessDb < best.excessDb) [best, travelled] = [next, travelled + step];
    else [reach, travelled] = [step / 3, travelled && Infinity];
  }
  return best;
}

/** A gap leaves room for its allowance, and a spacing for rounding. */
function drawnRangeMm(board: Board, entry: Entry): [number, number] {
  const [least, most] = rangeMm(board, entry);
  if (entry[0] === 0 || entry[1] > board.loops.length) return [least, most];
  return [board.smallestFeatureMm + (isResonator(entry) ? board.allowanceMm : 0.002), most];
}
