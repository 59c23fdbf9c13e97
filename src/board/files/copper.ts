/** A board as outlines, for every file that describes it. Its lower left corner is the origin. */
import { InputError } from '../../errors.js';
import { clearanceMm, fedLoop, feedCorners, onBoard, type Board, type Loop, type Point } from '../../design/board.js';
import { boxAround, cornersOf, movedBy, type Outline } from './geometry.js';
import { launchAt, LAUNCH_MM, type Launch } from './launch.js';

export interface Copper {
  readonly widthMm: number;
  readonly heightMm: number;
  /** One for each loop, counter-clockwise. The first and the last have their feeds. */
  readonly outlines: readonly Outline[];
  readonly loops: readonly Loop[];
  /** The two corners at the far end of each feed. */
  readonly ports: readonly Outline[];
  readonly feedsMm: readonly number[];
  /** There are none if the connectors do not fit. */
  readonly launches: readonly Launch[];
}

/** In heights of the substrate: the loops' fields have faded at this distance. */
const MARGIN = 6;
/** Beyond that margin, for the launches, the screws and the label. */
export const RIM_MM = LAUNCH_MM;

/** A loop of the board, where the drawing has it. */
export function outlineOf(board: Board, index: number, feedsMm = [board.feed.lengthMm, board.feed.lengthMm]): Point[] {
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

/** How long each feed has to be, to reach a box. */
function feedsTo(board: Board, [[left, right], [bottom, top]]: number[][]): number[] {
  return [0, 1].map((port) => {
    const { xMm, yMm, facing } = board.loops[fedLoop(board, port)];
    return { right: xMm - left, left: right - xMm, top: yMm - bottom, bottom: top - yMm }[facing] - board.sideMm / 2;
  });
}

const launchOf = (board: Board, port: number, feedMm: number): Launch =>
  launchAt(board, (along, across) =>
    onBoard(board.loops[fedLoop(board, port)], along - board.sideMm / 2 - feedMm, board.tapsMm[port] + across),
  );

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

/** With `toEdge`, the board has its rim, and each feed runs on to the edge, where it has the launch for a connector. */
export function copperOf(board: Board, toEdge = true): Copper {
  const reach = board.sideMm / 2 + Math.min(MARGIN * board.substrate.heightMm, toEdge ? Infinity : board.feed.lengthMm);
  const own = boxAround([
    ...board.loops.flatMap(({ xMm, yMm }) => [-reach, reach].map((by) => ({ xMm: xMm + by, yMm: yMm + by }))),
    ...[0, 1].flatMap((port) => feedCorners(board, port)),
  ]);
  const beyond = feedsTo(board, own).map((mm, port) => launchOf(board, port, mm + RIM_MM));
  const hasLaunches = toEdge && clearanceMm(beyond[0].pads.flat(), beyond[1].pads.flat()) >= 0;
  const rim = cornersOf(own.map(([low, high]) => [low - RIM_MM, high + RIM_MM]));
  const box = toEdge ? boxAround([...rim, ...(hasLaunches ? beyond.flatMap(({ room }) => room) : [])]) : own;
  const [[left, right], [bottom, top]] = box;
  const feedsMm = toEdge ? feedsTo(board, box) : [0, 1].map(() => board.feed.lengthMm);
  if (toEdge) checkFeeds(board, feedsMm);
  const shift = movedBy(-left, -bottom);
  const { xMm: widthMm, yMm: heightMm } = shift({ xMm: right, yMm: top });
  const placed = { ...board, loops: board.loops.map((loop) => ({ ...loop, ...shift(loop) })) };
  return {
    widthMm,
    heightMm,
    outlines: board.loops.map((_, index) => outlineOf(board, index, feedsMm).map(shift)),
    loops: placed.loops,
    ports: [0, 1].map((port) => feedCorners(board, port, feedsMm[port]).slice(0, 2).map(shift)),
    feedsMm,
    launches: hasLaunches ? feedsMm.map((mm, port) => launchOf(placed, port, mm)) : [],
  };
}

export const edgeOf = ({ widthMm, heightMm }: Copper): Point[] =>
  cornersOf([
    [0, widthMm],
    [0, heightMm],
  ]);
