/** What the field model says of a complete board. */
import { HIGHEST_RATIO, sweepOf, TERMS } from '../board/condensed.js';
import { FieldModel } from '../board/field-model.js';
import { conditionsOf } from '../board/validity.js';
import type { Board } from '../design/board.js';
import type { Design } from '../design/design.js';
import { hzAt } from '../circuit/frequency-map.js';
import { linspace } from '../numeric/arrays.js';
import type { Sweep } from '../sweep/sweep.js';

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
