/** One loop, with its feed if it has one, cut into cells that hold charge and branches that carry current between them. */
import type { LoopKind } from '../design/board.js';
import { linspace } from '../numeric/arrays.js';
import { patchesOf, type Patches, type Span } from './green.js';
import { lineOf } from './microstrip.js';

/** Across a strip. Charge and current crowd to its edges. */
export const LANES = [0, 0.1, 0.9, 1];
/** An even charge on the edge's lane lies too far in. Moving the edge out by this share of that lane makes up for it. */
const EDGE_SHIFT = 0.1;
const CELLS_PER_SIDE = 6;
/** Corners this coarse add inductance. Against a mesh of eight lanes, a loop has this much too much. */
export const COARSE_INDUCTANCE = 1.0085;
/** Lines that are closer are one. */
const SAME_MM = 2e-4;

export interface Branch {
  readonly from: number;
  readonly to: number;
  readonly lengthMm: number;
}

/** In the loop's own axes: u toward its gap, and v to the left of that. */
export interface Mesh {
  readonly cells: Patches;
  /** Those along u, and those along v. */
  readonly branches: readonly (readonly Branch[])[];
  readonly paths: readonly Patches[];
  /** Each cell's share of the port's current. Null without a feed. */
  readonly port: Float64Array | null;
}

/** The rest of a feed is a plain line. As part of the loop's mesh, it would resonate. */
export const meshedFeedMm = ({ feed, sideMm }: LoopKind): number => Math.min(feed.lengthMm, 0.55 * sideMm);

const centreOf = ([low, high]: Span): number => (low + high) / 2;
const between = (low: number, high: number): number[] => LANES.map((share) => low + share * (high - low));

function spansOf(lines: readonly number[]): Span[] {
  const sorted = lines.toSorted((a, b) => a - b).filter((at, k, all) => k === 0 || at - all[k - 1] > SAME_MM);
  return sorted.slice(1).map((high, k) => [sorted[k], high]);
}

/** Loops of one kind without a feed have the same cells and branches, whatever their gaps. */
export function meshOf(kind: LoopKind, gapMm: number, tapMm?: number): Mesh {
  const { sideMm, lineMm, feed } = kind;
  const growth = lineOf(kind, lineMm).growthMm + EDGE_SHIFT * LANES[1] * lineMm;
  const [inner, outer] = [sideMm / 2 - lineMm - growth, sideMm / 2 + growth];
  const end = Math.max(gapMm / 2 - growth, gapMm / 20);
  const tip = end + Math.min(LANES[1] * lineMm, (inner - end) / 8);
  const mirrored = (lines: number[]): number[] => [...lines, ...lines.map((at) => -at)];
  const us = [...mirrored(between(inner, outer)), ...linspace(-inner, inner, CELLS_PER_SIDE + 1)];
  const vs = [0, ...mirrored([end, tip, (3 * tip + 2 * inner) / 5, ...between(inner, outer)])];
  const half = feed.widthMm / 2 + growth;
  const feedLines = tapMm === undefined ? [] : between(tapMm - half, tapMm + half);
  if (tapMm !== undefined)
    us.push(...[0.1, 0.4, 0.7, 1].map((share) => -outer - share * (meshedFeedMm(kind) - growth)));
  const [columns, rows] = [spansOf(us), spansOf([...vs, ...feedLines])];

  const isCopper = (u: number, v: number): boolean =>
    u < -outer
      ? Math.abs(v - tapMm!) < half
      : Math.abs(v) < outer && Math.max(Math.abs(u), Math.abs(v)) > inner && !(u > 0 && Math.abs(v) < end);
  const cells: [Span, Span][] = [];
  const numbers = columns.map((u) =>
    rows.map((v) => (isCopper(centreOf(u), centreOf(v)) ? cells.push([u, v]) - 1 : -1)),
  );
  const branches = [0, 1].map((axis) =>
    numbers.flatMap((column, c) =>
      column.flatMap((from, r) => {
        const to = numbers[c + 1 - axis]?.[r + axis] ?? -1;
        return from < 0 || to < 0
          ? []
          : [{ from, to, lengthMm: centreOf(cells[to][axis]) - centreOf(cells[from][axis]) }];
      }),
    ),
  );
  const paths = branches.map((own, axis) =>
    patchesOf(
      own.map(({ from, to }) => {
        const along: Span = [centreOf(cells[from][axis]), centreOf(cells[to][axis])];
        return axis === 0 ? [along, cells[from][1]] : [cells[from][0], along];
      }),
    ),
  );
  const port = Float64Array.from(cells, ([u, v]) => (u === columns[0] ? (v[1] - v[0]) / (2 * half) : 0));
  const total = port.reduce((a, b) => a + b);
  return {
    cells: patchesOf(cells),
    branches,
    paths,
    port: tapMm === undefined ? null : port.map((share) => share / total),
  };
}
