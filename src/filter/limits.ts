import { largest } from '../numeric/arrays.js';
import { decibels } from '../numeric/complex-vector.js';
import { designLoss, type Design, type Limits } from './design.js';
import { acrossBands, isolationBands, type Band } from './frequency-map.js';
import { response, rippleGrid, worstReturnLossDb } from './response.js';

/** Isolation deeper than this is left to an explicit limit: it is near an analyzer's noise. */
const DEEPEST_DEFAULT_DB = 50;

const tenth = (db: number): number => Math.round(db * 10) / 10;

/** The design's limits. Where it names none for a figure, its target's own figure stands in, with an allowance. */
export function limitsOf(design: Design): Limits {
  const { target, bands, limits, order } = design;
  const loss = designLoss(design);
  const throughDb = (omega: Float64Array): Float64Array => decibels(response(target, loss, omega)[1]);
  const insertionLoss = (band: Band): number => largest(throughDb(rippleGrid([band], order)).map((db) => -db));
  const isolation = (gap: Band): number => -largest(throughDb(acrossBands([gap], 41)));
  return {
    ...limits,
    returnLossDb: limits.returnLossDb ?? tenth(worstReturnLossDb(target, loss, bands) - 1),
    // Without a Q, the target says nothing about loss.
    insertionLossDb:
      limits.insertionLossDb ?? (loss ? bands.map((band) => tenth(1.25 * insertionLoss(band) + 0.5)) : undefined),
    isolationDb:
      limits.isolationDb ?? isolationBands(bands).map((gap) => tenth(Math.min(isolation(gap) - 3, DEEPEST_DEFAULT_DB))),
  };
}
