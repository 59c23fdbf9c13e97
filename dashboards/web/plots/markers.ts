/** What markers read on a plot's first line. */
import { maxBy, minBy, range } from '../../../src/numeric/arrays.js';
import { fixed, formatHz, significant } from '../../../src/sweep/units.js';
import type { Content } from './content.js';
import type { Framing } from './framing.js';

const DROP_DB = 3;

const distance = (length: number, unit: string): string =>
  unit === 'GHz' ? formatHz(1e9 * length, 4) : `${significant(length, 4)} ${unit}`;

/** Each after the first also has its difference from the first. */
function markerReadings({ x, lines: [{ values }], xUnit, yUnit }: Content, indices: readonly number[]): string[] {
  const valueAt = (index: number): number => values[index] ?? NaN;
  return indices.map((index, k) => {
    const own = `${k + 1}: ${significant(x[index], 6)} ${xUnit}  ${fixed(valueAt(index))} ${yUnit}`;
    return k === 0
      ? own
      : `${own}  Δ ${distance(x[index] - x[indices[0]], xUnit)}  ${fixed(valueAt(index) - valueAt(indices[0]))} ${yUnit}`;
  });
}

/** The band around the point `from`, or around the peak, in GHz and dB. */
function bandwidthReading({ x, lines: [{ values }] }: Content, from?: number): { edges: number[]; text: string } {
  const db = (k: number): number => values[k] ?? NaN;
  const start = from ?? maxBy(range(0, x.length), db);
  const level = db(start) - DROP_DB;
  const edges = [-1, 1].map((way) => {
    let k = start;
    while (db(k + way) > level) k += way;
    return x[k] + ((x[k + way] - x[k]) * (db(k) - level)) / (db(k) - db(k + way));
  });
  if (!edges.every(Number.isFinite)) return { edges: [], text: `It does not fall by ${DROP_DB} dB on both sides` };
  const centreHz = 1e9 * Math.sqrt(edges[0] * edges[1]);
  return {
    edges,
    text: `${DROP_DB} dB band: ${distance(edges[1] - edges[0], 'GHz')} at ${formatHz(centreHz, 5)}, from ${db(start).toFixed(2)} dB`,
  };
}

export const indexNear = (x: ArrayLike<number>, value: number): number =>
  minBy(range(0, x.length), (k) => Math.abs(x[k] - value));

export interface Marks {
  /** Of the points that the markers are on. */
  readonly indices: readonly number[];
  /** Of the band that is followed. */
  readonly edges: readonly number[];
  readonly readings: readonly string[];
}

export function marksOf(content: Content, { markers, searches }: Framing): Marks {
  const indices = markers.map((marker) => indexNear(content.x, marker));
  const band = searches ? bandwidthReading(content, indices[0]) : null;
  return {
    indices,
    edges: band?.edges ?? [],
    readings: [...markerReadings(content, indices), ...(band ? [band.text] : [])],
  };
}
