/** What the station needs of a source of sweeps. Instruments, simulators and replay all meet it. */
import type { InstrumentCalibration } from '../../calibration/guided.js';
import type { Segment } from '../design/design.js';
import type { Capture } from '../sweep/capture.js';

export interface SweepPlan {
  /** One, for a linear sweep. */
  readonly segments: readonly Segment[];
  /** If the span is only a default: the least that will do. An analyzer may then keep within its calibrated span. */
  readonly essentialHz?: readonly [number, number];
  /** For a filter that is not known yet: the span is the operator's, on an analyzer that tells it. */
  readonly keepsSpan?: boolean;
  readonly ifBandwidthHz?: number;
  readonly powerDbm?: number;
  readonly maxPowerDbm: number;
  readonly averages: number;
  /** How many of its ports are swept, if not two. */
  readonly ports?: number;
}

export interface Analyzer {
  /** A whole, fresh sweep, or an error. After an error, the next call connects and sets up again by itself. */
  capture(signal?: AbortSignal): Promise<Capture>;
  /** Puts back what was changed, and lets go. */
  close(): Promise<void>;
  readonly calibration?: InstrumentCalibration;
}
