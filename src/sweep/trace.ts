/** A sweep as whichever traces were measured, between any ports. */
import type { ComplexVector } from '../numeric/complex-vector.js';
import { has, PARAMETERS, type Sweep } from './sweep.js';

/** Ports count from 0, so S21 goes to 1 from 0. */
export interface Path {
  readonly to: number;
  readonly from: number;
}

export interface Trace extends Path {
  readonly values: ComplexVector;
}

export interface TraceSweep {
  readonly frequencyHz: Float64Array;
  readonly traces: readonly Trace[];
}

/** S11, S21 and S22. */
export const TWO_PORT_PATHS: readonly Path[] = [
  { to: 0, from: 0 },
  { to: 1, from: 0 },
  { to: 1, from: 1 },
];

export function traceSweepOf(sweep: Sweep): TraceSweep {
  const traces = PARAMETERS.filter((name) => has(sweep, name)).map((name) => ({
    to: Number(name[1]) - 1,
    from: Number(name[2]) - 1,
    values: sweep.s[name],
  }));
  return { frequencyHz: sweep.frequencyHz, traces };
}

export function valuesOn(traces: readonly Trace[], { to, from }: Path): ComplexVector | null {
  return traces.find((trace) => trace.to === to && trace.from === from)?.values ?? null;
}
