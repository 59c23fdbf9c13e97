/** The best that all knobs can do. */
import { buildOf } from '../../extraction/extraction.js';
import { mean, range } from '../../numeric/arrays.js';
import { Random } from '../../numeric/random.js';
import { traceLimitsOf } from '../../verification/limits.js';
import type { Change } from '../changes.js';
import { MoveSearch, type Trial } from './fewest-moves.js';
import { goldenGoal, limitsGoal, type Goal } from './goal.js';
import { costsOf, type KnobState } from './knob-state.js';
import type { Problem } from './optimize.js';
import type { Bounds } from './restore.js';
import type { Situation } from './situation.js';

/** Room for the hand's error and the model's, where the knobs allow twice as much. */
export const MARGIN_DB = 1;
/** Short of the limits: the last of the best that is not worth its moves, the least gain that is worth any, and a decibel's worth. */
export const SHORT = { slackDb: 0.25, leastGainDb: 0.5, price: 0.1, movesPerDb: 10 };
/** A limit that the sweep misses and the model meets is tightened, by no more than noise and model error can explain. */
const MOST_TIGHTENING_DB = 1.5;
/** Short of the limits the response has many minima, and the target is often a saddle, so this many starts are scattered. */
const STARTS = 10;
/** Points for each ripple, in the search and in judging what it finds. */
const GRID = { search: 5, judge: 14 };

/** Limits that cannot be met along with the return loss give way, the shape's first. */
export function reachOf(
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
  const even = { ...build, losses: mean([build.losses].flat()) };
  let search = searchOf(base.bounds, limitsGoal(design, even, reading.feedLossDb, GRID.search));
  let best = search.best(starts);
  if (best.excessDb < -SHORT.leastGainDb) return { search, best, whole };
  search = searchOf(base.bounds);
  best = search.refined(search.free, best.effects);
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
    return knob.curve && new Set(signs).size > 1 ? Math.sign(curve.effectOf(1e-3 * signs.at(-1)!)) : 0;
  });
  return {
    lower: lower.map((end, k) => (ways[k] > 0 ? 0 : end)),
    upper: upper.map((end, k) => (ways[k] < 0 ? 0 : end)),
  };
}
