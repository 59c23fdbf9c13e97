/** What to say when the knobs cannot meet the limits: what they reach, why no more, and what the next board should change. */
import { entryLabel, isResonator } from '../../circuit/coupling-matrix.js';
import type { Design } from '../../design/design.js';
import { describeDeviation, deviation, unadvisedWord } from '../../design/deviation.js';
import { range, sortedBy, sumOfSquares } from '../../numeric/arrays.js';
import { significant } from '../../sweep/units.js';
import { traceLimitsOf } from '../../verification/limits.js';
import { boundsOf, knobStates } from './knob-state.js';
import { restore } from './restore.js';
import type { Situation } from './situation.js';
import type { Strategy } from './strategy.js';

/** A cause is named if it alone moves the residuals by this share of their limits, rms. */
const LEAST_CAUSE = 0.1;

/** What is wrong with an entry, and what would mend it. */
function blameOf(design: Design, row: number, value: number, goal: number): { state: string; remedy: string } {
  const entry = design.entries[row];
  const label = entryLabel(entry, design);
  if (row < design.designed) {
    const amount = deviation(design, entry, value, goal);
    const [up, down] = isResonator(entry) ? ['raise', 'lower'] : ['strengthen', 'weaken'];
    return { state: describeDeviation(design, entry, amount), remedy: `${amount > 0 ? down : up} ${label}` };
  }
  return unadvisedWord(design, entry) === 'stray'
    ? { state: `${label} is a stray`, remedy: `shield ${label}` }
    : { state: `${label} is off by ${significant(value - goal, 2)}`, remedy: `correct the line for ${label}` };
}

/** It `isSure` once all the knobs are known. */
export function shortfall(situation: Situation, { goal, reach }: Strategy, isSure: boolean): string {
  const { sensitivity, reading, target } = situation;
  const { design } = sensitivity;
  const missed = traceLimitsOf(design).filter(({ name }) => reach!.missed.includes(name));
  const returnLoss = missed.find(({ kind }) => kind === 'return loss');
  const opening = isSure
    ? 'The knobs of this unit cannot meet the specification'
    : 'Not all knobs have been probed yet, but they may fall short of the specification';
  if (missed.length > 0 && missed.every(({ kind }) => kind === 'insertion loss'))
    return `${opening}: the insertion loss stays too high. Look at the resonators’ Q, and at the cables.`;
  const reached = returnLoss
    ? `they can reach a return loss of about ${goal.returnLossDb(reach!.values).toFixed(1)} dB, and the limit is ${returnLoss.limit.toFixed(1)} dB`
    : `it goes on missing its ${reach!.missed.join('; ')}`;

  const wanted = target.values.map((value, row) => value - reading.values[row]);
  const restored = sensitivity.moved(
    reading.values,
    restore(sensitivity, wanted, boundsOf(knobStates(situation, reading.values))),
  );
  const error = (row: number): number => restored[row] - target.values[row];
  const stuck = range(0, restored.length).filter((row) => Math.abs(error(row)) > 2 * reading.sigma[row]);
  const { columns } = goal.linearize(target.values, stuck);
  const harm = (row: number): number => Math.abs(error(row)) * Math.sqrt(sumOfSquares(columns[row]) / goal.size);
  const causes = sortedBy(
    stuck.filter((row) => harm(row) > LEAST_CAUSE),
    (row) => -harm(row),
  ).slice(0, 3);
  if (causes.length === 0) return `${opening}: ${reached}. No entry is to blame, so the design itself may not meet it.`;
  const blames = causes.map((row) => blameOf(design, row, restored[row], target.values[row]));
  const [states, remedies] = [blames.map(({ state }) => state), blames.map(({ remedy }) => remedy)];
  return `${opening}: ${reached}. They cannot mend that ${states.join(', ')}. The next board should ${remedies.join(', ')}.`;
}
