/** The data and the priors together, as one cost: −2 log of the chance of an estimate. */
import { Circuit } from '../filter/circuit.js';
import type { Design } from '../filter/design.js';
import { PARASITICS, type Parasitic, type Parasitics } from '../filter/parasitics.js';
import { divide } from '../numeric/arrays.js';
import { minimize, type MinimizeOptions, type NormalEquations } from '../numeric/least-squares.js';
import type { Block, BlockName, Prior } from './blocks/block.js';
import { entriesBlock } from './blocks/entries.js';
import { feedLinesBlock } from './blocks/feed-lines.js';
import { lossesBlock } from './blocks/losses.js';
import { mismatchBlock } from './blocks/mismatch.js';
import { commonSlopeBlock, tapsBlock } from './blocks/slopes.js';
import { leakageBlock, straysBlock } from './blocks/strays.js';
import { connectorsBlock, couplingDetailsBlock, leakageSlopeBlock } from './blocks/unseen.js';
import type { Estimate } from './estimate.js';
import { FitProblem } from './fit-problem.js';
import type { FitData } from './fit-data.js';

/** Parasitics that are known from other sweeps, to this share of their physical size. */
export interface KnownParasitics {
  readonly parasitics: Parasitics;
  readonly share: number;
}

export interface Weighing {
  readonly data: FitData;
  /** Of each real or imaginary part of the data. */
  readonly variance: number;
  /** The parasitics to fit. By default, all that the start has. */
  readonly free?: readonly Parasitic[];
  readonly extra?: readonly Prior[];
}

export const parasiticsIn = ({ parasitics }: Pick<Estimate, 'parasitics'>): Parasitic[] =>
  PARASITICS.filter((name) => parasitics[name]);

const offset = (x: Float64Array, { index, relativeTo, centre }: Prior): number =>
  x[index] - centre - (relativeTo === undefined ? 0 : x[relativeTo]);

function gaussianCost(x: Float64Array, priors: readonly Prior[]): number {
  return priors.reduce((total, prior) => total + (offset(x, prior) / prior.sigma) ** 2, 0);
}

/** Weighs the data's equations, in place, and adds the priors. */
export function withPriors(
  { cost, gradient, hessian }: NormalEquations,
  variance: number,
  x: Float64Array,
  priors: readonly Prior[],
): NormalEquations {
  const n = x.length;
  divide(gradient, variance);
  divide(hessian, variance);
  for (const prior of priors) {
    const { index, relativeTo } = prior;
    const weight = prior.sigma ** -2;
    gradient[index] += weight * offset(x, prior);
    hessian[index * n + index] += weight;
    if (relativeTo === undefined) continue;
    gradient[relativeTo] -= weight * offset(x, prior);
    hessian[relativeTo * n + relativeTo] += weight;
    hessian[index * n + relativeTo] -= weight;
  }
  return { cost: cost / variance + gaussianCost(x, priors), gradient, hessian };
}

export class Posterior {
  known: KnownParasitics | null = null;
  /** Roughly in multiplications. A search counts its budget in these, since it has no clock. */
  work = 0;
  /** While this is set, it can end any descent at the estimate that it has reached. */
  givesUp: ((reached: () => Estimate, data: FitData) => boolean) | null = null;
  readonly #circuit: Circuit;
  readonly #plain: Block[];
  readonly #optional: Block[];
  readonly #problems = new Map<string, FitProblem>();

  constructor(
    readonly design: Design,
    straySigma?: number,
  ) {
    this.#circuit = new Circuit(design);
    this.#plain = [entriesBlock(design, straySigma), lossesBlock(design), feedLinesBlock()];
    this.#optional = [
      connectorsBlock,
      couplingDetailsBlock,
      leakageSlopeBlock,
      tapsBlock,
      commonSlopeBlock,
      straysBlock,
      leakageBlock,
      mismatchBlock,
    ].map((make) => make(design));
  }

  problem(free: readonly BlockName[]): FitProblem {
    const key = free.join();
    if (!this.#problems.has(key))
      this.#problems.set(key, new FitProblem(this.#circuit, [...this.#plain, ...this.#blocksOf(free)]));
    return this.#problems.get(key)!;
  }

  /** The estimate with just these parasitics. Those that it lacks start where they are known to be, or at nothing. */
  withOnly(estimate: Estimate, names: readonly Parasitic[]): Estimate {
    const filled = { ...estimate, parasitics: { ...this.known?.parasitics, ...estimate.parasitics } };
    const { values, losses, feeds } = estimate;
    const parasitics = Object.fromEntries(this.#blocksOf(names).map((block) => [block.name, block.read(filled)]));
    return { values, losses, feeds, parasitics };
  }

  priors(problem: FitProblem, start: Estimate, data: FitData): Prior[] {
    const physical = problem.priors(start, data);
    const { known } = this;
    if (!known) return physical;
    const learnt = problem.blocks.flatMap(({ name }, b) =>
      (known.parasitics[name as Parasitic] ?? []).map((centre, k) => {
        const { index, sigma } = physical.find(({ index }) => index === problem.offsets[b] + k)!;
        return { index, centre, sigma: known.share * sigma };
      }),
    );
    return [...physical.filter(({ index }) => !learnt.some((other) => other.index === index)), ...learnt];
  }

  parasiticCost(estimate: Estimate, data: FitData): number {
    const [plain, whole] = [this.problem([]), this.problem(parasiticsIn(estimate))];
    if (whole === plain) return 0;
    const priors = this.priors(whole, estimate, data).filter(({ index }) => index >= plain.size);
    return gaussianCost(whole.pack(estimate), priors);
  }

  /** The Hessian follows the problem of the free parasitics. */
  minimize(
    start: Estimate,
    { data, variance, free = parasiticsIn(start), extra = [] }: Weighing,
    options: MinimizeOptions,
  ): { estimate: Estimate; hessian: Float64Array } {
    const problem = this.problem(free);
    const priors = [...this.priors(problem, start, data), ...extra];
    const cost = (x: Float64Array): number => {
      this.work += 60 * problem.size * data.omega.length;
      return problem.squares(problem.unpack(x, start), data) / variance + gaussianCost(x, priors);
    };
    const linearize = (x: Float64Array): NormalEquations => {
      this.work += problem.size * ((120 + problem.size) * data.omega.length + problem.size ** 2 / 3);
      return withPriors(problem.linearize(problem.unpack(x, start), data), variance, x, priors);
    };
    const hopeless: MinimizeOptions['hopeless'] = (before, after, iteration, x) =>
      Boolean(options.hopeless?.(before, after, iteration, x)) ||
      Boolean(this.givesUp?.(() => problem.unpack(x, start), data));
    const { x, hessian } = minimize({ cost, linearize }, problem.pack(start), {
      ...options,
      hopeless,
      looksAhead: true,
    });
    return { estimate: problem.unpack(x, start), hessian };
  }

  #blocksOf(names: readonly BlockName[]): Block[] {
    return this.#optional.filter(({ name }) => names.includes(name));
  }
}
