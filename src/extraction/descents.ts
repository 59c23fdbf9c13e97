/** Takes many starts downhill on a few points of one sweep, and fits those that keep up to more of them. */
import { PARASITICS } from '../filter/parasitics.js';
import { minBy, sortedBy } from '../numeric/arrays.js';
import type { Budget } from './budget.js';
import { distance, withOtherLoadSign, type Estimate } from './estimate.js';
import { coarsePoints, type FitData } from './fit-data.js';
import type { Fit, Refiner, Runner } from './refine.js';
import { bestOf, excessChiSquare, priorCostOf, ranked } from './solution.js';
import { TRUST } from './thresholds.js';

/** Two descents that end this near each other have found the same minimum. */
const SAME_MINIMUM = 0.003;
/** With parasitics the minima are long valleys. */
const SAME_VALLEY = 0.03;
/** Unless the later one has less than this share of the other's residual. */
const SAME_RMS = 0.9;
/** A start that is this far off is first drawn toward the design. */
const FAR_OFF_RMS = 0.05;
/** A free model that fits within `floor`, and still gives no start within `startRms`, has lost a weak mode in the noise. */
const LOST_MODE = { floor: 0.005, startRms: 0.4 };
/** A descent that ends within this factor of the best may be as good, once all points count. */
const KEEPS_UP = 1.6;
/** A fit's own matrix, rebuilt without its strays, differs from it by less than this in plausibility. */
const CLEARLY_NEARER_NATS = 2;

export class Descents {
  fits: Fit[] = [];
  /** Whether the fits have every parasitic, or none. */
  hasParasitics = false;
  readonly coarse: FitData;

  constructor(
    readonly refiner: Refiner,
    readonly data: FitData,
    readonly budget: Budget,
  ) {
    this.coarse = coarsePoints(data, refiner.design);
  }

  get best(): Fit {
    return bestOf(this.fits, this.data);
  }

  get isSpent(): boolean {
    return this.fits.length > 0 && this.budget.isSpent(this.best);
  }

  /** Goes over to the model with parasitics. `first` is a fit that has them. */
  addParasitics(first: Fit | null): void {
    this.hasParasitics = true;
    this.fits = first ? [first] : [];
  }

  /**
   * The most promising go first. Once one has reached the `floor`, the others get little patience, since an equal
   * solution starts near its own minimum, unless they are nearer to the target. With `settles`, or if a mode is
   * lost, those that are far off are first drawn toward the design.
   */
  add(starts: readonly Estimate[], floor: number, settles = false, rival = Infinity): void {
    const { refiner, coarse, hasParasitics } = this;
    const { design } = refiner;
    const ordered = sortedBy(
      starts.map((start) => this.#scored(start)).filter(({ rms }) => Number.isFinite(rms)),
      ({ rms }) => rms,
    );
    const hasLostMode = this.fits.length === 0 && floor < LOST_MODE.floor && ordered[0]?.rms > LOST_MODE.startRms;
    const reach = hasParasitics ? SAME_VALLEY : SAME_MINIMUM;
    let leader = Math.min(rival, ...this.fits.map((fit) => refiner.rms(fit, coarse)));
    let leastPriorCost = Infinity;
    const runners: Runner[] = [];
    const decided = this.fits.filter((fit) => !this.#isNarrowlyBeaten(fit));
    const isNear = (runner: Runner, other: Runner | Fit): boolean =>
      distance(runner, other, 'heldSigma' in other ? other.heldSigma : undefined) < reach;
    const isKnown = (runner: Runner): boolean =>
      [...decided, ...runners].some(
        (other) => isNear(runner, other) && runner.rms > SAME_RMS * refiner.rms(other, coarse),
      );
    for (const given of ordered) {
      if (this.budget.isOver && Number.isFinite(leader)) break;
      const reached = leader < 1.3 * floor + 1e-6;
      const favoured = priorCostOf(given, design) < leastPriorCost + 3;
      if (reached && !favoured && given.rms > Math.max(0.1, 8 * ordered[0].rms)) continue;
      if (isKnown(given)) continue;
      const start = (settles || hasLostMode) && given.rms > FAR_OFF_RMS ? refiner.settle(given, coarse) : given;
      const goal = reached ? leader : Math.max(floor, Math.min(leader, 0.01));
      const runner = hasParasitics
        ? refiner.anneal(start, coarse, leader)
        : refiner.improve(start, coarse, goal, reached ? (favoured ? 20 : 5) : 30, given.rms > 0.05 ? 1e-4 : 1e-7);
      leader = Math.min(leader, runner.rms);
      if (runner.rms < 1.3 * floor + 1e-6) leastPriorCost = Math.min(leastPriorCost, priorCostOf(runner, design));
      if (!isKnown(runner)) runners.push(runner);
    }
    // Where nothing fits, one example of the misfit is enough.
    const bar = leader < FAR_OFF_RMS + 2 * floor && !this.isSpent ? KEEPS_UP * leader + 1e-6 : leader / SAME_RMS;
    for (const runner of sortedBy(runners, ({ rms }) => rms)) {
      if (!(runner.rms <= bar)) break;
      const fit = refiner.finish(runner, this.data);
      if (Number.isFinite(fit.residual.rms)) this.fits.push(fit);
    }
  }

  /** For a start that differs from a fit in its parasitics alone. */
  addRefined(start: Estimate): void {
    const { refiner, data } = this;
    const fit = refiner.finish(refiner.anneal(start, data, this.best.residual.rms), data);
    if (fit.residual.rms < this.best.residual.rms) this.fits.push(fit);
  }

  /** The start that is nearest the design is fitted whatever the budget, if it is clearly nearer than the fits that count. */
  addLikeliest(starts: readonly Estimate[]): void {
    const { refiner, data, coarse } = this;
    const { design } = refiner;
    const start = minBy(starts, (each) => priorCostOf(each, design));
    const [likeliest] = ranked(this.fits, data, design);
    if (!start || priorCostOf(start, design) > priorCostOf(likeliest, design) - CLEARLY_NEARER_NATS) return;
    const fit = refiner.finish(refiner.anneal(this.#scored(start), coarse, refiner.rms(likeliest, coarse)), data);
    if (Number.isFinite(fit.residual.rms)) this.fits.push(fit);
  }

  /**
   * Parasitics that are too weak to show can still tip the balance between two siblings. So where a plausible one only
   * just loses, this goes over to the model with parasitics, and fits both again.
   */
  rejudgeCloseRivals(): void {
    const { refiner, data } = this;
    const { design, posterior } = refiner;
    const kept = ranked(this.fits, data, design);
    const mostPriorCost = priorCostOf(kept[0], design) + TRUST.implausibleNats;
    const isNew = (fit: Fit, others: readonly Fit[]): boolean =>
      others.every((other) => distance(fit, other, other.sigma) > SAME_VALLEY);
    const rivals = this.fits
      .filter((fit) => this.#isNarrowlyBeaten(fit) && priorCostOf(fit, design) < mostPriorCost)
      .filter((fit, k, close) => isNew(fit, [...kept, ...close.slice(0, k)]));
    if (rivals.length === 0) return;
    this.hasParasitics = true;
    this.fits = [...kept, ...rivals].map((fit) => refiner.finish(posterior.withOnly(fit, PARASITICS), data));
  }

  /** The coarse points cannot show whether another descent to such a fit would do better. */
  #isNarrowlyBeaten(fit: Fit): boolean {
    const { best, data } = this;
    return SAME_RMS * fit.residual.rms < best.residual.rms && excessChiSquare(fit, best, data) > TRUST.equalChiSquare;
  }

  /** S21 gives the sign of the load's coupling only through the feeds' phase, which is known to within π. */
  #scored(given: Estimate): Runner {
    const start = this.refiner.posterior.withOnly(given, this.hasParasitics ? PARASITICS : []);
    return minBy(
      [start, withOtherLoadSign(start)].map((each) => ({ ...each, rms: this.refiner.rms(each, this.coarse) })),
      ({ rms }) => rms,
    );
  }
}
