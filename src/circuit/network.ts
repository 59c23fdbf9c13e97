import { minBy, range } from '../numeric/arrays.js';
import type { Entry } from './coupling-matrix.js';
import type { Node } from './wiring.js';
import { workspace } from './workspace.js';

const sharedPlan = new Int32Array(workspace.plan.buffer, workspace.plan.byteOffset, 2 * workspace.plan.length);
/** The numbers of nodes, of ports and of slots. */
const HEADING = 3;

/**
 * The plan for solving A·x = port over many frequencies. The nodes are eliminated in an order of least fill, found once,
 * so a solve costs about as much as the circuit has couplings. Nodes that do not resonate have no pivot of their own, so they follow the resonators, and the ports come last. kernel/network.ts does the arithmetic.
 */
export class Network {
  readonly #plan: Int32Array;
  readonly #entrySlots: number[];

  constructor(
    readonly nodes: readonly Node[],
    entries: readonly Entry[],
  ) {
    const size = nodes.length;
    const slots = new Map<number, number>();
    const slot = (a: number, b: number): number => {
      const key = Math.min(a, b) * size + Math.max(a, b);
      if (!slots.has(key)) slots.set(key, slots.size);
      return slots.get(key)!;
    };
    for (let node = 0; node < size; node++) slot(node, node);
    this.#entrySlots = entries.map(([i, j]) => slot(i, j));

    const linked = nodes.map(() => new Set<number>());
    const link = (a: number, b: number): void => {
      if (a !== b) {
        linked[a].add(b);
        linked[b].add(a);
      }
    };
    for (const [i, j] of entries) link(i, j);
    const [starts, steps]: number[][] = [[], []];
    const isPort = (node: number): boolean => nodes[node].kind === 'port';
    for (let waiting = range(0, size); waiting.length > 0;) {
      const node = minBy(waiting, (each) =>
        isPort(each) ? 2 * size + each : linked[each].size + (nodes[each].kind === 'resonator' ? 0 : size),
      );
      const neighbours = [...linked[node]];
      const pairs = neighbours.flatMap((a, k) => neighbours.slice(k).map((b) => [a, b]));
      starts.push(HEADING + size + steps.length);
      steps.push(
        node,
        neighbours.length,
        ...neighbours.flatMap((a) => [a, slot(node, a)]),
        ...pairs.map(([a, b]) => slot(a, b)),
      );
      for (const a of neighbours) linked[a].delete(node);
      for (const [a, b] of pairs) link(a, b);
      waiting = waiting.filter((other) => other !== node);
    }
    this.#plan = Int32Array.from([size, range(0, size).filter(isPort).length, slots.size, ...starts, ...steps]);
  }

  /** Puts A into the workspace. `slopes` are the first entries' growth per unit of Ω. */
  load(values: ArrayLike<number>, losses: ArrayLike<number>, slopes: readonly number[]): void {
    const { constants } = workspace;
    sharedPlan.set(this.#plan);
    constants.fill(0, 0, 3 * this.#plan[2]);
    for (let e = 0; e < this.#entrySlots.length; e++) {
      constants[3 * this.#entrySlots[e]] = values[e];
      if (e < slopes.length) constants[3 * this.#entrySlots[e] + 1] = slopes[e];
    }
    for (let node = 0, resonator = 0; node < this.nodes.length; node++) {
      const { kind } = this.nodes[node];
      if (kind === 'port') constants[3 * node + 2] = -1;
      if (kind !== 'resonator') continue;
      constants[3 * node + 1] = 1;
      constants[3 * node + 2] = -losses[resonator++];
    }
  }
}
