/** Model − data and its derivatives, for one choice of effects. What no effect holds stays as it is. */
import { traceSlot, type Circuit } from '../../circuit/circuit.js';
import { copyInto } from '../../circuit/response.js';
import { ADDRESS, BLOCK, kernel, SLOT, STRIDE, workspace } from '../../circuit/workspace.js';
import { sum } from '../../numeric/arrays.js';
import { zeros, type ComplexVector } from '../../numeric/complex-vector.js';
import { paddedColumns } from '../../numeric/gram.js';
import { fromGram, type NormalEquations } from '../../numeric/least-squares.js';
import type { Effect, EffectName, Frame } from '../effects/effect.js';
import type { FitData } from '../fit-data.js';
import { feedOn, type Estimate } from './estimate.js';

function weigh(column: number, { from, count }: Pick<Frame, 'from' | 'count'>, weights: Float64Array): void {
  const [{ columns }, at] = [workspace, column * STRIDE];
  for (let k = 0; k < count; k++) {
    columns[at + k] *= weights[from + k];
    columns[at + count + k] *= weights[from + k];
  }
}

export class FitProblem {
  readonly size: number;
  /** Where each effect's parameters begin. */
  readonly offsets: readonly number[];
  readonly #width: number;

  /** The entries come first, since other effects build on their columns. */
  constructor(
    readonly circuit: Circuit,
    readonly effects: readonly Effect[],
  ) {
    this.offsets = effects.map((_, e) => sum(effects.slice(0, e).map(({ size }) => size)));
    this.size = sum(effects.map(({ size }) => size));
    this.#width = paddedColumns(this.size + 1);
  }

  offsetOf(effect: EffectName): number {
    return this.offsets[this.effects.findIndex(({ name }) => name === effect)];
  }

  pack(estimate: Estimate): Float64Array {
    const x = new Float64Array(this.size);
    this.effects.forEach((effect, e) => x.set(effect.read(estimate), this.offsets[e]));
    return x;
  }

  /** `start` gives what no effect holds. */
  unpack(x: Float64Array, { values, losses, feeds, parasitics }: Estimate): Estimate {
    let estimate: Estimate = { values, losses, feeds, parasitics };
    this.effects.forEach((effect, e) => {
      const own: number[] = [];
      for (let k = 0; k < effect.size; k++) own.push(x[this.offsets[e] + k]);
      estimate = effect.written(estimate, own);
    });
    return estimate;
  }

  /** The sum of squares of model − data. */
  squares(estimate: Estimate, data: FitData): number {
    const residual = ADDRESS.columns + 8 * this.size * STRIDE;
    let total = 0;
    this.#forEachFrame(estimate, data, ({ count }) => (total += kernel.dot(residual, residual, 16 * count)));
    return total;
  }

  /** Model − data for each trace, with the feeds' phase taken off. */
  misfits(estimate: Estimate, data: FitData): ComplexVector[] {
    const misfits = data.traces.map(() => zeros(data.omega.length));
    this.#forEachFrame(estimate, data, ({ from, count }, t) =>
      copyInto(misfits[t], from, count, workspace.columns, this.size * STRIDE, count),
    );
    return misfits;
  }

  /** `weightOf` gives what all but the cost is multiplied by, from the sum of squares. */
  linearize(estimate: Estimate, data: FitData, weightOf: (squares: number) => number = () => 1): NormalEquations {
    const { gram, columns } = workspace;
    gram.fill(0, 0, this.#width ** 2);
    columns.fill(0, (this.size + 1) * STRIDE, this.#width * STRIDE);
    this.#forEachFrame(estimate, data, (frame, t) => {
      this.#differentiate(frame, data.traces[t].weights);
      kernel.addGram(ADDRESS.gram, this.#width, ADDRESS.columns, 8 * STRIDE, 16 * frame.count);
    });
    return fromGram(gram, this.#width, this.size, weightOf(gram[this.size * this.#width + this.size]));
  }

  /** The gradient of `linearize` alone, which takes a fraction of its time. It is left at zero before the parameter `first`. */
  gradient(estimate: Estimate, data: FitData, first = 0): Float64Array {
    const gradient = new Float64Array(this.size);
    const column = (k: number): number => ADDRESS.columns + 8 * k * STRIDE;
    this.#forEachFrame(estimate, data, (frame, t) => {
      this.#differentiate(frame, data.traces[t].weights);
      for (let k = first; k < this.size; k++) gradient[k] += kernel.dot(column(k), column(this.size), 16 * frame.count);
    });
    return gradient;
  }

  #differentiate(frame: Frame, weights?: Float64Array): void {
    for (let e = 0; e < this.effects.length; e++) this.effects[e].differentiate(frame, this.offsets[e] * STRIDE);
    if (weights) for (let c = 0; c < this.size; c++) weigh(c, frame, weights);
  }

  /**
   * Each frame has its residual in the column after the last parameter's. The feeds' phase is taken off the data, not put
   * on the model, so that no derivative has to be turned.
   */
  #forEachFrame(estimate: Estimate, data: FitData, use: (frame: Frame, trace: number) => void): void {
    const { circuit } = this;
    const { omega, x, traces } = data;
    const { columns, spare } = workspace;
    const [residual, turn] = [ADDRESS.columns + 8 * this.size * STRIDE, ADDRESS.spare + 8 * SLOT];
    const feeds = traces.map((trace) => feedOn(estimate, trace));
    for (let from = 0; from < omega.length; from += BLOCK) {
      const count = circuit.solve(estimate, omega, x, from);
      for (let t = 0; t < traces.length; t++) {
        const path = traces[t];
        const { phase, slope, curve, nepers } = feeds[t];
        const { re, im } = path.values;
        spare.set(re.subarray(from, from + count));
        spare.set(im.subarray(from, from + count), BLOCK);
        const level = Math.exp(-nepers);
        const model = traceSlot(path.to, path.from);
        kernel.putPhasors(turn, ADDRESS.x, count, phase, slope, curve);
        kernel.putResidual(residual, count, level, ADDRESS.traces + 8 * model, ADDRESS.spare, turn);
        if (path.weights) weigh(this.size, { from, count }, path.weights);
        use({ circuit, estimate, path, model, from, count, level, columns }, t);
      }
    }
  }
}
