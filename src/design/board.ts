/** A drawing of square open loops in microstrip. x is to the right and y up. */
import { range } from '../numeric/arrays.js';
import type { Entry } from '../circuit/coupling-matrix.js';

export const SIDES = ['right', 'top', 'left', 'bottom'] as const;
export type Side = (typeof SIDES)[number];

export interface Point {
  readonly xMm: number;
  readonly yMm: number;
}

/** The point is its centre. Its gap is in the middle of the side that it is `facing`. */
export interface Loop extends Point {
  readonly facing: Side;
  readonly gapMm: number;
}

export interface Substrate {
  readonly permittivity: number;
  readonly heightMm: number;
  readonly lossTangent?: number;
  /** What a project knows the laminate by. */
  readonly name?: string;
}

/** What lies above the copper. */
export interface Cover {
  /** The air between the copper and a metal lid. */
  readonly lidMm?: number;
  readonly mask?: { readonly thicknessMm: number; readonly permittivity: number };
}

/** What a board's laminate and its etching do to the field model. */
export interface Make {
  readonly permittivity: number;
  readonly etchMm: number;
}

/** What the board house works with. */
export interface Process extends Cover {
  readonly substrate: Substrate;
  readonly copperMm: number;
  /** How far each edge of the copper ends up behind the drawing's. */
  readonly etchMm: number;
  readonly smallestFeatureMm: number;
  /** By how much `layout` draws each gap short, so that a scalpel can reach the target. */
  readonly allowanceMm: number;
  /** What is ordered, where the substrate and the etching are those that an earlier board showed. */
  readonly nominal?: Make;
  /** Of the drawing. The first has none. */
  readonly revision?: number;
}

export const makeOf = ({ substrate, etchMm }: Process): Make => ({ permittivity: substrate.permittivity, etchMm });

export function withMake<T extends Process>(process: T, { permittivity, etchMm }: Make): T {
  return { ...process, substrate: { ...process.substrate, permittivity }, etchMm };
}

/** The same, but it remembers what is ordered. */
export const withFoundMake = <T extends Process>(process: T, found: Make): T => ({
  ...withMake(process, found),
  nominal: process.nominal ?? makeOf(process),
});

/** What all loops of a board share. */
export interface LoopKind extends Process {
  /** Outer edge to outer edge. */
  readonly sideMm: number;
  readonly lineMm: number;
  readonly feed: { readonly widthMm: number; readonly lengthMm: number };
}

export interface Board extends LoopKind {
  readonly loops: readonly Loop[];
  /** From the middle of the side opposite the gap; positive to the left, as one looks along the feed at the loop. */
  readonly tapsMm: readonly number[];
}

/** As much of a board as a design gives. `layout` chooses the rest. */
export interface PartialBoard extends Process, Partial<Pick<Board, 'sideMm' | 'lineMm' | 'tapsMm'>> {
  readonly feed?: Partial<LoopKind['feed']>;
  readonly loops?: readonly (Omit<Loop, 'gapMm'> & { readonly gapMm?: number })[];
}

export function isComplete(board?: PartialBoard): board is Board {
  return Boolean(
    board?.sideMm &&
    board.lineMm &&
    board.feed?.widthMm &&
    board.feed.lengthMm &&
    board.loops?.every(({ gapMm }) => gapMm) &&
    board.tapsMm,
  );
}

/** From a loop's own axes, with u toward its gap, to the board's. */
export function onBoard({ xMm, yMm, facing }: Loop, u: number, v: number): Point {
  const [along, across] = [
    [u, v],
    [-v, u],
    [-u, -v],
    [v, -u],
  ][SIDES.indexOf(facing)];
  return { xMm: xMm + along, yMm: yMm + across };
}

/** Negative where two loops overlap. */
export function spacingMm(a: Point, b: Point, sideMm: number): number {
  return Math.max(Math.abs(a.xMm - b.xMm), Math.abs(a.yMm - b.yMm)) - sideMm;
}

/** The loop that a port feeds, counted from 0. */
export const fedLoop = ({ loops }: Pick<Board, 'loops'>, port: number): number => port * (loops.length - 1);

/** The corners of a feed: the two at its far end, and then the two at its loop. */
export function feedCorners(board: Board, port: number, lengthMm = board.feed.lengthMm): Point[] {
  const [tap, half, back] = [board.tapsMm[port], board.feed.widthMm / 2, -board.sideMm / 2];
  return [
    [back - lengthMm, tap + half],
    [back - lengthMm, tap - half],
    [back, tap - half],
    [back, tap + half],
  ].map(([u, v]) => onBoard(board.loops[fedLoop(board, port)], u, v));
}

/** The name of the gap, spacing or tap that sets an entry. */
export function dimensionName([i, j]: Entry, order: number): string {
  return i === j ? `g${i}` : i === 0 ? `t${j}` : j > order ? `t${i}` : `s${i}-${j}`;
}

/** Whether open loops with one tap at each end have a dimension for this entry. */
export function hasDimension([i, j]: Entry, order: number): boolean {
  return i === 0 ? j === 1 : j <= order || i === order;
}

export function dimensionMm(board: Board, [i, j]: Entry): number {
  const { loops, tapsMm, sideMm } = board;
  if (i === j) return loops[i - 1].gapMm;
  return i === 0 || j > loops.length ? tapsMm[Number(i > 0)] : spacingMm(loops[i - 1], loops[j - 1], sideMm);
}

/** The gap leaves each arm a stub beyond its corner. */
export const widestGapMm = ({ sideMm, lineMm }: LoopKind): number => 0.9 * (sideMm - 2 * lineMm);
export const farthestTapMm = ({ sideMm, feed }: LoopKind): number => (sideMm - feed.widthMm) / 2;

export interface BoardFault {
  readonly path: readonly (string | number)[];
  readonly cause: string;
}

/** Between the boxes around two sets of points. */
export function clearanceMm(a: readonly Point[], b: readonly Point[]): number {
  const apart = (key: keyof Point): number => {
    const [first, second] = [a, b].map((points) => points.map((point) => point[key]));
    return Math.max(Math.min(...first) - Math.max(...second), Math.min(...second) - Math.max(...first));
  };
  return Math.max(apart('xMm'), apart('yMm'));
}

/** The first thing that keeps a drawing from being the filter that it is meant to be. */
export function faultOf(board: Board, leastMm = 0): BoardFault | null {
  const { loops, tapsMm, sideMm, lineMm } = board;
  const mm = (value: number): string => `${Number(value.toFixed(3))} mm`;
  const meet = (clearMm: number): string => (clearMm > 0 ? `are only ${mm(clearMm)} apart` : 'overlap or touch');
  if (lineMm > sideMm / 3) return { path: ['line'], cause: `is more than a third of the side of ${mm(sideMm)}` };
  for (const [i, loop] of loops.entries()) {
    if (loop.gapMm > widestGapMm(board) + 1e-6)
      return { path: ['loops', i, 'gap'], cause: `the gap of loop ${i + 1} is wider than ${mm(widestGapMm(board))}` };
    const j = range(0, i).find((other) => spacingMm(loop, loops[other], sideMm) <= leastMm);
    if (j !== undefined)
      return { path: ['loops', i], cause: `loops ${j + 1} and ${i + 1} ${meet(spacingMm(loop, loops[j], sideMm))}` };
  }
  for (const port of [0, 1]) {
    const [own, feed] = [fedLoop(board, port), feedCorners(board, port)];
    if (Math.abs(tapsMm[port]) > farthestTapMm(board) + 1e-6)
      return {
        path: ['taps', port],
        cause: `tap t${own + 1} is off its side: the feed can be at most ${mm(farthestTapMm(board))} from the middle`,
      };
    for (const [i, loop] of loops.entries()) {
      const clearMm = clearanceMm(
        feed,
        [-0.5, 0.5].map((end) => onBoard(loop, end * sideMm, end * sideMm)),
      );
      if (i !== own && clearMm <= leastMm)
        return { path: ['loops', i], cause: `the feed of loop ${own + 1} and loop ${i + 1} ${meet(clearMm)}` };
    }
  }
  const feedsMm = clearanceMm(feedCorners(board, 0), feedCorners(board, 1));
  return feedsMm <= leastMm ? { path: ['feed'], cause: `the two feeds ${meet(feedsMm)}` } : null;
}
