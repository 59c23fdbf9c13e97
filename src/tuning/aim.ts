/** What to tune toward: the target where the knobs can reach it, and else the best that they can. */
import type { Losses } from '../filter/response.js';
import { compensate } from './compensate.js';
import type { Goal } from './goal.js';
import type { Change } from './knobs.js';
import type { Lever } from './levers.js';
import type { Reading } from './reading.js';
import { boundsOf, restore } from './restore.js';
import type { Sensitivity } from './sensitivity.js';

/** What a plan is made from. */
export interface Situation {
  readonly held: Reading;
  /** All that has been changed on this unit. */
  readonly made: readonly Change[];
  /** A knob's name, once for each report of it that failed. */
  readonly doubted: readonly string[];
  /** The entries that the last plan aimed at, if they were not the target's. */
  readonly aim: readonly number[] | null;
  /** Whether to look for other aims too. Not while the operator is at work, so that the needle stays true. */
  readonly isWide: boolean;
}

export interface Aim {
  /** For each entry, how far it is to be moved to its target. Zero if its error is uncertain, or hardly matters. */
  readonly wanted: readonly number[];
  /** For each knob, the effect that restores the target as far as it can, and the effect to go for. */
  readonly restoring: readonly number[];
  readonly effects: readonly number[];
  /** Knobs whose slope has to be found first. */
  readonly unprobed: readonly Lever[];
}

/** Compensation leaves the target, so it has to be needed, and has to pay. */
const SHORTFALL_DB = 0.5;
const WORTHWHILE_DB = 0.3;
const LEAST_GAIN_DB = 0.1;
/** In multiples of the least change that matters. */
const SMALL_ERROR = 20;

export function aimFor(
  goal: Goal,
  sensitivity: Sensitivity,
  levers: readonly Lever[],
  losses: Losses,
  { held, aim, isWide }: Situation,
): Aim {
  const { design } = goal;
  const { values, sigma, ambiguity } = held;
  const excess = (u: readonly number[]): number => goal.excessDb(sensitivity.moved(values, u), losses);
  const nowDb = goal.excessDb(values, losses);
  const enoughDb = goal.excessDb(goal.values, losses) + SHORTFALL_DB;
  // Among thirty entries, one is two sigmas off by chance. That is harmless on the way, but not once the filter is
  // there.
  const sigmas = nowDb < enoughDb ? 4 : 2;
  const wanted = values.map((value, row) => {
    const error = goal.values[row] - value;
    return Math.abs(error) > sigmas * sigma[row] && goal.matters(row, error) ? error : 0;
  });
  const bounds = boundsOf(levers);
  const restoring = restore(sensitivity, wanted, bounds);
  const unknown = levers.filter(({ travel, least, most }) => !travel && most > least);
  const unprobed = unknown.filter(({ row }) => wanted[row] !== 0);
  const plain = { wanted, restoring, effects: restoring, unprobed };
  if (unprobed.length > 0 || ambiguity?.withheld.length || design.knobs.length === 0) return plain;

  // Only what is out of the knobs' reach, and surely there, is a reason to leave the target.
  const beyondReach = sensitivity
    .moved(values, restoring)
    .map((value, row) => (wanted[row] !== 0 || aim || row >= design.designed ? value : goal.values[row]));
  const restoredDb = excess(restoring);
  const stay = levers.map(() => 0);
  if (Math.min(restoredDb, goal.excessDb(beyondReach, losses)) <= enoughDb) {
    // A small error may be making up for one that cannot be seen. Mending it alone would do harm.
    const isSmall = wanted.every((error, row) => !goal.matters(row, error / SMALL_ERROR));
    return isSmall && restoredDb > Math.max(nowDb, enoughDb) + LEAST_GAIN_DB
      ? { wanted: wanted.map(() => 0), restoring: stay, effects: stay, unprobed }
      : plain;
  }
  const last =
    aim &&
    restore(
      sensitivity,
      aim.map((value, row) => value - values[row]),
      bounds,
    );
  const candidate = compensate({ goal, sensitivity, values, losses, bounds, restoring }, last, isWide);
  const better = excess(candidate) < restoredDb - WORTHWHILE_DB ? candidate : restoring;
  const effects = nowDb > enoughDb && excess(better) < nowDb - LEAST_GAIN_DB ? better : stay;
  return { ...plain, effects, unprobed: excess(effects) > enoughDb ? unknown : [] };
}
