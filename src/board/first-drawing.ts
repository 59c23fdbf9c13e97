/** From a placement to a drawing whose every entry is near its target. Tuning it as a whole comes after. */
import { InputError } from '../errors.js';
import {
  farthestTapMm,
  fedLoop,
  onBoard,
  SIDES,
  widestGapMm,
  type Board,
  type LoopKind,
  type PartialBoard,
} from '../design/board.js';
import { entryName, isResonator, type Entry } from '../circuit/coupling-matrix.js';
import { designedEntries, type Design } from '../design/design.js';
import { rangeMm } from '../design/file/read-knobs.js';
import { clamp, maxBy, mean, sum } from '../numeric/arrays.js';
import { plainMatrix, TERMS } from './condensed.js';
import { FieldModel } from './field-model.js';
import { widthForMm } from './microstrip.js';
import type { PairTable } from './pair-table.js';
import type { Placement } from './placement.js';
import { redrawn, settingsOf, toMicrons } from './redraw.js';
import { handednessOf, isSymmetricBoard, isSymmetricFilter, tiesOf } from './symmetry.js';
import { roughSideMm } from './validity.js';

/** As a share of the widest. It leaves room both ways. */
const USUAL_GAP = 0.23;
/** A wider line has less loss, but couples less, and leaves the loop no inside. */
const LINE = { byHeight: 1.5, bySide: 1 / 8 };
/** The stronger tap that the response as a whole may want is worth this much of a shortfall. */
const TAP_SHORTFALL = 0.96;

const toHundredths = (mm: number): number => Math.round(100 * mm) / 100;

export const usualGapMm = (kind: LoopKind): number =>
  Math.max(USUAL_GAP * widestGapMm(kind), 2 * kind.smallestFeatureMm + kind.allowanceMm);

/** What the design leaves open of the loops' size and the feed. `slimness` narrows a line that is not given. */
export function loopKindFor(given: PartialBoard, { centerHz, impedanceOhm }: Design, slimness = 1): LoopKind {
  const { heightMm } = given.substrate;
  const widest = Math.min(
    LINE.byHeight * heightMm,
    LINE.bySide * (given.sideMm ?? roughSideMm(given, heightMm, centerHz)),
  );
  const lineMm = given.lineMm ?? Math.max(toHundredths(widest / slimness), given.smallestFeatureMm);
  const kindOf = (sideMm: number): LoopKind => ({
    ...given,
    sideMm,
    lineMm,
    feed: {
      widthMm: given.feed?.widthMm ?? toHundredths(widthForMm(given, impedanceOhm)),
      lengthMm: given.feed?.lengthMm ?? Math.max(1, Math.round(sideMm / 2)),
    },
  });
  if (given.sideMm) return kindOf(given.sideMm);
  let kind = kindOf(roughSideMm(given, lineMm, centerHz));
  for (let step = 0; step < 3; step++) {
    const ratio = new FieldModel(kind, centerHz).resonanceHz(Math.min(usualGapMm(kind), widestGapMm(kind))) / centerHz;
    kind = kindOf(toHundredths(lineMm + (kind.sideMm - lineMm) * ratio));
  }
  return kind;
}

/** Each tap is on the half of its side that is farther from the other loops. */
export function withUsualTaps(board: Omit<Board, 'tapsMm'>): Board {
  const tapsMm = [0, 1].map((port) => {
    const fed = board.loops[fedLoop(board, port)];
    const room = (way: number): number => {
      const at = onBoard(fed, -board.sideMm / 2, (way * board.sideMm) / 2);
      return -sum(board.loops.map(({ xMm, yMm }) => Math.hypot(xMm - at.xMm, yMm - at.yMm) ** -3));
    };
    return 0.6 * farthestTapMm(board) * maxBy([1, -1], room);
  });
  const handedness = handednessOf(board.loops, board.loops.length);
  return { ...board, tapsMm: handedness ? [tapsMm[0], handedness * tapsMm[0]] : tapsMm };
}

export function drawingOf({ sites }: Placement, table: PairTable, design: Design): Board {
  const { model, gapMm, usualSpacingMm } = table;
  const stepMm = (model.kind.sideMm + usualSpacingMm) / 2;
  const extent = (key: 'row' | 'column'): number =>
    Math.max(...sites.map((site) => site[key])) - Math.min(...sites.map((site) => site[key]));
  // The long way is from left to right.
  const turn = (extent('row') > extent('column') ? [1, 3] : [0, 2])[
    Number(extent('row') > extent('column') ? sites.at(-1)!.row > 0 : sites.at(-1)!.column < 0)
  ];
  const origin = { xMm: 0, yMm: 0, facing: SIDES[turn], gapMm };
  const loops = sites.map(({ column, row, turns }) => ({
    ...onBoard(origin, column * stepMm, row * stepMm),
    facing: SIDES[(turns + turn) % 4],
    gapMm,
  }));
  const entries = designedEntries(design).filter(([i, j]) => i !== j && i > 0 && j <= design.order);
  const spacingsMm = entries.map(([i, j]) =>
    table
      .curve(sites[i - 1], sites[j - 1])
      .spacingFor((Math.abs(design.target[i][j]) * design.bandwidthHz) / design.centerHz),
  );
  return redrawn(withUsualTaps({ ...model.kind, loops }), entries, spacingsMm);
}

/** Moves each `free` dimension until its own entry is on target, by the secant's rule. */
export function onTarget(start: Board, design: Design, model: FieldModel, free: readonly Entry[]): Board {
  const { order, target, centerHz, bandwidthHz, impedanceOhm } = design;
  const [entries, fraction, gapMm] = [designedEntries(design), bandwidthHz / centerHz, usualGapMm(start)];
  const perGapMm = (-2 * (model.resonanceHz(1.1 * gapMm) - model.resonanceHz(gapMm))) / (0.1 * gapMm * bandwidthHz);
  const ties = tiesOf(start, entries, isSymmetricFilter(target) && isSymmetricBoard(start));
  let board = start;
  for (let step = 0; step < 4; step++) {
    const matrix = plainMatrix(model.solve(board, TERMS.centre), fraction, impedanceOhm);
    const settings = settingsOf(board, entries).map((mm, k) => {
      const [i, j] = entries[k];
      const [ratio, isTap] = [Math.abs(target[i][j] / matrix[i][j]), i === 0 || j > order];
      if (!free.includes(entries[k])) return mm;
      if (isTap && step === 3 && ratio * TAP_SHORTFALL * Math.abs(mm) > farthestTapMm(board)) {
        const [needed, least] = [target, matrix].map((own) => (1 / (fraction * own[i][j] ** 2)).toFixed(1));
        throw new InputError(
          `coupling ${entryName([i, j], { order })} cannot be made: it needs an external Q of ${needed}, and a tap at the loop's corner gives ${least}. Take a narrower line, a thinner substrate or a narrower band`,
        );
      }
      const decayMm = 0.7 * board.substrate.heightMm + 0.5 * mm;
      const wanted = isResonator([i, j])
        ? mm + (target[i][j] - matrix[i][j]) / perGapMm
        : isTap
          ? mm * ratio
          : mm - decayMm * Math.log(ratio);
      return clamp(wanted, ...rangeMm(board, entries[k]));
    });
    const tied = ties.map((own) => toMicrons(mean(own.map(([row, factor]) => factor * settings[row]))));
    board = redrawn(board, entries, tied);
  }
  return board;
}
