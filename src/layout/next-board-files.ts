/** The next board as files: by the field model if the design has a board, and else by its knobs' curves. */
import { InputError } from '../errors.js';
import { isComplete } from '../design/board.js';
import type { Design } from '../design/design.js';
import type { DesignSource } from '../design/file/design-source.js';
import { csvLine } from '../sweep/text.js';
import type { NextDimension } from '../tuning/board-errors.js';
import { nextBoardCsv, nextBoardDesign } from '../tuning/next-board.js';
import type { Reading } from '../tuning/reading.js';
import { changedDimensions } from '../board/redraw.js';
import { designWithBoard } from './drawn-design.js';
import { finished } from './lay-out.js';
import { nextLayout } from './next-layout.js';

/** `asMade` is the unit's first reading, and `byCurves` what its advice made of that. */
export function nextBoardFiles(
  source: DesignSource,
  design: Design,
  asMade: Reading | undefined,
  byCurves: readonly NextDimension[],
): { csv: string; yaml: string } {
  if (isComplete(design.board) && asMade) {
    const layout = finished(nextLayout(design, asMade));
    const rows = changedDimensions(design, design.board, layout.board).map(({ name, drawnMm, nextMm }) => [
      name,
      'mm',
      drawnMm,
      nextMm,
    ]);
    return {
      csv: [['knob', 'unit', 'drawn', 'next board'], ...rows].map(csvLine).join(''),
      yaml: designWithBoard(source, design, layout),
    };
  }
  if (byCurves.length === 0)
    throw new InputError(
      'the next board needs a board or knobs with curves, and a trusted first sweep that only one matrix fits',
    );
  return { csv: nextBoardCsv(byCurves), yaml: nextBoardDesign(source, design, byCurves) };
}
