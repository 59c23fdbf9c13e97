/** A filter with its parasitics, solved a block of frequencies at a time: its traces, and the fields behind them. */
import { zeros } from '../numeric/complex-vector.js';
import type { Entry } from './coupling-matrix.js';
import { BLOCK, Network } from './network.js';
import { groupSlopes, leakagePairs, nearPairs, slopeGroups, type Parasitics, type Wiring } from './parasitics.js';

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
  #network!: Network;
  #values: number[] = [];
  #slopes: number[] = [];
  #omega: Float64Array = new Float64Array(0);
  #from = 0;
  #count = 0;

  constructor(readonly wiring: Wiring) {
    this.groups = slopeGroups(wiring);
  }

  /**
   * Solves the block of points that begins at `from`, and returns how many it holds. Blocks are solved in order:
   * `state` is read at the first. `x` is (f − f₀)/B, and is needed only with a mismatch.
   */
  solve(state: CircuitState, omega: Float64Array, x: Float64Array, from: number): number {
    if (from === 0) this.#take(state);
    const count = this.#network.solve(this.#values, state.losses, omega, from, this.#slopes);
    [this.#omega, this.#from, this.#count] = [omega, from, count];
    const { source, load } = this.#network;
    const [s11, s21, s22] = this.traces;
    const last = (this.wiring.order + 1) * BLOCK;
    for (let k = 0; k < count; k++) {
      s11.re[k] = 1 - 2 * source.im[k];
      s11.im[k] = 2 * source.re[k];
      s21.re[k] = 2 * source.im[last + k];
      s21.im[k] = -2 * source.re[last + k];
      s22.re[k] = 1 - 2 * load.im[last + k];
      s22.im[k] = 2 * load.re[last + k];
    }
    const { mismatch } = state.parasitics;
    if (mismatch) for (const port of [0, 1]) this.#addMismatch(port, mismatch, x);
    return count;
  }

  /**
   * Writes `level` times a trace's derivative by the entry (i, j): ∂A⁻¹[u,v]/∂Mᵢⱼ = −(uᵢvⱼ + uⱼvᵢ). An entry with a
   * slope grows by that `share` of itself per unit of Ω.
   */
  differentiate(
    trace: number,
    [i, j]: Entry,
    level: number,
    share: number,
    re: Float64Array,
    atRe: number,
    im: Float64Array,
    atIm: number,
  ): void {
    const { source, load } = this.#network;
    const { re: ur, im: ui } = trace === 2 ? load : source;
    const { re: vr, im: vi } = trace === 0 ? source : load;
    const gain = trace === 1 ? -2 * level : 2 * level;
    const count = this.#count;
    if (i === j) {
      for (let k = 0, a = i * BLOCK; k < count; k++, a++) {
        re[atRe + k] = gain * (ur[a] * vi[a] + ui[a] * vr[a]);
        im[atIm + k] = gain * (ui[a] * vi[a] - ur[a] * vr[a]);
      }
      return;
    }
    const omega = this.#omega;
    const from = this.#from;
    for (let k = 0, a = i * BLOCK, b = j * BLOCK; k < count; k++, a++, b++) {
      const weight = gain * (1 + share * omega[from + k]);
      re[atRe + k] = weight * (ur[a] * vi[b] + ui[a] * vr[b] + ur[b] * vi[a] + ui[b] * vr[a]);
      im[atIm + k] = weight * (ui[a] * vi[b] - ur[a] * vr[b] + ui[b] * vi[a] - ur[b] * vr[a]);
    }
  }

  #take({ values, parasitics }: CircuitState): void {
    const { wiring } = this;
    const { strays, leakage = [] } = parasitics;
    const leaks = leakagePairs(wiring);
    this.#network = this.#networks[Number(Boolean(strays))] ??= new Network(wiring.order, [
      ...wiring.entries,
      ...leaks,
      ...(strays ? nearPairs(wiring) : []),
    ]);
    this.#values = [...Array.from(values), ...leaks.map(() => leakage[0] ?? 0), ...(strays ?? [])];
    const shares = groupSlopes(parasitics);
    this.#slopes = shares.some(Boolean)
      ? this.groups.map((group, k) => (group < 0 ? 0 : shares[group] * values[k]))
      : [];
  }

  /**
   * A lossless reflection g before a port: S11 becomes (g + S11)/(1 + g*·S11), and the others follow. So do the fields,
   * which keeps the derivatives exact.
   */
  #addMismatch(port: number, mismatch: readonly number[], x: Float64Array): void {
    const [real, imaginary, radians] = mismatch.slice(3 * port);
    const [near, through, far] = port === 0 ? this.traces : this.traces.toReversed();
    const { source, load } = this.#network;
    const [own, other] = port === 0 ? [source, load] : [load, source];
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
      for (let n = k; n < own.re.length; n += BLOCK) {
        const ur = own.re[n];
        const ui = own.im[n];
        other.re[n] += br * ur - bi * ui;
        other.im[n] += br * ui + bi * ur;
        own.re[n] = passed * (ur * vr - ui * vi);
        own.im[n] = passed * (ur * vi + ui * vr);
      }
      far.re[k] -= br * through.re[k] - bi * through.im[k];
      far.im[k] -= br * through.im[k] + bi * through.re[k];
      through.re[k] = passed * tr;
      through.im[k] = passed * ti;
      const nr = gr + near.re[k];
      const ni = gi + near.im[k];
      near.re[k] = nr * vr - ni * vi;
      near.im[k] = nr * vi + ni * vr;
    }
  }
}
