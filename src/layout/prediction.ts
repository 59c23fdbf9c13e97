/** The sweep that a complete board is expected to have. */
import { HIGHEST_RATIO, sweepOf, TERMS } from '../board/condensed.js';
import { FieldModel } from '../board/field-model.js';
import { conditionsOf } from '../board/validity.js';
import type { Board } from '../design/board.js';
import type { Design } from '../design/design.js';
import { responseModelOf } from '../circuit/response.js';
import { hzAt, omegaAt } from '../circuit/frequency-map.js';
import { linspace } from '../numeric/arrays.js';
import { makeSweep, type Sweep } from '../sweep/sweep.js';
import type { FilterState } from './tune-drawing.js';

const SPAN = 3;
const POINTS = 801;

export function predictedSweep(board: Board, design: Design, model = new FieldModel(board, design.centerHz)): Sweep {
  const [lowHz, highHz] = [hzAt(design, -SPAN), Math.min(hzAt(design, SPAN), HIGHEST_RATIO * design.centerHz)];
  return sweepOf(
    model.solve(board, TERMS.whole),
    linspace(Math.floor(lowHz), Math.ceil(highHz), POINTS),
    conditionsOf(board, design),
  );
}

/** That of a board whose entries and parasitics are known. */
export function builtSweep(design: Design, built: FilterState, frequencyHz: Float64Array): Sweep {
  const omega = frequencyHz.map((hz) => omegaAt(design, hz));
  const [S11, S21, S22] = responseModelOf(design).evaluate(built.values, built, omega);
  const referenceOhm = [design.impedanceOhm, design.impedanceOhm] as const;
  return { ...makeSweep(frequencyHz, { S11, S21, S12: S21, S22 }), referenceOhm };
}
