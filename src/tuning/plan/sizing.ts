/**
 * How far to move one knob toward where the plan wants it: by as much as leaves the fewest moves to make, with the harm
 * that it risks counted in. A cut that cannot be undone then stops short, and a knob that is not known gets a probe that
 * is large enough to teach and no larger.
 */
import { hungResonators } from '../../circuit/wiring.js';
import { largest, minBy, range, sum } from '../../numeric/arrays.js';
import { HANDS } from '../learn/lesson.js';
import type { Goal } from './goal.js';
import { doable, type KnobState } from './knob-state.js';
import type { Situation } from './situation.js';

/** Seven points of a standard normal, with their weights, by Gauss and Hermite. */
const NORMAL = [-3.75, -2.367, -1.154, 0, 1.154, 2.367, 3.75].map((z, k) => ({
  z,
  weight: [0.0005, 0.0308, 0.2401, 0.4572, 0.2401, 0.0308, 0.0005][k],
}));
/** An entry's tolerance is the error that alone uses up this share of a limit: about 1 dB. */
const TOLERATED_SHARE = 0.1;
/** It costs a move to leave an entry this much further off. A resonator then nears the end of the sweep. */
const HARMFUL = { resonator: 2, shareOfCoupling: 0.2 };
/** A move's effect can be told to no better than this. Its neighbours' moves add their pull. A `hung` resonator's has to show which zero is its own, too. */
const BLUR = { resonator: 0.015, hung: 0.08, coupling: 0.002 };
/** They add no more than this many times that, since a large move of theirs begins with a probe too. */
const MOST_PULL = 4;
/** However well a slope is learnt, a move errs by the first share. One that errs by the second is still of some use. */
const MOVE_ERROR = { least: 0.07, most: 0.7 };
/** A cut that goes too far, and cannot be undone, costs this many moves. */
const RUIN = 2.5;
/** The shares of a move that are tried. One is taken over the whole move only if it saves this much of a move. */
const SHARES = [1, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3];
const LEAST_SAVING = 0.1;
/** Probes are tried from an eighth of `BLUR` up, in steps of √2. */
const PROBE_SIZES = range(0, 26).map((k) => 2 ** (k / 2 - 3));

/** For each knob, how far its entry may be off at the plan's end. */
export function tolerancesAt(goal: Goal, { sensitivity: { rows } }: Situation, end: readonly number[]): number[] {
  const { columns } = goal.linearize(end, [...new Set(rows)]);
  return rows.map((row) => TOLERATED_SHARE / (largest(columns[row].map(Math.abs)) || 1));
}

export class Sizing {
  constructor(
    readonly situation: Situation,
    readonly tolerances: readonly number[],
    /** What the plan wants of each knob. */
    readonly effects: readonly number[],
  ) {}

  /** For a knob that is known: the part of its effect to go for. */
  effectOf(state: KnobState): number {
    const wanted = this.effects[state.k];
    // Where a knob should end depends on how the others will pull its entry.
    const aimSigma = this.#pulledBy(state) / Math.abs(wanted);
    const cost = (share: number): number =>
      this.#movesLeft(state, wanted, share * wanted, Math.min(aimSigma, MOVE_ERROR.most)) +
      (share < 1 ? LEAST_SAVING : 0);
    return wanted && wanted * minBy(SHARES, cost);
  }

  /** For one that is not: a change in its own unit, which may be either way. */
  probeOf(state: KnobState, wanted: number): number {
    const { knob, curve } = state;
    const sizes = knob.probe
      ? [knob.probe]
      : PROBE_SIZES.map((size) => Math.max(knob.step, Math.abs(curve.changeFor(size * this.#blurOf(state)))));
    const way = Math.sign(curve.changeFor(wanted)) || 1;
    const changes = sizes.flatMap((size) => [doable(state, way * size), doable(state, -way * size)]).filter(Boolean);
    return minBy([...new Set(changes)], (change) => this.#movesLeft(state, wanted, curve.effectOf(change))) ?? 0;
  }

  /** After a move that is expected to have this `effect`. Each further move cuts what is left by the share that it errs by. */
  #movesLeft(state: KnobState, wanted: number, effect: number, aimSigma = 0): number {
    const { sensitivity, reading, hand } = this.situation;
    const { k, knob } = state;
    const { wrongWay, bias, sigma } = sensitivity.vagueness(k, reading.values, effect);
    const [i, j] = knob.entry;
    const harmful =
      i === j ? HARMFUL.resonator : HARMFUL.shareOfCoupling * (Math.abs(sensitivity.design.target[i][j]) + 0.1);
    const isOneWay = knob.moves !== 'both';
    const spread = Math.hypot(sigma, HANDS[hand].sigma, isOneWay ? aimSigma : 0);
    const blur = this.#blurOf(state);
    const costAt = (actual: number): number => {
      const left = Math.abs(wanted - actual);
      const vague = Math.min(sigma + 2 * wrongWay, blur / Math.abs(actual));
      const error = Math.min(MOVE_ERROR.most, Math.hypot(MOVE_ERROR.least, vague));
      const misses = (left / this.tolerances[k]) ** 2;
      const isLost = isOneWay && (wanted - actual) * actual < 0;
      const harm = (Math.max(0, left - Math.abs(wanted)) / harmful) ** 2;
      return Math.log1p(misses) / -Math.log(error ** 2) + harm + (isLost ? RUIN * Math.log1p(misses) : 0);
    };
    return sum(
      NORMAL.map(({ z, weight }) => {
        const actual = effect * Math.exp(bias + z * spread);
        return weight * ((1 - wrongWay) * costAt(actual) + wrongWay * costAt(-actual));
      }),
    );
  }

  /** One standard deviation of what the plan's other moves do to a knob's entry. */
  #pulledBy({ row }: KnobState): number {
    return Math.sqrt(
      sum(this.situation.sensitivity.pulls.on[row].map(({ k, variance }) => variance * this.effects[k] ** 2)),
    );
  }

  #blurOf(state: KnobState): number {
    const [i, j] = state.knob.entry;
    const isHung = hungResonators(this.situation.sensitivity.design).includes(i);
    const least = BLUR[i !== j ? 'coupling' : isHung ? 'hung' : 'resonator'];
    return Math.hypot(
      least,
      this.situation.reading.scatter[state.row],
      Math.min(this.#pulledBy(state), MOST_PULL * least),
    );
  }
}
