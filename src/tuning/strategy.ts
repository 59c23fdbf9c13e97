/** Which knobs to move, and where each entry is to end. */
import { buildOf } from '../extraction/extraction.js';
import { entryName } from '../filter/coupling-matrix.js';
import type { Parasitics } from '../filter/parasitics.js';
import { toDb } from '../numeric/complex-vector.js';
import { clamp, mean, minBy, range } from '../numeric/arrays.js';
import { Random } from '../numeric/random.js';
import { traceLimitsOf } from '../verification/limits.js';
import type { Change } from './changes.js';
import { MoveSearch, type Trial } from './fewest-moves.js';
import { goldenGoal, limitsGoal, rmsOf, type Goal } from './goal.js';
import { boundsOf, costsOf, knobStates, type KnobState } from './knob-state.js';
import type { MadeMove } from './made-moves.js';
import type { Problem } from './optimize.js';
import { errorOf, Outcomes } from './outcomes.js';
import type { Reading } from './reading.js';
import { restore, type Bounds } from './restore.js';
import type { Sensitivity } from './sensitivity.js';

export type Wish = 'fewest' | 'best';

/** What a strategy is made from. */
export interface Situation {
  readonly sensitivity: Sensitivity;
  readonly reading: Reading;
  /** The entries of the design's target or, with `parasitics` if they are known, of the golden unit. */
  readonly target: { readonly values: readonly number[]; readonly parasitics?: Parasitics; readonly isGolden: boolean };
  readonly wish: Wish;
  /** The moves made on this unit, in their order. */
  readonly moves: readonly (Change & Pick<MadeMove, 'observation'>)[];
  /** Knobs that are not to be advised. */
  readonly barred: readonly string[];
  /** The limits that the sweep misses. */
  readonly missed: readonly string[];
  /** Where the last plan was to end, and its knobs that are still to be moved. It `stands` if nothing has changed since. */
  readonly last: {
    readonly values: readonly number[];
    readonly knobs: readonly string[];
    readonly stands: boolean;
  } | null;
}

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

/** Room for the hand's error and the model's, where the knobs allow twice as much. */
const MARGIN_DB = 1;
/**
 * Who makes this many moves between two sweeps works in rounds. Their errors add up, and plans that only just pass would
 * creep toward the limit for round after round.
 */
const ROUNDS = { moves: 6, marginDb: 1.5 };
/** However large the moves, a prediction is taken to hold within this. */
const MOST_UNSURE_DB = 2.5;
/** Short of the limits: the last of the best that is not worth its moves, and the least gain that is worth any. */
const SHORT = { slackDb: 0.25, leastGainDb: 0.5, price: 0.1 };
/** The same for the best response. */
const BEST = { slackDb: 0.1, leastGainDb: 0.3, price: 0.1 };
/** The same toward a golden unit. There the figures are those of the difference between the traces. */
const GOLDEN = { slackDb: 2.5, leastGainDb: 4, price: 20 };
/** A limit that the sweep misses and the model meets is tightened, by no more than noise and model error can explain. */
const MOST_TIGHTENING_DB = 1.5;
/** In `scales` from the target. Beyond it the filter is no longer the one that was designed, and no error justifies a move. */
const FARTHEST = 0.55;
/** Short of the limits the response has many minima, and the target is often a saddle, so this many starts are scattered. */
const STARTS = 10;
/** A plan is safe from a rival matrix if that keeps this share of its gain. */
const RIVAL_SHARE = 0.4;
/** Points for each ripple, in the search and in judging what it finds. */
const GRID = { search: 5, judge: 14 };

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
  const rules = target.isGolden ? GOLDEN : wish === 'best' ? BEST : SHORT;
  const { search, best, whole } = reachOf(
    situation,
    states,
    { sensitivity, values, bounds, scales, price: rules.price },
    [stay, restoring, ...(last ? [toward(last.values)] : [])],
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
  const inRounds = worksInRounds(situation.moves);
  const marginDb = inRounds ? Math.min(ROUNDS.marginDb, -0.8 * best.excessDb) : Math.min(MARGIN_DB, -best.excessDb / 2);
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

function worksInRounds(moves: Situation['moves']): boolean {
  const ids = moves.flatMap(({ observation }) => observation ?? []);
  return ids.some((id) => ids.filter((other) => other === id).length >= ROUNDS.moves);
}

/** The best that all knobs can do. Limits that cannot be met along with the return loss give way, the shape's first. */
function reachOf(
  situation: Situation,
  states: readonly KnobState[],
  base: Omit<Problem, 'goal' | 'enough'>,
  starts: readonly (readonly number[])[],
): { search: MoveSearch; best: Trial; whole: Goal } {
  const { sensitivity, reading, target, missed } = situation;
  const { design } = sensitivity;
  const build = buildOf(reading, design);
  const costs = costsOf(states);
  const [coarse, whole] = [GRID.search, GRID.judge].map((perRipple) =>
    limitsGoal(design, build, reading.feedLossDb, perRipple),
  );
  if (target.isGolden) {
    const goal = goldenGoal(design, build, target);
    const search = new MoveSearch({ ...base, goal, enough: 0 }, goal, costs);
    return { search, best: search.best(starts), whole };
  }

  const weights = new Map<string, number>();
  for (const [name, excessDb] of whole.excessByLimit(reading.values))
    if (missed.includes(name) && excessDb < 0.1 && excessDb > -MOST_TIGHTENING_DB)
      weights.set(name, 10 ** ((0.1 - excessDb) / 20));
  const idealDb = whole.excessByLimit(target.values, { ...build, parasitics: {} });
  const kinds = new Map(traceLimitsOf(design).map(({ name, kind }) => [name, kind]));
  const isReturnLoss = (name: string): boolean => kinds.get(name) === 'return loss';
  const enough =
    10 **
    (Math.min(-2 * MARGIN_DB, Math.max(...[...idealDb].flatMap(([name, db]) => (isReturnLoss(name) ? [db] : [])))) /
      20);
  const searchOf = (bounds: Bounds, goal = coarse): MoveSearch =>
    new MoveSearch({ ...base, bounds, goal: goal.weighted(weights), enough }, whole.weighted(weights), costs);

  // Many knobs together could trade the design's matrix for this unit's scatter of Q. They do so only if they must.
  if (worksInRounds(situation.moves)) {
    const even = { ...build, losses: mean([build.losses].flat()) };
    const search = searchOf(base.bounds, limitsGoal(design, even, reading.feedLossDb, GRID.search));
    const best = search.best(starts);
    if (best.excessDb < -SHORT.leastGainDb) return { search, best, whole };
  }
  let search = searchOf(base.bounds);
  let best = search.best(starts);
  const giveWay = (own: readonly (string | undefined)[], weight: number): void => {
    const excess = [...search.judge.excessByLimit(sensitivity.moved(reading.values, best.effects))];
    const yielding = excess.filter(([name]) => own.includes(kinds.get(name)));
    if (best.excessDb <= 0 || yielding.every(([, db]) => db < Math.max(0, best.excessDb - 1))) return;
    for (const [name] of yielding) weights.set(name, weight);
    search = searchOf(base.bounds);
    best = search.best([...starts, best.effects]);
  };
  const scatter = (bounds: Bounds): void => {
    const random = new Random(1);
    const around = (): number[] => starts[1].map((effect, k) => effect + 0.3 * base.scales[k] * random.uniform(-1, 1));
    if (bounds !== base.bounds) search = searchOf(bounds);
    const found = [
      search.refined(search.free, best.effects),
      search.best([...starts, ...range(0, STARTS).map(around)], true),
    ];
    best = found[1].excessDb < found[0].excessDb - SHORT.slackDb || found[1].excessDb <= 0 ? found[1] : found[0];
  };
  giveWay(['insertion loss', 'ripple', 'delay variation', 'edge', undefined], 0);
  giveWay(['isolation', 'rejection'], 1 / 3);
  if (best.excessDb > 0) scatter(withoutSecondReversals(base.bounds, states, situation.moves));
  return { search, best, whole };
}

/** Short of the limits, a knob that has been turned back once is not turned back again. */
function withoutSecondReversals(
  { lower, upper }: Bounds,
  states: readonly KnobState[],
  moves: readonly Change[],
): Bounds {
  const ways = states.map(({ knob, curve }) => {
    const signs = moves.flatMap((move) => (move.knob === knob.name ? [Math.sign(move.change)] : []));
    return curve && knob.curve && new Set(signs).size > 1 ? Math.sign(curve.effectOf(1e-3 * signs.at(-1)!)) : 0;
  });
  return {
    lower: lower.map((end, k) => (ways[k] > 0 ? 0 : end)),
    upper: upper.map((end, k) => (ways[k] < 0 ? 0 : end)),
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
