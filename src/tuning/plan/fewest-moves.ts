/** The search for the cheapest set of knobs that is good enough. */
import { minBy, range, sortedBy, sum } from '../../numeric/arrays.js';
import { normalEquations } from '../../numeric/least-squares.js';
import { rmsOf, type Goal } from './goal.js';
import { linearized, optimize, type Problem, type Stage } from './optimize.js';
import { expanded, freeIn, restricted } from './restore.js';
import { nearestEffects, subsetsByCost, type Quadratic } from './subsets.js';

/** A set of knobs at its best. */
export interface Trial {
  readonly set: readonly number[];
  /** One for every knob. */
  readonly effects: readonly number[];
  readonly excessDb: number;
  readonly cost: number;
}

const ROUGH: readonly Stage[] = [
  [2, 6],
  [8, 4],
];
const NEAR: readonly Stage[] = [[8, 5]];
const FINE: readonly Stage[] = [
  [8, 3],
  [32, 6],
];
const MEAN: readonly Stage[] = [[2, 12]];
/** The fine stages hardly ever gain this much, so a set that is further off is not given them. */
const MOST_FINE_GAIN_DB = 2.5;

/**
 * A plan of more knobs than this is made anew after its first moves, so one knob fewer is not worth a search: another pass is
 * made only if the last cut the cost to this share, and only one set of each cost is tried.
 */
const [FEW_KNOBS, LEAST_PROGRESS] = [10, 0.6];

export class MoveSearch {
  readonly free: readonly number[];
  /** All that have been tried. */
  readonly trials: Trial[] = [];
  readonly #tried = new Map<string, { trial: Trial; isRough: boolean }>();

  /** `judge` is the problem's goal on a finer grid. `costs` are whole numbers, one for each knob. */
  constructor(
    readonly problem: Problem,
    readonly judge: Goal,
    readonly costs: readonly number[],
  ) {
    this.free = freeIn(problem.bounds);
  }

  trialOf(effects: readonly number[]): Trial {
    const { sensitivity, values } = this.problem;
    const set = range(0, effects.length).filter((k) => effects[k] !== 0);
    const excessDb = this.judge.excessDb(sensitivity.moved(values, effects));
    return { set, effects, excessDb, cost: sum(set.map((k) => this.costs[k])) };
  }

  /** The best that all knobs can do, from the best of `starts`. With `isWide`, each is kept to its own minimum. */
  best(starts: readonly (readonly number[])[], isWide = false): Trial {
    const stages = this.problem.goal.isMean ? MEAN : isWide ? NEAR : ROUGH;
    const rough = sortedBy(
      starts.map((start) => optimize(this.problem, this.free, start, stages)),
      ({ cost }) => cost,
    );
    return minBy(
      rough.slice(0, isWide ? 3 : 1).map(({ effects }) => this.refined(this.free, effects)),
      ({ excessDb }) => excessDb,
    );
  }

  /** Within the minimum that `start` is in. */
  refined(set: readonly number[], start: readonly number[], problem = this.problem): Trial {
    const trial = this.trialOf(optimize(problem, set, start, problem.goal.isMean ? MEAN : FINE).effects);
    this.trials.push(trial);
    return trial;
  }

  /** The cheapest that is found to reach `aimDb`, which `known` does. Each find is a better place to look from. */
  cheapest(known: Trial, aimDb: number, passes = 3): Trial {
    let champion = known;
    for (let pass = 0; pass < passes; pass++) {
      const before = champion;
      const attempts = this.#attemptsBelow(champion);
      // A set that will do has a larger one that will, so the least cost can be found by halving.
      for (let [low, high] = [0, attempts.length]; low < high;) {
        const middle = pass === 0 || high < attempts.length ? (low + high - 1) >> 1 : high - 1;
        const trial = attempts[middle](aimDb);
        if (trial.excessDb <= aimDb) [champion, high] = [trial.cost < champion.cost ? trial : champion, middle];
        else low = middle + 1;
      }
      if (champion === before || (champion.set.length > FEW_KNOBS && champion.cost > LEAST_PROGRESS * before.cost))
        break;
    }
    return champion;
  }

  /** Tries some sets whose cost lies between those of two trials, to show what further moves would buy. */
  tryBetween(cheap: Trial, dear: Trial): void {
    if (this.trials.some(({ cost }) => cost > cheap.cost && cost < dear.cost)) return;
    const attempts = this.#attemptsBelow(dear, cheap.cost);
    for (const k of new Set([0, attempts.length >> 2, attempts.length >> 1])) attempts[k]?.(Infinity);
  }

  /** For each cost that is below a trial's, in ascending order, a way to try the best sets of that cost. */
  #attemptsBelow(trial: Trial, above = 0): ((aimDb: number) => Trial)[] {
    const { problem, free } = this;
    const { goal, sensitivity, values } = problem;
    const model = this.#quadraticAt(trial.effects);
    const whole = trial.set.map((k) => free.indexOf(k));
    return subsetsByCost(model, whole, trial.cost, 4)
      .filter((sets, cost) => sets.length > 0 && cost > above)
      .map((sets) => (aimDb) => {
        const starts = sets.map((own) => {
          const set = own.map((a) => free[a]);
          const start = expanded(nearestEffects(own, model), set, this.costs.length);
          return { set, start, rms: rmsOf(goal.residuals(sensitivity.moved(values, start))) };
        });
        const [first, second] = sortedBy(starts, ({ rms }) => rms);
        const best = this.#attempt(first.set, first.start, aimDb);
        const isClose = best.excessDb > aimDb && best.excessDb < aimDb + MOST_FINE_GAIN_DB;
        return isClose && second && first.set.length <= FEW_KNOBS
          ? minBy([best, this.#attempt(second.set, second.start, aimDb)], ({ excessDb }) => excessDb)
          : best;
      });
  }

  #attempt(set: readonly number[], start: readonly number[], aimDb: number): Trial {
    const key = String(set.toSorted((a, b) => a - b));
    const known = this.#tried.get(key);
    if (!known || (known.isRough && known.trial.excessDb <= aimDb + MOST_FINE_GAIN_DB)) {
      const rough = this.problem.goal.isMean ? null : this.trialOf(optimize(this.problem, set, start, NEAR).effects);
      const isRough = rough !== null && rough.excessDb > aimDb + MOST_FINE_GAIN_DB;
      this.#tried.set(key, { isRough, trial: isRough ? rough : this.refined(set, rough?.effects ?? start) });
    }
    return this.#tried.get(key)!.trial;
  }

  /** Its knobs are the free ones, in their order. */
  #quadraticAt(effects: readonly number[]): Quadratic {
    const { problem, free } = this;
    const n = free.length;
    const { columns, residuals } = linearized(problem, free, effects);
    const { hessian } = normalEquations(columns, residuals);
    for (let a = 0; a < n; a++) for (let b = 0; b < a; b++) hessian[b * n + a] = hessian[a * n + b];
    const pull = Float64Array.from(free, (_, a) => sum(free.map((k, b) => hessian[a * n + b] * effects[k])));
    free.forEach((k, a) => (hessian[a * n + a] += (problem.goal.size * problem.price) / problem.scales[k] ** 2));
    return { hessian, pull, bounds: restricted(problem.bounds, free), costs: free.map((k) => this.costs[k]) };
  }
}
