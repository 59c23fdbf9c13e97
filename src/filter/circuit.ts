/** A filter with its parasitics, solved a block of frequencies at a time: its traces, and the fields behind them. */
import { zeros } from '../numeric/complex-vector.js';
import type { Entry } from './coupling-matrix.js';
import { Network, solveBlock } from './network.js';
import { groupSlopes, leakagePairs, nearPairs, slopeGroups, type Parasitics, type Wiring } from './parasitics.js';
import { BLOCK, kernel, SLOT, workspace } from './workspace.js';

const { source, load } = workspace;
const [SOURCE, LOAD, OMEGA, COLUMNS] = [source, load, workspace.omega, workspace.columns].map(
  ({ byteOffset }) => byteOffset,
);
const [crossed, kept] = [zeros(BLOCK), zeros(BLOCK)];

export interface CircuitState {
  /** One for each of the design's entries. */
  readonly values: ArrayLike<number>;
  /** δ for each resonator. */
  readonly losses: ArrayLike<number>;
  readonly parasitics: Parasitics;
}

export class Circuit {
  /** S11, S21 and S22 at the points of the last block. */
  readonly traces = [zeros(BLOCK), zeros(BLOCK), zeros(BLOCK)];
  /** For each port, exp(jθx) of its mismatch. */
  readonly turns = [zeros(BLOCK), zeros(BLOCK)];
  readonly groups: readonly number[];
  /** Without strays and with them, since they make a solve several times as long. */
  readonly #networks: Network[] = [];
  readonly #leaks: readonly Entry[];
  #from = 0;
  #count = 0;

  constructor(readonly wiring: Wiring) {
    this.groups = slopeGroups(wiring);
    this.#leaks = leakagePairs(wiring);
  }

  /**
   * Solves the block of points that begins at `from`, and returns how many it holds. Blocks are solved in order:
   * `state` is read at the first. `x` is (f − f₀)/B, and is needed only with a mismatch.
   */
  solve(state: CircuitState, omega: Float64Array, x: Float64Array, from: number): number {
    if (from === 0) this.#take(state);
    const count = (this.#count = solveBlock(omega, (this.#from = from)));
    const { 0: s11, 1: s21, 2: s22 } = this.traces;
    const last = (this.wiring.order + 1) * SLOT;
    for (let k = 0; k < count; k++) {
      s11.re[k] = 1 - 2 * source[BLOCK + k];
      s11.im[k] = 2 * source[k];
      s21.re[k] = 2 * source[last + BLOCK + k];
      s21.im[k] = -2 * source[last + k];
      s22.re[k] = 1 - 2 * load[last + BLOCK + k];
      s22.im[k] = 2 * load[last + k];
    }
    const { mismatch } = state.parasitics;
    if (mismatch) for (const port of [0, 1]) this.#addMismatch(port, mismatch, x);
    return count;
  }

  /**
   * Writes `level` times a trace's derivative by the entry (i, j): ∂A⁻¹[u,v]/∂Mᵢⱼ = −(uᵢvⱼ + uⱼvᵢ). An entry with a
   * slope grows by that `share` of itself per unit of Ω. `atRe` and `atIm` are places in the workspace's columns.
   */
  differentiate(
    trace: number,
    entry: Entry,
    level: number,
    share: number,
    atRe: number,
    atIm = atRe + this.#count,
  ): void {
    const u = trace === 2 ? LOAD : SOURCE;
    const v = trace === 0 ? SOURCE : LOAD;
    const gain = trace === 1 ? -2 * level : 2 * level;
    kernel.differentiate(
      u,
      v,
      entry[0],
      entry[1],
      gain,
      share,
      OMEGA,
      this.#count,
      COLUMNS + 8 * atRe,
      COLUMNS + 8 * atIm,
    );
  }

  #take({ values, losses, parasitics }: CircuitState): void {
    const { wiring } = this;
    const { strays, leakage = [] } = parasitics;
    const leaks = this.#leaks;
    const network = (this.#networks[Number(Boolean(strays))] ??= new Network(wiring.order, [
      ...wiring.entries,
      ...leaks,
      ...(strays ? nearPairs(wiring) : []),
    ]));
    const all: number[] = [];
    for (let e = 0; e < values.length; e++) all.push(values[e]);
    if (leaks.length > 0) all.push(leakage[0] ?? 0);
    if (strays) all.push(...strays);
    const shares = groupSlopes(parasitics);
    const slopes = shares.some(Boolean)
      ? this.groups.map((group, e) => (group < 0 ? 0 : shares[group] * values[e]))
      : [];
    network.load(all, losses, slopes);
  }

  /**
   * A lossless reflection g before a port: S11 becomes (g + S11)/(1 + g*·S11), and the others follow. So do the fields,
   * which keeps the derivatives exact.
   */
  #addMismatch(port: number, mismatch: readonly number[], x: Float64Array): void {
    const [real, imaginary, radians] = mismatch.slice(3 * port);
    const [near, through, far] = port === 0 ? this.traces : this.traces.toReversed();
    const turn = this.turns[port];
    for (let k = 0; k < this.#count; k++) {
      const cos = (turn.re[k] = Math.cos(radians * x[this.#from + k]));
      const sin = (turn.im[k] = Math.sin(radians * x[this.#from + k]));
      const gr = real * cos - imaginary * sin;
      const gi = real * sin + imaginary * cos;
      const dr = 1 + gr * near.re[k] + gi * near.im[k];
      const di = gr * near.im[k] - gi * near.re[k];
      const vr = dr / (dr * dr + di * di);
      const vi = -di / (dr * dr + di * di);
      const tr = through.re[k] * vr - through.im[k] * vi;
      const ti = through.re[k] * vi + through.im[k] * vr;
      const br = gr * tr + gi * ti;
      const bi = gr * ti - gi * tr;
      const passed = Math.sqrt(Math.max(0, 1 - gr * gr - gi * gi));
      crossed.re[k] = br;
      crossed.im[k] = bi;
      kept.re[k] = passed * vr;
      kept.im[k] = passed * vi;
      far.re[k] -= br * through.re[k] - bi * through.im[k];
      far.im[k] -= br * through.im[k] + bi * through.re[k];
      through.re[k] = passed * tr;
      through.im[k] = passed * ti;
      const nr = gr + near.re[k];
      const ni = gi + near.im[k];
      near.re[k] = nr * vr - ni * vi;
      near.im[k] = nr * vi + ni * vr;
    }
    if (port === 0) mixFields(source, load, this.wiring.order + 2, this.#count);
    else mixFields(load, source, this.wiring.order + 2, this.#count);
  }
}

/** At each node, adds `crossed` times a port's own field to the other port's, and leaves `kept` times it. */
function mixFields(own: Float64Array, other: Float64Array, nodes: number, count: number): void {
  for (let first = 0; first < nodes * SLOT; first += SLOT) {
    for (let k = 0, n = first; k < count; k++, n++) {
      const ur = own[n];
      const ui = own[n + BLOCK];
      other[n] += crossed.re[k] * ur - crossed.im[k] * ui;
      other[n + BLOCK] += crossed.re[k] * ui + crossed.im[k] * ur;
      own[n] = kept.re[k] * ur - kept.im[k] * ui;
      own[n + BLOCK] = kept.re[k] * ui + kept.im[k] * ur;
    }
  }
}
