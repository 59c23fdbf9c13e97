/** Why a drawing misses a limit, and what would mend that. */
import { plainMatrix, type Condensed } from '../board/condensed.js';
import { conditionsOf } from '../board/validity.js';
import { entryName, isResonator, type Entry } from '../circuit/coupling-matrix.js';
import { dimensionMm, dimensionName, farthestTapMm, type Board } from '../design/board.js';
import { designedEntries, type Design } from '../design/design.js';
import { maxBy, range } from '../numeric/arrays.js';
import { fixed, significant } from '../sweep/units.js';
import type { LimitResult } from '../verification/limit-result.js';
import { isMissed, leastUnloadedQ, missesOf } from '../verification/target-results.js';

/** A dimension that is this near to the end of its range is held by it. */
const AT_END_MM = 0.01;
/** Normalised. A stray of this size fills a stopband, or tilts a passband, by more than the dimensions can make up for. */
const NOTABLE_STRAY = 0.02;

const isOfLoss = ({ name }: LimitResult): boolean => /^(insertion loss|ripple)/.test(name);

function ofLoss(design: Design, board: Board): string {
  const own = significant(conditionsOf(board, design).unloadedQ, 3);
  const needed = leastUnloadedQ(design);
  return `The loops have a Q of ${own}${needed && needed > own ? `, and it takes ${significant(needed, 3)}` : ''}. Take a thicker laminate or one with less loss, fewer poles, or a wider band.`;
}

function ofCopper(design: Design, board: Board, circuit: Condensed): string {
  const { order, target } = design;
  const isTap = ([i, j]: Entry): boolean => i === 0 || j > order;
  const held = designedEntries(design).find((entry) =>
    isTap(entry)
      ? Math.abs(dimensionMm(board, entry)) > farthestTapMm(board) - AT_END_MM
      : dimensionMm(board, entry) <
        board.smallestFeatureMm + AT_END_MM + Number(isResonator(entry)) * board.allowanceMm,
  );
  if (held)
    return `${dimensionName(held, order)} is at the end of its range. Take ${isTap(held) ? 'a narrower line or a thinner substrate' : 'a finer process or a thicker substrate'}, or a narrower band.`;
  const matrix = plainMatrix(circuit, design.bandwidthHz / design.centerHz, design.impedanceOhm);
  const strays = range(1, order).flatMap((i) =>
    range(i + 1, order + 1).flatMap((j): Entry[] => (target[i][j] === 0 ? [[i, j]] : [])),
  );
  const size = ([i, j]: Entry): number => Math.abs(matrix[i][j]);
  const stray = strays.length > 0 && maxBy(strays, size);
  if (stray && size(stray) > NOTABLE_STRAY)
    return `Its strongest stray is ${entryName(stray, design)}, at ${fixed(size(stray), 3)}. A thinner substrate or a low lid weakens strays.`;
  return 'Taps and couplings change across the band, which the target leaves out. Give the synthesis more room than the limit, or one more pole.';
}

const GIVEN = 'Its dimensions were given, and are not tuned. Leave out the gaps and taps to have them chosen.';
const OF_SYNTHESIS =
  'No board does better than its target: give the synthesis more poles, other zeros or more return loss.';

/** A sentence for each miss, and one or two on its cause. Without a `circuit`, the drawing is the user's own. */
export function explainedMisses(
  design: Design,
  board: Board,
  results: { readonly ofTarget: readonly LimitResult[]; readonly ofDrawing: readonly LimitResult[] },
  circuit?: Condensed,
): string[] {
  const told = (own: readonly LimitResult[], what: string, cause: () => string): string[] =>
    own
      .filter(isMissed)
      .map((result) => `${missesOf([result], what)[0]} ${isOfLoss(result) ? ofLoss(design, board) : cause()}`);
  return [
    ...told(results.ofTarget, 'The target', () => OF_SYNTHESIS),
    ...told(results.ofDrawing, 'The drawing', () => (circuit ? ofCopper(design, board, circuit) : GIVEN)),
  ];
}
