/** What every file parser hands over, and the step from there to a sweep. */
import { errorAt, InputError, quoted } from '../errors.js';
import { range, sortedBy } from '../numeric/arrays.js';
import { magnitudes, zeros, type ComplexVector } from '../numeric/complex-vector.js';
import type { PairColumn, Pairs } from './pair-columns.js';
import { plausiblyRead } from './plausible-reading.js';
import { has, makeSweep, PARAMETERS, pickPoints, type Parameter, type Sweep } from './sweep.js';
import { parseDecimal } from './text.js';

const MAX_POINTS = 500_001;

/** The ports of a file that become ports 1 and 2, counted from 1. */
export type PortPair = readonly [number, number];

/** Two ports of a file, or all that it has. */
export type PortChoice = PortPair | 'all';

/** A file has more than two ports, and none were chosen. */
export class ManyPortsError extends InputError {
  constructor(
    file: string,
    readonly ports: readonly number[],
  ) {
    super(`${file}: it has ${ports.length} ports; choose two, as in --ports 1,2`);
  }
}

export interface Columns {
  readonly frequencyHz: number[];
  readonly pairs: Pairs;
  readonly referenceOhm?: readonly [number, number];
  readonly warnings?: readonly string[];
}

export function numberAt(word: string, file: string, line: number): number {
  const value = parseDecimal(word);
  if (Number.isNaN(value)) throw errorAt(file, line, `${quoted(word)} is not a number`);
  return value;
}

export function checkPointCount(count: number, file: string, line?: number): void {
  if (count > MAX_POINTS) throw errorAt(file, line, `more than ${MAX_POINTS} points, which is the limit`);
}

export function checkedFrequency(hz: number, file: string, line: number): number {
  if (hz >= 0 && Number.isFinite(hz)) return hz;
  throw errorAt(file, line, `${hz} is not a frequency; a time or power axis cannot be used`);
}

/** The name that Sij of the file takes once `ports` are called 1 and 2, if both are among them. */
export function parameterOf(i: number, j: number, ports: PortPair): Parameter | undefined {
  return PARAMETERS.find((name) => name === `S${ports.indexOf(i) + 1}${ports.indexOf(j) + 1}`);
}

/** The two ports to use of those that a file names: the user's choice, or the only ones there. */
export function choosePorts(present: readonly number[], chosen: PortPair | undefined, file: string): PortPair {
  const ports = [...new Set(present)].sort((a, b) => a - b);
  if (chosen?.some((port) => !ports.includes(port))) {
    throw errorAt(file, undefined, `ports ${chosen.join(' and ')} were asked for, but it has ${ports.join(', ')}`);
  }
  if (chosen) return chosen;
  if (ports.length > 2) throw new ManyPortsError(file, ports);
  return ports.every((port) => port <= 2) ? [1, 2] : [ports[0], ports[1] ?? 0];
}

/** Null for a column that an analyzer filled with zeros or −200 dB in place of a measurement. */
function measured({ format, first, second }: PairColumn): ComplexVector | null {
  if (first.every((value, k) => value === 0 && second[k] === 0)) return null;
  const vector = zeros(first.length);
  for (let k = 0; k < first.length; k++) {
    const size = format === 'db' ? 10 ** (first[k] / 20) : first[k];
    vector.re[k] = format === 'ri' ? size : size * Math.cos((second[k] * Math.PI) / 180);
    vector.im[k] = format === 'ri' ? second[k] : size * Math.sin((second[k] * Math.PI) / 180);
  }
  return magnitudes(vector).every((size) => size <= 1.001e-10) ? null : vector;
}

export function sweepFromColumns(columns: Columns, file: string): Sweep {
  const { frequencyHz } = columns;
  if (frequencyHz.length === 0) throw errorAt(file, undefined, 'it holds no data rows');
  const warnings = [...(columns.warnings ?? [])];
  const pairs = plausiblyRead(columns.pairs, file, warnings);
  const s: Partial<Record<Parameter, ComplexVector>> = {};
  for (const name of PARAMETERS) {
    const vector = pairs[name] && measured(pairs[name]);
    const overflow = vector ? magnitudes(vector).findIndex((size) => !Number.isFinite(size)) : -1;
    if (overflow >= 0)
      throw errorAt(file, undefined, `${name} at point ${overflow + 1} is too large to be an S-parameter`);
    if (vector) s[name] = vector;
  }
  let sweep = makeSweep(new Float64Array(frequencyHz), s);
  if (frequencyHz.some((hz, k) => hz < frequencyHz[k - 1])) {
    warnings.push('The frequencies are not in ascending order; the points were sorted.');
    sweep = pickPoints(
      sweep,
      sortedBy(range(0, frequencyHz.length), (k) => frequencyHz[k]),
    );
  }
  const repeats = sweep.frequencyHz.filter((hz, k, all) => hz === all[k - 1]);
  if (repeats.length > 0) warnings.push(`${repeats.length} frequencies are repeated, the first at ${repeats[0]} Hz.`);
  if (isCopy(sweep)) warnings.push('S21 is a copy of S11: the same trace was probably saved twice.');
  return { ...sweep, referenceOhm: columns.referenceOhm ?? [50, 50], warnings };
}

export function isCopy(sweep: Sweep): boolean {
  const { S11, S21 } = sweep.s;
  return has(sweep, 'S21') && S11.re.every((re, k) => re === S21.re[k] && S11.im[k] === S21.im[k]);
}
