import type { Extraction } from '../extraction/extraction.js';
import type { NextDimension } from './board-errors.js';
import type { Move } from './plan.js';
import type { Advice } from './tuner.js';

/** Advice as `gaptune advise --json` prints it. With a distrusted fit, the lists are empty and the figures null. */
export interface AdviceLine {
  readonly trusted: boolean;
  readonly advice: Move[];
  readonly returnLossDb: number | null;
  readonly predictedReturnLossDb: number | null;
  readonly reachableReturnLossDb: number | null;
  readonly canMeetLimits: boolean | null;
  readonly overEtchMm: number | null;
  readonly commonShiftHz: number | null;
  readonly nextBoard: NextDimension[];
  readonly warnings: string[];
}

export function adviceLine({ trusted, warnings }: Extraction, given: Advice | null): AdviceLine {
  const {
    advice = [],
    returnLossDb = null,
    predictedReturnLossDb = null,
    reachableReturnLossDb = null,
    canMeetLimits = null,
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
    overEtchMm,
    commonShiftHz,
    nextBoard,
    warnings: [...warnings, ...notes],
  };
}
