/** A board as outlines, for every file that describes it. Its lower left corner is the origin. */
import { fedLoop, feedCorners, onBoard, type Board, type Point } from '../../design/board.js';

export interface Copper {
  readonly widthMm: number;
  readonly heightMm: number;
  /** One for each loop, counter-clockwise. The first and the last have their feeds. */
  readonly outlines: readonly (readonly Point[])[];
  /** The two corners at the far end of each feed. */
  readonly ports: readonly (readonly Point[])[];
}

/** In heights of the substrate: the loops' fields have faded at this distance. */
const MARGIN = 6;

function outlineOf(board: Board, index: number, feedsMm: readonly number[]): Point[] {
  const loop = board.loops[index];
  const [outer, inner, end] = [board.sideMm / 2, board.sideMm / 2 - board.lineMm, loop.gapMm / 2];
  const at = (...corners: number[][]): Point[] => corners.map(([u, v]) => onBoard(loop, u, v));
  const port = [0, 1].find((each) => fedLoop(board, each) === index);
  const feed = port === undefined ? [] : feedCorners(board, port, feedsMm[port]);
  return [
    ...at([inner, end], [outer, end], [outer, outer], [-outer, outer]),
    ...feed.slice(3),
    ...feed.slice(0, 3),
    ...at(
      [-outer, -outer],
      [outer, -outer],
      [outer, -end],
      [inner, -end],
      [inner, -inner],
      [-inner, -inner],
      [-inner, inner],
      [inner, inner],
    ),
  ].filter((point, k, all) => k === 0 || Math.hypot(point.xMm - all[k - 1].xMm, point.yMm - all[k - 1].yMm) > 1e-6);
}

/** With `toEdge`, each feed runs on to the board's edge, where a connector can be soldered to it. */
export function copperOf(board: Board, toEdge = true): Copper {
  const reach = board.sideMm / 2 + Math.min(MARGIN * board.substrate.heightMm, board.feed.lengthMm);
  const feeds = [0, 1].map((port) => feedCorners(board, port));
  const [[left, right], [bottom, top]] = (['xMm', 'yMm'] as const).map((key) => {
    const all = [
      ...board.loops.flatMap((loop) => [loop[key] - reach, loop[key] + reach]),
      ...feeds.flat().map((point) => point[key]),
    ];
    return [Math.min(...all), Math.max(...all)];
  });
  const feedsMm = [0, 1].map((port) => {
    const { xMm, yMm, facing } = board.loops[fedLoop(board, port)];
    const toEdgeMm = { right: xMm - left, left: right - xMm, top: yMm - bottom, bottom: top - yMm }[facing];
    return toEdge ? toEdgeMm - board.sideMm / 2 : board.feed.lengthMm;
  });
  const exact = (mm: number): number => Math.round(mm * 1e6) / 1e6 + 0;
  const shifted = (points: readonly Point[]): Point[] =>
    points.map(({ xMm, yMm }) => ({ xMm: exact(xMm - left), yMm: exact(yMm - bottom) }));
  return {
    widthMm: exact(right - left),
    heightMm: exact(top - bottom),
    outlines: board.loops.map((_, index) => shifted(outlineOf(board, index, feedsMm))),
    ports: [0, 1].map((port) => shifted(feedCorners(board, port, feedsMm[port]).slice(0, 2))),
  };
}

export const edgeOf = ({ widthMm, heightMm }: Copper): Point[] =>
  [
    [0, 0],
    [widthMm, 0],
    [widthMm, heightMm],
    [0, heightMm],
  ].map(([xMm, yMm]) => ({ xMm, yMm }));
