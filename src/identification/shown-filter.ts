/** What a sweep shows of a band-pass filter before any design is tried: its resonators, where it passes, and its zeros. */
import type { CouplingMatrix } from '../circuit/coupling-matrix.js';
import type { Band, FrequencyMap } from '../circuit/frequency-map.js';
import { sum } from '../numeric/arrays.js';
import type { Complex } from '../numeric/complex.js';
import type { Sweep } from '../sweep/sweep.js';
import {
  designedZeros,
  idealFor,
  idealOfCouplings,
  meanReturnLossDb,
  ordersOf,
  passing,
  type Ideal,
} from './ideal-filter.js';
import { isPredistorted } from './matched-band.js';
import { MOST_FOUND_ORDER, PoleSearch, type Poles } from './poles.js';
import { OrderNeeded, roughBand } from './rough-band.js';

/** A filter that reflects more than this, on average and without its loss, may hide a resonator outside its band. */
export const FAR_OFF_DB = 4;
/** In Ω of the rough band. What passes over less is single resonances, unless it is several bands that are in tune. */
const NARROWEST_BAND = 0.5;
/** Above this mean return loss, the bands' edges are those of the design. */
export const IN_TUNE_DB = 12;

/** All in Ω of the `rough` band. */
export interface ShownFilter {
  readonly rough: FrequencyMap;
  readonly poles: Poles;
  /** Without its `loss`, which is δ. */
  readonly matrix: CouplingMatrix;
  readonly loss: number;
  readonly edges: readonly Band[];
  /** Its mean return loss. It is 0 for one that is far off tune. */
  readonly matchDb: number;
  readonly isPredistorted: boolean;
  /** Each has another number of zeros. The likeliest is first. */
  readonly zeroSets: readonly Complex[][];
}

/** Throws `OrderNeeded` for a filter that is too far off tune to be counted. */
export function shownBy(sweep: Sweep, order?: number): ShownFilter {
  const rough = roughBand(sweep, order !== undefined);
  const search = new PoleSearch(sweep, rough);
  const poles = search.poles(order);
  if (!poles)
    throw new OrderNeeded(
      `no order up to ${MOST_FOUND_ORDER} explains the sweep by itself, so the number of resonators has to be given`,
    );
  const { matrix, loss } = poles;
  const split = passing(matrix);
  if (passing(matrix, true).length === 0 && !order)
    throw new OrderNeeded('resonators show, but they pass nothing, so their number has to be given');
  const isSplit =
    split.length > 1 && Math.min(...ordersOf(poles.model, split)) > 1 && meanReturnLossDb(matrix, split) > FAR_OFF_DB;
  const edges: Band[] = isSplit ? split : passing(matrix, true);
  const matchDb = edges.length > 0 ? meanReturnLossDb(matrix, edges) : 0;
  const isFlat = edges.length > 0 && isPredistorted(matrix, loss, edges);
  const isNarrow = sum(edges.map(([low, high]) => high - low)) < NARROWEST_BAND;
  const isFarOff = !isFlat && (matchDb < FAR_OFF_DB || (isNarrow && (!isSplit || matchDb < IN_TUNE_DB)));
  if (!order && isFarOff)
    throw new OrderNeeded(
      'the filter is far off tune, and some of its resonators may lie outside the band, so their number has to be given',
    );

  const sets = [...search.zeros(poles), []].map((found) =>
    designedZeros(found, loss, isFarOff ? idealOfCouplings(matrix, []).bands : edges),
  );
  const zeroSets = sets.filter((zeros, k) => sets.findIndex((other) => other.length === zeros.length) === k);
  return { rough, poles, matrix, loss, edges, matchDb: isFarOff ? 0 : matchDb, isPredistorted: isFlat, zeroSets };
}

export function idealOf({ matrix, edges, poles, matchDb }: ShownFilter, zeros: readonly Complex[]): Ideal {
  return matchDb === 0 ? idealOfCouplings(matrix, zeros) : idealFor(matrix, edges, ordersOf(poles.model, edges), zeros);
}
