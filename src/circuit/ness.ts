/** Ness's method (1998): tune one resonator at a time to a reflection group delay, with the later ones shorted. */
import { range } from '../numeric/arrays.js';
import { orderOf, type CouplingMatrix } from './coupling-matrix.js';
import type { FrequencyMap } from './frequency-map.js';
import { groupDelaySeconds, type Losses } from './response.js';

/** The filter with everything after resonator `step` shorted, which uncouples it. That includes the load. */
export function shortedAfter(matrix: CouplingMatrix, step: number): CouplingMatrix {
  return matrix.map((row, i) => row.map((value, j) => (i > step || j > step ? 0 : value)));
}

/** The group delay of S11 at the centre, for each step. */
export function nessDelaysSeconds(matrix: CouplingMatrix, losses: Losses, map: FrequencyMap): number[] {
  return range(1, orderOf(matrix) + 1).map(
    (step) => groupDelaySeconds(shortedAfter(matrix, step), losses, map, Float64Array.of(map.centerHz), 0)[0],
  );
}
