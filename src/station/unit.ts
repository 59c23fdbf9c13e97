import type { Design } from '../filter/design.js';
import type { Capture, Origin } from '../sweep/capture.js';
import type { Advice } from '../tuning/advice.js';
import type { Change } from '../tuning/changes.js';
import type { Knowledge } from '../tuning/knowledge.js';
import type { Measured } from '../verification/report.js';
import type { Findings } from './analysis.js';
import type { FlipMode } from './flip-mode.js';
import type { NessMode } from './ness-mode.js';
import { Timeline } from './timeline.js';
import type { UnitLog } from './unit-log.js';

export interface Measurement extends Findings {
  readonly capture: Capture;
  /** When the sweep was in hand, on the clock of Date.now(). */
  readonly capturedAtMs: number;
}

/** A confirmation may name any of this many of the latest moves on show. */
const MOST_OFFERED = 8;

/** The move that was just seen to be completed, until work begins on the next. Then that one. */
export function toConfirm(advice: Advice | null): Change | null {
  if (!advice) return null;
  const { active, finished } = advice;
  const first = advice.advice.at(0);
  const isUntouched =
    !active || !first || (first.change === active.change && !['probe', 'test'].includes(first.purpose));
  return finished && isUntouched ? finished : active;
}

/** One filter on the bench. Nothing of it outlives it but what its `knowledge` has of the design. */
export class Unit {
  serial = '';
  notes: string[] = [];
  /** Gives it as it was made. */
  first: (() => Measured) | null = null;
  latest: Measurement | null = null;
  /** The latest sweep before any calibration, if it has one path alone. */
  raw: Capture | null = null;
  mode: FlipMode | NessMode | null = null;
  /** Changes that no sweep has shown yet. */
  reports: { readonly atMs: number; readonly changes: readonly Change[] }[] = [];
  /** The moves that have been on show for confirming since the last report. */
  offered: Change[] = [];
  /** In a replay: the recorded unit that it is. */
  recorded: object | null = null;
  readonly timeline: Timeline;

  /** Sweeps that began before `sinceMs` are of what was on the bench before. */
  constructor(
    design: Design,
    readonly origin: Origin,
    public knowledge: Knowledge,
    readonly log: UnitLog | null,
    readonly sinceMs: number,
  ) {
    this.timeline = new Timeline(design);
  }

  show(measurement: Measurement): void {
    this.latest = measurement;
    const offer = toConfirm(measurement.advice);
    if (offer && !this.wasOffered(offer)) this.offered = [...this.offered, offer].slice(-MOST_OFFERED);
  }

  wasOffered({ knob, change }: Change): boolean {
    return this.offered.some((offer) => offer.knob === knob && offer.change === change);
  }
}
