/** The next board, from what was read of this one as it was made. */
import { InputError } from '../errors.js';
import { buildOf } from '../extraction/extraction.js';
import { isComplete } from '../design/board.js';
import type { Design } from '../design/design.js';
import type { Reading } from '../tuning/reading.js';
import { corrected, type Layout, type Work } from './lay-out.js';

const UNDECIDED =
  'Several matrices fit the sweep, and the one nearest the drawing was taken. If the board is far off tune, it may be the wrong one.';

export function* nextLayout(design: Design, asMade: Reading): Work<Layout> {
  if (!isComplete(design.board))
    throw new InputError(
      'a sweep can only correct a complete board: give the design that "gaptune layout --out" wrote',
    );
  const layout = yield* corrected(design, design.board, { values: asMade.values, ...buildOf(asMade, design) });
  return { ...layout, warnings: [...layout.warnings, ...(asMade.rivals.length > 0 ? [UNDECIDED] : [])] };
}
