import { TEST_DETUNING } from '../extraction/ambiguity.js';
import { entryLabel, entryName, matrixOf, type CouplingMatrix } from '../filter/coupling-matrix.js';
import { describeDeviation, deviation } from '../filter/deviation.js';
import { dissipation } from '../filter/frequency-map.js';
import { clamp, minBy, range, sortedBy } from '../numeric/arrays.js';
import type { Goal } from './goal.js';
import { describeChange, type Change } from './knobs.js';
import { doable, leversOf, probeOf, type Lever } from './levers.js';
import type { Reading } from './reading.js';
import type { Sensitivity } from './sensitivity.js';
import { compensate, restore, type Bounds } from './solve.js';

export interface Move extends Change {
  readonly unit: string;
  /** The entry that the knob tunes, such as "7-7". */
  readonly entry: string;
  /** A probe shows a knob's slope, and a test tells matrices apart. Both need to be reported once they are made. */
  readonly purpose: 'restore' | 'compensate' | 'probe' | 'test';
  /** "widen by 0.12 mm" */
  readonly action: string;
  /** "resonator 7 is 14 MHz low" */
  readonly reason: string;
}

export interface Plan {
  /** Most useful first. */
  readonly moves: Move[];
  readonly returnLossDb: number;
  /** Once all the moves are made. */
  readonly predictedReturnLossDb: number;
  readonly predictedMatrix: CouplingMatrix;
  /** The best that the knobs allow. Null while some cannot be planned with. */
  readonly reachableReturnLossDb: number | null;
  readonly canMeetLimits: boolean | null;
  readonly notes: string[];
  readonly aim: number[] | null;
}

/** Compensation leaves the target, so it has to be needed, and has to pay. */
const SHORTFALL_DB = 0.5;
const WORTHWHILE_DB = 0.3;
/** A move is not worth making if it changes the reflection by less than this share of its limit. */
const LEAST_EFFECT = 0.015;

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

export function planFor(
  goal: Goal,
  sensitivity: Sensitivity,
  { held: reading, made, doubted, aim, isWide }: Situation,
): Plan {
  const { design } = goal;
  const { values, sigma } = reading;
  const losses = reading.unloadedQ.map((q) => dissipation(design, q));
  const levers = leversOf(sensitivity, reading, made);
  const excess = (u: readonly number[]): number => goal.excessDb(sensitivity.moved(values, u), losses);
  const [nowDb, idealDb] = [values, goal.values].map((entries) => goal.excessDb(entries, losses));
  const leastEffect = LEAST_EFFECT * 10 ** (-goal.limitDb / 20);
  // Among thirty entries, one is two sigmas off by chance. That is harmless on the way, but not once the filter is there.
  const sigmas = nowDb < idealDb + SHORTFALL_DB ? 4 : 2;
  const wanted = values.map((value, row) => {
    const error = goal.values[row] - value;
    return Math.abs(error) > sigmas * sigma[row] && Math.abs(error) * goal.influence[row] > leastEffect ? error : 0;
  });

  const bounds = boundsOf(levers);
  const restoring = restore(sensitivity, wanted, bounds);
  const unknown = levers.filter(({ travel, least, most }) => !travel && most > least);
  const undecided = (reading.ambiguity?.withheld.length ?? 0) > 0;
  let needed = unknown.filter(({ row }) => wanted[row] !== 0);
  const complete = needed.length === 0 && !undecided;

  let best = restoring;
  // Only what is out of the knobs' reach, and surely there, is a reason to leave the target.
  const beyondReach = sensitivity
    .moved(values, restoring)
    .map((value, row) => (wanted[row] !== 0 || row >= design.designed ? value : goal.values[row]));
  if (
    complete &&
    design.knobs.length > 0 &&
    Math.min(excess(restoring), goal.excessDb(beyondReach, losses)) > idealDb + SHORTFALL_DB
  ) {
    const candidate = compensate(
      goal,
      sensitivity,
      values,
      losses,
      bounds,
      restoring,
      aim &&
        restore(
          sensitivity,
          aim.map((value, row) => value - values[row]),
          bounds,
        ),
      isWide,
    );
    if (excess(candidate) < excess(restoring) - WORTHWHILE_DB) best = candidate;
    if (excess(best) > nowDb - WORTHWHILE_DB / 3) best = levers.map(() => 0);
    if (excess(best) > idealDb + SHORTFALL_DB) needed = unknown;
  }

  const changes = levers.map((lever, k) => {
    const effect = Math.abs(best[k] * sensitivity.ownGain(k));
    const worthIt =
      effect > 2 * (best === restoring ? sigma : reading.scatter)[lever.row] &&
      effect * goal.influence[lever.row] > leastEffect;
    // Away from the target, the best aim depends on the knob's pull. So its first cut is a small one, to learn that.
    const caution = best !== restoring && !sensitivity.isLearnt(k) ? lever.caution ** 3 : lever.caution;
    return worthIt ? doable(lever, lever.travel!.changeFor(best[k]) * caution) : 0;
  });
  const effects = levers.map(({ travel }, k) => travel?.effectOf(changes[k]) ?? 0);
  const moveOf = ({ knob, row }: Lever, change: number, purpose: Move['purpose']): Move => {
    const state = describeDeviation(design, knob.entry, deviation(design, knob.entry, values[row], goal.values[row]));
    const reason = {
      restore: state,
      compensate: `makes up for what no knob can mend; ${state}`,
      probe: `a probe, to learn this knob; ${state}`,
      test: 'a test, to tell apart the matrices that fit',
    }[purpose];
    return {
      knob: knob.name,
      change,
      unit: knob.unit,
      entry: entryName(knob.entry, design.order),
      purpose,
      action: describeChange(knob, change),
      reason,
    };
  };
  const weighed = [
    ...levers.map((lever, k) => {
      const effect = effects[k] * sensitivity.ownGain(k);
      const restores = best === restoring || (effect / wanted[lever.row] > 0 && effect / wanted[lever.row] < 1.5);
      return {
        move: moveOf(lever, changes[k], restores ? 'restore' : 'compensate'),
        weight: Math.abs(effect) * goal.influence[lever.row],
      };
    }),
    // Knobs on different entries can be told apart, so they are probed together.
    ...needed
      .filter((lever) => lever === needed.find(({ row }) => row === lever.row))
      .map((lever) => ({
        move: moveOf(lever, probeOf(lever, doubted.filter((name) => name === lever.knob.name).length), 'probe'),
        weight: Math.abs(wanted[lever.row]) * goal.influence[lever.row],
      })),
  ];
  const test = undecided ? testMove(goal, sensitivity, reading, made) : null;
  const ranked = sortedBy(weighed, ({ weight }) => -weight)
    .map(({ move }) => move)
    .filter(({ knob, change }) => change !== 0 && knob !== test?.lever.knob.name);

  const predicted = sensitivity.moved(values, effects);
  const reachable = sensitivity.moved(values, best);
  const settled = needed.length === 0 && !undecided;
  const canMeetLimits = settled ? goal.excessDb(reachable, losses) <= 0.05 : null;
  const reachableReturnLossDb = settled ? goal.returnLossDb(reachable, losses) : null;
  return {
    moves: test ? [moveOf(test.lever, test.change, 'test'), ...ranked] : ranked,
    returnLossDb: goal.returnLossDb(values, losses),
    predictedReturnLossDb: goal.returnLossDb(predicted, losses),
    predictedMatrix: matrixOf(design.order, design.entries, predicted),
    reachableReturnLossDb,
    canMeetLimits,
    aim: best === restoring ? null : reachable,
    notes:
      canMeetLimits === false
        ? [shortfall(goal, reading, sensitivity.moved(values, restoring), reachableReturnLossDb!)]
        : [],
  };
}

function boundsOf(levers: readonly Lever[]): Bounds {
  const ends = levers.map(({ travel, least, most }) =>
    // A knob without a range is given a long one, that its curve can still be evaluated on.
    [least, most].map((change) => {
      if (!travel || change === 0) return 0;
      const reach = Math.max(...[-3, 3].map((effect) => Math.abs(travel.changeFor(effect))));
      return travel.effectOf(clamp(change, -reach, reach));
    }),
  );
  return { lower: ends.map((pair) => Math.min(...pair)), upper: ends.map((pair) => Math.max(...pair)) };
}

/** The move that settles an ambiguity. A knob that cannot go back is not used on an entry that is itself in dispute. */
function testMove(
  goal: Goal,
  sensitivity: Sensitivity,
  reading: Reading,
  made: readonly Change[],
): { lever: Lever; change: number } | null {
  const lever = leversOf(sensitivity, { ...reading, ambiguity: null }, made).find(
    ({ knob, least, most }) =>
      most > least && entryName(knob.entry, goal.design.order) === reading.ambiguity!.testMove.entry,
  );
  if (
    !lever ||
    (lever.knob.moves !== 'both' && reading.ambiguity!.withheld.includes(reading.ambiguity!.testMove.entry))
  )
    return null;
  const toward = Math.sign(goal.values[lever.row] - reading.values[lever.row]) || 1;
  const change = lever.travel ? doable(lever, lever.travel.changeFor(toward * TEST_DETUNING)) : probeOf(lever, 0);
  return change === 0 ? null : { lever, change };
}

function shortfall(goal: Goal, { sigma }: Reading, restored: readonly number[], reachableDb: number): string {
  const { design } = goal;
  const size = (row: number): number => Math.abs(restored[row] - goal.values[row]);
  const stuck = range(0, restored.length).filter((row) => size(row) > 2 * sigma[row]);
  const row = stuck.length > 0 ? minBy(stuck, (each) => -size(each) * goal.influence[each]) : undefined;
  const entry = row === undefined ? undefined : design.entries[row];
  const cause = !entry
    ? ''
    : row! >= design.designed
      ? ` The largest cause is the stray ${entryLabel(entry, design.order)}.`
      : ` The largest cause that they cannot mend: ${describeDeviation(design, entry, deviation(design, entry, restored[row!], goal.values[row!]))}.`;
  return `The knobs of this unit cannot meet the specification. They can reach a return loss of about ${reachableDb.toFixed(1)} dB, and the limit is ${goal.limitDb.toFixed(1)} dB.${cause}`;
}
