/** Knobs that are built alike teach each other: their pitch, their bend, their pulls, and which way they go. */
import { clamp, sum } from '../../numeric/arrays.js';
import type { Normal } from './account.js';
import type { Unknown } from './expectations.js';

/** What one knob's own lessons said of an unknown, as a Gaussian's precision and its product with the mean. */
export interface Testimony {
  readonly of: Unknown;
  readonly precision: number;
  readonly pull: number;
}

export function testimonyOf(of: Unknown, prior: Normal, posterior: Normal): Testimony {
  const precision = 1 / posterior.variance - 1 / prior.variance;
  const pull = posterior.mean / posterior.variance - prior.mean / prior.variance;
  return precision > 0 ? { of, precision, pull } : { of, precision: 0, pull: 0 };
}

/** The prior of an unknown, given what the others of its kin have shown. This is a step of expectation propagation. */
export function priorOf(unknown: Unknown, testimonies: readonly Testimony[]): Normal {
  const { mean, own, shared } = unknown;
  if (!shared) return { mean, variance: own ** 2 };
  let [precision, pull] = [shared.sigma ** -2, 0];
  for (const other of testimonies) {
    if (other.of === unknown || other.of.shared?.kin !== shared.kin) continue;
    const share = 1 / (1 + other.precision * other.of.own ** 2);
    precision += share * other.precision;
    pull += share * other.of.shared.sign * (other.pull - other.precision * other.of.mean);
  }
  return { mean: mean + (shared.sign * pull) / precision, variance: own ** 2 + 1 / precision };
}

/** Like knobs go as believed, or all the other way, or each its own way. On a first unit, these are the chances. */
const FIRST_WAYS = [0.5, 0.15, 0.35];
/** A curve says which way its knob goes. Three reversals in a row outweigh this chance that it is wrong. */
const CURVE_WAYS = [0.996, 0.004, 0];
/** A later unit differs from the last as if this many of two earlier ones had. */
const CHANGED_UNITS = 0.06;
/** No way is ever quite certain. */
const LEAST_CHANCE = 1e-9;

/** Which way the knobs of one kin go, from unit to unit. */
export class Ways {
  /** For each knob, the chance that it went the expected way on the last unit on which any was moved. */
  #before: readonly number[] | null = null;
  #units = 0;
  #changed = 0;

  constructor(private readonly hasCurve: boolean) {}

  /** Takes what one unit's moves say for each knob's expected way, in nats. Gives the chance of that way on this unit. */
  weigh(nats: readonly number[], isMoved: boolean): number[] {
    const rate = (CHANGED_UNITS + this.#changed) / (2 + this.#units);
    const priors = this.hasCurve ? CURVE_WAYS : this.#before ? [1 - rate, rate / 2, rate / 2] : FIRST_WAYS;
    const before = this.#before ?? nats.map(() => 1);
    const ahead = nats.map((own) => clamp(1 / (1 + Math.exp(-own)), LEAST_CHANCE, 1 - LEAST_CHANCE));
    const cases = [before, before.map((chance) => 1 - chance), before.map(() => 0.5)].map((chances, c) => {
      const fits = chances.map((chance, k) => chance * ahead[k] + (1 - chance) * (1 - ahead[k]));
      return {
        log: Math.log(priors[c]) + sum(fits.map(Math.log)),
        chances: chances.map((chance, k) => (chance * ahead[k]) / fits[k]),
      };
    });
    const weights = cases.map(({ log }) => Math.exp(log - Math.max(...cases.map((each) => each.log))));
    const chances = nats.map((_, k) =>
      clamp(sum(cases.map((each, c) => weights[c] * each.chances[k])) / sum(weights), LEAST_CHANCE, 1 - LEAST_CHANCE),
    );
    if (isMoved && !this.hasCurve) {
      if (this.#before) [this.#units, this.#changed] = [this.#units + 1, this.#changed + 1 - weights[0] / sum(weights)];
      this.#before = chances;
    }
    return chances;
  }
}
