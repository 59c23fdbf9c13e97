/**
 * From a rational model to matrices in the design's topology: one for each way to share the zeros among its sections.
 */
import {
  isResonator,
  matrixOf,
  nodeSigns,
  strongestTree,
  valuesAt,
  withSigns,
  type CouplingMatrix,
  type Entry,
} from '../filter/coupling-matrix.js';
import { designedEntries, designLoss, type Design } from '../filter/design.js';
import { realize } from '../filter/realization.js';
import { forceNodes, shares, splitSection, type Zero } from '../filter/rotations.js';
import { sectionsOf, topologyOf, type Section, type Topology } from '../filter/topology.js';
import { transmissionZeros } from '../filter/transmission-zeros.js';
import { clamp, mean, median, minBy, range, sortedBy, sum } from '../numeric/arrays.js';
import { copyMatrix, fromRealRows, type ComplexMatrix } from '../numeric/complex-matrix.js';
import type { Estimate } from './estimate.js';
import type { Feeds } from './feeds.js';
import type { FitData } from './fit-data.js';
import { openRotations } from './open-rotations.js';
import { priorCost } from './plausibility.js';
import type { RationalModel } from './rational-model.js';

export interface Candidate extends Estimate {
  /** The root sum of squares of what had to be dropped to fit the topology. */
  readonly leak: number;
  readonly priorCost: number;
}

export interface CandidateOptions {
  /** The port from which the sections are split off. From both, errors have the shortest way to grow. */
  readonly from: 'both' | 'source' | 'load';
  /** How many partial solutions are carried from one section to the next. */
  readonly beam: number;
  /** Multiplies the starts of any search over rotations. */
  readonly effort: number;
}

interface Partial {
  readonly matrix: ComplexMatrix;
  readonly zeros: readonly Zero[];
}

const MOST_SHARES = 300;
const MOST_CANDIDATES = 24;

export class CandidateBuilder {
  readonly zeroCount: number;
  readonly #topology: Topology;
  readonly #sections: Section[];

  /** `entries` are those that shape the solutions; weak strays are better left to the refinement. */
  constructor(
    readonly design: Design,
    readonly entries: readonly Entry[] = designedEntries(design),
  ) {
    this.#topology = topologyOf(design.order, entries);
    this.#sections = sectionsOf(this.#topology);
    this.zeroCount = sum(this.#sections.map(({ zeros }) => zeros));
  }

  /** Whether one response can have several matrices in this topology. */
  get hasSiblings(): boolean {
    const { order } = this.design;
    const open = forceNodes(fromRealRows(this.design.target), this.#topology, [0, order + 1], range(1, order + 1));
    return open.length > 1 || this.#sections.filter(({ zeros }) => zeros > 0).length > 1;
  }

  build(model: RationalModel, options: CandidateOptions): Candidate[] {
    return this.#rotated(
      { matrix: realize(model.modes, model.sourceToLoad), zeros: model.zeros },
      model.feeds,
      options,
    );
  }

  /** The matrices with the response of an estimate's designed entries, or of the matrix that `matrixFrom` makes. */
  siblings(
    { values, losses, feeds, parasitics }: Estimate,
    options: CandidateOptions,
    matrixFrom = (own: readonly number[]): CouplingMatrix => matrixOf(this.design.order, this.entries, own),
  ): Candidate[] {
    const own = matrixOf(this.design.order, this.entries, values);
    const zeros = this.#sections.flatMap((section) => transmissionZeros(own, section));
    return this.#rotated({ matrix: fromRealRows(matrixFrom(values)), zeros }, feeds, options).map((candidate) => ({
      ...candidate,
      losses: losses.map(() => median(losses)),
      parasitics: { ...parasitics, strays: undefined },
    }));
  }

  #rotated(whole: Partial, feeds: Feeds, options: CandidateOptions): Candidate[] {
    let partials = [whole];
    let open = range(1, this.design.order + 1);
    const steps = this.#plan(options.from);
    for (const section of steps) {
      const { first, last, inner } = section;
      const final = section === steps.at(-1);
      const before = open;
      open = open.filter((node) => node !== last && !inner.includes(node));
      const grown = partials.flatMap((partial) => {
        const splits = final
          ? [partial]
          : shares(partial.zeros, section.zeros)
              .slice(0, MOST_SHARES)
              .map(({ taken, left }) => {
                const matrix = section.zeros > 0 ? copyMatrix(partial.matrix) : partial.matrix;
                splitSection(matrix, first, [...inner, last], taken, before);
                return { matrix, zeros: left };
              });
        return splits.flatMap(({ matrix, zeros }) =>
          this.#arrange(matrix, section, options.effort).map((arranged) => ({ matrix: arranged, zeros })),
        );
      });
      partials = grown.length > options.beam ? this.#best(grown, open, options.beam) : grown;
    }
    return partials
      .map(({ matrix }) => this.#candidate(matrix, feeds))
      .filter(({ leak, priorCost }) => Number.isFinite(leak + priorCost));
  }

  /**
   * The sections in the order of work, each turned to face the port that it is reached from. The last is what is left.
   */
  #plan(from: CandidateOptions['from']): Section[] {
    const sections = this.#sections;
    const depth = (k: number): number =>
      sum(sections.slice(0, k).map(({ inner }) => inner.length + 1)) + (sections[k].inner.length + 1) / 2;
    const central = minBy(
      range(0, sections.length),
      (k) => Math.abs(depth(k) - (this.design.order + 1) / 2) - sections[k].inner.length,
    );
    const pivot = { both: central, source: sections.length - 1, load: 0 }[from];
    const fromLoad = sections
      .slice(pivot + 1)
      .reverse()
      .map((section) => ({ ...section, first: section.last, last: section.first }));
    return [...sections.slice(0, pivot), ...fromLoad, sections[pivot]];
  }

  /** Brings the inside of a section to its pattern, in every way that there is. */
  #arrange(matrix: ComplexMatrix, { first, last, inner }: Section, effort: number): ComplexMatrix[] {
    const open = forceNodes(matrix, this.#topology, [first, last], inner);
    if (open.length < 2) return [matrix];
    const fixed = [first, last, ...inner.filter((node) => !open.includes(node))];
    const feeding = fixed.find((node) => this.#topology[node].some((next) => open.includes(next))) ?? first;
    splitSection(matrix, feeding, open, [], open); // Any chain will do to make the open nodes nearly real.
    return openRotations(matrix, this.#topology, this.design.target, open, fixed, effort);
  }

  #leak({ size, re }: ComplexMatrix, open: readonly number[]): number {
    const placed = range(0, size).filter((node) => !open.includes(node));
    let total = 0;
    for (const i of placed)
      for (const j of placed) if (j > i && !this.#topology[i].includes(j)) total += re[i * size + j] ** 2;
    return Math.sqrt(total);
  }

  /** Half of the beam goes to those that fit the topology best, and half to those nearest the target. */
  #best(partials: readonly Partial[], open: readonly number[], beam: number): Partial[] {
    const { target } = this.design;
    const placed = this.entries.filter((entry) => !entry.some((node) => open.includes(node)));
    const scored = partials.map((partial) => {
      const { size, re } = partial.matrix;
      const values = placed.map(([i, j]) =>
        i === j ? re[i * size + j] : Math.abs(re[i * size + j]) * (target[i][j] < 0 ? -1 : 1),
      );
      return { partial, leak: this.#leak(partial.matrix, open), priorCost: priorCost(placed, values, target) };
    });
    return shortlist(scored, beam).map(({ partial }) => partial);
  }

  #candidate(matrix: ComplexMatrix, feeds: Feeds): Candidate {
    const { order, target, entries } = this.design;
    const { size, re, im } = matrix;
    const kept = entries.map(([i, j]) => (isResonator([i, j]) || this.#topology[i].includes(j) ? re[i * size + j] : 0));
    const plain = matrixOf(order, entries, kept);
    const signs = nodeSigns(plain, target, strongestTree(target));
    const values = valuesAt(withSigns(plain, signs), entries);
    const losses = range(1, order + 1).map((node) => -im[node * size + node]);
    // Losses are fitted in their logarithm, which can fall without end but cannot climb back from near zero.
    const typical = Math.max(mean(losses), designLoss(this.design) / 3 || 2e-3);
    return {
      values,
      losses: losses.map((loss) => clamp(loss, 0.8 * typical, 1.25 * typical)),
      feeds: [feeds[0], { ...feeds[1], phase: feeds[1].phase + (signs[order + 1] < 0 ? Math.PI : 0) }],
      parasitics: {},
      leak: this.#leak(matrix, []),
      priorCost: priorCost(designedEntries(this.design), values, target),
    };
  }
}

/** The best `count`, taken in turn by least leak and by least prior cost with the leak counted in. */
function shortlist<T extends { leak: number; priorCost: number }>(items: readonly T[], count: number): T[] {
  const tight = sortedBy(items, ({ leak }) => Math.max(leak, 1e-9));
  const near = sortedBy(items, (item) => item.priorCost + 4 * Math.log(item.leak + 0.01));
  const exact = tight.at(-1)!.leak < 1e-9;
  return [...new Set(near.flatMap((item, k) => (exact ? [item] : [item, tight[k]])))].slice(0, count);
}

/** The candidates that leak little more than the best does, and always the most plausible ones. */
export function promising(candidates: readonly Candidate[], thorough: boolean): Candidate[] {
  if (candidates.length === 0) return [];
  const least = Math.min(...candidates.map(({ leak }) => leak));
  return shortlist(candidates, MOST_CANDIDATES).filter(
    ({ leak }, k) => k < (thorough ? 6 : 2) || leak < 4 * least + 0.02,
  );
}

/** With one reflection, only its own port is known well enough to start from. */
export function splitFrom({ traces }: FitData, wish: CandidateOptions['from']): CandidateOptions['from'] {
  return traces[0] && traces[2] ? wish : traces[0] ? 'source' : 'load';
}
