/** What a circuit is made of, and what is coupled to what. */
import { range } from '../numeric/arrays.js';
import { matrixOf, nodeName, type CouplingMatrix, type Entry } from './coupling-matrix.js';

export const MAX_ORDER = 40;
/** A common port and eight channels. */
export const MAX_PORTS = 9;
export const MAX_NODES = 64;

export interface Node {
  readonly name: string;
  readonly kind: 'port' | 'resonator' | 'nonResonant';
}

export interface Wiring {
  /** The number of resonators. */
  readonly order: number;
  /** The rows of the matrix: the source, the resonators, the loads, and those that do not resonate. Absent for a plain filter's S, 1 … N, L. */
  readonly nodes?: readonly Node[];
  /** What is fitted: every resonator, then the designed couplings, then those that are never advised on: the held and the stray ones. */
  readonly entries: readonly Entry[];
  /** How many of `entries` are designed. */
  readonly designed: number;
  /** For a multiplexer, the Ω at which each entry holds if it has a slope: in its channel. Any other's hold at the centre. */
  readonly holdsAt?: readonly number[];
}

export function nodesOf({ nodes, order }: Pick<Wiring, 'nodes' | 'order'>): readonly Node[] {
  return (
    nodes ??
    range(0, order + 2).map((node) => ({
      name: nodeName(node, { order }),
      kind: node === 0 || node > order ? 'port' : 'resonator',
    }))
  );
}

/** The node of each port. Ports count from 0. */
export function portsOf(wiring: Pick<Wiring, 'nodes' | 'order'>): number[] {
  return nodesOf(wiring).flatMap(({ kind }, node) => (kind === 'port' ? [node] : []));
}

/** The nodes that each node has a designed coupling to. */
export function neighboursOf(wiring: Wiring): number[][] {
  const couplings = wiring.entries.slice(0, wiring.designed).filter(([i, j]) => i !== j);
  return nodesOf(wiring).map((_, node) => couplings.flatMap(([i, j]) => (i === node ? [j] : j === node ? [i] : [])));
}

/** The nodes of a network with so many loads and nodes that do not resonate. A single load is plain L. */
export function networkNodes(order: number, loads: number, nonResonant: number): Node[] {
  return [
    ...nodesOf({ order }).slice(0, -1),
    ...range(1, loads + 1).map((k): Node => ({ name: loads > 1 ? `L${k}` : 'L', kind: 'port' })),
    ...range(1, nonResonant + 1).map((k): Node => ({ name: `N${k}`, kind: 'nonResonant' })),
  ];
}

export const isMultiplexer = (wiring: Pick<Wiring, 'nodes' | 'order'>): boolean =>
  wiring.nodes !== undefined && portsOf(wiring).length > 2;

export const resonates = ({ order }: Pick<Wiring, 'order'>, node: number): boolean => node > 0 && node <= order;

/** The places among the entries of the susceptances: at a common port, and at each node that does not resonate. */
export const susceptanceRows = (wiring: Wiring): number[] =>
  range(wiring.designed, wiring.entries.length).filter((row) => wiring.entries[row][0] === wiring.entries[row][1]);

export const matrixIn = (wiring: Wiring, entries: readonly Entry[], values: ArrayLike<number>): CouplingMatrix =>
  matrixOf((wiring.nodes?.length ?? wiring.order + 2) - 2, entries, values);

/** The matrix with a value for each of the wiring's entries. */
export const matrixWith = (wiring: Wiring, values: ArrayLike<number>): CouplingMatrix =>
  matrixIn(wiring, wiring.entries, values);

/** The resonators that hang on a node that does not resonate, and on nothing else. Each makes a zero at its own frequency. */
export function hungResonators(wiring: Wiring): number[] {
  const { nodes, order } = wiring;
  if (!nodes) return [];
  const neighbours = neighboursOf(wiring);
  return range(1, order + 1).filter(
    (k) => neighbours[k].length === 1 && nodes[neighbours[k][0]].kind === 'nonResonant',
  );
}
