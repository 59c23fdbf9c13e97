import { minBy, range } from '../numeric/arrays.js';
import type { Entry } from './coupling-matrix.js';
import { BLOCK, kernel, workspace } from './workspace.js';

const sharedPlan = new Int32Array(workspace.plan.buffer, workspace.plan.byteOffset, 2 * workspace.plan.length);

/**
 * Solves A·x = port for a topology, over many frequencies. The resonators are eliminated in an order of least fill,
 * found once, so a solve costs about as much as the filter has couplings. kernel/network.ts does the arithmetic.
 */
export class Network {
  readonly #plan: Int32Array;
  readonly #entrySlots: number[];

  constructor(
    readonly order: number,
    entries: readonly Entry[],
  ) {
    const size = order + 2;
    const slots = new Map<number, number>();
    const slot = (a: number, b: number): number => {
      const key = Math.min(a, b) * size + Math.max(a, b);
      if (!slots.has(key)) slots.set(key, slots.size);
      return slots.get(key)!;
    };
    for (let node = 0; node < size; node++) slot(node, node);
    slot(0, size - 1);
    this.#entrySlots = entries.map(([i, j]) => slot(i, j));

    const linked = range(0, size).map(() => new Set<number>());
    const link = (a: number, b: number): void => {
      if (a !== b) {
        linked[a].add(b);
        linked[b].add(a);
      }
    };
    for (const [i, j] of entries) link(i, j);
    const [starts, steps]: number[][] = [[], []];
    for (let waiting = range(1, size - 1); waiting.length > 0;) {
      const node = minBy(waiting, (candidate) => linked[candidate].size);
      const neighbours = [...linked[node]];
      const pairs = neighbours.flatMap((a, k) => neighbours.slice(k).map((b) => [a, b]));
      starts.push(2 + order + steps.length);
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
    this.#plan = Int32Array.from([order, slots.size, ...starts, ...steps]);
  }

  /** Puts A into the workspace. `slopes` are the first entries' growth per unit of Ω. */
  load(values: ArrayLike<number>, losses: ArrayLike<number>, slopes: readonly number[]): void {
    const { constants } = workspace;
    sharedPlan.set(this.#plan);
    constants.fill(0, 0, 3 * this.#plan[1]);
    for (let e = 0; e < this.#entrySlots.length; e++) {
      constants[3 * this.#entrySlots[e]] = values[e];
      if (e < slopes.length) constants[3 * this.#entrySlots[e] + 1] = slopes[e];
    }
    constants[2] = constants[3 * this.order + 5] = -1;
    for (let node = 1; node <= this.order; node++) {
      constants[3 * node + 1] = 1;
      constants[3 * node + 2] = -losses[node - 1];
    }
  }
}

/**
 * Fills the workspace's `source` and `load`, the ports' columns of A⁻¹ with a slot for each node, for the network that
 * was loaded last. It takes the block of points that begins at `from`, and returns how many that holds.
 */
export function solveBlock(omega: Float64Array, from: number): number {
  const count = Math.min(BLOCK, omega.length - from);
  const { plan, constants, omega: own, slots, source, load } = workspace;
  for (let k = 0; k < count; k++) own[k] = omega[from + k];
  kernel.solveNetwork(
    plan.byteOffset,
    constants.byteOffset,
    own.byteOffset,
    count,
    slots.byteOffset,
    source.byteOffset,
    load.byteOffset,
  );
  return count;
}
