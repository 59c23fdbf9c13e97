import { InputError, messageOf } from '../errors.js';
import { unfitted } from '../extraction/extraction.js';
import { valuesAt } from '../filter/coupling-matrix.js';
import type { Design } from '../filter/design.js';
import { mergeFlipped, type Sweep } from '../sweep/sweep.js';
import { checkKnobNames, type Change } from '../tuning/knobs.js';
import { nessGuide, reflectionAtCentre, type NessGuide, type Reflection } from '../tuning/ness-guide.js';
import type { Advice } from '../tuning/tuner.js';
import type { UnitReport } from '../verification/report.js';
import { verdictOf } from '../verification/verdict.js';
import { NO_KNOWLEDGE, type Analysis, type Findings, type Knowledge } from './analysis.js';
import { correctionWarning, type Capture } from './analyzer.js';
import { Link, type Source } from './link.js';
import type { Recorder } from './recorder.js';
import { Timeline } from './timeline.js';
import { Remote } from './worker-calls.js';

export interface Measurement extends Findings {
  readonly capture: Capture;
  /** When the sweep was in hand, on the clock of Date.now(). */
  readonly capturedAtMs: number;
}

export interface StationOptions {
  readonly recorder?: Recorder;
  readonly knowledge?: Knowledge;
  /** Applies the calibrations of our own to each sweep. */
  readonly correct?: (capture: Capture) => Capture;
  readonly onChange?: () => void;
}

interface Unit {
  serial: string;
  readonly notes: string[];
  first: Sweep | null;
  readonly timeline: Timeline;
}

/** One design on the bench: source → calibration → analysis → recording, and the unit that is being tuned. */
export class Station {
  link: Link | null = null;
  latest: Measurement | null = null;
  ness: NessGuide | null = null;
  unit: Unit;
  knowledge: Knowledge;
  sweeps = 0;
  /** The number of the last sweep that is safely on the disk, and why the latest is not, if it is not. */
  saving: { saved: number; fault: string | null } = { saved: 0, fault: null };

  readonly #analysis: Remote<Analysis>;
  readonly #changed: () => void;
  #reports: { atMs: number; changes: readonly Change[] }[] = [];
  /** Sweeps that began before this belong to what was on the bench before. */
  #validFromMs = 0;
  #nessStep: number | null = null;
  #nessFeed: Reflection | null = null;
  #raw: Capture | null = null;
  #forward: Capture | null = null;
  #recording = Promise.resolve();

  constructor(
    readonly design: Design,
    readonly options: StationOptions = {},
  ) {
    this.#changed = options.onChange ?? ((): void => undefined);
    this.#analysis = new Remote(new URL('./analysis-worker.js', import.meta.url), design);
    const past = options.recorder?.past;
    const unit = past?.units.at(-1);
    this.unit = {
      serial: unit?.serial ?? '',
      notes: unit?.notes ?? [],
      first: unit?.sweeps[0] ? past!.sweep(unit.sweeps[0]) : null,
      timeline: new Timeline(design),
    };
    this.knowledge = options.knowledge ?? NO_KNOWLEDGE;
    this.#resume(this.knowledge);
  }

  /** Only what can be stood behind: none on stale data, nor between a report and the sweep that shows it. */
  get advice(): Advice | null {
    const status = this.link?.state.status;
    const awaited = this.#reports.length > 0 || this.#forward !== null || this.#nessStep !== null;
    return (status === 'live' || status === 'held') && !awaited ? (this.latest?.advice ?? null) : null;
  }

  /** Whether the operator has been asked to turn the filter round. */
  get flipping(): boolean {
    return this.#forward !== null;
  }

  async connect(source: Source | null): Promise<void> {
    const old = this.link;
    this.link = null;
    this.#changed();
    try {
      await old?.close();
    } finally {
      [this.latest, this.#forward, this.#raw] = [null, null, null];
      this.link = source && new Link(source, (capture, startedMs) => this.#take(capture, startedMs), this.#changed);
      this.#changed();
    }
  }

  /** Says what was just changed. It is laid against the first sweep that begins after now. */
  report(changes: readonly Change[]): void {
    checkKnobNames(changes, this.design);
    this.#reports.push({ atMs: this.link?.source.kind === 'replay' ? 0 : performance.now(), changes });
    this.link?.hold(false);
  }

  async skip(): Promise<void> {
    if (!this.advice) return;
    const advice = await this.#analysis.call('skip');
    if (advice && this.latest?.advice) this.latest = { ...this.latest, advice };
    this.#changed();
  }

  async name(serial: string): Promise<void> {
    await this.options.recorder?.add({ type: 'unit', time: new Date().toISOString(), serial, isNew: false });
    this.unit.serial = serial;
  }

  async note(text: string): Promise<void> {
    await this.options.recorder?.add({ type: 'note', time: new Date().toISOString(), text });
    this.unit.notes.push(text);
  }

  /** Forgets this unit. What was learnt of the knobs carries over. */
  async nextUnit(serial: string): Promise<void> {
    this.#restart({ ...this.knowledge, memory: null });
    this.unit = { serial, notes: [], first: null, timeline: new Timeline(this.design) };
    await this.options.recorder?.add({ type: 'unit', time: new Date().toISOString(), serial, isNew: true });
  }

  /** Makes the unit on the bench the target for those that follow, or goes back to the design's. */
  useGolden(on: boolean): void {
    if (on && (!this.advice || this.latest!.extraction.ambiguity?.withheld.length))
      throw new InputError('a golden unit needs a trusted fit with one matrix');
    const golden = on ? this.latest!.extraction.matrix : null;
    this.#restart({ ...this.knowledge, golden });
  }

  /** The resonator in hand under Ness's method; null leaves the method. */
  setNessStep(step: number | null): void {
    if (step !== null && step > this.design.order) throw new InputError(`there is no resonator ${step}`);
    [this.#nessStep, this.ness] = [step, null];
    if (step === null || step === 0) this.#nessFeed = null;
    if (this.latest && step !== null)
      this.ness = nessGuide(this.latest.capture.sweep, this.design, step, this.#nessFeed);
  }

  /**
   * For an analyzer with one path. The first call keeps the forward sweep; the second measures the filter turned round,
   * and holds.
   */
  async flip(): Promise<void> {
    const { link } = this;
    if (!link || !this.#raw || link.source.kind === 'replay')
      throw new InputError('there is no live sweep to start from');
    if (!this.#forward) {
      this.#forward = this.#raw;
      return link.hold(true);
    }
    const turned = await link.borrow((analyzer, signal) => analyzer.capture(signal));
    const sweep = mergeFlipped(this.#forward.sweep, turned.sweep);
    this.#forward = null;
    await this.#take({ ...turned, sweep }, performance.now());
  }

  hold(held: boolean): void {
    this.#forward = null;
    this.link?.hold(held);
  }

  unitReport(): UnitReport {
    if (!this.latest || this.link?.state.status === 'stale')
      throw new InputError('there is no fresh sweep to report on');
    const { capture, extraction, verdict } = this.latest;
    const { instrument, time, correction } = capture.conditions;
    const { serial, notes, first } = this.unit;
    const before =
      first && first !== capture.sweep ? { sweep: first, verdict: verdictOf(first, this.design, null) } : undefined;
    return {
      serial,
      instrument,
      time,
      correction: correction.text,
      sweep: capture.sweep,
      extraction,
      verdict,
      before,
      notes,
      changes: this.knowledge.memory?.made,
    };
  }

  async close(): Promise<void> {
    try {
      await this.connect(null);
    } finally {
      await this.#recording;
      await Promise.all([this.#analysis.close(), this.options.recorder?.close()]);
    }
  }

  #restart(knowledge: Knowledge): void {
    [this.#validFromMs, this.#reports, this.latest, this.#forward] = [
      this.link?.source.kind === 'replay' ? 0 : performance.now(),
      [],
      null,
      null,
    ];
    this.#resume(knowledge);
    this.link?.hold(false);
  }

  #resume(knowledge: Knowledge): void {
    this.knowledge = knowledge;
    // A worker that has failed fails the next sweep too, and that is where it is reported.
    this.#analysis.call('resume', knowledge).catch(() => undefined);
  }

  async #take(raw: Capture, startedMs: number): Promise<void> {
    const capturedAtMs = Date.now();
    if (startedMs < this.#validFromMs) return;
    const corrected = raw.recorded ? raw : (this.options.correct?.(raw) ?? raw);
    const warning = correctionWarning(corrected.conditions.correction);
    const capture = {
      ...corrected,
      sweep: {
        ...corrected.sweep,
        warnings: [...(warning ? [warning] : []), ...corrected.conditions.warnings, ...corrected.sweep.warnings],
      },
    };
    if (raw.sweep.missing.length > 0) this.#raw = raw;
    if (this.#nessStep !== null) return this.#takeForNess(capture, this.#nessStep, capturedAtMs);

    if (capture.resume) this.#resume(capture.resume);
    const due = this.#reports.filter(({ atMs }) => atMs <= startedMs);
    const applied = due.flatMap(({ changes }) => changes);
    const findings = await this.#analysis.call('analyse', capture.sweep, applied);
    if (startedMs < this.#validFromMs) return;
    this.#reports = this.#reports.filter((report) => !due.includes(report));
    this.knowledge = findings.knowledge ?? this.knowledge;
    this.latest = { ...findings, capture, capturedAtMs };
    this.sweeps++;
    if (capture.recorded) Object.assign(this.unit, capture.recorded);
    if (findings.extraction.trusted) {
      this.unit.first ??= capture.sweep;
      this.unit.timeline.add(
        capture.position === undefined ? this.sweeps : capture.position + 1,
        valuesAt(findings.extraction.matrix!, this.design.entries),
      );
    }
    this.#changed();
    await (this.#recording = this.#record(corrected, applied, findings));
  }

  /** With its later resonators shorted the filter cannot be fitted, so no fit is tried. */
  #takeForNess(capture: Capture, step: number, capturedAtMs: number): void {
    if (step === 0) this.#nessFeed = reflectionAtCentre(capture.sweep, this.design);
    this.ness = nessGuide(capture.sweep, this.design, step, this.#nessFeed);
    const extraction = unfitted({ kind: 'open', text: 'No fit is made during Ness’s method.' }, []);
    this.latest = {
      capture,
      capturedAtMs,
      extraction,
      advice: null,
      verdict: verdictOf(capture.sweep, this.design, null),
      knowledge: null,
      fit: null,
      predicted: null,
    };
    this.sweeps++;
  }

  /** A disk that fails does not stop the tuning. It is said, and tried again with the next sweep. */
  async #record(capture: Capture, applied: readonly Change[], findings: Findings): Promise<void> {
    const { recorder } = this.options;
    if (!recorder) return;
    try {
      this.saving = { saved: await recorder.addSweep(capture, applied, findings, this.knowledge), fault: null };
    } catch (error) {
      this.saving = { ...this.saving, fault: `Sweeps are not being saved. ${messageOf(error)}` };
    }
  }
}
