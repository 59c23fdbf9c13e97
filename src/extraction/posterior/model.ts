/** All that is believed of a design's filters before a sweep: the effects that they may have, and how large those are. */
import { Circuit } from '../../circuit/circuit.js';
import { nodeSigns, strongestTree, type Entry } from '../../circuit/coupling-matrix.js';
import {
  leakagePairs,
  nearPairs,
  onlyParasitics,
  HARDWARE_PARASITICS,
  type Parasitic,
  type Parasitics,
} from '../../circuit/parasitics.js';
import { matrixWith } from '../../circuit/wiring.js';
import type { Design } from '../../design/design.js';
import type { Effect, EffectName } from '../effects/effect.js';
import { crossingEffect } from '../effects/crossing.js';
import { entriesEffect } from '../effects/entries.js';
import { withFarEnd } from '../effects/far-end.js';
import { feedLinesEffect } from '../effects/feed-lines.js';
import { guideEffect } from '../effects/guide.js';
import { lossesEffect } from '../effects/losses.js';
import { mismatchEffect } from '../effects/mismatch.js';
import { slopeEffect, tapsEffect } from '../effects/slopes.js';
import { leakageEffect, leakageSlopeEffect, straysEffect } from '../effects/strays.js';
import { thruEffect } from '../effects/thru.js';
import { UNSEEN_EFFECTS } from '../effects/unseen.js';
import type { FitData } from '../fit-data.js';
import { withOtherSign, type Estimate } from './estimate.js';
import { FitProblem } from './fit-problem.js';
import { chiSquare, type Prior } from './prior.js';

/** Parasitics that are expected from elsewhere, to this `share` of their physical size. */
export interface KnownParasitics {
  readonly parasitics: Parasitics;
  readonly share: number;
}

/** The field model knows a board's parasitics to this share of their usual size, and beside that to this share of their own. */
const FIELD_MODEL_ERROR = { ofUsual: 0.5, ofOwn: 0.4 };

/** The priors at one estimate, and their cost there. */
export interface LocalPrior {
  readonly priors: Prior[];
  readonly cost: number;
  /** The parasitics' share of the cost. */
  readonly parasiticCost: number;
}

/** Priors that differ from the usual. */
export interface ModelOptions {
  /** How firmly the strays that the design names are held at the target's. */
  readonly straySigma?: number;
  /** For a connector that may be loose. */
  readonly mismatchSigma?: number;
  /** For a pad at a port whose reflection was not measured. */
  readonly isFeedLossFree?: boolean;
  /** For a far port that is open or shorted. */
  readonly hasFarEnd?: boolean;
}

export class Model {
  /** Roughly in multiplications. A search counts its budget in these, since it has no clock. */
  work = 0;
  /** Those that are always fitted. */
  readonly plain: readonly Effect[];
  readonly optional: readonly Effect[];
  readonly #circuit: Circuit;
  readonly #problems = new Map<string, FitProblem>();
  readonly #tree: ReturnType<typeof strongestTree>;

  constructor(
    readonly design: Design,
    readonly options: ModelOptions = {},
  ) {
    const { straySigma, mismatchSigma, isFeedLossFree, hasFarEnd } = options;
    const adapted = (effect: Effect): Effect => (hasFarEnd ? withFarEnd(effect, design) : effect);
    this.#circuit = new Circuit(design);
    this.#tree = strongestTree(design.target);
    this.plain = [entriesEffect(design, straySigma), lossesEffect(design), feedLinesEffect(design, isFeedLossFree)].map(
      adapted,
    );
    const optional = [
      tapsEffect,
      slopeEffect,
      straysEffect,
      leakageEffect,
      leakageSlopeEffect,
      (own: Design): Effect => mismatchEffect(own, mismatchSigma),
      thruEffect,
      guideEffect,
      crossingEffect,
    ];
    this.optional = [...optional, ...UNSEEN_EFFECTS].map((make) => adapted(make(design)));
  }

  problem(free: readonly EffectName[]): FitProblem {
    const key = free.join();
    if (!this.#problems.has(key))
      this.#problems.set(key, new FitProblem(this.#circuit, [...this.plain, ...this.effectsNamed(free)]));
    return this.#problems.get(key)!;
  }

  effectsNamed(names: readonly EffectName[]): Effect[] {
    return this.optional.filter(({ name }) => names.includes(name));
  }

  /** The estimate with just these parasitics. Those that it lacks start where they are `expected`, as drawn, or at nothing. */
  withOnly(
    { values, losses, feeds, parasitics }: Estimate,
    names: readonly Parasitic[],
    expected: Parasitics = {},
  ): Estimate {
    const drawn = onlyParasitics(this.design.asDrawn?.parasitics ?? {}, HARDWARE_PARASITICS);
    const own = (name: Parasitic): readonly number[] | undefined => parasitics[name] ?? expected[name] ?? drawn[name];
    const filled = { values, losses, feeds, parasitics: Object.fromEntries(names.map((name) => [name, own(name)])) };
    return this.effectsNamed(names).reduce<Estimate>(
      (each, effect) => effect.written(each, [...effect.read(each)]),
      filled,
    );
  }

  /** `x` is the estimate as `problem` packs it. */
  priorAt(
    problem: FitProblem,
    estimate: Estimate,
    x: Float64Array,
    data: FitData,
    known: KnownParasitics | null,
  ): LocalPrior {
    const priors: Prior[] = [];
    let [plainCost, parasiticCost] = [0, 0];
    problem.effects.forEach((effect, e) => {
      const first = problem.offsets[e];
      const own = this.usualPriors(effect, estimate, data, known);
      const chi = chiSquare(own, x.subarray(first));
      if (e < this.plain.length) plainCost += chi;
      else parasiticCost += chi;
      for (const { index, relativeTo, centre, sigma } of own)
        priors.push({
          index: index + first,
          relativeTo: relativeTo === undefined ? undefined : relativeTo + first,
          centre,
          sigma,
        });
    });
    return { priors, cost: plainCost + parasiticCost, parasiticCost };
  }

  /** No sweep can see the sign of a node, so each takes the target's. */
  withTargetSigns(estimate: Estimate): Estimate {
    const { design } = this;
    const signs = nodeSigns(matrixWith(design, estimate.values), design.target, this.#tree);
    if (!signs.includes(-1)) return estimate;
    const signed = (values: readonly number[], pairs: readonly Entry[]): number[] =>
      values.map((value, k) => value * signs[pairs[k][0]] * signs[pairs[k][1]] + 0);
    const { strays, leakage, leakageSlope, crossing } = estimate.parasitics;
    return {
      ...this.#circuit.ports.reduce(
        (each, node, port) => (signs[node] < 0 ? withOtherSign(each, port) : each),
        estimate,
      ),
      values: signed(estimate.values, design.entries),
      parasitics: {
        ...estimate.parasitics,
        ...(strays && { strays: signed(strays, nearPairs(design)) }),
        ...(crossing && { crossing: crossing.with(2, crossing[2] * signs[crossing[0]] * signs[crossing[1]] + 0) }),
        ...(leakage && { leakage: signed(leakage, leakagePairs(design)) }),
        ...(leakageSlope && { leakageSlope: signed(leakageSlope, leakagePairs(design)) }),
      },
    };
  }

  /** At the effect's usual size. */
  usualPriors(
    effect: Effect,
    estimate: Estimate,
    data: FitData,
    known: KnownParasitics | null = null,
  ): readonly Prior[] {
    const physical = effect.priors(estimate, data);
    const name = HARDWARE_PARASITICS.find((each) => each === effect.name);
    const [learnt, drawn] = [known?.parasitics, this.design.asDrawn?.parasitics].map((each) => name && each?.[name]);
    if (learnt)
      return physical.map(({ index, sigma }) => ({ index, centre: learnt[index], sigma: known!.share * sigma }));
    if (!drawn) return physical;
    return physical.map(({ index, sigma }) => ({
      index,
      centre: drawn[index],
      sigma: Math.hypot(FIELD_MODEL_ERROR.ofUsual * sigma, FIELD_MODEL_ERROR.ofOwn * drawn[index]),
    }));
  }
}
