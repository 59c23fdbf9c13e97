/** A sweep as whichever traces were measured, between any ports. */
import { range } from '../numeric/arrays.js';
import type { ComplexVector } from '../numeric/complex-vector.js';
import { namedTraces, type Sweep } from './sweep.js';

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

export const parameterName = ({ to, from }: Path): string => `S${to + 1}${from + 1}`;

export const pathNamed = (name: string): Path => ({ to: Number(name[1]) - 1, from: Number(name[2]) - 1 });

/** One path for each pair of so many ports: S11, S21, S22, S31, S32, S33 … */
export const pathsAmong = (ports: number): Path[] =>
  range(0, ports).flatMap((to) => range(0, to + 1).map((from) => ({ to, from })));

/** A path's place among those. Both ways share one. */
export function traceIndex({ to, from }: Path): number {
  const high = Math.max(to, from);
  return (high * (high + 1)) / 2 + Math.min(to, from);
}

export const TWO_PORT_PATHS: readonly Path[] = pathsAmong(2);

export function traceSweepOf(sweep: Sweep): TraceSweep {
  const traces = namedTraces(sweep).map(([name, values]) => ({ ...pathNamed(name), values }));
  return { frequencyHz: sweep.frequencyHz, traces };
}

export function valuesOn(traces: readonly Trace[], { to, from }: Path): ComplexVector | null {
  return traces.find((trace) => trace.to === to && trace.from === from)?.values ?? null;
}

/** Every parameter among so many ports. Two come in the order of a Touchstone row. */
export const parametersAmong = (ports: number): string[] =>
  range(0, ports).flatMap((from) => range(0, ports).map((to) => parameterName({ to, from })));
