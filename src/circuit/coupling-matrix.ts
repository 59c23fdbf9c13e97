import { range } from '../numeric/arrays.js';

/** Symmetric. A plain filter’s has N + 2 rows: the source, resonators 1 to N, and the load. */
export type CouplingMatrix = number[][];

/** A place in the matrix, with i ≤ j. */
export type Entry = readonly [number, number];

export function orderOf(matrix: CouplingMatrix): number {
  return matrix.length - 2;
}

export function emptyMatrix(order: number): CouplingMatrix {
  return range(0, order + 2).map(() => new Array<number>(order + 2).fill(0));
}

export function matrixOf(order: number, entries: readonly Entry[], values: ArrayLike<number>): CouplingMatrix {
  const matrix = emptyMatrix(order);
  entries.forEach(([i, j], k) => (matrix[i][j] = matrix[j][i] = values[k]));
  return matrix;
}

export function valuesAt(matrix: CouplingMatrix, entries: readonly Entry[]): number[] {
  return entries.map(([i, j]) => matrix[i][j]);
}

export function entryOf(a: number, b: number): Entry {
  return a <= b ? [a, b] : [b, a];
}

export const isResonator = ([i, j]: Entry): boolean => i === j;

export function indexOfEntry(entries: readonly Entry[], [i, j]: Entry): number {
  return entries.findIndex(([a, b]) => a === i && b === j);
}

/** What names the rows of a matrix. A plain filter has no `nodes`. */
export interface Rows {
  readonly order: number;
  readonly nodes?: readonly { readonly name: string }[];
}

export function nodeName(node: number, { order, nodes }: Rows): string {
  return nodes?.[node].name ?? (node === 0 ? 'S' : node === order + 1 ? 'L' : String(node));
}

export function entryName(entry: Entry, rows: Rows): string {
  return entry.map((node) => nodeName(node, rows)).join('-');
}

/** "resonator 3" or "coupling 1-2". */
export function entryLabel(entry: Entry, rows: Rows): string {
  const [i, j] = entry;
  if (i !== j) return `coupling ${entryName(entry, rows)}`;
  return i > 0 && i <= rows.order ? `resonator ${i}` : `the susceptance at ${nodeName(i, rows)}`;
}

export function resonatorEntries(order: number): Entry[] {
  return range(1, order + 1).map((i) => [i, i]);
}

/** The couplings that are not zero. */
export function couplingsOf(matrix: CouplingMatrix): Entry[] {
  return matrix.flatMap((row, i) =>
    range(i + 1, row.length)
      .filter((j) => row[j] !== 0)
      .map((j): Entry => [i, j]),
  );
}

export function largestDifference(a: CouplingMatrix, b: CouplingMatrix): number {
  return Math.max(...a.map((row, i) => Math.max(...row.map((value, j) => Math.abs(value - b[i][j])))));
}

/** The couplings of a spanning tree of the strongest ones, each from a node already reached, starting at the source. */
export function strongestTree(matrix: CouplingMatrix): (readonly [from: number, to: number])[] {
  const tree: [number, number][] = [];
  const parent = matrix.map(() => 0);
  const waiting = new Set(range(1, matrix.length));
  const strength = (node: number): number => Math.abs(matrix[parent[node]][node]);
  while (waiting.size > 0) {
    const next = [...waiting].reduce((best, node) => (strength(node) > strength(best) ? node : best));
    waiting.delete(next);
    tree.push([parent[next], next]);
    for (const node of waiting) if (Math.abs(matrix[next][node]) > strength(node)) parent[node] = next;
  }
  return tree;
}

/** The sign of each node that makes `matrix` agree with `target` along `tree`. No measurement can see these signs. */
export function nodeSigns(matrix: CouplingMatrix, target: CouplingMatrix, tree = strongestTree(target)): number[] {
  const signs = matrix.map(() => 1);
  for (const [from, to] of tree) signs[to] = matrix[from][to] * target[from][to] < 0 ? -signs[from] : signs[from];
  return signs;
}

export function withSigns(matrix: CouplingMatrix, signs: readonly number[]): CouplingMatrix {
  return matrix.map((row, i) => row.map((value, j) => value * signs[i] * signs[j] + 0));
}
