import { correctCapture, type NamedCalibration } from '../../calibration/correct-capture.js';
import { correctionWarning, type Capture } from '../sweep/capture.js';
import type { Reach } from './reach.js';
import type { Taken } from './unit.js';
import { Link, type Consumer, type Endpoint } from './link.js';

/** An analyzer, a simulator or a replay, with the calibrations that hold for it and for no other. */
export class Source {
  /** Null before it is opened, and once it is closed. */
  link: Link | null = null;

  constructor(
    readonly endpoint: Endpoint,
    /** Tells it from other sources, in this run and the next. */
    readonly place: string,
    public calibrations: readonly NamedCalibration[] = [],
    /** Its endpoint asks this for the span, each time that it opens the analyzer. */
    readonly reach: Reach | null = null,
  ) {}

  get isReplay(): boolean {
    return this.endpoint.kind === 'replay';
  }

  open(consume: Consumer, onChange: () => void): void {
    this.link = new Link(this.endpoint, consume, onChange);
  }

  take(raw: Capture, capturedAtMs: number): Taken {
    const { calibrations } = this;
    return { capture: correctCapture(raw, calibrations), calibrations, capturedAtMs };
  }

  async close(): Promise<void> {
    const { link } = this;
    this.link = null;
    await link?.close();
  }
}

/** With the warnings of its conditions among those of its sweep. */
export function withWarnings({ sweep, conditions }: Capture): Capture {
  const warning = correctionWarning(conditions.correction);
  return {
    conditions,
    sweep: { ...sweep, warnings: [...(warning ? [warning] : []), ...conditions.warnings, ...sweep.warnings] },
  };
}
