import type { NamedCalibration } from '../../calibration/correct-capture.js';
import type { Design } from '../design/design.js';
import type { Learnt } from '../project/learning.js';
import type { Label, Swept } from '../project/unit-events.js';
import type { Capture, Origin } from '../sweep/capture.js';
import type { Sweep } from '../sweep/sweep.js';
import type { Advice } from '../tuning/advice.js';
import type { Change } from '../tuning/changes.js';
import type { Knowledge } from '../tuning/knowledge.js';
import type { Findings } from './analysis.js';
import type { Channels } from './channel-mode.js';
import type { FlipMode } from './flip-mode.js';
import type { Likeness } from './likeness.js';
import type { NessMode } from './ness-mode.js';
import { Timeline } from './timeline.js';

/** A sweep as it came from its source, after the calibrations that are named. */
export interface Taken {
  readonly capture: Capture;
  readonly calibrations: readonly NamedCalibration[];
  readonly file?: Swept['file'];
  /** When it was in hand, on the clock of Date.now(). */
  readonly capturedAtMs: number;
}

export interface Measurement extends Findings, Taken {}

/** A confirmation may name any of this many of the latest moves on show. */
const MOST_OFFERED = 8;

/** The move that was on show when the trace began to change, until work begins on another. Else the one on show. */
export const toConfirm = (advice: Advice | null): Change | null => advice?.finished ?? advice?.active ?? null;

/** One filter while it is on the bench. What has to outlast that is in its events. */
export class Unit {
  latest: Measurement | null = null;
  /** The latest sweep before any calibration, if it has one path alone. */
  raw: Capture | null = null;
  /** Of a multiplexer that is measured a channel at a time. */
  channels: Channels | null = null;
  mode: FlipMode | NessMode | null = null;
  /** Changes that no sweep has shown yet. */
  reports: { readonly atMs: number; readonly changes: readonly Change[] }[] = [];
  /** The moves that have been on show for confirming since the last report. */
  offered: Change[] = [];
  /** How things stood before each correction of its moves, until another move is made. */
  beforeAmendments: Knowledge[] = [];
  /** Null until it has been measured. */
  likeness: Likeness | null = null;
  /** Names the time for which it has been on the cables. Null while it is not known to be on them. */
  mounting: string | null = null;
  /** What the golden unit in its knowledge was. */
  goldenOf: string | null = null;
  /** What the project had learnt when this unit last took from it, or gave to it. */
  learnt: Learnt;
  /** Its last recorded sweep, with the knowledge after it. */
  logged: {
    readonly event: Swept;
    readonly sweep: Sweep;
    readonly knowledge: Knowledge;
    readonly atMs: number;
  } | null = null;
  readonly timeline: Timeline;

  constructor(
    design: Design,
    readonly id: string,
    readonly origin: Origin,
    public label: Label,
    public knowledge: Knowledge,
  ) {
    this.learnt = knowledge;
    this.timeline = new Timeline(design);
  }

  /** The knobs that it would be no surprise to find moved. */
  get askedKnobs(): string[] {
    const { pending = [], planned = [] } = this.knowledge.memory ?? {};
    return [...planned, ...[...pending, ...this.reports.flatMap(({ changes }) => changes)].map(({ knob }) => knob)];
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
