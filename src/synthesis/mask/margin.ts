/**
 * The most margin that a filter of a given order and number of zeros can leave on a mask. The unknowns are the gain, the
 * reflection zeros and the transmission zeros, all real, and the middle of each spread. Loss moves Ω to Ω − jδ.
 */
import type { Band } from '../../circuit/frequency-map.js';
import { largest, range } from '../../numeric/arrays.js';
import { complex, div, ONE, sub, type Complex } from '../../numeric/complex.js';
import { minimize, normalEquations, type NormalEquations } from '../../numeric/least-squares.js';
import { logDerivativeAt } from '../../numeric/roots.js';
import { scratch } from '../../numeric/scratch.js';
import { modeRoots, type FilteringFunction } from '../polynomials.js';
import { pointsOf, type Demand } from './demands.js';

const DB_PER_NEPER = 20 / Math.LN10;
/** A point that weighs less than this in the soft maximum is left out of a step. */
const LEAST_WEIGHT = 1e-6;
/** Holds a step to about this much of Ω, or of the gain's logarithm, where no point does. */
const LONGEST_STEP = 2;

/** How sharply the worst point is singled out, in 1/dB; and the most steps. */
export type Stage = readonly [sharpness: number, iterations: number];

/** The product of the squared distances from Ω − jδ to some roots, or to their mirror images above the axis. */
function squaredAt(roots: readonly Complex[], omega: number, loss: number): number {
  let product = 1;
  for (const { re, im } of roots) product *= (omega - re) ** 2 + (loss + Math.abs(im)) ** 2;
  return product;
}

function turningAt(roots: readonly Complex[], omega: number, loss: number): number {
  let total = 0;
  for (const { re, im } of roots) total += (loss + Math.abs(im)) / ((omega - re) ** 2 + (loss + Math.abs(im)) ** 2);
  return total;
}

type Solved = FilteringFunction & { readonly modes: readonly Complex[] };

function figureAt(
  { reflectionZeros, zeros, gain, modes }: Solved,
  figure: Demand['figure'],
  omega: number,
  loss: number,
): number {
  if (figure === 'delay') return turningAt(modes, omega, loss) - turningAt(zeros, omega, loss);
  const own = figure === 'loss' ? squaredAt(zeros, omega, loss) / gain ** 2 : squaredAt(reflectionZeros, omega, loss);
  return 10 * Math.log10(squaredAt(modes, omega, loss) / (own + 1e-300));
}

/** For each pole, how it moves with the gain's logarithm and with each root. At a mode, gain·F/P keeps its value. */
function poleMotions({ reflectionZeros, zeros, modes }: Solved): Complex[][] {
  return modes.map((mode) => {
    const slope = sub(logDerivativeAt(reflectionZeros, mode), logDerivativeAt(zeros, mode));
    return [
      complex(-1),
      ...reflectionZeros.map((root) => div(ONE, sub(mode, root))),
      ...zeros.map((zero) => div(ONE, sub(zero, mode))),
    ].map((change) => {
      const { re, im } = div(change, slope);
      return complex(re, mode.im < 0 ? -im : im);
    });
  });
}

/** The figure's derivatives by the gain's logarithm and the roots. */
function slopesAt(
  shape: Solved,
  motions: Complex[][],
  figure: Demand['figure'],
  omega: number,
  loss: number,
): Float64Array {
  const slopes = scratch(motions[0].length);
  /** The figure changes by the real part of this times a pole's move, and by as much the other way for a root's. */
  const kernelOf = ({ re, im }: Complex): Complex => {
    const [a, b] = [omega - re, loss + Math.abs(im)];
    const size = a * a + b * b + 1e-300;
    return figure === 'delay'
      ? complex((2 * a * b) / size ** 2, (b * b - a * a) / size ** 2)
      : complex((-DB_PER_NEPER * a) / size, (-DB_PER_NEPER * b) / size);
  };
  shape.modes.forEach((mode, m) => {
    const { re, im } = kernelOf(mode);
    for (let k = 0; k < slopes.length; k++) slopes[k] += re * motions[m][k].re - im * motions[m][k].im;
  });
  const [roots, first] = figure === 'return loss' ? [shape.reflectionZeros, 1] : [shape.zeros, 1 + shape.modes.length];
  roots.forEach((root, k) => (slopes[first + k] -= kernelOf(root).re));
  if (figure === 'loss') slopes[0] += DB_PER_NEPER;
  return slopes;
}

export class Margin {
  readonly #points: readonly Float64Array[];
  /** The last that were found, from which the next are sought. */
  #modes?: readonly Complex[];

  /** `poles` is the most that a band has. */
  constructor(
    readonly demands: readonly Demand[],
    bands: readonly Band[],
    readonly loss: number,
    poles: number,
    density: number,
  ) {
    this.#points = demands.map((demand) => pointsOf(demand, bands, poles, density));
  }

  /** For each demand, in dB. */
  marginsDb(shape: FilteringFunction): number[] {
    return this.#figuresOf(this.#solved(shape)).map((figures, d) => {
      const { bound, limit, weight } = this.demands[d];
      const [lowest, highest] = [-largest(figures.map((each) => -each)), largest(figures)];
      const margin = weight * { min: lowest - limit, max: limit - highest, spread: limit - highest + lowest }[bound];
      return Number.isNaN(margin) ? -Infinity : margin;
    });
  }

  /** Each of `rooms` is where one of the zeros has to stay. */
  best(start: FilteringFunction, rooms: readonly Band[], stages: readonly Stage[]): FilteringFunction {
    const order = start.reflectionZeros.length;
    const count = 1 + order + rooms.length;
    const shapeOf = (x: Float64Array): FilteringFunction => {
      const roots = Array.from(x.subarray(1, count), (root) => complex(root));
      return { gain: Math.exp(x[0]), reflectionZeros: roots.slice(0, order), zeros: roots.slice(order) };
    };
    const figures = this.#figuresOf(this.#solved(start));
    const spreads = range(0, figures.length).filter((d) => this.demands[d].bound === 'spread');
    let x: Float64Array = Float64Array.from([
      Math.log(start.gain),
      ...[...start.reflectionZeros, ...start.zeros].map(({ re }) => re),
      ...spreads.map((d) => (Math.max(...figures[d]) + Math.min(...figures[d])) / 2),
    ]);
    const [lower, upper] = [0, 1].map((end) =>
      x.map((_, k) => (k > order ? rooms[k - 1 - order]?.[end] : undefined) ?? (end ? Infinity : -Infinity)),
    );
    for (const [sharpness, iterations] of stages) {
      const shortfalls = (at: Float64Array): Shortfalls =>
        this.#shortfalls(this.#solved(shapeOf(at)), (d) => at[count + spreads.indexOf(d)], sharpness);
      const linearize = (at: Float64Array): NormalEquations =>
        this.#equations(shortfalls(at), at.length, (d) => count + spreads.indexOf(d), sharpness);
      ({ x } = minimize({ cost: (at) => shortfalls(at).cost, linearize }, x, {
        iterations,
        damping: 1e-3,
        tolerance: () => 0.01 / sharpness,
        bounds: { lower, upper },
      }));
    }
    return shapeOf(x);
  }

  #solved(shape: FilteringFunction): Solved {
    const isNear =
      this.#modes?.length === shape.reflectionZeros.length && this.#modes.every(({ im }) => Math.abs(im) < 1e3);
    return { ...shape, modes: (this.#modes = modeRoots(shape, isNear ? this.#modes : undefined)) };
  }

  #figuresOf(shape: Solved): Float64Array[] {
    return this.demands.map(({ figure }, d) => {
      const figures = scratch(this.#points[d].length);
      this.#points[d].forEach((omega, k) => (figures[k] = figureAt(shape, figure, omega, this.loss)));
      return figures;
    });
  }

  #shortfalls(shape: Solved, middleOf: (d: number) => number, sharpness: number): Shortfalls {
    const figures = this.#figuresOf(shape);
    const signs = figures.map((own, d) => {
      const { bound, limit, weight } = this.demands[d];
      const [middle, ways] = [middleOf(d), scratch(own.length)];
      for (let k = 0; k < own.length; k++) {
        ways[k] = bound === 'min' ? -1 : bound === 'max' ? 1 : 2 * Math.sign(own[k] - middle);
        own[k] = weight * (bound === 'spread' ? ways[k] * (own[k] - middle) - limit : ways[k] * (own[k] - limit));
      }
      return ways;
    });
    const worst = largest(figures.map(largest));
    let total = 0;
    for (const own of figures)
      for (let k = 0; k < own.length; k++) total += own[k] = Math.exp(sharpness * (own[k] - worst));
    const cost = worst + Math.log(total) / sharpness;
    return { shape, cost: Number.isNaN(cost) ? Infinity : cost, weights: figures, total, signs };
  }

  /** Newton's equations for the soft maximum of the linearized shortfalls. */
  #equations(
    { shape, cost, weights, total, signs }: Shortfalls,
    n: number,
    placeOf: (d: number) => number,
    sharpness: number,
  ): NormalEquations {
    const motions = poleMotions(shape);
    const kept: [d: number, k: number][] = [];
    weights.forEach((own, d) => own.forEach((weight, k) => weight > LEAST_WEIGHT && kept.push([d, k])));
    const [roots, ...columns] = range(0, n + 1).map(() => scratch(kept.length));
    kept.forEach(([d, k], row) => {
      const { figure, bound, weight } = this.demands[d];
      const factor = (roots[row] = Math.sqrt(weights[d][k] / total)) * weight * signs[d][k];
      const slopes = slopesAt(shape, motions, figure, this.#points[d][k], this.loss);
      for (let a = 0; a < slopes.length; a++) columns[a][row] = factor * slopes[a];
      if (bound === 'spread') columns[placeOf(d)][row] = -factor;
    });
    const { gradient, hessian } = normalEquations(columns, roots);
    for (let a = 0; a < n; a++) {
      const own = hessian[a * n + a];
      for (let b = 0; b <= a; b++)
        hessian[a * n + b] = (sharpness * (hessian[a * n + b] - gradient[a] * gradient[b])) / 2;
      hessian[a * n + a] += 1e-4 * own + LONGEST_STEP ** -2;
    }
    return { cost, gradient: gradient.map((slope) => slope / 2), hessian };
  }
}

interface Shortfalls {
  readonly shape: Solved;
  /** A soft maximum of all points' shortfalls, in dB. */
  readonly cost: number;
  /** By demand and point: its share in that, out of `total`, and how its shortfall follows its figure. */
  readonly weights: readonly Float64Array[];
  readonly total: number;
  readonly signs: readonly Float64Array[];
}
