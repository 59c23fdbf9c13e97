/** What a circuit is made of, and what is coupled to what. */
import { range } from '../numeric/arrays.js';
import { nodeName, type Entry } from './coupling-matrix.js';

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
  /** The rows of the matrix: the source, the resonators, then any others. Absent for a plain filter's S, 1 … N, L. */
  readonly nodes?: readonly Node[];
  /** What is fitted: every resonator, then the designed couplings, then the stray ones. */
  readonly entries: readonly Entry[];
  /** How many of `entries` are designed, not stray. */
  readonly designed: number;
}

export function nodesOf({ nodes, order }: Pick<Wiring, 'nodes' | 'order'>): readonly Node[] {
  return (
    nodes ??
    range(0, order + 2).map((node) => ({
      name: nodeName(node, order),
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
