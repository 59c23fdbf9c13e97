/** Where a lossless matrix passes, for one that comes without its specification. */
import { linspace } from '../numeric/arrays.js';
import { decibels } from '../numeric/complex-vector.js';
import type { CouplingMatrix } from './coupling-matrix.js';
import type { Band } from './frequency-map.js';
import { response } from './response.js';

/** A peak of S11 above this is a stopband between two passbands, and no ripple. */
const STOPBAND_DB = 3;

export function returnLossAt(matrix: CouplingMatrix, omega: Float64Array): number[] {
  return Array.from(decibels(response(matrix, 0, omega)[0]), (db) => -db);
}

/** The worst return loss at Ω = ±1 and on the ripples between, and the bands in which it holds. */
export function passbandsOf(matrix: CouplingMatrix, points = 2001): { returnLossDb: number; bands: Band[] } {
  const omega = linspace(-1, 1, points);
  const db = returnLossAt(matrix, omega);
  const peaks = db.filter((value, k) => value <= db[k - 1] && value <= db[k + 1] && value > STOPBAND_DB);
  const returnLossDb = Math.min(db[0], db[points - 1], ...peaks);
  const bands: [number, number][] = [];
  db.forEach((value, k) => {
    if (value < returnLossDb) return;
    if (db[k - 1] >= returnLossDb) bands.at(-1)![1] = omega[k];
    else bands.push([omega[k], omega[k]]);
  });
  return { returnLossDb, bands: bands.filter(([low, high]) => low < high) };
}
