/** Records one unit: its name, its notes, and those of its sweeps that tell something new. */
import { analyseResidual } from '../extraction/residual.js';
import type { Capture, Origin } from '../sweep/capture.js';
import type { Sweep } from '../sweep/sweep.js';
import type { Change } from '../tuning/changes.js';
import type { Knowledge } from '../tuning/knowledge.js';
import type { Findings } from './analysis.js';
import type { Recorder } from './recorder.js';

/** A sweep is recorded this often even if nothing changes, to show that the bench was alive. */
const HEARTBEAT_MS = 10 * 60_000;
/** A smooth difference between two sweeps that is less than this, rms, is drift. It is 0.2 dB at a return loss of 20 dB. */
const LEAST_DIFFERENCE = 0.002;

export interface Logged {
  readonly capture: Capture;
  readonly applied: readonly Change[];
  readonly findings: Findings;
  readonly knowledge: Knowledge;
}

function differsBeyondNoise(a: Sweep, b: Sweep): boolean {
  const f = a.frequencyHz;
  if (f.length < 8 || f.length !== b.frequencyHz.length || f.some((hz, k) => hz !== b.frequencyHz[k])) return true;
  const { rms, noise } = analyseResidual(
    (['S11', 'S21', 'S22'] as const).map((name) => ({
      re: a.s[name].re.map((re, k) => re - b.s[name].re[k]),
      im: a.s[name].im.map((im, k) => im - b.s[name].im[k]),
    })),
  );
  return rms ** 2 > 1.5 * noise ** 2 + LEAST_DIFFERENCE ** 2;
}

export class UnitLog {
  #last: (Logged & { readonly atMs: number }) | null = null;

  /** A unit that is not yet `isBegun` in the recording begins with its first entry, so one that is never used leaves none. */
  constructor(
    readonly recorder: Recorder,
    readonly origin: Origin,
    private isBegun: boolean,
  ) {}

  async name(serial: string): Promise<void> {
    const isNew = !this.isBegun;
    this.isBegun = true;
    await this.recorder.add({ type: 'unit', ...this.#stamp(), serial, isNew }).catch((error: unknown) => {
      this.isBegun &&= !isNew;
      throw error;
    });
  }

  /** `serial` is the unit's, in case it has not been recorded. */
  async note(text: string, serial: string): Promise<void> {
    if (!this.isBegun) await this.name(serial);
    await this.recorder.add({ type: 'note', ...this.#stamp(), text });
  }

  /** Resolves with the sweep's number once it is on the disk, or with null if it is not worth recording. */
  async sweep(logged: Logged, serial: string, isAskedFor = false): Promise<number | null> {
    if (!isAskedFor && !this.#isNews(logged)) return null;
    const { capture, applied, findings, knowledge } = logged;
    // Both are queued at once, so that nothing of another unit can come between them.
    const begun = this.isBegun ? null : this.name(serial);
    const [, number] = await Promise.all([begun, this.recorder.addSweep(capture, applied, findings, knowledge)]);
    this.#last = { ...logged, atMs: performance.now() };
    return number;
  }

  #isNews({ capture, applied, findings, knowledge }: Logged): boolean {
    const last = this.#last;
    return (
      !last ||
      applied.length > 0 ||
      knowledge !== last.knowledge ||
      findings.verdict.pass !== last.findings.verdict.pass ||
      capture.conditions.correction.text !== last.capture.conditions.correction.text ||
      performance.now() - last.atMs > HEARTBEAT_MS ||
      differsBeyondNoise(capture.sweep, last.capture.sweep)
    );
  }

  #stamp(): { time: string; simulated: boolean } {
    return { time: new Date().toISOString(), simulated: this.origin === 'simulated' };
  }
}
