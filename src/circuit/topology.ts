import { range } from '../numeric/arrays.js';
import { entryOf, type Entry } from './coupling-matrix.js';

/** Which nodes are coupled: the neighbours of each. */
export type Topology = readonly (readonly number[])[];

/**
 * A part of the filter that every wave from source to load enters by one node and leaves by one node: a plain
 * coupling, a triplet, a quadruplet, a box, or a whole folded core. Each section makes its own transmission zeros.
 */
export interface Section {
  readonly first: number;
  readonly last: number;
  readonly inner: readonly number[];
  readonly zeros: number;
}

export function topologyOf(order: number, entries: readonly Entry[]): Topology {
  return range(0, order + 2).map((node) =>
    entries.flatMap(([i, j]) => (i === j ? [] : i === node ? [j] : j === node ? [i] : [])),
  );
}

/** The number of couplings from `start` to each node, never passing `avoided`; Infinity where there is no way. */
export function hopsFrom(topology: Topology, start: number, avoided = -1): number[] {
  const hops = topology.map((_, node) => (node === start ? 0 : Infinity));
  const queue = [start];
  for (const node of queue) {
    for (const next of topology[node]) {
      if (next === avoided || hops[next] < Infinity) continue;
      hops[next] = hops[node] + 1;
      queue.push(next);
    }
  }
  return hops;
}

/** From source to load. */
export function sectionsOf(topology: Topology): Section[] {
  const load = topology.length - 1;
  const hops = hopsFrom(topology, 0);
  const joints = range(1, load)
    .map((node) => ({ node, before: hopsFrom(topology, 0, node) }))
    .filter(({ before }) => before[load] === Infinity)
    .sort((a, b) => hops[a.node] - hops[b.node]);
  const placed = new Set([0]);
  return [...joints, { node: load, before: hops }].map(({ node: last, before }, k) => {
    const first = k === 0 ? 0 : joints[k - 1].node;
    placed.add(last);
    const inner = range(1, load).filter((node) => !placed.has(node) && before[node] < Infinity);
    for (const node of inner) placed.add(node);
    return { first, last, inner, zeros: inner.length + 1 - (hops[last] - hops[first]) };
  });
}

export function mainLine(order: number): Entry[] {
  return range(0, order + 1).map((i) => [i, i + 1]);
}

/** The folded form of a chain of nodes: its main line, the couplings across the fold, and one diagonal at each. */
export function foldedCouplings(nodes: readonly number[]): Entry[] {
  const last = nodes.length - 1;
  return nodes.flatMap((node, i) =>
    [...new Set([i + 1, last - i, last + 1 - i])].filter((j) => j > i && j <= last).map((j) => entryOf(node, nodes[j])),
  );
}
