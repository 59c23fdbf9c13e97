import { TEST_DETUNING } from '../extraction/ambiguity.js';
import { entryLabel, entryName, matrixOf, type CouplingMatrix } from '../filter/coupling-matrix.js';
import { describeDeviation, deviation } from '../filter/deviation.js';
import { dissipation } from '../filter/frequency-map.js';
import type { Losses } from '../filter/response.js';
import { minBy, range, sortedBy } from '../numeric/arrays.js';
import { aimFor, type Situation } from './aim.js';
import type { Goal } from './goal.js';
import { describeChange, type Change } from './knobs.js';
import { doable, leversOf, probeOf, type Lever } from './levers.js';
import type { Reading } from './reading.js';
import type { Sensitivity } from './sensitivity.js';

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

const BLURRED =
  'What remains after this plan is within the uncertainty of the fit. Lower the IF bandwidth, or tune toward a golden unit.';

const OPTIONAL = 'By the fit, the unit meets its limits as it is. These changes only bring it nearer to the target.';

export function planFor(goal: Goal, sensitivity: Sensitivity, situation: Situation): Plan {
  const { design } = goal;
  const { held: reading, made, doubted } = situation;
  const { values, sigma } = reading;
  const losses = reading.unloadedQ.map((q) => dissipation(design, q));
  const levers = leversOf(sensitivity, reading, made);
  const { wanted, restoring, effects: best, unprobed } = aimFor(goal, sensitivity, levers, losses, situation);
  const undecided = (reading.ambiguity?.withheld.length ?? 0) > 0;

  const changes = levers.map((lever, k) => {
    const effect = Math.abs(best[k] * sensitivity.ownGain(k));
    const worthIt =
      effect > 2 * (best === restoring ? sigma : reading.scatter)[lever.row] && goal.matters(lever.row, effect);
    // Away from the target, the best aim depends on the knob's pull. So its first cut is a small one, to learn that.
    const caution =
      best !== restoring && lever.knob.moves !== 'both' && !sensitivity.isLearnt(k)
        ? lever.caution ** 3
        : lever.caution;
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
    ...unprobed
      .filter((lever) => lever === unprobed.find(({ row }) => row === lever.row))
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
  const settled = unprobed.length === 0 && !undecided;
  const meets = (entries: readonly number[]): boolean =>
    goal.excessDb(entries, losses) <= 0.05 && goal.lossExcessDb(entries, losses) <= 0;
  // An entry that is too uncertain to advise on may yet be mended, once it is measured better.
  const atBest = reachable.map((value, row) => (wanted[row] === 0 && row < design.designed ? goal.values[row] : value));
  const isBlurred = settled && !meets(reachable) && best === restoring && meets(atBest);
  const canMeetLimits = settled && !isBlurred ? meets(reachable) : null;
  const reachableReturnLossDb = canMeetLimits !== null ? goal.returnLossDb(reachable, losses) : null;
  return {
    moves: test ? [moveOf(test.lever, test.change, 'test'), ...ranked] : ranked,
    returnLossDb: goal.returnLossDb(values, losses),
    predictedReturnLossDb: goal.returnLossDb(predicted, losses),
    predictedMatrix: matrixOf(design.order, design.entries, predicted),
    reachableReturnLossDb,
    canMeetLimits,
    aim: best === restoring ? null : reachable,
    notes: [
      ...(canMeetLimits === false
        ? [shortfall(goal, reading, sensitivity.moved(values, restoring), reachable, losses)]
        : []),
      ...(isBlurred ? [BLURRED] : []),
      ...(ranked.length > 0 && meets(values) ? [OPTIONAL] : []),
    ],
  };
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

function shortfall(
  goal: Goal,
  { sigma }: Reading,
  restored: readonly number[],
  reachable: readonly number[],
  losses: Losses,
): string {
  const { design } = goal;
  const [returnLossDb, lossExcessDb] = [goal.returnLossDb(reachable, losses), goal.lossExcessDb(reachable, losses)];
  const opening = 'The knobs of this unit cannot meet the specification';
  if (goal.excessDb(reachable, losses) <= 0.05)
    return `${opening}: the insertion loss stays about ${lossExcessDb.toFixed(1)} dB too high. Look at the resonators’ Q.`;
  const reach =
    returnLossDb < goal.limitDb
      ? `they can reach a return loss of about ${returnLossDb.toFixed(1)} dB, and the limit is ${goal.limitDb.toFixed(1)} dB`
      : `a limit stays missed by about ${goal.excessDb(reachable, losses).toFixed(1)} dB`;
  const error = (row: number): number => restored[row] - goal.values[row];
  const stuck = range(0, restored.length).filter(
    (row) => Math.abs(error(row)) > 2 * sigma[row] && goal.matters(row, error(row)),
  );
  if (stuck.length === 0) return `${opening}: ${reach}.`;
  const row = minBy(stuck, (each) => -Math.abs(error(each)) * goal.influence[each]);
  const entry = design.entries[row];
  const cause =
    row < design.designed
      ? describeDeviation(design, entry, deviation(design, entry, restored[row], goal.values[row]))
      : `the stray ${entryLabel(entry, design.order)}`;
  return `${opening}: ${reach}. The largest cause that they cannot mend: ${cause}.`;
}
