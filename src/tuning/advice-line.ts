import type { Fault } from '../diagnosis/fault.js';
import type { Extraction } from '../extraction/extraction.js';
import type { Verdict } from '../verification/verdict.js';
import type { Advice } from './advice.js';
import type { NextDimension } from './board-errors.js';
import type { MadeMove } from './learn/made-moves.js';
import type { Move, Option } from './plan/plan.js';

/** Advice as `gaptune advise --json` prints it. With a distrusted fit, the lists are empty and the figures null. */
export interface AdviceLine {
  readonly trusted: boolean;
  readonly advice: Move[];
  readonly returnLossDb: number | null;
  readonly predictedReturnLossDb: number | null;
  readonly reachableReturnLossDb: number | null;
  readonly canMeetLimits: boolean | null;
  /** What this plan gives, and what more moves would. */
  readonly options: Option[];
  /** The moves made on this unit so far. */
  readonly made: readonly MadeMove[];
  readonly overEtchMm: number | null;
  readonly commonShiftHz: number | null;
  readonly nextBoard: NextDimension[];
  readonly faults: Fault[];
  readonly warnings: string[];
}

export function adviceLine({ trusted, warnings }: Extraction, given: Advice | null, { faults }: Verdict): AdviceLine {
  const {
    advice = [],
    returnLossDb = null,
    predictedReturnLossDb = null,
    reachableReturnLossDb = null,
    canMeetLimits = null,
    options = [],
    made = [],
    overEtchMm = null,
    commonShiftHz = null,
    nextBoard = [],
    notes = [],
  } = given ?? {};
  return {
    trusted,
    advice,
    returnLossDb,
    predictedReturnLossDb,
    reachableReturnLossDb,
    canMeetLimits,
    options,
    made,
    overEtchMm,
    commonShiftHz,
    nextBoard,
    faults,
    warnings: [...new Set([...warnings, ...faults.map(({ text }) => text), ...notes])],
  };
}
