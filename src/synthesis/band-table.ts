import { orderOf, type CouplingMatrix } from '../circuit/coupling-matrix.js';
import { designLoss, type Design } from '../design/design.js';
import { acrossBands, hzAt, isolationBands } from '../circuit/frequency-map.js';
import { groupDelaySeconds, response, returnLossDb, rippleGrid } from '../circuit/response.js';
import { largest } from '../numeric/arrays.js';
import { decibels } from '../numeric/complex-vector.js';

export interface BandFigures {
  readonly fromHz: number;
  readonly toHz: number;
  /** Without loss, as it was specified. The other figures are with the design's Q. */
  readonly returnLossDb: number;
  readonly leastInsertionLossDb: number;
  readonly worstInsertionLossDb: number;
  readonly delayVariationSeconds: number;
  /** Toward the next band; null for the last. */
  readonly isolationDb: number | null;
}

export function bandTable(matrix: CouplingMatrix, design: Design): BandFigures[] {
  const loss = designLoss(design);
  const gaps = isolationBands(design.bands);
  return design.bands.map((band, k) => {
    const omega = rippleGrid([band], orderOf(matrix), 24);
    const through = decibels(response(matrix, loss, omega)[1]);
    const delay = groupDelaySeconds(
      matrix,
      loss,
      design,
      omega.map((value) => hzAt(design, value)),
    );
    return {
      fromHz: hzAt(design, band[0]),
      toHz: hzAt(design, band[1]),
      returnLossDb: returnLossDb(response(matrix, 0, omega)),
      leastInsertionLossDb: -largest(through),
      worstInsertionLossDb: -Math.min(...through),
      delayVariationSeconds: largest(delay) - Math.min(...delay),
      isolationDb: k < gaps.length ? -largest(decibels(response(matrix, loss, acrossBands([gaps[k]], 101))[1])) : null,
    };
  });
}
