/** A circuit with its parasitics, solved a block of frequencies at a time: its traces, and the fields behind them. */
import { traceIndex, type Path } from '../sweep/trace.js';
import type { Entry } from './coupling-matrix.js';
import { Network } from './network.js';
import {
  crossingPairs,
  leakagePairs,
  nearPairs,
  slopeGroups,
  slopeShare,
  slopesOf,
  type Parasitics,
} from './parasitics.js';
import { nodesOf, portsOf, type Node, type Wiring } from './wiring.js';
import { ADDRESS, BLOCK, kernel, SLOT, workspace } from './workspace.js';

export interface CircuitState {
  /** One for each of the design's entries. */
  readonly values: readonly number[];
  /** δ for each resonator. */
  readonly losses: readonly number[];
  readonly parasitics: Parasitics;
}

/** Where a path's slot begins in the workspace's `traces`. A circuit is reciprocal, so both ways share one. */
export const traceSlot = (to: number, from: number): number => traceIndex({ to, from }) * SLOT;

export class Circuit {
  readonly nodes: readonly Node[];
  /** The node of each port. */
  readonly ports: readonly number[];
  /** Whose slope each entry shares. */
  readonly groups: readonly number[];
  /** One for each set of couplings, since strays make a solve several times as long. */
  readonly #networks = new Map<string, Network>();
  readonly #leaks: readonly Entry[];
  /** Each entry's slope in the state that is being solved, as a share of itself. */
  readonly #shares: Float64Array;
  #count = 0;

  constructor(readonly wiring: Wiring) {
    [this.nodes, this.ports] = [nodesOf(wiring), portsOf(wiring)];
    this.groups = slopeGroups(wiring);
    this.#leaks = leakagePairs(wiring);
    this.#shares = new Float64Array(this.groups.length);
  }

  /**
   * Solves the block of points that begins at `from` into the workspace, and returns how many it holds. Blocks are
   * solved in order: `state` is read at the first. `x` is (f − f₀)/B.
   */
  solve(state: CircuitState, omega: Float64Array, x: Float64Array, from: number): number {
    if (from === 0) this.#take(state);
    const count = (this.#count = Math.min(BLOCK, omega.length - from));
    workspace.omega.set(omega.subarray(from, from + count));
    workspace.x.set(x.subarray(from, from + count));
    const { plan, constants, slots, fields, traces, turns, spare } = ADDRESS;
    kernel.solveNetwork(plan, constants, ADDRESS.omega, count, slots, fields, traces);
    const { mismatch } = state.parasitics;
    for (let port = 0; mismatch && port < this.ports.length; port++) {
      const turn = turns + 8 * port * SLOT;
      kernel.putPhasors(turn, ADDRESS.x, count, 0, mismatch[3 * port + 2], 0);
      if (mismatch[3 * port] === 0 && mismatch[3 * port + 1] === 0) continue;
      kernel.addMismatch(plan, port, mismatch[3 * port], mismatch[3 * port + 1], turn, count, fields, traces, spare);
    }
    return count;
  }

  /**
   * Writes `level` times a trace's derivative by the entry (i, j), which is −2j(uᵢvⱼ + uⱼvᵢ) for the fields u and v of
   * its ports. An entry with a slope grows by that `share` of itself per unit of Ω. `at` is a place in the workspace's columns.
   */
  differentiate(path: Path, entry: Entry, level: number, share: number, at: number): void {
    const field = 8 * this.nodes.length * SLOT;
    const column = ADDRESS.columns + 8 * at;
    const u = ADDRESS.fields + path.to * field;
    const v = ADDRESS.fields + path.from * field;
    kernel.differentiate(u, v, entry[0], entry[1], 2 * level, share, ADDRESS.omega, this.#count, column);
  }

  /** The same for the design's entry in this `row`, with its slope. */
  differentiateRow(path: Path, row: number, level: number, at: number): void {
    const share = this.#shares[row];
    const atCentre = 1 - share * (this.wiring.holdsAt?.[row] ?? 0);
    this.differentiate(path, this.wiring.entries[row], level * atCentre, share / atCentre, at);
  }

  #take({ values, losses, parasitics }: CircuitState): void {
    const { wiring } = this;
    const { leakage = [], leakageSlope, taps, slope } = parasitics;
    // Parasitics that are only being weighed are all zero.
    const [strays, crossing] = [parasitics.strays, parasitics.crossing].map((own) =>
      own?.some(Boolean) ? own : undefined,
    );
    const key = crossing ? `${Boolean(strays)} ${crossing[0]} ${crossing[1]}` : strays ? 'strays' : '';
    let network = this.#networks.get(key);
    if (!network) {
      const pairs = [...this.#leaks, ...(strays ? nearPairs(wiring) : []), ...crossingPairs(wiring, parasitics)];
      this.#networks.set(key, (network = new Network(this.nodes, [...wiring.entries, ...pairs])));
    }
    this.groups.forEach((group, row) => (this.#shares[row] = slopeShare(parasitics, group)));
    const slopes = taps || slope || leakageSlope ? slopesOf(wiring, values, parasitics, this.groups) : [];
    const { holdsAt } = wiring;
    const atCentre = holdsAt ? values.map((value, e) => value - (slopes[e] ?? 0) * holdsAt[e]) : values;
    const all = atCentre.concat(
      this.#leaks.map((_, k) => leakage[k] ?? 0),
      strays ?? [],
      crossing?.[2] ?? [],
    );
    network.load(all, losses, leakageSlope ? slopes.concat(leakageSlope) : slopes);
  }
}
