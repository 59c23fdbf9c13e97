/** All that is told of a unit after a trusted sweep. */
import { matrixWith } from '../circuit/wiring.js';
import { isGrave } from '../diagnosis/fault.js';
import { outcomeOf } from '../verification/limit-result.js';
import type { Verdict } from '../verification/verdict.js';
import { boardErrors, type BoardErrors } from './board-errors.js';
import type { Change } from './changes.js';
import type { UnitMemory } from './knowledge.js';
import type { MadeMove } from './learn/made-moves.js';
import type { Move, Option, Outlook, Plan, Steps } from './plan/plan.js';

export interface Advice extends Omit<Steps, 'moves'>, Outlook, BoardErrors {
  /** The whole plan, the move in hand first. */
  readonly advice: Move[];
  /** The move in hand as it was first advised; what remains of it is the first of `advice`. */
  readonly active: Change | null;
  /** The move that was on show when the trace began to change, until it is reported or work begins on another. */
  readonly finished: Change | null;
  readonly made: readonly MadeMove[];
  /** The last reported changes, as the sweep showed them. */
  readonly shown: readonly Change[];
}

/** Whether the unit meets its limits: by its sweep, and by its fit where the sweep cannot tell. */
export function isGood({ strategy: { missed } }: Plan, { limits }: Verdict): boolean {
  return limits.every((result) => (outcomeOf(result) === 'not judged' ? !missed.includes(result.name) : result.pass));
}

/** Why a unit that needs no move does not pass. */
function verdictNotes({ limits }: Verdict, { canMeetLimits }: Outlook): string[] {
  const failed = limits.filter((result) => outcomeOf(result) === 'fail').map(({ name }) => name);
  const obstacles = new Set(limits.flatMap((result) => (outcomeOf(result) === 'not judged' ? [result.note] : [])));
  return [
    ...(failed.length > 0 && canMeetLimits
      ? [
          `The fitted response meets its limits, but the sweep misses its ${failed.join('; ')}. That is noise, or something that no knob moves: lower the IF bandwidth, and check the connectors and the calibration.`,
        ]
      : []),
    ...[...obstacles].map((note) => `The unit cannot pass yet: ${note}.`),
  ];
}

/** The first is the plan itself, so it has the figure of the moves as they are told. A probe's is not known. */
function optionsFrom(options: Option[], { moves, predictedReturnLossDb: returnLossDb }: Steps): Option[] {
  if (options.length === 0 || moves.some(({ purpose }) => purpose === 'probe')) return options;
  const further = options
    .slice(1)
    .filter((option) => option.moves > moves.length && option.returnLossDb > returnLossDb);
  return [{ moves: moves.length, returnLossDb }, ...further];
}

/** A unit that `isDone` is told no moves, and neither is one that is broken. */
export function adviceOf(
  plan: Plan,
  { moves, ...steps }: Steps,
  memory: UnitMemory,
  verdict: Verdict,
  isDone: boolean,
): Advice {
  const { sensitivity, target } = plan.situation;
  const { design } = sensitivity;
  const { outlook } = plan;
  const inHand = moves.filter(({ knob }) => knob === memory.active?.knob);
  const isBroken = verdict.faults.some(isGrave);
  const advice = isDone || isBroken ? [] : [...new Set([...inHand, ...moves])];
  const fails = verdict.limits.some((result) => outcomeOf(result) === 'fail');
  const now = matrixWith(design, memory.held.values);
  const { returnLossDb } = steps;
  return {
    advice,
    ...steps,
    ...outlook,
    options: optionsFrom(outlook.options, { moves, ...steps }),
    ...(isDone && {
      predictedReturnLossDb: returnLossDb,
      predictedMatrix: now,
      endMatrix: now,
      canMeetLimits: true,
      options: [{ moves: 0, returnLossDb }, ...outlook.options.filter((option) => option.moves > 0)],
    }),
    ...(isBroken && {
      predictedReturnLossDb: returnLossDb,
      predictedMatrix: now,
      endMatrix: now,
      reachableReturnLossDb: null,
      canMeetLimits: false,
      options: [],
    }),
    ...(advice.length === 0 && fails && outlook.canMeetLimits && { canMeetLimits: false }),
    ...(plan.boardErrors ??= boardErrors(
      design,
      (!target.isGolden && design.asDrawn?.values) || target.values,
      memory.first,
      sensitivity,
    )),
    active: advice.length > 0 ? memory.active : null,
    finished: memory.finished && { knob: memory.finished.knob, change: memory.finished.change },
    made: memory.moves,
    shown: memory.shown ?? [],
    notes: [
      ...memory.notes,
      ...sensitivity.knobs
        .filter((_, k) => sensitivity.isContrary(k))
        .map(
          ({ name }) =>
            `${name} keeps going the other way, so it is no longer advised. Check its curve, and that it is the right knob; then reset it.`,
        ),
      ...(isDone || isBroken ? [] : outlook.notes),
      ...(advice.length === 0 && !isBroken && !target.isGolden ? verdictNotes(verdict, outlook) : []),
    ],
  };
}
