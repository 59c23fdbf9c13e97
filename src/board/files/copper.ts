/** A board as outlines, for every file that describes it. Its lower left corner is the origin. */
import { InputError } from '../../errors.js';
import { clearanceMm, fedLoop, feedCorners, onBoard, type Board, type Point } from '../../design/board.js';
import { clamp } from '../../numeric/arrays.js';

export interface Copper {
  readonly widthMm: number;
  readonly heightMm: number;
  /** One for each loop, counter-clockwise. The first and the last have their feeds. */
  readonly outlines: readonly (readonly Point[])[];
  /** The two corners at the far end of each feed. */
  readonly ports: readonly (readonly Point[])[];
  /** The pads for the connectors' ground legs, and the centres of their vias. There are none if the connectors do not fit. */
  readonly pads: readonly (readonly Point[])[];
  readonly vias: readonly Point[];
}

/** In heights of the substrate: the loops' fields have faded at this distance. */
const MARGIN = 6;

/**
 * In mm, for an edge SMA that is 9.5 mm wide, with legs 4.75 mm long at its corners. Its pads lie beyond the margin, and two
 * heights from the feed, or as far as they can while still under the legs.
 */
const LAUNCH = { length: 5, outer: 5, inner: [2.5, 3.6], viasAt: [1, 2.5, 4] };
export const VIA_MM = 0.5;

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

function boxAround(points: readonly Point[]): number[][] {
  return (['xMm', 'yMm'] as const).map((key) =>
    [Math.min, Math.max].map((end) => end(...points.map((point) => point[key]))),
  );
}

/** How long each feed has to be, to reach a box. */
function feedsTo(board: Board, [[left, right], [bottom, top]]: number[][]): number[] {
  return [0, 1].map((port) => {
    const { xMm, yMm, facing } = board.loops[fedLoop(board, port)];
    return { right: xMm - left, left: right - xMm, top: yMm - bottom, bottom: top - yMm }[facing] - board.sideMm / 2;
  });
}

/** At the far end of a feed of this length. */
function launchOf(board: Board, port: number, feedMm: number): { pads: Point[][]; vias: Point[] } {
  const halfMm = board.feed.widthMm / 2;
  const inner = Math.max(halfMm + 0.5, clamp(halfMm + 2 * board.substrate.heightMm, LAUNCH.inner[0], LAUNCH.inner[1]));
  const outer = Math.max(LAUNCH.outer, inner + 1.4);
  const at = (along: number, across: number): Point =>
    onBoard(board.loops[fedLoop(board, port)], along - board.sideMm / 2 - feedMm, board.tapsMm[port] + across);
  return {
    pads: [-1, 1].map((side) => [
      at(0, side * inner),
      at(LAUNCH.length, side * inner),
      at(LAUNCH.length, side * outer),
      at(0, side * outer),
    ]),
    vias: [-1, 1].flatMap((side) => LAUNCH.viasAt.map((along) => at(along, side * (inner + VIA_MM + 0.1)))),
  };
}

function checkFeeds(board: Board, feedsMm: readonly number[]): void {
  const feeds = [0, 1].map((port) => feedCorners(board, port, feedsMm[port]));
  feeds.forEach((feed, port) => {
    const hit = board.loops.findIndex(
      (loop, k) =>
        k !== fedLoop(board, port) &&
        clearanceMm(
          feed,
          [-0.5, 0.5].map((end) => onBoard(loop, end * board.sideMm, end * board.sideMm)),
        ) < board.smallestFeatureMm,
    );
    if (hit >= 0 || clearanceMm(feed, feeds[1 - port]) < board.smallestFeatureMm)
      throw new InputError(
        `on its way to the board’s edge, the feed of loop ${fedLoop(board, port) + 1} would run into ${hit >= 0 ? `loop ${hit + 1}` : 'the other feed'}; turn that loop, or move its tap`,
      );
  });
}

/** With `toEdge`, each feed runs on to the board's edge, where it has the launch for a connector. */
export function copperOf(board: Board, toEdge = true): Copper {
  const reach = board.sideMm / 2 + Math.min(MARGIN * board.substrate.heightMm, board.feed.lengthMm);
  const own = [
    ...board.loops.flatMap(({ xMm, yMm }) => [-reach, reach].map((by) => ({ xMm: xMm + by, yMm: yMm + by }))),
    ...[0, 1].flatMap((port) => feedCorners(board, port)),
  ];
  const beyond = feedsTo(board, boxAround(own)).map((mm, port) =>
    launchOf(board, port, mm + LAUNCH.length).pads.flat(),
  );
  const hasLaunches = toEdge && clearanceMm(beyond[0], beyond[1]) >= 0;
  const box = boxAround(hasLaunches ? [...own, ...beyond.flat()] : own);
  const [[left, right], [bottom, top]] = box;
  const feedsMm = toEdge ? feedsTo(board, box) : [0, 1].map(() => board.feed.lengthMm);
  if (toEdge) checkFeeds(board, feedsMm);
  const launches = hasLaunches ? feedsMm.map((mm, port) => launchOf(board, port, mm)) : [];
  const exact = (mm: number): number => Math.round(mm * 1e6) / 1e6 + 0;
  const shifted = (points: readonly Point[]): Point[] =>
    points.map(({ xMm, yMm }) => ({ xMm: exact(xMm - left), yMm: exact(yMm - bottom) }));
  return {
    widthMm: exact(right - left),
    heightMm: exact(top - bottom),
    outlines: board.loops.map((_, index) => shifted(outlineOf(board, index, feedsMm))),
    ports: [0, 1].map((port) => shifted(feedCorners(board, port, feedsMm[port]).slice(0, 2))),
    pads: launches.flatMap(({ pads }) => pads.map(shifted)),
    vias: launches.flatMap(({ vias }) => shifted(vias)),
  };
}

export const edgeOf = ({ widthMm, heightMm }: Copper): Point[] =>
  [
    [0, 0],
    [widthMm, 0],
    [widthMm, heightMm],
    [0, heightMm],
  ].map(([xMm, yMm]) => ({ xMm, yMm }));
