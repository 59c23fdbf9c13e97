import { InputError, messageOf } from '../errors.js';
import { isTrusted } from '../extraction/extraction.js';
import { valuesAt } from '../filter/coupling-matrix.js';
import type { Design } from '../filter/design.js';
import { originOf, type Capture, type Origin } from '../sweep/capture.js';
import type { Advice } from '../tuning/advice.js';
import { checkKnobNames, type Change } from '../tuning/changes.js';
import { goldenFrom, NO_GOLDEN, NO_KNOWLEDGE, unplanned, type Knowledge } from '../tuning/knowledge.js';
import { amended, type Amendment } from '../tuning/made-moves.js';
import type { Wish } from '../tuning/situation.js';
import type { UnitReport } from '../verification/report.js';
import { FlipMode } from './flip-mode.js';
import type { Link } from './link.js';
import { NessMode } from './ness-mode.js';
import { firstSweepOf, measured, movesForReport, reportOn } from './recorded-unit.js';
import type { Recorder } from './recorder.js';
import { RemoteAnalysis } from './remote-analysis.js';
import type { Replayed } from './replay-items.js';
import { withWarnings, type Source } from './source.js';
import { toConfirm, Unit } from './unit.js';
import { UnitLog, type Logged } from './unit-log.js';

export interface StationOptions {
  readonly recorder?: Recorder;
  /** Adds to what the recording knows from each origin. */
  readonly knowledge?: (known: Knowledge, origin: Origin) => Knowledge;
  readonly analysis?: RemoteAnalysis;
  readonly onChange?: () => void;
}

/** One design on the bench: source → calibration → analysis → recording. It has one source and one unit at a time. */
export class Station {
  source: Source | null = null;
  unit: Unit;
  wish: Wish = 'fewest';
  sweeps = 0;
  /** The number of the last sweep that is safely on the disk, and why the latest is not, if it is not. */
  saving: { saved: number; fault: string | null } = { saved: 0, fault: null };

  /** What is known of the design from each origin, as the last unit of that origin left it. */
  readonly #known: Record<Origin, Knowledge>;
  readonly #analysis: RemoteAnalysis;
  readonly #changed: () => void;
  /** Whether the next unit is the one that the recording left off with. */
  #resumes = true;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(
    readonly design: Design,
    readonly options: StationOptions = {},
  ) {
    const { recorder, knowledge = (known): Knowledge => known } = options;
    const knownFrom = (origin: Origin): Knowledge =>
      knowledge(recorder?.past.latestKnowledge(origin) ?? NO_KNOWLEDGE, origin);
    this.#known = { real: knownFrom('real'), simulated: knownFrom('simulated') };
    this.#changed = options.onChange ?? ((): void => undefined);
    this.#analysis = options.analysis ?? new RemoteAnalysis(design);
    this.unit = this.#unitOf('real');
  }

  get link(): Link | null {
    return this.source?.link ?? null;
  }

  /** Only what can be stood behind: none on stale data, nor between a report and the sweep that shows it. */
  get advice(): Advice | null {
    const { latest, reports, mode } = this.unit;
    const status = this.link?.state.status;
    return (status === 'live' || status === 'held') && reports.length === 0 && !mode ? (latest?.advice ?? null) : null;
  }

  /** Another source has another filter on it, unless it `isSameAnalyzer`, connected again. */
  connect(source: Source, isSameAnalyzer = false): void {
    const isSimulator = source.endpoint.kind === 'simulator';
    // The simulator starts with a fresh filter, so it never goes on with a recorded one.
    this.#resumes &&= !this.source && !isSimulator;
    if (!isSameAnalyzer && !this.#resumes) this.#replaceUnit(isSimulator ? 'simulated' : 'real');
    this.source = source;
    source.open((capture, startedMs) => this.#take(source, capture, startedMs), this.#changed);
    this.#changed();
  }

  async disconnect(): Promise<void> {
    const closing = this.source?.close();
    this.#changed();
    try {
      await closing;
    } finally {
      const { unit } = this;
      [unit.latest, unit.raw, unit.mode] = [null, null, unit.mode instanceof NessMode ? unit.mode : null];
    }
  }

  /** Says what was just changed. It is laid against the first sweep that begins after now. */
  report(changes: readonly Change[]): void {
    checkKnobNames(changes, this.design);
    if (this.unit.mode instanceof FlipMode) this.unit.mode = null;
    this.unit.reports.push({ atMs: this.#nowMs(), changes });
    this.unit.offered = [];
    this.link?.hold(false);
  }

  /** Reports the move that the operator saw, even if the plan has changed since. Without one, that which is on show now. */
  confirm(seen: Change | undefined): void {
    const move = seen ?? toConfirm(this.advice);
    if (!move?.change) throw new InputError('there is no move to confirm');
    if (!this.unit.wasOffered(move))
      throw new InputError(`that move of ${move.knob} is not one to confirm any more; report it as another change`);
    this.report([move]);
  }

  skip(): Promise<void> {
    const { unit } = this;
    return this.#inTurn(async () => {
      if (!this.advice) return;
      const { result: advice, knowledge } = await this.#analysis.run(unit.knowledge, this.wish, (worker) =>
        worker.call('skip'),
      );
      unit.knowledge = knowledge;
      if (advice && unit.latest) unit.show({ ...unit.latest, advice });
    });
  }

  async name(serial: string): Promise<void> {
    const { unit } = this;
    await unit.log?.name(serial);
    unit.serial = serial;
  }

  async note(text: string): Promise<void> {
    const { unit } = this;
    await unit.log?.note(text, unit.serial);
    unit.notes.push(text);
  }

  /** Drops this unit. What was learnt of the design carries over. */
  async nextUnit(serial: string): Promise<void> {
    this.#resumes = false;
    this.#replaceUnit(this.unit.origin, this.#nowMs());
    this.unit.serial = serial;
    this.link?.hold(false);
    await this.unit.log?.name(serial);
  }

  /** Makes the unit on the bench the target for those that follow, or goes back to the design's. */
  useGolden(on: boolean): Promise<void> {
    const extraction = this.advice && this.unit.latest?.extraction;
    const fitted = extraction && isTrusted(extraction) ? extraction : null;
    if (on && !fitted) throw new InputError('a golden unit needs a trusted fit');
    return this.#rethink((knowledge) => ({ ...unplanned(knowledge), ...(on ? goldenFrom(fitted!) : NO_GOLDEN) }));
  }

  setWish(wish: Wish): Promise<void> {
    return this.#rethink((knowledge) => ((this.wish = wish), unplanned(knowledge)));
  }

  amend(amendment: Amendment): Promise<void> {
    return this.#rethink((knowledge) => amended(knowledge, amendment, this.design));
  }

  /** The resonator in hand under Ness's method; null leaves the method. */
  setNessStep(step: number | null): void {
    const { unit } = this;
    if (unit.mode instanceof FlipMode) throw new InputError('finish measuring the filter turned round first');
    const mode = step === null ? null : (unit.mode ?? new NessMode(this.design));
    mode?.goTo(step!, unit.latest?.capture.sweep);
    unit.mode = mode;
  }

  /** The first call keeps the forward sweep; the second measures the filter turned round, and holds. */
  async flip(): Promise<void> {
    const { source, link, unit } = this;
    if (!source || !link || !unit.raw || source.isReplay) throw new InputError('there is no live sweep to start from');
    if (unit.mode instanceof NessMode) throw new InputError('leave Ness’s method first');
    if (!unit.mode) {
      unit.mode = new FlipMode(unit.raw);
      return link.hold(true);
    }
    const both = await unit.mode.finish(link);
    unit.mode = null;
    await this.#take(source, both, performance.now());
  }

  hold(held: boolean): void {
    if (this.unit.mode instanceof FlipMode) this.unit.mode = null;
    this.link?.hold(held);
  }

  unitReport(): UnitReport {
    const { latest, serial, notes, first, knowledge } = this.unit;
    if (!latest || this.link?.state.status === 'stale') throw new InputError('there is no fresh sweep to report on');
    const before = first?.();
    return {
      ...reportOn(latest.capture, this.design, serial, latest.extraction),
      before: before?.sweep === latest.capture.sweep ? undefined : before,
      notes,
      moves: movesForReport(knowledge.memory?.moves ?? [], this.design),
    };
  }

  /** Records the latest sweep, even if it tells nothing new. */
  recordLatest(): Promise<void> {
    const { unit } = this;
    return this.#inTurn(async () => {
      const { latest, knowledge, mode } = unit;
      if (latest && !mode)
        await this.#record(unit, { capture: latest.capture, applied: [], findings: latest, knowledge }, true);
    });
  }

  async close(): Promise<void> {
    try {
      await this.disconnect();
    } finally {
      await this.#turn;
      await Promise.all([this.#analysis.close(), this.options.recorder?.close()]);
    }
  }

  /** A replay's sweeps were all taken before any command. */
  #nowMs(): number {
    return this.source?.isReplay ? 0 : performance.now();
  }

  #unitOf(origin: Origin, sinceMs = 0): Unit {
    const {
      design,
      options: { recorder },
    } = this;
    const past = this.#resumes ? recorder?.past.index.current[origin] : undefined;
    const known = this.#known[origin];
    const log = recorder ? new UnitLog(recorder, origin, past !== undefined) : null;
    const unit = new Unit(design, origin, past ? known : { ...known, memory: null }, log, sinceMs);
    if (!past) return unit;
    const first = firstSweepOf(recorder!.past, past);
    [unit.serial, unit.notes] = [past.serial, [...past.notes]];
    unit.first = first ? () => measured(recorder!.past.capture(first).sweep, design) : null;
    return unit;
  }

  /** What a replayed recording knew stays with it. */
  #replaceUnit(origin: Origin, sinceMs = 0): void {
    const { unit } = this;
    if (!unit.recorded) this.#known[unit.origin] = unit.knowledge;
    this.unit = this.#unitOf(origin, sinceMs);
  }

  /** Whatever reads and then writes a unit's knowledge waits for its turn. */
  #inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.#turn.then(work);
    this.#turn = done.catch(() => undefined);
    return done;
  }

  /** Changes the unit's knowledge, and makes the advice on its latest sweep anew. */
  #rethink(change: (knowledge: Knowledge) => Knowledge): Promise<void> {
    const { unit } = this;
    return this.#inTurn(async () => {
      unit.knowledge = change(unit.knowledge);
      const { latest, mode, reports } = unit;
      if (latest) unit.latest = { ...latest, advice: null, predicted: null };
      if (latest?.advice && !mode && reports.length === 0)
        await this.#analyse(unit, latest.capture, [], latest.capturedAtMs);
    });
  }

  #take(source: Source, raw: Replayed, startedMs: number): Promise<void> {
    const capturedAtMs = Date.now();
    return this.#inTurn(async () => {
      if (startedMs < this.unit.sinceMs || source !== this.source) return;
      const unit = this.#unitFor(raw);
      const capture = raw.recorded ? raw : source.corrected(raw);
      if (raw.sweep.missing.length > 0) unit.raw = raw;
      if (unit.mode instanceof NessMode) {
        unit.show({ ...unit.mode.take(capture.sweep), capture, capturedAtMs });
        this.sweeps++;
        return;
      }
      const due = unit.reports.filter(({ atMs }) => atMs <= startedMs);
      await this.#analyse(unit, capture, due, capturedAtMs, () => {
        if (unit === this.unit) this.sweeps++;
        const { extraction, verdict } = unit.latest!;
        if (!isTrusted(extraction)) return;
        unit.first ??= () => ({ sweep: capture.sweep, verdict });
        unit.timeline.add(
          raw.position === undefined ? this.sweeps : raw.position + 1,
          valuesAt(extraction.matrix, this.design.entries),
        );
      });
    });
  }

  /** A sweep of the other origin, or of another recorded unit, is not of the unit on the bench. */
  #unitFor(raw: Replayed): Unit {
    const { recorded } = raw;
    const old = this.unit;
    if (originOf(raw) !== old.origin || (recorded?.unit ?? null) !== old.recorded) {
      this.#replaceUnit(originOf(raw), old.sinceMs);
      // A serial number that was typed while the first sweep was awaited is meant for whatever came.
      if (!old.first && !old.latest && !this.#resumes) this.unit.serial = old.serial;
    }
    this.#resumes = false;
    const { unit } = this;
    if (recorded) {
      [unit.recorded, unit.serial, unit.knowledge] = [recorded.unit, recorded.unit.serial, recorded.knowledge];
      if (!unit.first) recorded.timeline().forEach(({ position, values }) => unit.timeline.add(position + 1, values));
      unit.first = () => measured(recorded.first(), this.design);
    }
    return unit;
  }

  async #analyse(
    unit: Unit,
    capture: Capture,
    due: Unit['reports'],
    capturedAtMs: number,
    onShown?: () => void,
  ): Promise<void> {
    const applied = due.flatMap(({ changes }) => changes);
    const { result: findings, knowledge } = await this.#analysis.run(unit.knowledge, this.wish, (worker) =>
      worker.call('analyse', withWarnings(capture).sweep, applied),
    );
    // A sweep that was never shown is not recorded either.
    if (unit !== this.unit) return;
    unit.knowledge = knowledge;
    unit.reports = unit.reports.filter((report) => !due.includes(report));
    unit.show({ ...findings, capture, capturedAtMs });
    onShown?.();
    this.#changed();
    await this.#record(unit, { capture, applied, findings, knowledge });
  }

  /** A disk that fails does not stop the tuning. It is said, and tried again with the next sweep. */
  async #record({ log, serial }: Unit, logged: Logged, isAskedFor = false): Promise<void> {
    try {
      const saved = await log?.sweep(logged, serial, isAskedFor);
      if (saved) this.saving = { saved, fault: null };
    } catch (error) {
      this.saving = { ...this.saving, fault: `Sweeps are not being saved. ${messageOf(error)}` };
    }
  }
}
