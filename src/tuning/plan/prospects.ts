/**
 * The one objective of planning: the expected cost to a pass, in moves. It is taken over draws of the knobs' slopes, of
 * their pulls and of the hand. Where no pass can be had, each decibel that is left has a price instead.
 */
import { clamp, largest, mean, range } from '../../numeric/arrays.js';
import { Random } from '../../numeric/random.js';
import { HANDS } from '../learn/lesson.js';
import type { Trial } from './fewest-moves.js';
import type { Goal } from './goal.js';
import type { Situation } from './situation.js';

const DRAWS = 12;
/** A knob that is not known is probed before its move, and is then known about this well. */
const PROBED_SIGMA = 0.2;
/** The priors on the pulls are wide, so that any can be learnt. A usual one is this share of them. */
const USUAL_PULL = 0.7;
/** A further round takes a move for each this many dB that are missed, for each move that it would take anyway. */
const DB_PER_ROUND = 4;

/** What is still to pay for a unit that is left at some excess over its limits. */
export type Price = (excessDb: number) => number;

/** In moves. Who makes many between two sweeps shows that a sweep costs them as much as those. */
export const priceOfSweep = ({ sensitivity: { lessons, unit } }: Situation): number =>
  largest([1, ...lessons.flatMap((lesson) => (lesson.unit === unit ? lesson.changes.length : []))]) - 1;

/** A further round weighs more, the more knobs there are to get right. `plan` is one that would pass. */
export function priceOfFailing(plan: Trial, situation: Situation): Price {
  const sweep = priceOfSweep(situation);
  const count = Math.max(1, plan.set.length);
  const round = (Math.max(1, plan.cost) / count) * (1 + sweep + 0.3 * count + 0.06 * count ** 2);
  // The model is good to about half a decibel, so a pass is in doubt within that of the limit.
  return (db) => round * (clamp(0.5 + db, 0, 1) + Math.max(0, db) / DB_PER_ROUND);
}

export class Prospects {
  /** For each draw and knob, the error that a unit effect leaves in each entry. Every plan meets the same ones. */
  readonly #errors: { row: number; share: number }[][][];

  /** `usual` are effects of about the size that the plans will have. */
  constructor(
    readonly goal: Goal,
    readonly situation: Situation,
    usual: readonly number[],
  ) {
    const { sensitivity, reading, hand } = situation;
    const random = new Random(1);
    const sigmas = sensitivity.rows.map((row, k) => {
      const { sigma } = sensitivity.vagueness(k, reading.values, usual[k]);
      const slope = sensitivity.isKnown(k, reading.values) ? sigma : PROBED_SIGMA;
      const pulls = sensitivity.pulls.on.flatMap((on, other) =>
        on.flatMap((pull) =>
          pull.k === k && pull.variance > 0 ? [{ row: other, sigma: USUAL_PULL * Math.sqrt(pull.variance) }] : [],
        ),
      );
      return [{ row, sigma: Math.hypot(slope, HANDS[hand].sigma) }, ...pulls];
    });
    // Each draw comes with its opposite, so that they have no bias.
    this.#errors = range(0, DRAWS / 2).flatMap(() => {
      const drawn = sigmas.map((own) => own.map(({ row, sigma }) => ({ row, share: random.normal(sigma) })));
      return [drawn, drawn.map((own) => own.map(({ row, share }) => ({ row, share: -share })))];
    });
  }

  /** The trial's own moves, and the price of where it may leave the unit. */
  costOf({ cost, effects, excessDb, set }: Trial, price: Price): number {
    return cost + (set.length > 0 ? mean(this.#excessesDb(effects).map(price)) : price(excessDb));
  }

  /** How much worse than planned a trial comes out, on average. */
  spreadDb({ effects, excessDb }: Trial): number {
    return mean(this.#excessesDb(effects)) - excessDb;
  }

  #excessesDb(effects: readonly number[]): number[] {
    const { sensitivity, reading } = this.situation;
    const planned = sensitivity.moved(reading.values, effects);
    return this.#errors.map((byKnob) => {
      const values = [...planned];
      effects.forEach((effect, k) => effect && byKnob[k].forEach(({ row, share }) => (values[row] += share * effect)));
      return this.goal.excessDb(values);
    });
  }
}
