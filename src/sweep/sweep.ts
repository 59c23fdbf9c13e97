import { InputError } from '../errors.js';
import type { Complex } from '../numeric/complex.js';
import { at, pick, pickReal, put, zeros, type ComplexVector } from '../numeric/complex-vector.js';

/** In the order of a Touchstone 1 row. */
export const PARAMETERS = ['S11', 'S21', 'S12', 'S22'] as const;
export type Parameter = (typeof PARAMETERS)[number];
export type TwoPort = Readonly<Record<Parameter, Complex>>;

/** S-parameters on ascending frequencies. */
export interface Sweep {
  readonly frequencyHz: Float64Array;
  readonly s: Readonly<Record<Parameter, ComplexVector>>;
  /** Parameters that were not measured. Their values are zero. */
  readonly missing: readonly Parameter[];
  /** Those that were measured at ports 3 and up, by names such as S31. They are referred to port 2's impedance. */
  readonly more?: Readonly<Record<string, ComplexVector>>;
  readonly referenceOhm: readonly [number, number];
  readonly warnings: readonly string[];
}

export function perParameter<T>(valueOf: (name: Parameter, index: number) => T): Record<Parameter, T> {
  return { S11: valueOf('S11', 0), S21: valueOf('S21', 1), S12: valueOf('S12', 2), S22: valueOf('S22', 3) };
}

/** A 50 Ω sweep. Parameters that are left out count as missing. */
export function makeSweep(frequencyHz: Float64Array, s: Partial<Record<Parameter, ComplexVector>>): Sweep {
  return {
    frequencyHz,
    s: perParameter((name) => s[name] ?? zeros(frequencyHz.length)),
    missing: PARAMETERS.filter((name) => !s[name]),
    referenceOhm: [50, 50],
    warnings: [],
  };
}

export function has(sweep: Sweep, name: Parameter): boolean {
  return !sweep.missing.includes(name);
}

/** Any parameter by its name, or null if it was not measured. */
export function traceNamed(sweep: Sweep, name: string): ComplexVector | null {
  const own = PARAMETERS.find((each) => each === name);
  return own ? (has(sweep, own) ? sweep.s[own] : null) : (sweep.more?.[name] ?? null);
}

/** All that were measured, with their names. */
export function namedTraces(sweep: Sweep): [string, ComplexVector][] {
  return [
    ...PARAMETERS.filter((name) => has(sweep, name)).map((name): [string, ComplexVector] => [name, sweep.s[name]]),
    ...Object.entries(sweep.more ?? {}),
  ];
}

/** A 50 Ω sweep of any ports. */
export function sweepOfTraces(frequencyHz: Float64Array, traces: Iterable<readonly [string, ComplexVector]>): Sweep {
  const all = Object.fromEntries(traces);
  const more = Object.entries(all).filter(([name]) => !PARAMETERS.some((each) => each === name));
  return { ...makeSweep(frequencyHz, all), ...(more.length > 0 && { more: Object.fromEntries(more) }) };
}

export function pointAt(sweep: Sweep, index: number): TwoPort {
  return perParameter((name) => at(sweep.s[name], index));
}

export function tabulateSweep(frequencyHz: Float64Array, pointOf: (index: number, hz: number) => TwoPort): Sweep {
  const s = perParameter(() => zeros(frequencyHz.length));
  frequencyHz.forEach((hz, k) => {
    const point = pointOf(k, hz);
    for (const name of PARAMETERS) put(s[name], k, point[name]);
  });
  return makeSweep(frequencyHz, s);
}

/** Changes each point. What was missing stays missing. */
export function mapSweep(sweep: Sweep, change: (point: TwoPort, index: number, hz: number) => TwoPort): Sweep {
  const { s } = tabulateSweep(sweep.frequencyHz, (k, hz) => change(pointAt(sweep, k), k, hz));
  return { ...sweep, s: perParameter((name) => (has(sweep, name) ? s[name] : sweep.s[name])) };
}

export function pickPoints(sweep: Sweep, indices: readonly number[]): Sweep {
  return {
    ...sweep,
    frequencyHz: pickReal(sweep.frequencyHz, indices),
    s: perParameter((name) => pick(sweep.s[name], indices)),
    ...(sweep.more && {
      more: Object.fromEntries(Object.entries(sweep.more).map(([name, values]) => [name, pick(values, indices)])),
    }),
  };
}

/** The same device with its ports exchanged. */
export function flipped(sweep: Sweep): Sweep {
  return {
    ...sweep,
    s: perParameter((_, k) => sweep.s[PARAMETERS[3 - k]]),
    missing: PARAMETERS.filter((_, k) => !has(sweep, PARAMETERS[3 - k])),
    referenceOhm: [sweep.referenceOhm[1], sweep.referenceOhm[0]],
  };
}

export function sameFrequencies(a: Float64Array, b: Float64Array): boolean {
  return a.length === b.length && a.every((hz, k) => Math.abs(hz - b[k]) <= 1e-9 * hz);
}

/** All four parameters from two one-path sweeps, the second with the device turned round. */
export function mergeFlipped(forward: Sweep, turnedRound: Sweep): Sweep {
  if (!sameFrequencies(forward.frequencyHz, turnedRound.frequencyHz)) {
    throw new InputError('the forward and the flipped sweep have different frequencies');
  }
  if (![forward, turnedRound].every((sweep) => has(sweep, 'S11') && has(sweep, 'S21'))) {
    throw new InputError('the forward and the flipped sweep each need S11 and S21');
  }
  return {
    ...makeSweep(forward.frequencyHz, { ...forward.s, S12: turnedRound.s.S21, S22: turnedRound.s.S11 }),
    referenceOhm: [forward.referenceOhm[0], turnedRound.referenceOhm[0]],
    warnings: [...forward.warnings, ...turnedRound.warnings],
  };
}
