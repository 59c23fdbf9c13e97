/** Finding every matrix that fits a sweep, from cold. */
import { valuesAt, type CouplingMatrix } from '../filter/coupling-matrix.js';
import { designedEntries, designLoss, type Design } from '../filter/design.js';
import { largest, minBy, sortedBy } from '../numeric/arrays.js';
import { CandidateBuilder, shortlist, type Candidate, type CandidateOptions } from './candidates.js';
import type { Estimate } from './fit-problem.js';
import { sizeOf, thinned, turnedRound, type Observation } from './observation.js';
import { surprise } from './plausibility.js';
import { fitRational, reversedModel, type RationalModel, type RationalOptions } from './rational-model.js';
import { Refiner, type Fit } from './refine.js';
import { effectiveVariance, isNoiseOnly } from './residual.js';
import { neighbours, restarts } from './restarts.js';

/** Tried in turn, until one leaves nothing but noise. */
const ATTEMPTS: readonly (RationalOptions & CandidateOptions)[] = [
  { extraPoles: 0, degree: 1, from: 'both', beam: 32, effort: 1 },
  { extraPoles: 3, degree: 0, from: 'source', beam: 64, effort: 2 },
  { extraPoles: 2, degree: 2, from: 'load', beam: 64, effort: 1 },
  { extraPoles: 6, degree: 1, from: 'both', beam: 128, effort: 3 },
];

const MOST_CANDIDATES = 24;
const MEDIUM_POINTS = 800;

/** Fits whose χ² differs by less than this fit equally well. */
const EQUAL_CHI_SQUARE = 20;

/** A solution, and −log of its chance against the others. */
export interface Solution extends Fit {
  readonly cost: number;
}

export interface Found {
  /** The most likely first. */
  readonly solutions: Solution[];
  /** Whether the solutions are those of the sweep with its ports exchanged. */
  readonly reversed: boolean;
  readonly rationalRms: number;
}

export class Search {
  readonly refiner: Refiner;
  readonly #builders: CandidateBuilder[];

  constructor(
    readonly design: Design,
    straySigma?: number,
  ) {
    this.refiner = new Refiner(design, straySigma);
    this.#builders = [new CandidateBuilder(design)];
    if (design.entries.length > design.designed) this.#builders.push(new CandidateBuilder(design, design.entries));
  }

  /** Enough points to pin every unknown several times over. */
  coarse(observation: Observation): Observation {
    return thinned(observation, 40 + 5 * this.design.order);
  }

  /** `hints` are matrices that are worth a try as they are, such as those of the last sweep. */
  run(observation: Observation, hints: readonly CouplingMatrix[] = []): Found {
    const medium = thinned(observation, MEDIUM_POINTS);
    const models: RationalModel[] = [];
    const fits: Fit[] = [];
    let found: Found = { solutions: [], reversed: false, rationalRms: NaN };
    for (const [index, attempt] of ATTEMPTS.entries()) {
      // The strays join the topology only once it has failed without them.
      const builder = this.#builders[index % this.#builders.length];
      const model = fitRational(medium, this.design, builder.zeroCount, attempt);
      if (!Number.isFinite(model.rms)) continue;
      models.push(model);
      const from = splitFrom(observation, attempt.from);
      const starts: Estimate[] = promising(builder.build(model, { ...attempt, from }), index > 0);
      // Zeros that are lost in the noise give poor candidates, and the target may then be the better start.
      const given = index === 0 ? [...hints, this.design.target] : [];
      starts.push(...given.map((matrix) => this.#startAt(matrix, model)));
      const rationalRms = Math.min(...models.map(({ rms }) => rms));
      this.#refineInto(fits, starts, observation, rationalRms);
      const perfect = fits.some((fit) => this.#isPerfect(fit, medium, medium === observation, rationalRms));
      if (fits.length === 0 || (!perfect && index < ATTEMPTS.length - 1)) continue;
      if (!perfect)
        this.#restartInto(
          fits,
          observation,
          minBy(models, ({ rms }) => rms),
        );
      const forward = this.rank(fits, observation);
      const backward = this.#backward(observation, models, forward[0]);
      found = { solutions: backward ?? forward, reversed: backward !== null, rationalRms };
      // The cables are blamed only when every attempt has failed to find a better solution as they are.
      if (!backward) break;
    }
    return found;
  }

  /** Keeps the fits that are as good as the best, once each, the most likely first. */
  rank(fits: readonly Fit[], observation: Observation): Solution[] {
    const best = minBy(fits, ({ residual }) => residual.rms);
    const scored = fits
      .map((fit) => ({ ...fit, excess: excessChiSquare(fit, best, observation) }))
      .map((fit) => ({ ...fit, cost: fit.excess / 2 + this.#surprise(fit, best.sigma) }));
    const ranked = sortedBy(scored, ({ cost }) => cost);
    const equal = ranked.filter(
      ({ excess, cost }) => excess < EQUAL_CHI_SQUARE || cost < ranked[0].cost + EQUAL_CHI_SQUARE / 2,
    );
    return equal.filter((fit, k) => !equal.slice(0, k).some((other) => sameSolution(fit, other)));
  }

  #surprise({ values }: Estimate, sigma: readonly number[]): number {
    return surprise(designedEntries(this.design), values, this.design.target, sigma);
  }

  #startAt(matrix: CouplingMatrix, { feeds }: RationalModel): Estimate {
    const start = {
      values: valuesAt(matrix, this.design.entries),
      losses: new Array<number>(this.design.order).fill(designLoss(this.design) || 0.01),
    };
    return { ...start, feeds };
  }

  /**
   * The starts descend on few points, the most promising first. Once one has reached the `floor`, the others get little
   * patience, since an equal solution starts near its own minimum, unless they are nearer to the target. Those that
   * keep up are fitted to all points.
   */
  #refineInto(
    fits: Fit[],
    starts: readonly Estimate[],
    observation: Observation,
    floor: number,
    rival = Infinity,
  ): void {
    const { refiner } = this;
    const coarse = this.coarse(observation);
    const scored = starts.map((start) => {
      // S21 gives the sign of the load's coupling only through the feeds' phase, which is known to within π.
      const turned: Estimate = {
        ...start,
        feeds: [start.feeds[0], { ...start.feeds[1], phase: start.feeds[1].phase + Math.PI }],
      };
      return minBy(
        [start, turned].map((estimate) => ({ ...estimate, rms: refiner.rms(estimate, coarse) })),
        ({ rms }) => rms,
      );
    });
    const ordered = sortedBy(
      scored.filter(({ rms }) => Number.isFinite(rms)),
      ({ rms }) => rms,
    );
    let leader = Math.min(rival, ...fits.map((fit) => refiner.rms(fit, coarse)));
    let leastSurprise = Infinity;
    const runners: typeof ordered = [];
    for (const start of ordered) {
      const reached = leader < 1.3 * floor + 1e-6;
      const favoured = this.#surprise(start, []) < leastSurprise + 3;
      if (reached && !favoured && start.rms > Math.max(0.1, 8 * ordered[0].rms)) continue;
      const runner = refiner.improve(
        start,
        coarse,
        reached ? leader : Math.max(floor, Math.min(leader, 0.01)),
        reached ? (favoured ? 20 : 5) : 30,
        start.rms > 0.05 ? 1e-4 : 1e-7,
      );
      leader = Math.min(leader, runner.rms);
      if (runner.rms < 1.3 * floor + 1e-6) leastSurprise = Math.min(leastSurprise, this.#surprise(runner, []));
      if (![...fits, ...runners].some((other) => distance(runner, other) < 0.003)) runners.push(runner);
    }
    // Where nothing fits, one example of the misfit is enough.
    const finalists = runners.filter(({ rms }) => rms <= (leader < 0.05 + 2 * floor ? 1.6 * leader + 1e-6 : leader));
    const medium = thinned(observation, MEDIUM_POINTS);
    for (const runner of finalists) {
      const fit = refiner.finish(medium === observation ? runner : refiner.finish(runner, medium), observation);
      if (Number.isFinite(fit.residual.rms)) fits.push(fit);
    }
  }

  /**
   * Only if a free model of this order leaves nothing but noise is there reason to think that a better matrix exists.
   */
  #restartInto(fits: Fit[], observation: Observation, { feeds, rms }: RationalModel): void {
    const best = minBy(fits, ({ residual }) => residual.rms);
    if (rms > 1.2 * best.residual.noise + 1e-6) return;
    const coarse = this.coarse(observation);
    const better = restarts(this.refiner, best, feeds, coarse, rms).slice(-2);
    this.#refineInto(fits, better.length > 0 ? better : neighbours(this.refiner, best, coarse, rms), observation, rms);
  }

  /**
   * Whether the fit leaves only noise, and no more of it than the free rational model does, given its fewer unknowns.
   */
  #isPerfect(fit: Fit, medium: Observation, isWhole: boolean, rationalRms: number): boolean {
    const { order, entries } = this.design;
    const spare = Math.max(
      4,
      2 * (order + 1) * (1 + sizeOf(medium) / medium.omega.length) - entries.length - order - 6,
    );
    const rms = isWhole ? fit.residual.rms : this.refiner.rms(fit, medium);
    const excess = ((rms ** 2 - rationalRms ** 2) * sizeOf(medium)) / effectiveVariance(fit.residual);
    return isNoiseOnly(fit.residual) && (excess < spare + 2.5 * Math.sqrt(2 * spare) || fit.residual.rms < 1e-5);
  }

  /** The solutions of the filter turned round, if they are far more likely than the best one as it is connected. */
  #backward(observation: Observation, models: readonly RationalModel[], forward: Solution): Solution[] | null {
    const [builder] = this.#builders;
    const turned = turnedRound(observation);
    const model = reversedModel(
      minBy(
        models.filter(({ zeros }) => zeros.length === builder.zeroCount),
        ({ rms }) => rms,
      ) ?? models[0],
    );
    const fitsWell = isNoiseOnly(forward.residual);
    const ownSurprise = this.#surprise(forward, forward.sigma);
    const candidates = builder.build(model, { from: splitFrom(turned, 'both'), beam: fitsWell ? 4 : 32, effort: 1 });
    const starts = promising(candidates, false).filter(
      (candidate) => !fitsWell || this.#surprise(candidate, forward.sigma) < ownSurprise - 4,
    );
    const fits: Fit[] = [];
    this.#refineInto(fits, starts, turned, model.rms, forward.residual.rms);
    if (fits.length === 0) return null;
    const solutions = this.rank(fits, turned);
    const [backward] = solutions;
    const better = backward.residual.rms < forward.residual.rms;
    const evidence = better
      ? excessChiSquare(forward, backward, observation)
      : -excessChiSquare(backward, forward, observation);
    const sigma = forward.sigma.map((own, k) => Math.max(own, backward.sigma[k]));
    return evidence / 2 + this.#surprise(forward, sigma) - this.#surprise(backward, sigma) > 12 ? solutions : null;
  }
}

/** With one reflection, only its own port is known well enough to start from. */
function splitFrom({ traces }: Observation, wish: CandidateOptions['from']): CandidateOptions['from'] {
  return traces[0] && traces[2] ? wish : traces[0] ? 'source' : 'load';
}

/** The candidates that leak little more than the best does, and always the most plausible ones. */
function promising(candidates: readonly Candidate[], thorough: boolean): Candidate[] {
  if (candidates.length === 0) return [];
  const least = Math.min(...candidates.map(({ leak }) => leak));
  return shortlist(candidates, MOST_CANDIDATES).filter(
    ({ leak }, k) => k < (thorough ? 6 : 2) || leak < 4 * least + 0.02,
  );
}

function excessChiSquare(fit: Fit, best: Fit, observation: Observation): number {
  return ((fit.residual.rms ** 2 - best.residual.rms ** 2) * sizeOf(observation)) / effectiveVariance(best.residual);
}

export function distance(a: Pick<Estimate, 'values'>, b: Pick<Estimate, 'values'>): number {
  return largest(a.values.map((value, k) => Math.abs(value - b.values[k])));
}

/** Whether entry k differs between two fits by more than their uncertainty. */
export function differsAt(a: Fit, b: Fit, k: number): boolean {
  return Math.abs(a.values[k] - b.values[k]) > 2 * Math.min(a.sigma[k], b.sigma[k]) + 0.002;
}

function sameSolution(a: Fit, b: Fit): boolean {
  return !a.values.some((_, k) => differsAt(a, b, k));
}
