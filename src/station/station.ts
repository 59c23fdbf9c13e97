import { setImmediate } from 'node:timers/promises';
import { InputError, present } from '../errors.js';
import { isTrusted } from '../extraction/extraction.js';
import type { Design } from '../design/design.js';
import type { Label, UnitRecord } from '../project/unit-events.js';
import { originOf } from '../sweep/capture.js';
import type { Advice } from '../tuning/advice.js';
import { checkKnobNames, type Change } from '../tuning/changes.js';
import { adrift, goldenFrom, NO_GOLDEN, unplanned, type Golden, type Knowledge } from '../tuning/knowledge.js';
import { amended, type Amendment } from '../tuning/learn/amendments.js';
import type { Hand } from '../tuning/learn/lesson.js';
import type { Wish } from '../tuning/plan/situation.js';
import { withChannels } from './channel-mode.js';
import { FlipMode } from './flip-mode.js';
import { Intake } from './intake.js';
import type { Link } from './link.js';
import { NO_MOUNTING, type Logbook } from './logbook.js';
import { NessMode } from './ness-mode.js';
import { RemoteAnalysis } from './remote-analysis.js';
import type { Replayed } from './replay-items.js';
import { nameOf, Roster } from './roster.js';
import type { Source } from './source.js';
import { toConfirm, type Measurement, type Unit } from './unit.js';

const LOOKING_BACK = 'this is an earlier sweep, and looking back changes nothing; go to the newest file first';

/** One design on the bench, with one source at a time. It carries out what the operator asks, between the sweeps. */
export class Station {
  source: Source | null = null;
  sweeps = 0;
  /** How many reports of changes have been taken. */
  reports = 0;
  readonly design: Design;
  readonly roster: Roster;
  readonly intake: Intake;
  #turn: Promise<unknown> = Promise.resolve();
  /** Sweeps that began before this are of what was on the bench before. */
  #sinceMs = 0;
  /** When the link was last held or lost, and when the last sweep that was taken began. */
  #interruptedMs = 0;
  #startedMs = 0;

  constructor(
    readonly logbook: Logbook,
    private readonly changed: () => void,
    hand: Hand = 'person',
  ) {
    this.design = logbook.design;
    this.roster = new Roster(logbook);
    this.intake = new Intake(this.roster, new RemoteAnalysis(this.design));
    this.intake.analysis.hand = hand;
  }

  get link(): Link | null {
    return this.source?.link ?? null;
  }

  /** The unit on show, which in a replay may be an earlier one. */
  get unit(): Unit {
    return this.intake.past?.unit ?? this.roster.unit;
  }

  get record(): UnitRecord {
    return (this.intake.past?.logbook ?? this.logbook).recordOf(this.unit);
  }

  /** The sweep on show, which may be a stranger's. */
  get shown(): Measurement | null {
    return (this.intake.past ? null : this.roster.stranger?.measurement) ?? this.unit.latest;
  }

  /** The sweep on show, if it is the unit's and still stands for it. */
  get fresh(): Measurement | null {
    return this.link?.state.status === 'stale' || this.shown !== this.unit.latest ? null : this.unit.latest;
  }

  /** Only what can be stood behind: none on stale data, nor between a report and the sweep that shows it. */
  get advice(): Advice | null {
    const { reports, mode } = this.unit;
    const status = this.link?.state.status;
    return (status === 'live' || status === 'held') && reports.length === 0 && !mode
      ? (this.fresh?.advice ?? null)
      : null;
  }

  /** Goes on with the last unit that was on this source. If it `insists`, another filter there raises a question. */
  connect(source: Source, insists = false): void {
    if (source.place !== this.logbook.place)
      this.roster.arriveAt(source.place, source.endpoint.kind === 'simulator' ? 'simulated' : 'real', insists);
    this.source = source;
    source.open(
      (capture, startedMs) => this.#take(source, capture, startedMs),
      () => {
        if (source.link?.state.status !== 'live') this.#interruptedMs = performance.now();
        this.changed();
      },
    );
    this.changed();
  }

  async disconnect(): Promise<void> {
    const closing = this.source?.close();
    this.changed();
    try {
      await closing;
    } finally {
      const { unit } = this.roster;
      [unit.latest, unit.raw, unit.channels, unit.mode] = [
        null,
        null,
        null,
        unit.mode instanceof NessMode ? unit.mode : null,
      ];
      this.intake.past = null;
      this.roster.interrupt();
    }
  }

  /** Says what was just changed. It is laid against the first sweep that begins after now. */
  report(changes: readonly Change[]): void {
    const { unit } = this.roster;
    checkKnobNames(changes, this.design);
    if (unit.mode instanceof FlipMode) unit.mode = null;
    unit.reports.push({ atMs: performance.now(), changes });
    unit.offered = [];
    this.reports++;
    this.link?.hold(false);
  }

  /** Has a motor make a change, and reports it. No sweep is taken meanwhile, and the filter is known to stay the same. */
  async drive(change: Change, work: () => Promise<void>): Promise<void> {
    this.link?.hold(true);
    await this.#inTurn(() => (this.#sinceMs = Infinity));
    try {
      await work();
      this.roster.isVouched = true;
      this.report([change]);
    } finally {
      this.#sinceMs = performance.now();
      this.link?.hold(false);
    }
  }

  /** Reports the move that the operator saw, even if the plan has changed since. Without one, that which is on show now. */
  confirm(seen: Change | undefined): void {
    if (this.intake.past) throw new InputError(LOOKING_BACK);
    const move = seen ?? toConfirm(this.advice);
    if (!move?.change) throw new InputError('there is no move to confirm');
    if (!this.unit.wasOffered(move))
      throw new InputError(`that move of ${move.knob} is not one to confirm any more; report it as another change`);
    this.report([move]);
  }

  skip(): Promise<void> {
    return this.#inTurn(async () => {
      const { unit, intake } = this;
      if (!this.advice) return;
      const { result: advice, knowledge } = await intake.analysis.run(unit.knowledge, intake.wish, (worker) =>
        worker.call('skip'),
      );
      unit.knowledge = knowledge;
      if (advice && unit.latest) unit.show({ ...unit.latest, advice });
    });
  }

  name(serial: string): Promise<string | undefined> {
    return this.#reseat((roster) => {
      const { past } = this.intake;
      if (!past || roster.awaits) return roster.name(serial);
      if (past.logbook.named(serial, past.unit.origin) && serial !== past.unit.label.serial)
        throw new InputError('another unit has that serial number');
      past.logbook.relabel(past.unit, { serial });
      if (past.logbook === this.logbook && past.unit.id === roster.unit.id) roster.unit.label = past.unit.label;
      return this.#unsavedRemark();
    });
  }

  note(text: string): Promise<string | undefined> {
    return this.#inTurn(() => {
      (this.intake.past?.logbook ?? this.logbook).add(this.unit, { type: 'note', text });
      return this.#unsavedRemark();
    });
  }

  /** For the units to come, and for this one if it is on the cables or still to come. */
  setCrew(crew: Omit<Label, 'serial'>): Promise<void> {
    return this.#inTurn(() => {
      const { unit, record } = this.roster;
      this.logbook.crew = crew;
      if (!this.intake.past && (unit.mounting !== null || record.sweeps === 0)) this.logbook.relabel(unit, crew);
    });
  }

  /** The next filter is another unit, or the `known` one again. What was learnt of the design carries over. */
  nextUnit(serial: string, known?: UnitRecord): Promise<string | undefined> {
    return this.#reseat((roster) => {
      const { unit } = roster;
      roster.next(serial, known);
      this.link?.hold(false);
      if (roster.unit === unit) return `That is ${nameOf(unit)}, which is on the bench already.`;
      [this.#sinceMs, this.intake.past] = [performance.now(), null];
      return roster.record.sweeps > 0 ? `The next is ${nameOf(roster.unit)} again, with its history.` : undefined;
    });
  }

  answer(whose: Parameters<Roster['answer']>[0]): Promise<void> {
    return this.#reseat((roster) => roster.answer(whose));
  }

  back(): Promise<void> {
    return this.#reseat((roster) => roster.back());
  }

  split(): Promise<void> {
    return this.#reseat((roster) => roster.split());
  }

  /** Makes the unit on show the target for those that follow, or goes back to the design's. */
  useGolden(on: boolean): Promise<void> {
    if (!on) return this.setGolden(NO_GOLDEN, null);
    const { extraction, capture } = (this.advice && this.fresh) ?? {};
    if (!extraction || !isTrusted(extraction)) throw new InputError('a golden unit needs a trusted fit');
    return this.setGolden(goldenFrom(extraction), `${nameOf(this.unit)}, as measured at ${capture!.conditions.time}`);
  }

  /** `of` says what it was. */
  setGolden(golden: Golden, of: string | null): Promise<void> {
    return this.#rethink((_, unit) => {
      this.logbook.chooseGolden(unit.origin, golden, of);
      this.intake.chosenGolden[unit.origin] = { golden, of };
      for (const each of new Set([unit, this.roster.unit]))
        if (each.origin === unit.origin)
          [each.knowledge, each.goldenOf] = [{ ...unplanned(each.knowledge), ...golden }, of];
      return unit.knowledge;
    });
  }

  setWish(wish: Wish): Promise<void> {
    return this.#rethink((knowledge) => ((this.intake.wish = wish), unplanned(knowledge)));
  }

  /** Null undoes the last one. */
  amend(amendment: Amendment | null): Promise<void> {
    return this.#rethink((knowledge, unit) => {
      if (this.intake.past) throw new InputError(LOOKING_BACK);
      if (amendment) {
        unit.knowledge = amended(knowledge, amendment, this.design);
        unit.beforeAmendments.push(knowledge);
      } else {
        const { lessons, memory } = present(unit.beforeAmendments.pop(), 'there is no correction to undo');
        const now = unplanned(knowledge);
        unit.knowledge = { ...now, lessons, memory: now.memory && { ...now.memory, moves: memory?.moves ?? [] } };
      }
      this.logbook.addAmendment(unit);
      return unit.knowledge;
    });
  }

  /** The resonator in hand under Ness's method; null leaves the method. */
  setNessStep(step: number | null): Promise<void> {
    return this.#inTurn(() => {
      const { unit } = this.roster;
      if (unit.mode instanceof FlipMode) throw new InputError('finish measuring the filter turned round first');
      const mode = step === null ? null : (unit.mode ?? new NessMode(this.design));
      mode?.goTo(step!, this.shown?.capture.sweep);
      // Every knob is turned with no report, so neither the last plan nor the last reading says anything of what comes after.
      if (mode && !unit.mode) [unit.knowledge, unit.reports, unit.offered] = [adrift(unit.knowledge), [], []];
      if (!mode && unit.mode) [this.roster.isVouched, this.#sinceMs] = [unit.likeness !== null, performance.now()];
      unit.mode = mode;
    });
  }

  /** The first call keeps the forward sweep; the second measures the filter turned round, and holds. */
  async flip(): Promise<void> {
    const { source, link, unit } = this;
    if (!source || !link || !unit.raw || source.isReplay) throw new InputError('there is no live sweep to start from');
    if (unit.mode instanceof NessMode) throw new InputError('leave Ness’s method first');
    if (this.design.bandPorts) throw new InputError('a multiplexer cannot be measured turned round');
    if (!unit.mode) {
      if (!unit.mounting) throw new InputError('it is not known yet that this unit is on the cables');
      unit.mode = new FlipMode(unit.raw);
      return link.hold(true);
    }
    const both = await unit.mode.finish(link);
    await this.#inTurn(() => {
      [unit.mode, this.roster.isVouched] = [null, true];
      return this.intake.live(source.take(both, Date.now()), performance.now(), ++this.sweeps);
    });
  }

  hold(held: boolean): void {
    if (this.unit.mode instanceof FlipMode) this.unit.mode = null;
    this.link?.hold(held);
  }

  /** Records the sweep on show, even if it tells nothing new. An earlier sweep is recorded already. */
  keep(temperatureC?: number): Promise<void> {
    return this.#inTurn(() => {
      const { unit, fresh, intake } = this;
      const isStated = temperatureC !== undefined;
      if (isStated && intake.past) throw new InputError(LOOKING_BACK);
      if (isStated && (!fresh || unit.mode || !unit.mounting))
        throw new InputError('there is no fresh sweep of this unit');
      if (!fresh || unit.mode || intake.past) return;
      // With one cable off it may be a broken unit, but it may as well be another.
      const isUnplugged = !unit.mounting && unit.likeness !== null;
      this.logbook.addSweep(unit, fresh, {
        mounting: unit.mounting ?? NO_MOUNTING,
        isAskedFor: true,
        isUnplugged,
        temperatureC,
      });
    });
  }

  dropTemperature(temperatureC: number, isDropped: boolean): Promise<void> {
    return this.#inTurn(() => {
      if (this.intake.past) throw new InputError(LOOKING_BACK);
      this.logbook.add(this.unit, { type: 'drop temperature', temperatureC, isDropped });
    });
  }

  async close(): Promise<void> {
    try {
      await this.disconnect();
    } finally {
      await this.#turn;
      await this.intake.analysis.close();
    }
  }

  #unsavedRemark(): string | undefined {
    return this.intake.past?.logbook.project.store.isReadOnly
      ? 'It is shown here, but a recording that is played is not changed.'
      : undefined;
  }

  /** Whatever reads and then changes a unit waits for its turn. What it adds to the project is saved after it. */
  #inTurn<T>(work: () => T | Promise<T>): Promise<T> {
    const done = this.#turn.then(work).finally(async () => {
      this.changed();
      // The page is told first, so that it does not wait for the disk.
      await setImmediate();
      if (this.logbook.project.saveSoon()) this.changed();
    });
    this.#turn = done.catch(() => undefined);
    return done;
  }

  /** After a change of who is on the bench, the sweep on show is laid against that unit, if it can be its own. */
  #reseat<T>(change: (roster: Roster) => T): Promise<T> {
    return this.#inTurn(async () => {
      const { roster, intake, source } = this;
      const [before, shown] = [roster.unit, this.shown];
      const result = change(roster);
      const { unit } = roster;
      if (!shown || intake.past || (unit === before && !roster.isVouched)) return result;
      if (source?.isReplay) {
        if (!roster.awaits) await intake.again(unit, shown);
      } else if (roster.stranger ?? unit.mounting) await intake.live(shown, -Infinity, this.sweeps);
      return result;
    });
  }

  /** Changes the knowledge of the unit on show, and makes the advice on its latest sweep anew. */
  #rethink(change: (knowledge: Knowledge, unit: Unit) => Knowledge): Promise<void> {
    return this.#inTurn(async () => {
      const { unit, fresh } = this;
      unit.knowledge = change(unit.knowledge, unit);
      const { latest, mode, reports } = unit;
      if (latest) unit.latest = { ...latest, advice: null, predicted: null };
      if (fresh?.advice && !mode && reports.length === 0) await this.intake.again(unit, fresh);
    });
  }

  #take(source: Source, raw: Replayed, startedMs: number): Promise<void> {
    const capturedAtMs = Date.now();
    return this.#inTurn(async () => {
      const { roster, intake } = this;
      if (source !== this.source || (startedMs < this.#sinceMs && !source.isReplay)) return;
      if (raw.recorded) {
        const { logbook, record, event } = raw.recorded;
        const taken = { capture: raw, calibrations: [], capturedAtMs };
        await intake.lookBack(logbook, record, event, taken, raw.position! + 1, true);
        return void this.sweeps++;
      }
      const own = source.take(raw, capturedAtMs);
      if (!source.isReplay) {
        if (this.#interruptedMs >= this.#startedMs) roster.interrupt();
        roster.expect(originOf(raw));
      }
      this.#startedMs = startedMs;
      const { mode } = roster.unit;
      // Files may be of any units, so none is joined to another.
      const { sweep, channels } = withChannels(
        own.capture.sweep,
        this.design,
        source.isReplay ? null : roster.unit.channels,
      );
      const taken = { ...own, capture: { ...own.capture, sweep } };
      if (mode instanceof NessMode) {
        [roster.stranger, intake.past] = [null, null];
        roster.unit.show({ ...mode.take(taken.capture.sweep), ...taken });
      } else if (source.isReplay) await intake.file(raw, taken);
      else {
        await intake.live(taken, startedMs, this.sweeps + 1);
        const { latest } = roster.unit;
        if (latest?.capture === taken.capture && latest.extraction.trusted) roster.unit.channels = channels;
        if (this.shown && !mode && source.reach?.see(this.shown.extraction)) source.link?.reopen();
      }
      if (raw.sweep.missing.length > 0) roster.unit.raw = raw;
      this.sweeps++;
    });
  }
}
