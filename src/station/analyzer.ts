/** What the station needs of a source of sweeps. Instruments, simulators and replay all meet it. */
import type { Segment } from '../filter/design.js';
import type { Sweep } from '../sweep/sweep.js';
import type { Knowledge } from './analysis.js';

export interface SweepPlan {
  /** One, for a linear sweep. */
  readonly segments: readonly Segment[];
  /** If the span is only a default: the least that will do. An analyzer may then keep within its calibrated span. */
  readonly essentialHz?: readonly [number, number];
  readonly ifBandwidthHz?: number;
  readonly powerDbm?: number;
  readonly maxPowerDbm: number;
  readonly averages: number;
}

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
  /** In a replay: its place in the list. */
  readonly position?: number;
  /** In a replay: what to know of the unit first, since this sweep does not follow from the one before. */
  readonly resume?: Knowledge;
  /**
   * In a replay of a recording: the unit's serial number and first sweep, and the fact that it is calibrated already.
   */
  readonly recorded?: { readonly serial: string; readonly first: Sweep };
}

/** The calibrations that an instrument holds and makes itself. */
export interface InstrumentCalibration {
  calSets(signal?: AbortSignal): Promise<string[]>;
  applyCalSet(name: string, signal?: AbortSignal): Promise<void>;
  /** Each connector type, with the kits and ECal modules that the instrument has for it. */
  kits(signal?: AbortSignal): Promise<{ connector: string; kits: string[] }[]>;
  /** Starts a guided calibration, and gives the prompt of each step. */
  begin(connectors: readonly [string, string], kit: string, signal?: AbortSignal): Promise<string[]>;
  /** `step` counts from 0. */
  acquire(step: number, signal?: AbortSignal): Promise<void>;
  finish(signal?: AbortSignal): Promise<void>;
  cancel(): Promise<void>;
}

export interface Analyzer {
  /** A whole, fresh sweep, or an error. After an error, the next call connects and sets up again by itself. */
  capture(signal?: AbortSignal): Promise<Capture>;
  /** Puts back what was changed, and lets go. */
  close(): Promise<void>;
  readonly calibration?: InstrumentCalibration;
}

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
