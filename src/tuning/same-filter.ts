/**
 * The odds that two readings are of one filter. The same filter differs only where knobs were moved, and keeps its
 * resonators' losses. Another differs a little everywhere. docs/methods.md gives the method.
 */
import { designedEntries, type Design, type Knob } from '../design/design.js';
import { dissipation } from '../circuit/frequency-map.js';
import { knobsOf, localCurve, rowOf } from '../design/knobs.js';
import { maxBy, mean, minBy, range, sum } from '../numeric/arrays.js';
import { logEvidence, logSum, type Cause } from '../numeric/spike-and-slab.js';
import { differences, type Difference } from './difference.js';
import { scatterBetween, type Reading } from './reading.js';
import { pullSigmasOf } from './learn/expectations.js';

/** Natural logarithms of the odds that it is the same filter: 100 to 1 for, 10 to 1 against, and 3,000 to 1 against. */
export const SURELY_SAME = 4.6;
export const LIKELY_OTHER = -2.3;
export const PLAINLY_OTHER = -8;

/** Values with their prior weights. Each unknown of the two accounts is summed over such a list. */
type Prior<T = number> = readonly (readonly [value: T, weight: number])[];
const even = (...values: number[]): Prior => values.map((value) => [value, 1 / values.length]);
const summed = <T>(prior: Prior<T>, logAt: (value: T) => number): number =>
  logSum(prior.map(([value, weight]) => Math.log(weight) + logAt(value)));

/** By how much a connection's reflection changes: from a cable that is not touched to a worn connector. */
const ECHO_SIZES = [2e-4, 1e-3, 5e-3];
/** The share of the knobs that were moved, of those that were asked for and of the rest: a few, the plan, or any. */
const MOVED: Prior<{ asked: number; unasked: number }> = [
  [{ asked: 0.12, unasked: 0.02 }, 0.6],
  [{ asked: 0.8, unasked: 0.02 }, 0.399],
  [{ asked: 0.6, unasked: 0.6 }, 0.001],
];
/** A knob that moves one way seems to have gone the other about this often. */
const WRONG_WAY = 0.02;
/** What a move, or a miscut, does to its own entry. */
const MOVE_SIZES = [0.025, 0.08, 0.3, 1];
/** A knob's pull on its neighbours is uncertain by these multiples of the usual. */
const PULLS = even(0.05, 0.3, 1);
/** How far handling, such as a lid that was off, moves each entry, and each loss as a share of itself. */
const HANDLING = { none: { entry: 1e-4, loss: 0.003 }, some: { entry: 1e-3, loss: 0.015 } };
/** The chances of handling, of warmth, and of each size of echo. Between two sweeps there is hardly time for any. */
const CHANCES = {
  unplugged: { handling: 0.2, warmth: 0.1, echoes: [1 / 3, 1 / 3, 1 / 3] },
  onTheCables: { handling: 0.01, warmth: 0.01, echoes: [0.8, 0.15, 0.05] },
};

/** What is known of the time between two readings. */
export interface Meanwhile {
  /** The knobs that were advised or reported. */
  readonly asked?: readonly string[];
  /** The cables were not seen open. */
  readonly isOnTheCables?: boolean;
}

const chancesOf = ({ isOnTheCables }: Meanwhile): typeof CHANCES.unplugged =>
  CHANCES[isOnTheCables ? 'onTheCables' : 'unplugged'];
/** Warmth shifts all resonators together, to within this share of the shift, and changes all losses together. */
const WARMTH = { scatter: 0.1, sizes: [0.003, 0.02, 0.15], loss: 0.1 };
/** How resonators differ between two units, couplings as a share of that, and losses as a share of themselves. */
const UNIT_SPREAD = even(0.002, 0.006, 0.02, 0.06, 0.2);
const COUPLING_SPREAD = even(0.2, 1);
const LOSS_SPREAD = even(0.003, 0.03, 0.15);
/** The share of another unit's entries that are miscut, and so beyond its spread. */
const MISCUT_SHARE = 0.15;

/** The field model knows a pull to about this share of its size, or of the usual size. */
const MODEL_DOUBT = 0.25;

/** How much a knob may move an entry, for each unit of its own, beyond the pull that the field model gives. */
function pullDoubt(design: Design, knob: Knob, row: number): number {
  const { pulls } = knob;
  const usual = pullSigmasOf(design, knob)[row];
  return pulls ? MODEL_DOUBT * Math.max(usual, Math.abs(pulls[row])) : usual;
}

class Accounts {
  readonly #rows: number[];
  readonly #losses: number[];

  /** With `way` −1, the difference runs from the later reading back to the earlier. */
  constructor(
    readonly design: Design,
    readonly from: Reading,
    readonly to: Reading,
    readonly meanwhile: Meanwhile,
    readonly way: number,
  ) {
    this.#rows = range(0, design.designed);
    this.#losses = from.unloadedQ.map((q) => dissipation(design, q));
  }

  same({ mean: change, covariance }: Difference): number {
    const knobs = knobsOf(this.design).filter(({ moves }) => moves !== 'next-board');
    const { handling, warmth } = chancesOf(this.meanwhile);
    const shared = this.#shared(change, warmth);
    const handled: Prior<typeof HANDLING.none> = [
      [HANDLING.none, 1 - handling],
      [HANDLING.some, handling],
    ];
    return summed(handled, ({ entry, loss }) =>
      summed(PULLS, (pull) =>
        summed(MOVED, ({ asked, unasked }) => {
          const moves = knobs.map((knob) =>
            this.#move(knob, change, this.meanwhile.asked?.includes(knob.name) ? asked : unasked, pull),
          );
          return logEvidence(change, covariance, this.#variances(entry, entry, loss), [...shared, ...moves]);
        }),
      ),
    );
  }

  other({ mean: change, covariance }: Difference): number {
    const miscuts = this.#rows.map((row): Cause => ({
      direction: [[row, 1]],
      chance: MISCUT_SHARE,
      sigmas: MOVE_SIZES,
    }));
    const causes = [...this.#shared(change, 0.5), ...miscuts];
    return summed(UNIT_SPREAD, (spread) =>
      summed(COUPLING_SPREAD, (share) =>
        summed(LOSS_SPREAD, (loss) =>
          logEvidence(change, covariance, this.#variances(spread, share * spread, loss), causes),
        ),
      ),
    );
  }

  /** With the noise of the two readings. */
  #variances(resonator: number, coupling: number, lossShare: number): number[] {
    const noise = (row: number): number => scatterBetween(this.from, this.to, row) ** 2;
    return [
      ...this.#rows.map((row) => noise(row) + (row < this.design.order ? resonator : coupling) ** 2),
      ...this.#losses.map((loss, k) => noise(k) + (lossShare * loss) ** 2),
    ];
  }

  /** A shift of all resonators, which has this `chance`, and a change of all losses. */
  #shared(change: Float64Array, chance: number): Cause[] {
    const { order, designed } = this.design;
    const scatter = WARMTH.scatter * Math.abs(mean(change.subarray(0, order)));
    const resonators = range(0, order);
    return [
      {
        direction: resonators.map((k) => [k, 1]),
        chance,
        sigmas: WARMTH.sizes,
        scatter: resonators.map((k) => [k, scatter]),
      },
      { direction: this.#losses.map((loss, k) => [designed + k, loss]), chance: 0.5, sigmas: [WARMTH.loss] },
    ];
  }

  #move(knob: Knob, change: Float64Array, chance: number, pull: number): Cause {
    const { design } = this;
    const own = rowOf(design, knob);
    const step = { both: 0, increase: 1e-3, decrease: -1e-3, 'next-board': 0 }[knob.moves];
    const way = this.way * Math.sign((step && localCurve(design, knob, this.from.values[own])?.effectOf(step)) ?? 0);
    const others = this.#rows.filter((row) => row !== own && pullDoubt(design, knob, row) > 0);
    return {
      direction: [
        [own, 1],
        ...others.map((row) => [row, (knob.pulls?.[row] ?? 0) / (knob.pulls?.[own] ?? 1)] as const),
      ],
      chance,
      sigmas: MOVE_SIZES,
      positive: 0.5 + way * (0.5 - WRONG_WAY),
      scatter: others.map((row) => [row, pull * pullDoubt(design, knob, row) * Math.abs(change[own])]),
    };
  }
}

export const distanceBetween = (a: readonly number[], b: readonly number[]): number =>
  sum(a.map((value, row) => Math.abs(value - b[row])));

function logOddsOf(accounts: Accounts): number {
  const { design, from, to } = accounts;
  const start = minBy(to.possible, (values) => distanceBetween(values, from.values));
  const all = differences(design, from, to, start, ECHO_SIZES);
  const weighed = (name: 'same' | 'other', { echoes }: typeof CHANCES.unplugged): number =>
    logSum(all.map((each, k) => Math.log(echoes[k]) + each.logEvidence + accounts[name](each)));
  const [same, other] = [weighed('same', chancesOf(accounts.meanwhile)), weighed('other', CHANCES.unplugged)];
  return Number.isFinite(same - other) ? same - other : 0;
}

/** The logarithm of the odds. */
export function logOddsOfSame(design: Design, before: Reading, now: Reading, meanwhile: Meanwhile = {}): number {
  const forward = logOddsOf(new Accounts(design, before, now, meanwhile, 1));
  // A move shows as one only from the matrix that the filter really has, and either reading may have chosen that.
  return before.possible.length > 1 && forward < SURELY_SAME
    ? Math.max(forward, logOddsOf(new Accounts(design, now, before, meanwhile, -1)))
    : forward;
}

/** Entries and losses repeat to this much while the cables stay on, as a share of a move and of a loss. */
const ON_THE_CABLES = { entry: 0.001, share: 0.01, loss: 0.01, sigmas: 4.5 };

/** A quick test for a filter that has stayed on the cables: no more has changed than one knob accounts for. */
export function isOneMoveAway(design: Design, before: Reading, now: Reading): boolean {
  const steps = designedEntries(design).map((_, row) => Math.abs(now.values[row] - before.values[row]));
  const own = maxBy(range(0, steps.length), (row) => steps[row]);
  const knob = knobsOf(design).find((each) => rowOf(design, each) === own);
  const { entry, share, loss, sigmas } = ON_THE_CABLES;
  const noise = (row: number): number => sigmas * scatterBetween(before, now, row);
  const room = (row: number): number =>
    noise(row) +
    entry +
    (knob
      ? steps[own] * (row === own ? 1 : share + Math.abs(knob.pulls?.[row] ?? 0) + 3 * pullDoubt(design, knob, row))
      : 0);
  const [old, losses] = [before, now].map(({ unloadedQ }) => unloadedQ.map((q) => dissipation(design, q)));
  return (
    steps.every((step, row) => step <= room(row)) &&
    losses.every((each, k) => Math.abs(each - old[k]) <= noise(k) + loss * each)
  );
}
