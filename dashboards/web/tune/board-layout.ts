/** Where each resonator is drawn. */
import { couplingsOf } from '../../../src/circuit/coupling-matrix.js';
import type { Side } from '../../../src/design/board.js';
import type { Design } from '../../../src/design/design.js';
import { hopsFrom, topologyOf } from '../../../src/circuit/topology.js';
import { portsOf } from '../../../src/circuit/wiring.js';
import { mean, range, sortedBy } from '../../../src/numeric/arrays.js';

export interface Place {
  readonly column: number;
  /** Row 0 is at the bottom. */
  readonly row: number;
  readonly gap: Side;
}

export interface Point {
  readonly x: number;
  readonly y: number;
}

const LONGEST_ROW = 12;

/**
 * The design's own places. Without them: the shortest way through in one row with the sections above it, or else a
 * fold.
 */
export function placesOf({ layout, order, target }: Design): Place[] {
  if (layout?.loops) return layout.loops.map(([column, row, gap]) => ({ column, row, gap }));
  const topology = topologyOf(
    order,
    couplingsOf(target).filter(([i, j]) => i > 0 || j <= order),
  );
  const hops = hopsFrom(topology, order + 1);
  const path = [0];
  for (let next; (next = topology[path.at(-1)!].find((node) => hops[node] === hops[path.at(-1)!] - 1)) !== undefined;)
    path.push(next);
  const places = new Map<number, [number, number]>();
  path.slice(1).forEach((node, k) => {
    const skipped = range(path[k] + 1, node);
    const row = [...places.values()].some(
      ([column, taken]) => taken === 1 && column > k - 2 + (skipped.length === 1 ? 0.5 : 0),
    )
      ? -1
      : 1;
    if (skipped.length <= 2)
      skipped.forEach((inner, n) => places.set(inner, [k - 1 + (skipped.length === 1 ? 0.5 : n), row]));
    places.set(node, [k, 0]);
  });
  const isCascade = path.length - 2 <= LONGEST_ROW && range(1, order + 1).every((node) => places.has(node));
  return range(1, order + 1).map((node) => {
    const [column, row] = isCascade
      ? places.get(node)!
      : node <= Math.ceil(order / 2)
        ? [node - 1, 1]
        : [order - node, 0];
    return { column, row, gap: row > 0 ? 'top' : 'bottom' };
  });
}

/**
 * The loops' centres in mm, each at its drawn spacing from the loop to its left and the loop beside it in the main row.
 */
export function loopCentres(design: Design, places: readonly Place[]): Point[] {
  const { sideMm } = design.layout!;
  const pitch = (a: number, b: number): number =>
    sideMm +
    (design.knobs.find(({ entry, unit }) => unit === 'mm' && entry.includes(a + 1) && entry.includes(b + 1))?.value ??
      sideMm / 8);
  const centres: Point[] = [];
  for (const k of sortedBy(
    range(0, places.length),
    (each) => 1000 * Math.abs(places[each].row) + places[each].column,
  )) {
    const { column, row } = places[k];
    const find = (atColumn: number, atRow: number): number =>
      places.findIndex((place, other) => centres[other] && place.column === atColumn && place.row === atRow);
    const [left, inner] = [find(column - 1, row), row === 0 ? -1 : find(Math.floor(column), row - Math.sign(row))];
    const x =
      left >= 0
        ? centres[left].x + pitch(left, k)
        : inner >= 0
          ? centres[inner].x + (column % 1) * 1.1 * sideMm
          : column * 1.125 * sideMm;
    centres[k] = { x, y: inner >= 0 ? centres[inner].y - Math.sign(row) * pitch(inner, k) : -row * 1.125 * sideMm };
  }
  return centres;
}

/**
 * A network's nodes, in columns and rows of its diagram. The shortest way to each load is a row, and what lies off it stands
 * above. What several ways share stands between their rows.
 */
export function networkPlaces(design: Design): Point[] {
  const topology = topologyOf(design.target.length - 2, couplingsOf(design.target));
  const hops = hopsFrom(topology, 0);
  const ways = portsOf(design)
    .slice(1)
    .map((load) => {
      const way = [load];
      while (way[0] !== 0) way.unshift(topology[way[0]].find((node) => hops[node] === hops[way[0]] - 1)!);
      return way;
    });
  const rise = topology.every((_, node) => ways.flat().includes(node)) ? 1 : 2;
  const places = topology.map((_, node): Point | undefined => {
    const rows = range(0, ways.length).filter((row) => ways[row].includes(node));
    return rows.length > 0 ? { x: hops[node], y: rise * mean(rows) } : undefined;
  });
  const onWay = [...places];
  for (const node of sortedBy(range(0, places.length), (each) => hops[each]).filter((each) => !places[each])) {
    const beside = topology[node].flatMap((other) => onWay[other] ?? []);
    const from = beside.length > 0 ? beside : topology[node].flatMap((other) => places[other] ?? []);
    const [x, y] = [mean(from.map((each) => each.x)), Math.min(...from.map((each) => each.y))];
    places[node] = beside.length > 0 ? { x, y: y - 1 } : { x: x + 1, y };
  }
  return places as Point[];
}
