import type { Point } from '../../design/board.js';

export type Outline = readonly Point[];

/** To the nanometre, which is what the files hold. */
export const exact = (mm: number): number => Math.round(mm * 1e6) / 1e6 + 0;

export const movedBy =
  (dx: number, dy: number) =>
  ({ xMm, yMm }: Point): Point => ({ xMm: exact(xMm + dx), yMm: exact(yMm + dy) });

/** The least and the most x, and then the same for y. */
export function boxAround(points: Outline): number[][] {
  return (['xMm', 'yMm'] as const).map((key) =>
    [Math.min, Math.max].map((end) => end(...points.map((point) => point[key]))),
  );
}

/** Counter-clockwise. */
export const cornersOf = ([[left, right], [bottom, top]]: readonly (readonly number[])[]): Point[] =>
  [
    [left, bottom],
    [right, bottom],
    [right, top],
    [left, top],
  ].map(([xMm, yMm]) => ({ xMm, yMm }));
