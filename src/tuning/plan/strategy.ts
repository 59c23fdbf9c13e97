/** Which knobs to move, and where each entry is to end. */
import { entryName } from '../../circuit/coupling-matrix.js';
import { toDb } from '../../numeric/complex-vector.js';
import { clamp, minBy, sortedBy } from '../../numeric/arrays.js';
import type { MoveSearch, Trial } from './fewest-moves.js';
import { rmsOf, type Goal } from './goal.js';
import { boundsOf, knobStates, type KnobState } from './knob-state.js';
import type { Problem } from './optimize.js';
import { priceOfFailing, priceOfSweep, Prospects, type Price } from './prospects.js';
import { MARGIN_DB, reachOf, SHORT } from './reach.js';
import type { Reading } from '../reading.js';
import { restore } from './restore.js';
import type { Situation } from './situation.js';
import { Sizing, tolerancesAt } from './sizing.js';

export interface Strategy {
  /** One for each knob, and zero for those that stay. */
  readonly effects: readonly number[];
  /** The goal, without the limits that the knobs cannot meet along with the return loss. */
  readonly goal: Goal;
  /** The entries at the best that the knobs allow, and the limits that are then still missed. Null if `isUndecided`. */
  readonly reach: {
    readonly values: readonly number[];
    readonly missed: readonly string[];
    /** Whether those may be met after all, once the large moves have been measured. */
    readonly mayPass: boolean;
  } | null;
  readonly sizing: Sizing;
  /** Knobs outside the plan that are to be probed along with it, and the effect that would bring each to its target. */
  readonly spares: ReadonlyMap<number, number>;
  /** The limits that the fitted response misses now. */
  readonly missed: readonly string[];
  /** Whether it matters which of the matrices that fit is the unit's. */
  readonly isUndecided: boolean;
  /** Other numbers of moves that were tried. */
  readonly trials: readonly Trial[];
}

/** However large the moves, a prediction is taken to hold within this. */
const MOST_UNSURE_DB = 2.5;
/** As `SHORT`, for the best response. */
const BEST = { slackDb: 0.1, leastGainDb: 0.3, price: 0.1, movesPerDb: 100 };
/** The same toward a golden unit. There the figures are those of the difference between the traces. */
const GOLDEN = { slackDb: 2.5, leastGainDb: 4, price: 20, movesPerDb: 100 };
/** In `scales` from the target. Beyond it the filter is no longer the one that was designed, and no error justifies a move. */
const FARTHEST = 0.55;
/** A plan holds for a rival matrix if that keeps this share of its gain. */
const RIVAL_SHARE = 0.4;
/** A resonator that is this far off, and so many times what the matrices dispute, has to come in whichever is right. */
const FAR = { detuning: 1, overDispute: 2 };
/** Smaller moves are found by making large ones this many times as dear. */
const DEARER = [10, 100];

export function strategyFor(situation: Situation): Strategy {
  const { sensitivity, reading, target, wish, last } = situation;
  const { design, knobs } = sensitivity;
  const { values } = reading;
  const states = knobStates(situation, values);
  const allowed = boundsOf(states);
  const toward = (end: readonly number[], set?: readonly number[]): number[] =>
    restore(
      sensitivity,
      end.map((value, row) => value - values[row]),
      allowed,
      set,
    );
  const [stay, restoring] = [knobs.map(() => 0), toward(target.values)];
  const rules = target.isGolden ? GOLDEN : wish === 'best' ? BEST : SHORT;
  const { search, best, whole } = reachOf(
    situation,
    states,
    { sensitivity, values, price: rules.price, ...roomAround(restoring, states, situation) },
    [stay, restoring, ...(last ? [toward(last.values)] : [])],
  );
  const { judge: goal, trials } = search;
  const now = search.trialOf(stay);
  const prospects = new Prospects(goal, situation, best.effects);
  // What large moves will leave is known only so well, and a shortfall that is smaller than that may not be there.
  const mayPass =
    !target.isGolden &&
    (best.excessDb <= 0 ||
      (now.excessDb > best.excessDb + MOST_UNSURE_DB &&
        best.excessDb < Math.min(MOST_UNSURE_DB, 2 * prospects.spreadDb(best))));

  const kept = search.free.filter((k) => last?.knobs.includes(knobs[k].name));
  const stands = last !== null && last.stands && kept.length > 0;
  const isShort = best.excessDb > 0 || wish === 'best';
  const aimDb = isShort ? best.excessDb + rules.slackDb : Math.max(-MARGIN_DB, best.excessDb / 2);
  const mustMove = isShort ? mayPass && now.excessDb > 0 : now.excessDb > aimDb;
  let chosen = now;
  if (stands) chosen = search.trialOf(toward(last.values, kept));
  // With a solver a run is all that costs, however many dimensions change.
  else if (situation.hand === 'solver') chosen = best.excessDb < now.excessDb ? best : now;
  else if (mustMove || (isShort && now.excessDb > best.excessDb + rules.leastGainDb)) {
    const standing = kept.length > 0 ? search.refined(kept, toward(last!.values, kept)) : null;
    const plan = search.cheapest(standing && standing.excessDb <= aimDb ? standing : best, aimDb);
    const isForPass = mayPass && wish === 'fewest';
    const price: Price = isForPass ? priceOfFailing(plan, situation) : (db) => rules.movesPerDb * db;
    // A probe is not lost in the errors of other moves, so nothing is gained by putting it off. And more margin is
    // worth no more moves than the sweep that it may save.
    const probes = plan.set.filter((k) => !states[k].isKnown);
    const others = isForPass
      ? otherSets(
          search,
          plan,
          Math.min(
            now.excessDb - rules.leastGainDb,
            plan.excessDb + Math.min(MOST_UNSURE_DB, 1.5 * prospects.spreadDb(plan)),
          ),
        ).filter(({ set, cost }) => cost < plan.cost + priceOfSweep(situation) && probes.every((k) => set.includes(k)))
      : mayPass || target.isGolden
        ? []
        : [now, ...smallerMoves(search, plan)];
    chosen = others.length > 0 ? minBy([plan, ...others], (trial) => prospects.costOf(trial, price)) : plan;
  }
  if (!target.isGolden && chosen.excessDb > best.excessDb + SHORT.leastGainDb) search.tryBetween(chosen, best);

  const missedAt = (own: readonly number[]): string[] =>
    [...whole.excessByLimit(own)].flatMap(([name, db]) => (db > 0 ? [name] : []));
  const missed = missedAt(values);
  const sizing = new Sizing(
    situation,
    tolerancesAt(search.problem.goal, situation, sensitivity.moved(values, chosen.effects)),
    chosen.effects,
  );
  if (!holdsForRivals(goal, situation, chosen.effects)) {
    const isAgreed = (row: number): boolean =>
      !reading.ambiguity!.withheld.includes(entryName(design.entries[row], design));
    const isClear = (row: number): boolean => Math.abs(target.values[row] - values[row]) > 2 * reading.sigma[row];
    // A resonator that stayed far out while the others came in would no longer show at all.
    const isFarInAll = (row: number): boolean =>
      reading.rivals.every(
        (rival) =>
          Math.abs(target.values[row] - values[row]) >
          Math.max(FAR.detuning, FAR.overDispute * Math.abs(rival.values[row] - values[row])),
      );
    const agreed = chosen.set.filter((k) => {
      const row = sensitivity.rows[k];
      return (isAgreed(row) && isClear(row)) || isFarInAll(row);
    });
    return {
      effects: toward(target.values, agreed),
      goal,
      missed,
      sizing,
      spares: new Map(),
      reach: null,
      isUndecided: true,
      trials: [],
    };
  }
  // A plan that rests on probes will change, and may then need any knob that is off. Probed now, it costs no round of its own.
  const isOpen = chosen.set.some((k) => !states[k].isKnown);
  const spares = search.free.filter(
    (k) => isOpen && !states[k].isKnown && chosen.effects[k] === 0 && Math.abs(restoring[k]) > sizing.tolerances[k],
  );
  const reached = sensitivity.moved(values, best.excessDb < now.excessDb ? best.effects : stay);
  return {
    effects: states.map((state, k) => (stands || !state.isKnown ? chosen.effects[k] : sizing.effectOf(state))),
    goal,
    missed,
    sizing,
    spares: new Map(spares.map((k) => [k, restoring[k]])),
    reach: { values: reached, missed: missedAt(reached), mayPass },
    isUndecided: false,
    trials,
  };
}

/** How far each knob may go in the search, and what counts as a large effect of it. `restoring` would bring it to the target. */
function roomAround(
  restoring: readonly number[],
  states: readonly KnobState[],
  { sensitivity: { design }, target }: Situation,
): Pick<Problem, 'bounds' | 'scales'> {
  const allowed = boundsOf(states);
  const sizes = states.map(({ row }) => (row < design.order ? 1 : Math.max(0.5 * Math.abs(target.values[row]), 0.02)));
  return {
    bounds: {
      lower: restoring.map((effect, k) => clamp(effect - FARTHEST * sizes[k], allowed.lower[k], 0)),
      upper: restoring.map((effect, k) => clamp(effect + FARTHEST * sizes[k], 0, allowed.upper[k])),
    },
    // The way in from far off has to be gone, and must not count as dear.
    scales: sizes.map((size, k) => Math.max(size, (2 * restoring[k] ** 2) / size)),
  };
}

/**
 * Plans with fewer moves that come within `mostDb`, since a fine trim is lost in the errors of the large moves, and plans
 * with more that have more margin. Each is the best of its cost.
 */
function otherSets(search: MoveSearch, plan: Trial, mostDb: number): Trial[] {
  const reachDb = Math.max(0, mostDb);
  search.cheapest(plan, reachDb, 2);
  const offers = sortedBy(
    search.trials.filter(({ cost, excessDb }) => cost > 0 && excessDb <= reachDb),
    ({ cost, excessDb }) => cost + excessDb / 1e3,
  );
  return offers.filter(
    (offer, k) => offer !== plan && offers.slice(0, k).every(({ excessDb }) => excessDb > offer.excessDb),
  );
}

function smallerMoves(search: MoveSearch, { set, effects }: Trial): Trial[] {
  const { problem } = search;
  return DEARER.map((factor) => search.refined(set, effects, { ...problem, price: factor * problem.price }));
}

/** Whether the moves would also serve the other matrices that fit. If not, a test move has to tell them apart first. */
function holdsForRivals(goal: Goal, { sensitivity, reading }: Situation, effects: readonly number[]): boolean {
  const gainDb = ({ values, parasitics }: Reading['rivals'][number]): number => {
    const [before, after] = [values, sensitivity.moved(values, effects)].map((each) =>
      rmsOf(goal.residuals(each, { ...goal.build, parasitics })),
    );
    return toDb(before / after);
  };
  return reading.rivals.every(
    (rival) => gainDb(rival) >= Math.min(gainDb(reading), RIVAL_SHARE * gainDb(reading)) - SHORT.slackDb,
  );
}
