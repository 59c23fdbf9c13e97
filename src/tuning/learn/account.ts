/**
 * What happened to one entry, over all the lessons. A move may have been made as told or may have slipped, and the knob
 * may differ from what was believed. Each way to explain the lessons so far is a story, with a weight and a Kalman filter
 * of its own. So a later move can change what an earlier one is taken to have been.
 */
import { clamp, range, sortedBy, sum } from '../../numeric/arrays.js';

/** A slip is a move that was made the wrong way, by another amount, or both. */
export type Slip = 'as told' | 'not made' | 'slipped';

/** The numbers that are learnt: the knob's gain on all units, this unit's own part of it, its bend, and then the pulls. */
export const [GAIN, OWN_GAIN, BEND, PULLS] = [0, 1, 2, 3];

export interface Normal {
  readonly mean: number;
  readonly variance: number;
}

/** One lesson, as it shows in this entry. */
export interface Sight {
  readonly lesson: number;
  readonly step: number;
  readonly variance: number;
  /** What the knobs that pull this entry did to their own. */
  readonly pulling: readonly number[];
  /** The reported move of the entry's own knob. `place` is the middle of its way and `stride` its length, in travels. */
  readonly move?: {
    readonly expected: number;
    readonly place: number;
    readonly stride: number;
    readonly handSigma: number;
    readonly maySlip: boolean;
  };
}

export interface Story {
  readonly logWeight: number;
  /** −1 if the knob goes the other way than expected. */
  readonly way: number;
  readonly mean: readonly number[];
  /** By rows. */
  readonly covariance: readonly number[];
  /** This unit's moves, the last one first. */
  readonly told: Told | null;
}

interface Told {
  readonly lesson: number;
  readonly slip: Slip;
  /** What became of the move's sign, and whether its size was another. */
  readonly sign: number;
  readonly isOther: boolean;
  readonly earlier: Told | null;
}

/** The chance of each way to slip. Who has slipped on a knob is likelier to slip on it `again` in the same way. */
const CHANCES = { notMade: 0.035, reversed: 0.025, anotherAmount: 0.08, again: 0.3 };
/** The spread of the logarithm of another amount. */
const AMOUNT_SIGMA = 0.8;
/** A unit's knob is mostly like the others', and now and then another part altogether. */
const UNITS = [
  { chance: 0.98, sigma: 0.06 },
  { chance: 0.02, sigma: 0.5 },
];
/** No true curve has the shape that is assumed, so the slope drifts by this much with each move. */
const DRIFT = 0.02;
/** A pull is not quite in proportion to its move: this share of it differs each time. */
const PULL_SCATTER = 0.1;
/** An entry that is this many standard deviations off with no move of its own was disturbed, and counts for less. */
const OUTLIER_SIGMAS = 3;
/** For each way of the knob: the most stories, and how far behind the best one they may be. */
const KEPT = { stories: 6, nats: 9 };

const logSum = (logs: readonly number[]): number => {
  const most = Math.max(...logs);
  return most + Math.log(sum(logs.map((log) => Math.exp(log - most))));
};

/** The logarithm of the gain at a place. */
export function gainAt({ mean, covariance }: Story, place: number): Normal {
  const [n, h] = [mean.length, [1, 1, place]];
  let variance = 0;
  for (let i = 0; i < PULLS; i++) for (let j = 0; j < PULLS; j++) variance += h[i] * h[j] * covariance[i * n + j];
  return { mean: mean[GAIN] + mean[OWN_GAIN] + place * mean[BEND], variance };
}

/** An iterated Kalman update, since a move's effect is exponential in its gain. `size` is the move's at a gain of 1. */
function updated(story: Story, sight: Sight, size: number, spread: number, chance: number, told: Told | null): Story {
  const { mean, covariance } = story;
  const [n, place] = [mean.length, sight.move?.place ?? 0];
  const [byGain, byPulls] = [new Array<number>(n), new Array<number>(n).fill(0)];
  let [pulled, noise] = [0, sight.variance];
  for (let i = 0; i < n; i++) {
    byGain[i] = covariance[i * n + GAIN] + covariance[i * n + OWN_GAIN] + place * covariance[i * n + BEND];
    for (let j = PULLS; j < n; j++) byPulls[i] += covariance[i * n + j] * sight.pulling[j - PULLS];
  }
  let [pullVariance, both] = [0, 0];
  sight.pulling.forEach((effect, j) => {
    pulled += mean[PULLS + j] * effect;
    noise += (PULL_SCATTER * effect) ** 2 * (mean[PULLS + j] ** 2 + covariance[(PULLS + j) * (n + 1)]);
    pullVariance += byPulls[PULLS + j] * effect;
    both += byGain[PULLS + j] * effect;
  });
  const gain = gainAt(story, place);
  const [left, variance] = [sight.step - pulled, gain.variance + spread ** 2];
  const [along, rest] = [both / variance, noise + Math.max(0, pullVariance - both ** 2 / variance)];
  const usual = size * Math.exp(gain.mean);
  let shift =
    left * usual > 0 && left ** 2 > rest ? (Math.log(left / usual) * variance) / (variance + rest / left ** 2) : 0;
  for (let turn = 0, step = 1; size !== 0 && turn < 12 && Math.abs(step) > 1e-3; turn++) {
    const effect = usual * Math.exp(shift);
    const slope = effect + along;
    step = ((slope * (left - effect - along * shift)) / rest - shift / variance) / (1 / variance + slope ** 2 / rest);
    shift += clamp(step, -1, 1);
  }
  const effect = usual * Math.exp(shift);
  const surprise = left - effect * (1 - shift);
  const expected = effect ** 2 * variance + 2 * effect * both + pullVariance + noise;
  const total = sight.move ? expected : Math.max(expected, (surprise / OUTLIER_SIGMAS) ** 2);
  const cross = byGain.map((own, i) => effect * own + byPulls[i]);
  const after = covariance.slice();
  for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) after[i * n + j] -= (cross[i] * cross[j]) / total;
  if (sight.move) after[OWN_GAIN * (n + 1)] += DRIFT ** 2;
  return {
    logWeight: story.logWeight + Math.log(chance) - (surprise ** 2 / total + Math.log(total)) / 2,
    way: story.way,
    mean: mean.map((own, i) => own + (cross[i] * surprise) / total),
    covariance: after,
    told,
  };
}

function continued(story: Story, sight: Sight): Story[] {
  const { move, lesson } = sight;
  if (!move) return [updated(story, sight, 0, 0, 1, story.told)];
  // Along an exponential curve, a long move does a little less than the slope at its middle says.
  const half = clamp((story.mean[BEND] * move.stride) / 2, -2, 2);
  const size = story.way * move.expected * (half / Math.sinh(half) || 1);
  const earlier = story.told;
  const chanceOf = (is: boolean, was: boolean | undefined, usual: number): number => {
    const chance = move.maySlip ? (was ? CHANCES.again : usual) : 0;
    return is ? chance : 1 - chance;
  };
  return [1, -1, 0].flatMap((sign) =>
    (sign === 0 ? [false] : [false, true]).flatMap((isOther) => {
      const how =
        chanceOf(sign < 0, earlier?.sign === -1, CHANCES.reversed) *
        chanceOf(isOther, earlier?.isOther, CHANCES.anotherAmount);
      const chance = chanceOf(sign === 0, earlier?.sign === 0, CHANCES.notMade) * (sign === 0 ? 1 : how);
      const slip = sign === 0 ? 'not made' : sign < 0 || isOther ? 'slipped' : 'as told';
      const spread = Math.hypot(isOther ? AMOUNT_SIGMA : 0, move.handSigma);
      return chance > 0
        ? updated(story, sight, sign * size, spread, chance, { lesson, slip, sign, isOther, earlier })
        : [];
    }),
  );
}

export class Account {
  /** Once the ways are weighed: the likeliest of the likelier way first, and the weights add up to 1. */
  stories: readonly Story[];

  constructor(priors: readonly Normal[]) {
    const covariance = priors.flatMap(({ variance }, i) => priors.map((_, j) => (i === j ? variance : 0)));
    this.stories = [{ logWeight: 0, way: 1, mean: priors.map(({ mean }) => mean), covariance, told: null }];
  }

  /** One number, over all stories. */
  marginal(index: number): Normal {
    return mixed(this.stories, ({ mean, covariance }) => ({
      mean: mean[index],
      variance: covariance[index * (mean.length + 1)],
    }));
  }

  /** What the units so far have in common goes on. The new one's knob may go either way, until `weighWays` is called. */
  beginUnit(hasKnob: boolean): void {
    const { stories } = this;
    const n = stories[0].mean.length;
    const weights = stories.map(({ logWeight }) => Math.exp(logWeight));
    const mean = range(0, n).map((i) =>
      i === OWN_GAIN ? 0 : sum(stories.map((each, s) => weights[s] * each.mean[i])),
    );
    const covariance = new Array<number>(n * n).fill(0);
    stories.forEach((each, s) => {
      for (let i = 0; i < n; i++)
        for (let j = 0; j < n && i !== OWN_GAIN; j++)
          if (j !== OWN_GAIN)
            covariance[i * n + j] +=
              weights[s] * (each.covariance[i * n + j] + (each.mean[i] - mean[i]) * (each.mean[j] - mean[j]));
    });
    this.stories = (hasKnob ? [1, -1] : [1]).flatMap((way) =>
      UNITS.slice(0, hasKnob ? undefined : 1).map(({ chance, sigma }) => ({
        logWeight: Math.log(chance),
        way,
        mean,
        covariance: covariance.with(OWN_GAIN * (n + 1), sigma ** 2),
        told: null,
      })),
    );
  }

  see(sight: Sight): void {
    const all = sortedBy(
      this.stories.flatMap((story) => continued(story, sight)),
      ({ logWeight }) => -logWeight,
    );
    this.stories = [1, -1].flatMap((way) => {
      const own = all.filter((story) => story.way === way).slice(0, KEPT.stories);
      return own.filter(({ logWeight }) => !(logWeight < own[0].logWeight - KEPT.nats));
    });
  }

  /** How much better this unit's lessons suit the expected way than the other, in nats. */
  get wayNats(): number {
    return this.#logWeightOf(1) - this.#logWeightOf(-1);
  }

  /** `chance` is that of the expected way, with all that is known. */
  weighWays(chance: number): void {
    const totals = new Map(
      [1, -1].map((way) => [way, this.#logWeightOf(way) - Math.log(way > 0 ? chance : 1 - chance)]),
    );
    this.stories = sortedBy(
      this.stories.map((story) => ({ ...story, logWeight: story.logWeight - totals.get(story.way)! })),
      ({ logWeight, way }) => -Math.exp(logWeight) - Number(way > 0 === chance > 0.5),
    );
  }

  /** What a move of this unit most likely was, and the chance of that. */
  slipIn(lesson: number): { slip: Slip; chance: number } | null {
    const slips = this.stories.map(({ told }) => {
      while (told && told.lesson !== lesson) told = told.earlier;
      return told?.slip;
    });
    const chance = sum(this.stories.map(({ logWeight }, s) => (slips[s] === slips[0] ? Math.exp(logWeight) : 0)));
    return slips[0] ? { slip: slips[0], chance } : null;
  }

  #logWeightOf(way: number): number {
    return logSum(this.stories.flatMap((story) => (story.way === way ? [story.logWeight] : [])));
  }
}

/** The mean and the variance of something over some stories. */
export function mixed(stories: readonly Story[], of: (story: Story) => Normal): Normal {
  const total = logSum(stories.map(({ logWeight }) => logWeight));
  const [parts, weights] = [stories.map(of), stories.map(({ logWeight }) => Math.exp(logWeight - total))];
  const mean = sum(parts.map((part, s) => weights[s] * part.mean));
  return { mean, variance: sum(parts.map((part, s) => weights[s] * (part.variance + (part.mean - mean) ** 2))) };
}
