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
} from '../../circuit/coupling-matrix.js';
import { designedEntries, designLoss, type Design } from '../../design/design.js';
import { realize } from '../../circuit/forms/realization.js';
import { forceNodes, shares, splitSection, type Zero } from '../../circuit/forms/rotations.js';
import { sectionsOf, topologyOf, type Section, type Topology } from '../../circuit/topology.js';
import { transmissionZeros } from '../../circuit/forms/transmission-zeros.js';
import { nodesOf, portsOf } from '../../circuit/wiring.js';
import { clamp, mean, median, minBy, range, sortedBy, sum } from '../../numeric/arrays.js';
import { copyMatrix, fromRealRows, type ComplexMatrix } from '../../numeric/complex-matrix.js';
import { distance, type Estimate, type Feed } from '../posterior/estimate.js';
import { hasReflection, type FitData } from '../fit-data.js';
import { openRotations } from './open-rotations.js';
import { implausibility } from '../posterior/workmanship.js';
import type { RationalModel } from './rational-model.js';

/** An estimate that a descent can begin from. */
export interface Start extends Estimate {
  /** The root sum of squares of what had to be dropped to fit the topology. */
  readonly leak: number;
  readonly implausibility: number;
}

export interface ArrangingOptions {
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
const MOST_STARTS = 24;
/** Two ways to share the zeros give the same matrix where they only exchange a zero with its conjugate. */
const SAME_START = 0.01;

export class Arranger {
  readonly zeroCount: number;
  /** Whether one response can have several matrices in this topology. Those are siblings. */
  readonly hasSiblings: boolean;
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
    const { order, target } = design;
    const open = forceNodes(fromRealRows(target), this.#topology, [0, order + 1], range(1, order + 1));
    this.hasSiblings = open.length > 1 || this.#sections.filter(({ zeros }) => zeros > 0).length > 1;
  }

  build(model: RationalModel, options: ArrangingOptions): Start[] {
    const whole = { matrix: realize(model.modes, model.sourceToLoad), zeros: model.zeros };
    const parasitics = model.thruPhase ? { thru: [model.thruPhase, 0] } : {};
    return this.#rotated(whole, model.feeds, options).map((start) => ({ ...start, parasitics }));
  }

  /** The matrices with the response of an estimate's designed entries, or of the matrix that `matrixFrom` makes. */
  siblings(
    { values, losses, feeds, parasitics }: Estimate,
    options: ArrangingOptions,
    matrixFrom = (own: readonly number[]): CouplingMatrix => matrixOf(this.design.order, this.entries, own),
  ): Start[] {
    const own = matrixOf(this.design.order, this.entries, values);
    const zeros = this.#sections.flatMap((section) => transmissionZeros(own, section));
    return this.#rotated({ matrix: fromRealRows(matrixFrom(values)), zeros }, feeds, options).map((start) => ({
      ...start,
      losses: losses.map(() => median(losses)),
      parasitics: { ...parasitics, strays: undefined },
    }));
  }

  #rotated(whole: Partial, feeds: readonly Feed[], options: ArrangingOptions): Start[] {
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
      .map(({ matrix }) => this.#start(matrix, feeds))
      .filter(({ leak, implausibility }) => Number.isFinite(leak + implausibility))
      .filter((start, k, all) => all.slice(0, k).every((other) => distance(start, other) > SAME_START));
  }

  /**
   * The sections in the order of work, each turned to face the port that it is reached from. The last is what is left.
   */
  #plan(from: ArrangingOptions['from']): Section[] {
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
      return {
        partial,
        leak: this.#leak(partial.matrix, open),
        implausibility: implausibility(placed, values, target),
      };
    });
    return shortlist(scored, beam).map(({ partial }) => partial);
  }

  #start(matrix: ComplexMatrix, feeds: readonly Feed[]): Start {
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
      implausibility: implausibility(designedEntries(this.design), values, target),
    };
  }
}

const arrangersByDesign = new WeakMap<Design, Arranger[]>();

/** One for the designed entries, and one with the named strays too. Only a plain two-port filter has any. */
export function arrangersFor(design: Design): Arranger[] {
  if (nodesOf(design).length !== design.order + 2 || portsOf(design).length !== 2) return [];
  if (!arrangersByDesign.has(design)) {
    const withStrays = design.entries.length > design.designed ? [new Arranger(design, design.entries)] : [];
    arrangersByDesign.set(design, [new Arranger(design), ...withStrays]);
  }
  return arrangersByDesign.get(design)!;
}

/** The best `count`, taken in turn by least leak and by least prior cost with the leak counted in. */
function shortlist<T extends { leak: number; implausibility: number }>(items: readonly T[], count: number): T[] {
  const tight = sortedBy(items, ({ leak }) => Math.max(leak, 1e-9));
  const near = sortedBy(items, (item) => item.implausibility + 4 * Math.log(item.leak + 0.01));
  const exact = tight.at(-1)!.leak < 1e-9;
  return [...new Set(near.flatMap((item, k) => (exact ? [item] : [item, tight[k]])))].slice(0, count);
}

/** The starts that leak little more than the best does, and always the most plausible ones. */
export function promising(starts: readonly Start[], thorough: boolean): Start[] {
  if (starts.length === 0) return [];
  const least = Math.min(...starts.map(({ leak }) => leak));
  return shortlist(starts, MOST_STARTS).filter(({ leak }, k) => k < (thorough ? 6 : 2) || leak < 4 * least + 0.02);
}

/** With one reflection, only its own port is known well enough to start from. */
export function splitFrom(data: FitData, wish: ArrangingOptions['from']): ArrangingOptions['from'] {
  return hasReflection(data, 0) && hasReflection(data, 1) ? wish : hasReflection(data, 0) ? 'source' : 'load';
}
