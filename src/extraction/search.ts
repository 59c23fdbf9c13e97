/** Finding every matrix that fits a sweep, from cold. */
import { valuesAt, type CouplingMatrix } from '../filter/coupling-matrix.js';
import { designLoss, type Design } from '../filter/design.js';
import { PARASITICS } from '../filter/parasitics.js';
import { largest, minBy } from '../numeric/arrays.js';
import { attempts } from './attempts.js';
import { Budget } from './budget.js';
import { CandidateBuilder, promising, splitFrom, type CandidateOptions } from './candidates.js';
import { Descents } from './descents.js';
import { innerDistance, type Estimate } from './estimate.js';
import { Evidence } from './evidence.js';
import { withMismatchPlaced, withNearMismatch } from './mismatch-place.js';
import { evenPoints, sizeOf, type FitData } from './fit-data.js';
import { mirrorImages, turnedSolutions } from './orientation.js';
import { parasiticsIn } from './posterior.js';
import { isCarriedOff, isHarmless, pruned } from './pruning.js';
import type { RationalModel } from './rational-model.js';
import { Refiner, type Fit, type Runner } from './refine.js';
import { effectiveVariance, isNoiseOnly } from './residual.js';
import { lookAlikes, neighbours, otherTaps, restarts, revived } from './restarts.js';
import { ranked, type Solution } from './solution.js';
import { TRUST } from './thresholds.js';
import { exchangedTwins } from './twins.js';

/** A free model that gives the fitted matrix this closely leaves room for no other but its siblings. */
const CONFIRMING_DISTANCE = 0.1;
/** Model error that is smooth over this many of the searched points is not lessened by more of them. */
const SMOOTH_POINTS = 3;
const SIBLINGS: CandidateOptions = { from: 'both', beam: 32, effort: 1 };

export interface Found {
  /** The most likely first. */
  readonly solutions: Solution[];
  /** Whether the solutions are those of the sweep with its ports exchanged. */
  readonly reversed: boolean;
  /** Whether only `evenPoints` were fitted. */
  readonly isThinned: boolean;
  /**
   * Whether the best fit may be a wrong minimum: it leaves too much beside the noise, and no free model confirms it or a
   * resonator hardly shows in it.
   */
  readonly isDoubtful: boolean;
}

/** What a fit leaves beside the noise, of which there is no more than a free model leaves. */
function unexplainedBy({ residual: { rms, noise } }: Fit, freeRms: number): number {
  return Math.sqrt(Math.max(0, rms ** 2 - Math.min(noise, freeRms) ** 2));
}

function hidesResonator(fit: Fit, { order }: Design): boolean {
  return parasiticsIn(fit).length > 0 && largest(fit.heldSigma.slice(1, order - 1)) > TRUST.hiddenSigma;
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

  /** `hints` are matrices that are worth a try as they are, such as those of the last sweep. */
  run(whole: FitData, hints: readonly CouplingMatrix[] = [], budgetShare = 1): Found {
    const budget = new Budget(this.refiner, budgetShare);
    const descents = new Descents(this.refiner, evenPoints(whole, this.design), budget);
    const noise = (): number => descents.fits[0]?.residual.noise ?? Infinity;
    return budget.during(noise, () => this.#find(descents, whole, hints));
  }

  #find(descents: Descents, whole: FitData, hints: readonly CouplingMatrix[]): Found {
    const { design, refiner } = this;
    const { data } = descents;
    if (parasiticsIn(refiner.posterior.known ?? { parasitics: {} }).length > 0) descents.addParasitics(null);
    const { models, isSure } = this.#explore(descents, [...hints, design.target]);
    if (descents.fits.length === 0) return { solutions: [], reversed: false, isThinned: false, isDoubtful: true };

    let forward = ranked(descents.fits, data, design);
    const [builder] = this.#builders;
    const fitting = models.filter(({ zeros }) => zeros.length === builder.zeroCount);
    const model = isSure ? null : (minBy(fitting, ({ rms }) => rms) ?? null);
    let backward = turnedSolutions(forward[0], model, builder, descents);
    if (backward) {
      // The search may only have missed a matrix that fits as well the right way round.
      const images = mirrorImages(backward[0], builder);
      descents.add(promising(images, false), backward[0].residual.rms);
      descents.addLikeliest(images);
      forward = ranked(descents.fits, data, design);
      backward = turnedSolutions(forward[0], model, builder, descents);
    }
    const floor = Math.min(...models.map(({ rms }) => rms));
    const unexplained = unexplainedBy((backward ?? forward)[0], floor);
    const isUnfinished = descents.isSpent || forward[0].residual.noise > TRUST.blindingNoise;
    const mayHaveMissed = !isSure && unexplained > (isUnfinished ? TRUST.unfinishedModelError : TRUST.usualModelError);
    if (backward) return { solutions: backward, reversed: true, isThinned: true, isDoubtful: mayHaveMissed };
    if (descents.budget.isLost(forward[0]))
      return { solutions: forward, reversed: false, isThinned: true, isDoubtful: mayHaveMissed };
    const solutions = descents.hasParasitics ? pruned(refiner, forward, data) : forward;
    const isDoubtful = mayHaveMissed || (unexplained > TRUST.hidingModelError && hidesResonator(solutions[0], design));
    const { correlationLength, modelError } = solutions[0].residual;
    if (data === whole || correlationLength > SMOOTH_POINTS || modelError > TRUST.mostModelError)
      return { solutions, reversed: false, isThinned: true, isDoubtful };
    const fits = solutions.map((solution) => refiner.finish(solution, whole));
    return { solutions: ranked(fits, whole, design), reversed: false, isThinned: false, isDoubtful };
  }

  /** Fills `descents`. */
  #explore(descents: Descents, given: readonly CouplingMatrix[]): { models: RationalModel[]; isSure: boolean } {
    const { design } = this;
    const { data } = descents;
    const models: RationalModel[] = [];
    let hasTried = false;
    for (const { index, options, builder, model } of attempts(descents, this.#builders)) {
      const isClosest = models.every(({ rms }) => model.rms < rms / 2);
      models.push(model);
      const floor = Math.min(...models.map(({ rms }) => rms));
      const from = splitFrom(data, options.from);
      const candidates = promising(builder.build(model, { ...options, from }), index > 0);
      // Zeros that are lost in the noise give poor candidates, and the target may then be the better start.
      const starts = [...candidates, ...(isClosest ? given : []).map((matrix) => this.#startAt(matrix, model))];
      const before = descents.fits.length > 0 ? descents.best : null;
      descents.add(starts, floor, index > 0 || descents.hasParasitics);
      if (descents.fits.length === 0) continue;
      const isPerfect = (): boolean => descents.fits.some((fit) => this.#isPerfect(fit, data, floor));
      // Where a free model leaves only noise, a first fit that is far off has more likely missed than met parasitics.
      const { rms, noise } = descents.best.residual;
      const hasMissed = index === 0 && floor < 1.1 * noise && rms > TRUST.harmlessModelError + noise;
      if (hasMissed && !descents.hasParasitics) continue;
      const isBetter = (): boolean => !(before && descents.best.residual.rms > 0.9 * before.residual.rms);
      const isUntried = isBetter() || !hasTried;
      hasTried = true;
      const hasModelError = !descents.hasParasitics && !isNoiseOnly(descents.best.residual) && !isPerfect();
      if (isUntried && hasModelError && this.#tryParasitics(descents, floor)) descents.add(starts, floor, true);
      const isConfirmed = (): boolean =>
        !isNoiseOnly(descents.best.residual) &&
        descents.best.residual.modelError < TRUST.mostModelError / 2 &&
        candidates.some((candidate) => innerDistance(candidate, descents.best, design) < CONFIRMING_DISTANCE);
      const isNew = isBetter();
      if (isNew && descents.hasParasitics && !isPerfect()) this.#placeParasitics(descents);
      if (isNew) this.#addSiblings(descents);
      // A second, independent attempt that cannot better a fit with this little model error will not be the last to fail.
      const isStalled =
        !isNew && descents.hasParasitics && unexplainedBy(descents.best, floor) < TRUST.unfinishedModelError;
      if (!isPerfect() && !isConfirmed() && !isStalled) continue;
      this.#conclude(descents, floor, true);
      return { models, isSure: true };
    }
    if (descents.fits.length > 0) {
      const closest = minBy(models, ({ rms }) => rms);
      this.#restart(descents, closest);
      this.#conclude(descents, closest.rms, false);
    }
    return { models, isSure: false };
  }

  #startAt(matrix: CouplingMatrix, { feeds }: RationalModel): Estimate {
    const losses = new Array<number>(this.design.order).fill(designLoss(this.design) || 0.01);
    return { values: valuesAt(matrix, this.design.entries), losses, feeds, parasitics: {} };
  }

  /** Goes over to the model with parasitics, if the best fit leaves enough for them to matter. */
  #tryParasitics(descents: Descents, floor: number): boolean {
    const { design, refiner } = this;
    const { best, coarse, data } = descents;
    if (best.residual.rms < TRUST.negligibleRms) return false;
    const { noise } = best.residual;
    const annealed = (start: Estimate, rival: number): Runner =>
      refiner.anneal(refiner.posterior.withOnly(start, PARASITICS), coarse, rival);
    // A harmless error gets parasitics only if they explain it all, as a free model may show that they can.
    const needsProof = isHarmless(best, design) && floor > TRUST.explicableNoises * noise;
    let runner = annealed(best, needsProof ? noise : Infinity);
    if (needsProof && !(runner.rms < TRUST.explainedNoises * noise)) {
      const bareRms = refiner.rms(best, coarse);
      const drawn = refiner.settle(best, coarse);
      if (!isCarriedOff(best, drawn, design)) return false;
      runner = annealed(drawn, bareRms);
      if (!(runner.rms < bareRms && isCarriedOff(best, runner, design))) return false;
    }
    const fit = refiner.finish(runner, data);
    if (!(fit.residual.rms < best.residual.rms)) return false;
    descents.addParasitics(fit);
    return true;
  }

  /** Tries the other minima of the mismatch and the taps, for as long as that helps. */
  #placeParasitics(descents: Descents): void {
    const { refiner } = this;
    for (let pass = 0; pass < 3 && !descents.isSpent; pass++) {
      const { best, data } = descents;
      if (isNoiseOnly(best.residual)) return;
      const placed = best.residual.modelError < 2 * TRUST.mostModelError && withMismatchPlaced(refiner, best, data);
      if (placed) descents.addRefined(placed);
      const { residual } = descents.best;
      // A wrong tap can fit to within 0.001, so only the noise says that nothing is left to find.
      if (!isNoiseOnly(residual)) this.#addOtherTaps(descents, residual.modelError > residual.noise / 2);
      if (descents.best.residual.rms > 0.8 * best.residual.rms) return;
    }
  }

  /** Each is first held while the rest adapts, or it would only slide back. */
  #addOtherTaps(descents: Descents, isPoor: boolean): void {
    const { best, coarse } = descents;
    const starts = otherTaps(best, this.design, isPoor);
    descents.add(
      starts.map((start) => this.refiner.improve(start, coarse, best.residual.rms, 16, 1e-3, [])),
      best.residual.noise,
    );
  }

  /** The other matrices with the response of the best fit. They are worked out from it, so noise does not spoil them. */
  #addSiblings(descents: Descents): void {
    const builder = this.#builders[0];
    for (let pass = 0; pass < 2 && builder.hasSiblings; pass++) {
      const { best } = descents;
      if (best.residual.modelError > 2 * TRUST.mostModelError) return;
      const siblings = builder.siblings(best, SIBLINGS);
      descents.add(promising(siblings, descents.hasParasitics), best.residual.rms);
      if (descents.best.residual.rms > 0.8 * best.residual.rms) return;
    }
  }

  /**
   * Every search ends with the fits that its best may hide. One that is about to be trusted gets them whatever the
   * budget. `floor` is what a free model leaves.
   */
  #conclude(descents: Descents, floor: number, isSure: boolean): void {
    const { best, budget } = descents;
    const addRivals = (): void => this.#addRivals(descents, floor, isSure);
    if (budget.isLost(best) || unexplainedBy(best, floor) > TRUST.unfinishedModelError) addRivals();
    else budget.lifted(addRivals);
  }

  #addRivals(descents: Descents, floor: number, isSure: boolean): void {
    if (isSure && descents.hasParasitics)
      descents.add(lookAlikes(this.refiner, descents.best, descents.coarse), descents.best.residual.noise);
    if (!descents.hasParasitics) descents.rejudgeCloseRivals();
    else if (this.#builders[0].hasSiblings && descents.best.residual.modelError < TRUST.mostModelError)
      descents.addLikeliest(this.#builders[0].siblings(descents.best, SIBLINGS));
    if (descents.hasParasitics) {
      const [likeliest] = ranked(descents.fits, descents.data, this.design);
      descents.add(revived(likeliest, this.design), likeliest.residual.noise, true);
    }
    if (descents.hasParasitics && !this.#isIdeal(descents)) {
      const near = !descents.isSpent && withNearMismatch(this.refiner, descents.best, descents.data);
      if (near) descents.addRefined(near);
      // Noise can hide which way a tap slopes, and both ways are then solutions.
      if (unexplainedBy(descents.best, floor) < descents.best.residual.noise) this.#addOtherTaps(descents, true);
    }
    const { best } = descents;
    const twins = exchangedTwins(best, this.design);
    if (twins.length > 0) descents.add(twins, best.residual.rms);
  }

  /** A search can come to its fit by way of parasitics that the sweep then shows to be absent. */
  #isIdeal({ best, data }: Descents): boolean {
    const { posterior } = this.refiner;
    return isNoiseOnly(best.residual) && new Evidence(posterior, best, data, effectiveVariance(best.residual)).isIdeal;
  }

  #restart(descents: Descents, { feeds, rms: rationalRms }: RationalModel): void {
    const { refiner } = this;
    const { best } = descents;
    // The rational model lacks the parasitics, so a fit that has them can do better.
    const rms = descents.hasParasitics
      ? Math.min(rationalRms, Math.hypot(best.residual.noise, TRUST.unfinishedModelError))
      : rationalRms;
    const better = restarts(descents, feeds, rms).slice(-2);
    descents.add(better.length > 0 ? better : neighbours(refiner, best, descents.coarse, rms), rms);
    // Parasitics that are too weak to show in the residual's shape still leave more than a free model does.
    const isQuiet = !descents.hasParasitics && isNoiseOnly(descents.best.residual);
    const triesParasitics = isQuiet ? !this.#isPerfect(descents.best, descents.data, rationalRms) : better.length > 0;
    if (better.length === 0 && !triesParasitics) return;
    if (descents.hasParasitics || (triesParasitics && this.#tryParasitics(descents, rationalRms)))
      this.#placeParasitics(descents);
    this.#addSiblings(descents);
  }

  /**
   * Whether the fit leaves only noise, and no more of it than the free rational model does, given its fewer unknowns.
   */
  #isPerfect({ residual }: Fit, data: FitData, rationalRms: number): boolean {
    const { order, entries } = this.design;
    const traces = sizeOf(data) / data.omega.length;
    const spare = Math.max(4, 2 * (order + 1) * (1 + traces) - entries.length - order - 6);
    const excess = ((residual.rms ** 2 - rationalRms ** 2) * sizeOf(data)) / effectiveVariance(residual);
    return isNoiseOnly(residual) && (excess < spare + 2.5 * Math.sqrt(2 * spare) || residual.rms < 1e-5);
  }
}
