/** A sweep, with how it was taken. */
import type { Sweep } from './sweep.js';

export const CORRECTION_STATES = ['on', 'interpolated', 'changed', 'off', 'unknown'] as const;

export interface Correction {
  readonly state: (typeof CORRECTION_STATES)[number];
  /** For people: the state, with the kind of calibration and any port extension. */
  readonly text: string;
}

/** How a sweep was taken. It is recorded with the sweep. */
export interface Conditions {
  readonly instrument: string;
  readonly simulated: boolean;
  /** ISO 8601. */
  readonly time: string;
  readonly correction: Correction;
  /** As they were read back. */
  readonly settings: { readonly ifBandwidthHz?: number; readonly powerDbm?: number; readonly averages?: number };
  readonly warnings: readonly string[];
}

export interface Capture {
  readonly sweep: Sweep;
  readonly conditions: Conditions;
}

/** Nothing that comes from a simulator ever counts for a real unit, nor the other way round. */
export type Origin = 'real' | 'simulated';

export const originOf = ({ conditions }: Pick<Capture, 'conditions'>): Origin =>
  conditions.simulated ? 'simulated' : 'real';

export function isCorrected({ state }: Correction): boolean | undefined {
  return state === 'unknown' ? undefined : state !== 'off';
}

export function correctionWarning({ state }: Correction): string | null {
  return {
    on: null,
    unknown: null,
    off: 'Correction is off: this is raw data. Calibrate before you act on it.',
    interpolated: 'Correction is interpolated: the calibration was made at other frequencies.',
    changed: 'The settings have changed since the calibration, or it is not a full two-port one.',
  }[state];
}
