/** Where a filter that is in tune is matched, and how well. A sound unit is to pass the design that is started from it. */
import type { CouplingMatrix } from '../circuit/coupling-matrix.js';
import { omegaAt, type Band } from '../circuit/frequency-map.js';
import { response, rippleGrid, worstReturnLossDb } from '../circuit/response.js';
import { designLoss, type Design } from '../design/design.js';
import { largest, range } from '../numeric/arrays.js';
import { magnitudes, toDb } from '../numeric/complex-vector.js';
import { has, type Sweep } from '../sweep/sweep.js';

/** In dB, over the middle of each band. Above the first a filter is in tune, and above the second it is as good as filters are specified. */
const MATCH = { inTune: 14.5, sound: 16 };
/** The share of a band, at each end, in which a real filter's shoulders may be rounder than an ideal one's. */
const SHOULDER = 0.17;

/** The keys to add to the design's file. There are none for a filter that is not in tune. */
export function matchedKeys(sweep: Sweep, design: Design): { bands?: Band[]; limits?: { returnLoss: number } } {
  const omega = sweep.frequencyHz.map((hz) => omegaAt(design, hz));
  const reflections = (['S11', 'S22'] as const).flatMap((name) =>
    has(sweep, name) ? [magnitudes(sweep.s[name])] : [],
  );
  const db = omega.map((_, k) => -toDb(largest(reflections.map((sizes) => sizes[k]))));
  const within = (low: number, high: number): number[] =>
    range(0, omega.length).filter((k) => omega[k] >= low && omega[k] <= high);
  const middles = design.bands.map(([low, high]) =>
    within(low + SHOULDER * (high - low), high - SHOULDER * (high - low)),
  );
  const usualDb = worstReturnLossDb(design.target, designLoss(design), design.bands) - 1;
  const worstDb = -largest(middles.flat().map((k) => -db[k]));
  if (middles.some(({ length }) => length === 0) || worstDb < MATCH.inTune) return {};
  const levelDb = Math.min(usualDb, Math.floor(2 * worstDb) / 2);
  const bands = design.bands.map((band, b): Band => {
    const [low, high] = [-1, 1].map((way, side) => {
      let k = middles[b].at(-side)!;
      while (db[k + way] >= levelDb && way * omega[k] < way * band[side]) k += way;
      return way * omega[k] >= way * band[side] ? band[side] : (way * Math.floor(way * omega[k] * 1000)) / 1000;
    });
    return [low, high];
  });
  return {
    ...(String(bands) !== String(design.bands) && { bands }),
    ...(levelDb < usualDb && levelDb >= MATCH.sound && { limits: { returnLoss: levelDb } }),
  };
}

/** In dB. A predistorted filter is flat with its loss, and badly matched on purpose; without the loss its edges would stand up. */
const PREDISTORTED = { mostReturnLoss: 12, leastLoss: 2, mostRipple: 0.6, leastRatio: 2.5 };

export function isPredistorted(matrix: CouplingMatrix, loss: number, bands: readonly Band[]): boolean {
  const inner = bands.map(([low, high]): Band => [0.9 * low + 0.1 * high, 0.1 * low + 0.9 * high]);
  const omega = rippleGrid(inner, matrix.length - 2);
  const [lossy, lossless] = [loss, 1e-6].map((each) => magnitudes(response(matrix, each, omega)[1]).map(toDb));
  const rippleOf = (db: Float64Array): number => largest(db) + largest(db.map((each) => -each));
  return (
    worstReturnLossDb(matrix, loss, inner) < PREDISTORTED.mostReturnLoss &&
    -largest(lossy) > PREDISTORTED.leastLoss &&
    rippleOf(lossy) < PREDISTORTED.mostRipple &&
    rippleOf(lossless) > PREDISTORTED.leastRatio * rippleOf(lossy)
  );
}
