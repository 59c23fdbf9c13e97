/** A board with other gaps, spacings and taps. */
import { designedEntries, type Design } from '../design/design.js';
import { dimensionMm, dimensionName, farthestTapMm, type Board, type Point } from '../design/board.js';
import { indexOfEntry, type Entry } from '../circuit/coupling-matrix.js';
import { clamp } from '../numeric/arrays.js';
import { symmetricSolver, zeroRows } from '../numeric/dense.js';

/** A spacing holds this much more firmly than two neighbours keep their alignment. */
const FIRMNESS = 1e8;

/** `settingsMm` has one for each of `entries`. Loops slide as little along their neighbours as the spacings allow. */
export function redrawn(board: Board, entries: readonly Entry[], settingsMm: readonly number[]): Board {
  const { loops, sideMm } = board;
  const order = loops.length;
  const [xs, ys] = (['xMm', 'yMm'] as const).map((axis) => {
    const [system, right] = [zeroRows(order), new Float64Array(order)];
    system[0][0] = 1;
    entries.forEach(([i, j], k) => {
      if (i === j || i === 0 || j > order) return;
      const apart = (key: keyof Point): number => loops[j - 1][key] - loops[i - 1][key];
      const isAlong = Math.abs(apart('xMm')) >= Math.abs(apart('yMm')) === (axis === 'xMm');
      const [weight, shift] = isAlong
        ? [FIRMNESS, Math.sign(apart(axis)) * (sideMm + settingsMm[k]) - apart(axis)]
        : [1, 0];
      for (const [own, other, way] of [
        [i - 1, j - 1, -1],
        [j - 1, i - 1, 1],
      ]) {
        system[own][own] += weight;
        system[own][other] -= weight;
        right[own] += way * weight * shift;
      }
    });
    return symmetricSolver(system)(right).map((shift, i) => loops[i][axis] + Math.round(shift * 1e6) / 1e6);
  });
  const setting = (entry: Entry): number => settingsMm[indexOfEntry(entries, entry)] ?? dimensionMm(board, entry);
  return {
    ...board,
    loops: loops.map(({ facing }, i) => ({ xMm: xs[i], yMm: ys[i], facing, gapMm: setting([i + 1, i + 1]) })),
    tapsMm: [setting([0, 1]), setting([order, order + 1])],
  };
}

export const settingsOf = (board: Board, entries: readonly Entry[]): number[] =>
  entries.map((entry) => dimensionMm(board, entry));

export const toMicrons = (mm: number): number => (Math.sign(mm) * Math.round(Math.abs(mm) * 1000)) / 1000 + 0;

/** As it is drawn, to the micrometre. */
export function rounded(board: Board): Board {
  return {
    ...board,
    loops: board.loops.map(({ xMm, yMm, facing, gapMm }) => ({
      xMm: toMicrons(xMm),
      yMm: toMicrons(yMm),
      facing,
      gapMm: toMicrons(gapMm),
    })),
    tapsMm: board.tapsMm.map((mm) =>
      toMicrons(Math.abs(toMicrons(mm)) > farthestTapMm(board) ? mm - Math.sign(mm) / 1000 : mm),
    ),
  };
}

export function changedDimensions(
  design: Design,
  drawn: Board,
  next: Board,
): { name: string; drawnMm: number; nextMm: number }[] {
  return designedEntries(design).map((entry) => ({
    name: dimensionName(entry, design.order),
    drawnMm: toMicrons(dimensionMm(drawn, entry)),
    nextMm: toMicrons(dimensionMm(next, entry)),
  }));
}

/** With loops that are larger by `factor`, and the same lines and spacings. */
export function resized(board: Board, factor: number, entries: readonly Entry[]): Board {
  const { sideMm: oldMm, lineMm, loops, tapsMm } = board;
  const sideMm = Math.round(100 * (lineMm + (oldMm - lineMm) * factor)) / 100;
  const scale = sideMm / oldMm;
  const scaled = {
    ...board,
    sideMm,
    loops: loops.map(({ xMm, yMm, facing, gapMm }) => ({
      xMm: scale * xMm,
      yMm: scale * yMm,
      facing,
      gapMm: gapMm * factor,
    })),
  };
  const farthestMm = farthestTapMm(scaled);
  const tapped = { ...scaled, tapsMm: tapsMm.map((mm) => clamp(mm * factor, -farthestMm, farthestMm)) };
  const spacings = entries.filter(([i, j]) => i !== j && i > 0 && j <= loops.length);
  return redrawn(tapped, spacings, settingsOf(board, spacings));
}
