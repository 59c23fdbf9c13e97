/** Descents from several starts, against each other and against the fits that are known. Those that fall behind are given up. */
import { parasiticsIn } from '../../circuit/parasitics.js';
import { minBy, range, sortedBy } from '../../numeric/arrays.js';
import type { Proposal } from '../effects/effect.js';
import { distance, withOtherSign, type Estimate, type Fit } from '../posterior/estimate.js';
import type { Course, Posterior } from '../posterior/posterior.js';
import type { Prior } from '../posterior/prior.js';
import { implausibilityOf, priorsOfBetterWork } from '../posterior/workmanship.js';
import type { Trail } from './scouting.js';

/**
 * A descent that comes this near to a known minimum, and is not lower by `leastGain`, will end in it. With parasitics the minima
 * are long valleys.
 */
const SAME_MINIMUM = { bare: 0.005, valley: 0.03, leastGain: 2 };
/** A descent whose cost ends within this of the best may be as good, once all points count. */
const KEEPS_UP = 30;
/** Within this, it is. */
const AS_GOOD = 8;
/** A descent is given up if this many more steps at its present pace would not make it keep up. */
const PATIENCE_STEPS = 10;
/** One that is this much nearer to the design than the likeliest solution may win with a worse fit, and gets these steps anyway. */
const FAVOURED = { nats: 2, steps: 12 };
/** A held parasitic is let go once the rest has roughly adapted. */
const HOLDING = { steps: 6, tolerance: 3 };
/** How far what is held may still give. A loss's is a share of it. */
const HELD_SIGMA = { tuning: 0.001, coupling: 0.01, loss: 0.1 };
/** A fit that leaves this much beside the noise shows nothing of the filter, and one example of it is enough. */
export const LOST_RMS = 0.08;

interface Minimum {
  readonly estimate: Estimate;
  readonly cost: number;
  readonly sigma?: readonly number[];
}

export class Race {
  readonly #known: readonly Minimum[];
  readonly #reached: Minimum[] = [];
  #leastCost: number;

  constructor(
    readonly posterior: Posterior,
    fits: readonly Fit[],
    readonly likeliest?: Fit,
  ) {
    this.#known = fits.map((fit) => ({ estimate: fit, cost: posterior.cost(fit), sigma: fit.heldSigma }));
    this.#leastCost = Math.min(...this.#known.map(({ cost }) => cost));
  }

  get hasLeader(): boolean {
    return this.#leastCost < Infinity;
  }

  /** The new minima that have kept up, the best first. A rival is not clearly better than a fit that was known. */
  get finalists(): { estimate: Estimate; isRival: boolean }[] {
    const { posterior } = this;
    const isLost = (estimate: Estimate): boolean => posterior.rms(estimate) > LOST_RMS + posterior.likelihood.noise;
    return sortedBy(this.#reached, ({ cost }) => cost)
      .filter(
        ({ estimate, cost }) => cost <= this.#leastCost || (cost <= this.#leastCost + KEEPS_UP && !isLost(estimate)),
      )
      .map(({ estimate, cost }) => ({
        estimate,
        isRival: this.#known.some((other) => other.cost < cost + KEEPS_UP / 2),
      }));
  }

  /** The most promising first. A feed's phase is known only to within π, so each gets the signs that suit it best. */
  inOrder(starts: readonly Estimate[], first: Proposal['first']): Estimate[] {
    const scored = (estimate: Estimate): Minimum => ({ estimate, cost: this.posterior.cost(estimate) });
    const signed = starts.map((start) =>
      // That one has a fit's feeds, and is too far from the sweep to tell their signs anew.
      range(1, first === 'well made' ? 1 : start.feeds.length).reduce(
        (best, port) => minBy([best, scored(withOtherSign(best.estimate, port))], ({ cost }) => cost),
        scored(start),
      ),
    );
    return sortedBy(
      signed.filter(({ cost }) => Number.isFinite(cost)),
      ({ cost }) => cost,
    ).map(({ estimate }) => estimate);
  }

  /** Gives where the descent ended, or null if the start is a known fit already. */
  run(start: Estimate, first: Proposal['first'], trail?: Trail): Estimate | null {
    // Two estimates that are near may still have their reflections in different places.
    if (!start.parasitics.mismatch && this.#known.some((known) => this.#isNear(start, known))) return null;
    const end =
      (trail && this.#retraced(trail)) ??
      this.posterior.descend(this.#prepared(start, first), {
        givesUp: (cost, gain, step, reached) => this.#isOver(reached(), cost, gain, step),
      });
    // The sweep can hardly tell such a rival from the leader, so it stays in whatever a model error makes of its cost.
    const cost =
      first === 'tuning held' ? Math.min(end.cost, Math.max(this.#leastCost + AS_GOOD, end.cost - KEEPS_UP)) : end.cost;
    if (!this.#isKnown(end.estimate, end.cost)) this.#reached.push({ estimate: end.estimate, cost });
    this.#leastCost = Math.min(this.#leastCost, end.cost);
    return end.estimate;
  }

  /** The descent that `run` would make now. It leaves the race as it is. */
  scout(start: Estimate, first: Proposal['first']): Trail {
    const { model } = this.posterior;
    const [before, steps] = [model.work, [] as Trail['steps'][number][]];
    let isOver = false;
    const { estimate, cost } = this.posterior.descend(this.#prepared(start, first), {
      givesUp: (own, gain, step, reached) => {
        steps.push({ estimate: reached(), cost: own, gain, work: model.work - before });
        return (isOver = this.#isOver(steps[step - 1].estimate, own, gain, step));
      },
    });
    return { steps, end: isOver ? null : { estimate, cost, work: model.work - before } };
  }

  /** Null if the scout gave up sooner than the race would, now that it knows more. */
  #retraced({ steps, end }: Trail): Minimum | null {
    const { model } = this.posterior;
    const last = steps.find(({ estimate, cost, gain }, k) => this.#isOver(estimate, cost, gain, k + 1)) ?? end;
    if (!last) return null;
    model.work += last.work;
    return { estimate: model.withTargetSigns(last.estimate), cost: last.cost };
  }

  #prepared(start: Estimate, first: Proposal['first']): Estimate {
    if (!first) return start;
    if (first === 'drawn') return this.posterior.drawnToDesign(start);
    return this.posterior.descend(start, this.#courseOf(start, first)).estimate;
  }

  #courseOf({ values, losses, parasitics }: Estimate, first: Exclude<Proposal['first'], 'drawn' | undefined>): Course {
    const { design } = this.posterior.model;
    const held = (centres: readonly number[], from: number, sigma: number): Prior[] =>
      centres.map((centre, k) => ({ index: from + k, centre, sigma }));
    if (first === 'well made') return { extra: priorsOfBetterWork(this.likeliest?.values ?? values, design) };
    if (first === 'tuning held') return { extra: held(values.slice(0, design.order), 0, HELD_SIGMA.tuning) };
    if (first === 'tuning alone') {
      const couplings = held(values.slice(design.order), design.order, HELD_SIGMA.coupling);
      return { free: [], extra: [...couplings, ...held(losses.map(Math.log), values.length, HELD_SIGMA.loss)] };
    }
    return { free: parasiticsIn(parasitics).filter((name) => name !== first.held), ...HOLDING };
  }

  #isOver(estimate: Estimate, cost: number, gain: number, step: number): boolean {
    // A bare rival that has come within the best one's model error would only crawl along its valley.
    const { modelError = 0, noise = 0 } = this.likeliest?.residual ?? {};
    if (!estimate.parasitics.strays && modelError > noise && Math.abs(cost - this.#leastCost) < AS_GOOD) return true;
    const isBehind = step > 1 && cost - PATIENCE_STEPS * gain > this.#leastCost + KEEPS_UP;
    return (isBehind && (step > FAVOURED.steps || !this.#isFavoured(estimate))) || this.#isKnown(estimate, cost);
  }

  #isFavoured(estimate: Estimate): boolean {
    const { design } = this.posterior.model;
    return (
      this.likeliest !== undefined &&
      implausibilityOf(estimate, design) < implausibilityOf(this.likeliest, design) - FAVOURED.nats
    );
  }

  #isKnown(estimate: Estimate, cost: number): boolean {
    return [...this.#known, ...this.#reached].some(
      (other) => cost > other.cost - SAME_MINIMUM.leastGain && this.#isNear(estimate, other),
    );
  }

  #isNear(estimate: Estimate, other: Minimum): boolean {
    return (
      distance(estimate, other.estimate, other.sigma) <
      (estimate.parasitics.strays ? SAME_MINIMUM.valley : SAME_MINIMUM.bare)
    );
  }
}
