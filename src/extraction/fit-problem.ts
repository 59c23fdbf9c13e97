/** The least-squares problem on the raw data, for one choice of blocks. What no block holds stays as it is. */
import type { Circuit } from '../filter/circuit.js';
import { BLOCK, kernel, STRIDE, workspace } from '../filter/workspace.js';
import { sum } from '../numeric/arrays.js';
import { zeros, type ComplexVector } from '../numeric/complex-vector.js';
import { paddedColumns } from '../numeric/gram.js';
import { fromGram, type NormalEquations } from '../numeric/least-squares.js';
import type { Block, BlockName, Frame, Prior } from './blocks/block.js';
import type { Estimate } from './estimate.js';
import type { Feed } from './feeds.js';
import type { FitData } from './fit-data.js';

function putPhases(
  { re, im }: ComplexVector,
  { phase, slope }: Feed,
  x: Float64Array,
  from: number,
  count: number,
): void {
  for (let k = 0; k < count; k++) {
    re[k] = Math.cos(phase + slope * x[from + k]);
    im[k] = Math.sin(phase + slope * x[from + k]);
  }
}

/** Writes model − data into the column `at`, with the data turned by the phases `a` and `b` of the wave's two ports. */
function putResidual(
  { circuit, trace, from, count, level, columns }: Frame,
  at: number,
  measured: ComplexVector,
  a: ComplexVector,
  b: ComplexVector,
): void {
  const { re, im } = circuit.traces[trace];
  for (let k = 0; k < count; k++) {
    const cos = a.re[k] * b.re[k] - a.im[k] * b.im[k];
    const sin = a.re[k] * b.im[k] + a.im[k] * b.re[k];
    columns[at + k] = level * re[k] - (measured.re[from + k] * cos - measured.im[from + k] * sin);
    columns[at + count + k] = level * im[k] - (measured.re[from + k] * sin + measured.im[from + k] * cos);
  }
}

export class FitProblem {
  readonly size: number;
  /** Where each block's parameters begin. */
  readonly offsets: readonly number[];
  readonly #width: number;
  /** For each port, exp(+j·phase) of its feed line. */
  readonly #phases = [zeros(BLOCK), zeros(BLOCK)];

  /** The entries' block comes first, since others build on its columns. */
  constructor(
    readonly circuit: Circuit,
    readonly blocks: readonly Block[],
  ) {
    this.offsets = blocks.map((_, b) => sum(blocks.slice(0, b).map(({ size }) => size)));
    this.size = sum(blocks.map(({ size }) => size));
    this.#width = paddedColumns(this.size + 1);
  }

  offsetOf(block: BlockName): number {
    return this.offsets[this.blocks.findIndex(({ name }) => name === block)];
  }

  pack(estimate: Estimate): Float64Array {
    const x = new Float64Array(this.size);
    this.blocks.forEach((block, b) => x.set(block.read(estimate), this.offsets[b]));
    return x;
  }

  /** `start` gives what no block holds. */
  unpack(x: Float64Array, { values, losses, feeds, parasitics }: Estimate): Estimate {
    let estimate: Estimate = { values, losses, feeds, parasitics };
    this.blocks.forEach((block, b) => {
      const own: number[] = [];
      for (let k = 0; k < block.size; k++) own.push(x[this.offsets[b] + k]);
      estimate = block.written(estimate, own);
    });
    return estimate;
  }

  priors(start: Estimate, data: FitData): Prior[] {
    return this.blocks.flatMap((block, b) =>
      block.priors(start, data).map(({ index, relativeTo, centre, sigma }) => ({
        index: index + this.offsets[b],
        relativeTo: relativeTo === undefined ? undefined : relativeTo + this.offsets[b],
        centre,
        sigma,
      })),
    );
  }

  /** The sum of squares of model − data. With `keep`, the residuals are also written there. */
  squares(estimate: Estimate, data: FitData, keep?: readonly (ComplexVector | null)[]): number {
    const { columns } = workspace;
    const residual = this.size * STRIDE;
    let total = 0;
    this.#forEachFrame(estimate, data, ({ trace, from, count }) => {
      for (let k = residual; k < residual + 2 * count; k++) total += columns[k] * columns[k];
      keep?.[trace]?.re.set(columns.subarray(residual, residual + count), from);
      keep?.[trace]?.im.set(columns.subarray(residual + count, residual + 2 * count), from);
    });
    return total;
  }

  linearize(estimate: Estimate, data: FitData): NormalEquations {
    const { gram, columns } = workspace;
    gram.fill(0, 0, this.#width ** 2);
    columns.fill(0, (this.size + 1) * STRIDE, this.#width * STRIDE);
    this.#forEachFrame(estimate, data, (frame) => {
      for (let b = 0; b < this.blocks.length; b++) this.blocks[b].differentiate(frame, this.offsets[b] * STRIDE);
      kernel.addGram(gram.byteOffset, this.#width, columns.byteOffset, 8 * STRIDE, 16 * frame.count);
    });
    return fromGram(gram, this.#width, this.size);
  }

  /** The feeds' phase is taken off the data, not put on the model, so that no derivative has to be turned. */
  #forEachFrame(estimate: Estimate, data: FitData, use: (frame: Frame) => void): void {
    const { circuit } = this;
    const { omega, x, traces } = data;
    const { feeds } = estimate;
    const { columns } = workspace;
    const residual = this.size * STRIDE;
    for (let from = 0; from < omega.length; from += BLOCK) {
      const count = circuit.solve(estimate, omega, x, from);
      for (let port = 0; port < 2; port++) putPhases(this.#phases[port], feeds[port], x, from, count);
      for (let trace = 0; trace < 3; trace++) {
        const measured = traces[trace];
        if (!measured) continue;
        const [enters, leaves] = [trace >> 1, (trace + 1) >> 1];
        const level = Math.exp(-feeds[enters].nepers - feeds[leaves].nepers);
        const frame = { circuit, estimate, data, trace, from, count, level, columns };
        putResidual(frame, residual, measured, this.#phases[enters], this.#phases[leaves]);
        use(frame);
      }
    }
  }
}
