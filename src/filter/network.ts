import { minBy, range } from '../numeric/arrays.js';
import { zeros, type ComplexVector } from '../numeric/complex-vector.js';
import type { Entry } from './coupling-matrix.js';

/** Frequencies are solved this many at a time, which keeps the work in cache and the memory flat. */
export const BLOCK = 64;

/** Loss keeps pivots away from zero. In a lossless filter one can vanish at a point, and gets this much loss there. */
const LEAST_PIVOT = 1e-7;

interface Elimination {
  readonly node: number;
  readonly neighbours: readonly number[];
  /** Where the entries between the node and each neighbour are stored. */
  readonly links: readonly number[];
  /** Where the entries among the neighbours are stored, for each pair a ≤ b in turn. */
  readonly fills: readonly number[];
}

/**
 * Solves A·x = port for a topology, over many frequencies. The resonators are eliminated in an order of least fill,
 * found once, so a solve costs about as much as the filter has couplings.
 */
export class Network {
  /** The columns of A⁻¹ for the source and the load. Node n at the block's point k is at n·BLOCK + k. */
  readonly source: ComplexVector;
  readonly load: ComplexVector;
  readonly #size: number;
  readonly #steps: Elimination[] = [];
  readonly #entrySlots: number[];
  readonly #portLink: number;
  readonly #slots: ComplexVector;
  /** A, but for Ω. */
  readonly #constants: ComplexVector;
  readonly #factor = zeros(BLOCK);

  constructor(order: number, entries: readonly Entry[]) {
    const size = (this.#size = order + 2);
    const offsets = new Map<number, number>();
    const slot = (a: number, b: number): number => {
      const key = Math.min(a, b) * size + Math.max(a, b);
      if (!offsets.has(key)) offsets.set(key, offsets.size * BLOCK);
      return offsets.get(key)!;
    };
    for (let node = 0; node < size; node++) slot(node, node);
    this.#portLink = slot(0, size - 1);
    this.#entrySlots = entries.map(([i, j]) => slot(i, j));

    const linked = range(0, size).map(() => new Set<number>());
    const link = (a: number, b: number): void => {
      if (a !== b) {
        linked[a].add(b);
        linked[b].add(a);
      }
    };
    for (const [i, j] of entries) link(i, j);
    for (let waiting = range(1, size - 1); waiting.length > 0;) {
      const node = minBy(waiting, (candidate) => linked[candidate].size);
      const neighbours = [...linked[node]];
      const pairs = neighbours.flatMap((a, k) => neighbours.slice(k).map((b) => [a, b]));
      this.#steps.push({
        node,
        neighbours,
        links: neighbours.map((a) => slot(node, a)),
        fills: pairs.map(([a, b]) => slot(a, b)),
      });
      for (const a of neighbours) linked[a].delete(node);
      for (const [a, b] of pairs) link(a, b);
      waiting = waiting.filter((other) => other !== node);
    }
    this.#slots = zeros(offsets.size * BLOCK);
    this.#constants = zeros(offsets.size * BLOCK);
    this.source = zeros(size * BLOCK);
    this.load = zeros(size * BLOCK);
  }

  /**
   * Fills `source` and `load` for the block of points that begins at `from`, and returns how many it holds. Blocks
   * are solved in order: `values` and `losses` are read at the first. `slopes` are the first entries' growth per unit
   * of Ω.
   */
  solve(
    values: ArrayLike<number>,
    losses: ArrayLike<number>,
    omega: Float64Array,
    from: number,
    slopes: readonly number[],
  ): number {
    const count = Math.min(BLOCK, omega.length - from);
    const { re, im } = this.#slots;
    const last = (this.#size - 1) * BLOCK;
    if (from === 0) this.#setConstants(values, losses);
    re.set(this.#constants.re);
    im.set(this.#constants.im);
    for (let node = BLOCK; node < last; node += BLOCK) for (let k = 0; k < count; k++) re[node + k] += omega[from + k];
    for (let e = 0; e < slopes.length; e++) {
      const [slot, slope] = [this.#entrySlots[e], slopes[e]];
      if (slope !== 0) for (let k = 0; k < count; k++) re[slot + k] += slope * omega[from + k];
    }
    for (const step of this.#steps) this.#eliminate(step, count);
    this.#solvePorts(count);
    for (let s = this.#steps.length - 1; s >= 0; s--) {
      this.#substitute(this.#steps[s], this.source, count);
      this.#substitute(this.#steps[s], this.load, count);
    }
    return count;
  }

  #setConstants(values: ArrayLike<number>, losses: ArrayLike<number>): void {
    const { re, im } = this.#constants;
    for (let e = 0; e < this.#entrySlots.length; e++) {
      const slot = this.#entrySlots[e];
      const value = values[e];
      for (let k = slot; k < slot + BLOCK; k++) re[k] = value;
    }
    for (let node = 0; node < this.#size; node++) {
      const loss = node === 0 || node === this.#size - 1 ? 1 : losses[node - 1];
      for (let k = node * BLOCK; k < (node + 1) * BLOCK; k++) im[k] = -loss;
    }
  }

  /** Leaves each link divided by the pivot. */
  #eliminate({ node, links, fills }: Elimination, count: number): void {
    const { re, im } = this.#slots;
    const { re: fr, im: fi } = this.#factor;
    const pivot = node * BLOCK;
    for (let k = pivot; k < pivot + count; k++) {
      if (Math.abs(re[k]) - im[k] < LEAST_PIVOT) im[k] = -LEAST_PIVOT;
      const inverse = 1 / (re[k] * re[k] + im[k] * im[k]);
      re[k] *= inverse;
      im[k] *= -inverse;
    }
    for (let a = 0, fill = 0; a < links.length; a++) {
      const link = links[a];
      for (let k = 0; k < count; k++) {
        fr[k] = re[link + k] * re[pivot + k] - im[link + k] * im[pivot + k];
        fi[k] = re[link + k] * im[pivot + k] + im[link + k] * re[pivot + k];
      }
      for (let b = a; b < links.length; b++) {
        const other = links[b];
        const target = fills[fill++];
        for (let k = 0; k < count; k++) {
          re[target + k] -= fr[k] * re[other + k] - fi[k] * im[other + k];
          im[target + k] -= fr[k] * im[other + k] + fi[k] * re[other + k];
        }
      }
      for (let k = 0; k < count; k++) {
        re[link + k] = fr[k];
        im[link + k] = fi[k];
      }
    }
  }

  #solvePorts(count: number): void {
    const { re, im } = this.#slots;
    const { source, load } = this;
    const last = (this.#size - 1) * BLOCK;
    for (let k = 0; k < count; k++) {
      const ar = re[k],
        ai = im[k],
        dr = re[last + k],
        di = im[last + k];
      const br = re[this.#portLink + k],
        bi = im[this.#portLink + k];
      const detRe = ar * dr - ai * di - br * br + bi * bi;
      const detIm = ar * di + ai * dr - 2 * br * bi;
      const vr = detRe / (detRe * detRe + detIm * detIm);
      const vi = -detIm / (detRe * detRe + detIm * detIm);
      source.re[k] = dr * vr - di * vi;
      source.im[k] = dr * vi + di * vr;
      load.re[k] = source.re[last + k] = bi * vi - br * vr;
      load.im[k] = source.im[last + k] = -br * vi - bi * vr;
      load.re[last + k] = ar * vr - ai * vi;
      load.im[last + k] = ar * vi + ai * vr;
    }
  }

  #substitute({ node, neighbours, links }: Elimination, field: ComplexVector, count: number): void {
    const { re, im } = this.#slots;
    const { re: xr, im: xi } = field;
    const own = node * BLOCK;
    for (let k = own; k < own + count; k++) xr[k] = xi[k] = 0;
    for (let a = 0; a < links.length; a++) {
      const link = links[a];
      const other = neighbours[a] * BLOCK;
      for (let k = 0; k < count; k++) {
        xr[own + k] -= re[link + k] * xr[other + k] - im[link + k] * xi[other + k];
        xi[own + k] -= re[link + k] * xi[other + k] + im[link + k] * xr[other + k];
      }
    }
  }
}
