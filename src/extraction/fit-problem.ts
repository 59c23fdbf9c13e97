/** The least-squares problem on the raw data: entries, a loss per resonator, and phase, delay and loss per port. */
import type { Design } from '../filter/design.js';
import { BLOCK, Network } from '../filter/network.js';
import { clamp } from '../numeric/arrays.js';
import { zeros, type ComplexVector } from '../numeric/complex-vector.js';
import { addGram, paddedColumns } from '../numeric/gram.js';
import { fromGram, type NormalEquations } from '../numeric/least-squares.js';
import { pathOf, type Feed, type Feeds } from './feeds.js';
import type { Observation } from './observation.js';

export interface Estimate {
  /** One for each of the design's entries. */
  readonly values: readonly number[];
  /** δ for each resonator. */
  readonly losses: readonly number[];
  readonly feeds: Feeds;
}

/** Real parts, then imaginary parts, then a little slack that keeps the columns out of each other's cache lines. */
const STRIDE = 2 * BLOCK + 8;

export class FitProblem {
  readonly size: number;
  readonly #network: Network;
  readonly #width: number;
  readonly #columns: Float64Array;
  readonly #model = zeros(BLOCK);

  constructor(readonly design: Design) {
    this.size = design.entries.length + design.order + 6;
    this.#network = new Network(design.order, design.entries);
    this.#width = paddedColumns(this.size + 1);
    this.#columns = new Float64Array(this.#width * STRIDE);
  }

  /** Losses are fitted in their logarithm, which keeps every Q positive. */
  pack({ values, losses, feeds }: Estimate): Float64Array {
    return new Float64Array([
      ...values,
      ...losses.map(Math.log),
      ...feeds.flatMap(({ phase, slope, nepers }) => [phase, slope, nepers]),
    ]);
  }

  unpack(x: Float64Array): Estimate {
    const count = this.design.entries.length;
    const feed = (at: number): Feed => ({ phase: x[at], slope: x[at + 1], nepers: x[at + 2] });
    return {
      values: Array.from(x.subarray(0, count)),
      losses: Array.from(x.subarray(count, this.size - 6), (log) => Math.exp(clamp(log, -25, 5))),
      feeds: [feed(this.size - 6), feed(this.size - 3)],
    };
  }

  /** The sum of squares of model − data. With `keep`, the residuals are also written there. */
  squares(estimate: Estimate, observation: Observation, keep?: readonly (ComplexVector | null)[]): number {
    const columns = this.#columns;
    const residual = this.size * STRIDE;
    let total = 0;
    this.#forEachBlock(estimate, observation, (trace, from, count) => {
      for (let k = residual; k < residual + 2 * count; k++) total += columns[k] * columns[k];
      keep?.[trace]?.re.set(columns.subarray(residual, residual + count), from);
      keep?.[trace]?.im.set(columns.subarray(residual + count, residual + 2 * count), from);
    });
    return total;
  }

  linearize(estimate: Estimate, observation: Observation): NormalEquations {
    const gram = new Float64Array(this.#width * this.#width);
    this.#forEachBlock(estimate, observation, (trace, from, count, gain) => {
      this.#fillEntrySlopes(estimate, trace, count, gain);
      this.#fillFeedSlopes(observation.x, trace, from, count);
      addGram(gram, this.#width, this.#columns, STRIDE, 2 * count);
    });
    return fromGram(gram, this.#width, this.size);
  }

  /** The feeds' phase is taken off the data, not put on the model, so that no derivative has to be turned. */
  #forEachBlock(
    { values, losses, feeds }: Estimate,
    { omega, x, traces }: Observation,
    use: (trace: number, from: number, count: number, gain: number) => void,
  ): void {
    const { source, load } = this.#network;
    const { re, im } = this.#model;
    const columns = this.#columns;
    const residual = this.size * STRIDE;
    const paths = traces.map((_, t) => pathOf(feeds, t));
    for (let from = 0; from < omega.length; from += BLOCK) {
      const count = this.#network.solve(values, losses, omega, from);
      for (let t = 0; t < 3; t++) {
        const data = traces[t];
        if (!data) continue;
        const { phase, slope, nepers } = paths[t];
        const level = Math.exp(-nepers);
        const gain = t === 1 ? -2 * level : 2 * level;
        const direct = t === 1 ? 0 : level;
        const field = t === 2 ? load : source;
        const port = t === 0 ? 0 : (this.design.order + 1) * BLOCK;
        for (let k = 0; k < count; k++) {
          const cos = Math.cos(phase + slope * x[from + k]);
          const sin = Math.sin(phase + slope * x[from + k]);
          re[k] = direct - gain * field.im[port + k];
          im[k] = gain * field.re[port + k];
          columns[residual + k] = re[k] - (data.re[from + k] * cos - data.im[from + k] * sin);
          columns[residual + count + k] = im[k] - (data.re[from + k] * sin + data.im[from + k] * cos);
        }
        use(t, from, count, gain);
      }
    }
  }

  /** ∂A⁻¹[u,v]/∂Mᵢⱼ = −(uᵢvⱼ + uⱼvᵢ). The resonators are the first entries, and a loss acts as −j times their own. */
  #fillEntrySlopes({ losses }: Estimate, trace: number, count: number, gain: number): void {
    const { source, load } = this.#network;
    const { re: ur, im: ui } = trace === 2 ? load : source;
    const { re: vr, im: vi } = trace === 0 ? source : load;
    const { entries, order } = this.design;
    const columns = this.#columns;
    for (let e = 0; e < order; e++) {
      const node = (e + 1) * BLOCK;
      const own = e * STRIDE;
      const lossy = (entries.length + e) * STRIDE;
      const loss = losses[e];
      for (let k = 0; k < count; k++) {
        const real = gain * (ur[node + k] * vi[node + k] + ui[node + k] * vr[node + k]);
        const imaginary = gain * (ui[node + k] * vi[node + k] - ur[node + k] * vr[node + k]);
        columns[own + k] = real;
        columns[own + count + k] = imaginary;
        columns[lossy + k] = loss * imaginary;
        columns[lossy + count + k] = -loss * real;
      }
    }
    for (let e = order; e < entries.length; e++) {
      const i = entries[e][0] * BLOCK;
      const j = entries[e][1] * BLOCK;
      const own = e * STRIDE;
      for (let k = 0; k < count; k++) {
        const a = i + k,
          b = j + k;
        columns[own + k] = gain * (ur[a] * vi[b] + ui[a] * vr[b] + ur[b] * vi[a] + ui[b] * vr[a]);
        columns[own + count + k] = gain * (ui[a] * vi[b] - ur[a] * vr[b] + ui[b] * vi[a] - ur[b] * vr[a]);
      }
    }
  }

  #fillFeedSlopes(x: Float64Array, trace: number, from: number, count: number): void {
    const { re, im } = this.#model;
    const columns = this.#columns;
    for (let port = 0; port < 2; port++) {
      const passes = port === 0 ? 2 - trace : trace;
      const phase = (this.size - 6 + 3 * port) * STRIDE;
      for (let k = 0; k < count; k++) {
        columns[phase + k] = passes * im[k];
        columns[phase + count + k] = -passes * re[k];
        columns[phase + STRIDE + k] = passes * im[k] * x[from + k];
        columns[phase + STRIDE + count + k] = -passes * re[k] * x[from + k];
        columns[phase + 2 * STRIDE + k] = -passes * re[k];
        columns[phase + 2 * STRIDE + count + k] = -passes * im[k];
      }
    }
  }
}
