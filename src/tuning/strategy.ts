/** Which knobs to move, and where each entry is to end. */
import { entryName } from '../circuit/coupling-matrix.js';
import { toDb } from '../numeric/complex-vector.js';
import { clamp, mean, minBy } from '../numeric/arrays.js';
import type { MoveSearch, Trial } from './fewest-moves.js';
import { rmsOf, type Goal } from './goal.js';
import { boundsOf, knobStates, type KnobState } from './knob-state.js';
import { errorOf, Outcomes } from './outcomes.js';
import { MARGIN_DB, reachOf, SHORT } from './reach.js';
import type { Reading } from './reading.js';
import { restore } from './restore.js';
import { worksInRounds, type Situation } from './situation.js';

export interface Strategy {
  /** One for each knob, and zero for those that stay. */
  readonly effects: readonly number[];
  /** The goal, without the limits that the knobs cannot meet along with the return loss. */
  readonly goal: Goal;
  /** The entries at the best that the knobs allow, and the limits that are then still missed. Null if `isUndecided`. */
  readonly reach: {
    readonly values: readonly number[];
    readonly missed: readonly string[];
    readonly isUnsure: boolean;
  } | null;
  /** The limits that the fitted response misses now. */
  readonly missed: readonly string[];
  /** Whether it matters which of the matrices that fit is the unit's. */
  readonly isUndecided: boolean;
  /** Other numbers of moves that were tried. */
  readonly trials: readonly Trial[];
}

/** Plans in rounds that only just pass would creep toward the limit. They keep this much, or this share of what there is. */
const ROUNDS = { marginDb: 1.5, share: 0.8 };
/** However large the moves, a prediction is taken to hold within this. */
const MOST_UNSURE_DB = 2.5;
/** As `SHORT`, for the best response. */
const BEST = { slackDb: 0.1, leastGainDb: 0.3, price: 0.1 };
/** The same toward a golden unit. There the figures are those of the difference between the traces. */
const GOLDEN = { slackDb: 2.5, leastGainDb: 4, price: 20 };
/** In `scales` from the target. Beyond it the filter is no longer the one that was designed, and no error justifies a move. */
const FARTHEST = 0.55;
/** A plan is safe from a rival matrix if that keeps this share of its gain. */
const RIVAL_SHARE = 0.4;

export function strategyFor(situation: Situation): Strategy {
  const { sensitivity, reading, target, wish, last } = situation;
  const { design, knobs } = sensitivity;
  const { values } = reading;
  const states = knobStates(sensitivity, values, situation.moves).map((state) =>
    situation.barred.includes(state.knob.name) ? { ...state, least: 0, most: 0 } : state,
  );
  const allowed = boundsOf(states);
  const toward = (end: readonly number[], set?: readonly number[]): number[] =>
    restore(
      sensitivity,
      end.map((value, row) => value - values[row]),
      allowed,
      set,
    );
  const restoring = toward(target.values);
  const scales = sensitivity.rows.map(
    (row, k) =>
      (row < design.order ? 1 : Math.max(0.5 * Math.abs(target.values[row]), 0.02)) / Math.abs(sensitivity.ownGain(k)),
  );
  const bounds = {
    lower: restoring.map((effect, k) => clamp(effect - FARTHEST * scales[k], allowed.lower[k], 0)),
    upper: restoring.map((effect, k) => clamp(effect + FARTHEST * scales[k], 0, allowed.upper[k])),
  };
  const stay = knobs.map(() => 0);
  const inRounds = worksInRounds(situation.moves);
  const rules = target.isGolden ? GOLDEN : wish === 'best' ? BEST : SHORT;
  const { search, best, whole } = reachOf(
    situation,
    states,
    { sensitivity, values, bounds, scales, price: rules.price },
    [stay, restoring, ...(last ? [toward(last.values)] : [])],
    inRounds,
  );

  const nowDb = search.judge.excessDb(values);
  const outcomes = new Outcomes(search.judge, sensitivity, values);
  // What large moves will leave is known only so well, and a shortfall that is smaller than that may not be there.
  const isUnsure =
    !target.isGolden &&
    best.excessDb > 0 &&
    nowDb > best.excessDb + MOST_UNSURE_DB &&
    best.excessDb < Math.min(MOST_UNSURE_DB, 2 * (outcomes.meanExcessDb(best.effects) - best.excessDb));
  const isShort = best.excessDb > 0 || wish === 'best';
  const marginDb = inRounds
    ? Math.min(ROUNDS.marginDb, -ROUNDS.share * best.excessDb)
    : Math.min(MARGIN_DB, -best.excessDb / 2);
  const aimDb = isShort ? best.excessDb + rules.slackDb : -marginDb;
  let chosen = search.trialOf(stay);
  const kept = search.free.filter((k) => last?.knobs.includes(knobs[k].name));
  const stands = last !== null && last.stands && kept.length > 0;
  if (stands) chosen = search.trialOf(toward(last.values, kept));
  else if (nowDb > (isShort ? best.excessDb + rules.leastGainDb : aimDb) || (nowDb > 0 && best.excessDb <= 0)) {
    const standing = kept.length > 0 ? search.refined(kept, toward(last!.values, kept)) : null;
    chosen = search.cheapest(standing && standing.excessDb <= aimDb ? standing : best, aimDb);
    if (best.excessDb > 0 && !isUnsure) chosen = safely(search, outcomes, chosen, nowDb) ?? search.trialOf(stay);
    else if (wish === 'fewest' && !target.isGolden && !inRounds) chosen = withoutTrims(search, outcomes, chosen, nowDb);
  }
  if (!target.isGolden && chosen.excessDb > best.excessDb + SHORT.leastGainDb) search.tryBetween(chosen, best);

  const { judge: goal, trials } = search;
  const missedAt = (own: readonly number[]): string[] =>
    [...whole.excessByLimit(own)].flatMap(([name, db]) => (db > 0 ? [name] : []));
  const missed = missedAt(values);
  if (!survivesRivals(goal, situation, chosen.effects)) {
    const isAgreed = (row: number): boolean =>
      !reading.ambiguity!.withheld.includes(entryName(design.entries[row], design.order));
    const isClear = (row: number): boolean => Math.abs(target.values[row] - values[row]) > 2 * reading.sigma[row];
    const agreed = chosen.set.filter((k) => isAgreed(sensitivity.rows[k]) && isClear(sensitivity.rows[k]));
    return { effects: toward(target.values, agreed), goal, missed, reach: null, isUndecided: true, trials: [] };
  }
  const reached = sensitivity.moved(values, best.excessDb < nowDb ? best.effects : stay);
  return {
    effects: stands ? chosen.effects : withCaution(search, states, chosen),
    goal,
    missed,
    reach: { values: reached, missed: missedAt(reached), isUnsure },
    isUndecided: false,
    trials,
  };
}

/**
 * A fine trim is lost in the errors of the large moves, and is better left until they have been measured. So this takes
 * the trial with the least cost of this round and the likely next ones together. A next round weighs more, the more
 * knobs there are to get right.
 */
function withoutTrims(search: MoveSearch, outcomes: Outcomes, whole: Trial, nowDb: number): Trial {
  const count = whole.set.length;
  const nextRound = (whole.cost / count) * (1 + 0.3 * count + 0.06 * count ** 2);
  const spreadDb = outcomes.meanExcessDb(whole.effects) - whole.excessDb;
  const mostDb = Math.min(
    Math.max(0, whole.excessDb + Math.min(MOST_UNSURE_DB, 1.5 * spreadDb)),
    nowDb - SHORT.leastGainDb,
  );
  search.cheapest(search.cheapest(whole, (whole.excessDb + mostDb) / 2, 1), mostDb, 2);
  const offers = search.trials.filter(({ cost, excessDb }) => cost > 0 && cost < whole.cost && excessDb <= mostDb);
  return minBy(
    [whole, ...offers],
    ({ cost, effects }) =>
      cost + nextRound * mean(outcomes.excessesDb(effects).map((db) => clamp(0.5 + db, 0, 1) + Math.max(0, db) / 4)),
  );
}

/** The trial, or one with smaller moves, that gains even as hands and slopes err. Null if there is none. */
function safely(search: MoveSearch, outcomes: Outcomes, chosen: Trial, nowDb: number): Trial | null {
  const { problem } = search;
  for (let [trial, dearer] = [chosen, 10]; dearer <= 1e3; dearer *= 10) {
    if (outcomes.meanExcessDb(trial.effects) < nowDb - SHORT.slackDb) return trial;
    trial = search.refined(chosen.set, trial.effects, { ...problem, price: dearer * problem.price });
  }
  return null;
}

function survivesRivals(goal: Goal, { sensitivity, reading }: Situation, effects: readonly number[]): boolean {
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

/**
 * A knob that cannot go back stops short, as far as it takes for a cut that goes two standard deviations too far to do
 * no harm. One whose slope is vague stops a little short.
 */
function withCaution(
  { problem: { sensitivity, values }, judge }: MoveSearch,
  states: readonly KnobState[],
  { effects, excessDb }: Trial,
): number[] {
  const harmlessDb = excessDb < 0 ? excessDb / 2 : excessDb + SHORT.slackDb;
  return effects.map((effect, k) => {
    if (effect === 0 || !states[k].curve) return effect;
    if (states[k].knob.moves === 'both') return effect * Math.min(1, 1.1 / (1 + sensitivity.slopeSigma[k] ** 2));
    const overshoot = 1 + 2 * errorOf(sensitivity, k);
    // Short of the limits, where to end depends on how the knob pulls its neighbours. Its first cut shows that.
    if (excessDb > 0 && !sensitivity.isSeen(k)) return effect / overshoot ** 2;
    const isHarmless = (share: number): boolean =>
      judge.excessDb(sensitivity.moved(values, effects.with(k, effect * share * overshoot))) <= harmlessDb;
    return effect * ([1, overshoot ** -0.33, overshoot ** -0.67].find(isHarmless) ?? 1 / overshoot);
  });
}
