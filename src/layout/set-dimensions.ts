/** A design's board with other settings of its knobs, such as a loop through a field solver tries. */
import { z } from 'zod';
import { redrawn } from '../board/redraw.js';
import { indexOfEntry } from '../circuit/coupling-matrix.js';
import { dimensionMm, faultOf, isComplete } from '../design/board.js';
import { designedEntries, type Design } from '../design/design.js';
import { parseChecked } from '../design/file/checked-file.js';
import { InputError, quoted } from '../errors.js';

/** `content` is a JSON object of knobs and their settings. The dimensions that it does not name stay. */
export function withDimensions(design: Design, content: Uint8Array, file: string): Design {
  const { board } = design;
  if (!isComplete(board))
    throw new InputError('--dimensions needs a complete board: give the design that "gaptune layout --out" wrote');
  const settings = Object.entries(parseChecked(content, file, z.record(z.string(), z.number()), 'json'));
  const entries = settings.map(([name]) => {
    const knob = design.knobs.find((each) => each.name === name && each.isOnBoard);
    if (!knob)
      throw new InputError(`${file}: ${quoted(name)} is no knob of the design that is a dimension of its board`);
    return knob.entry;
  });
  const all = designedEntries(design);
  const next = redrawn(
    board,
    all,
    all.map((entry) => settings[indexOfEntry(entries, entry)]?.[1] ?? dimensionMm(board, entry)),
  );
  const fault = faultOf(next);
  if (fault) throw new InputError(`${file}: ${fault.cause}`);
  return { ...design, board: next };
}
