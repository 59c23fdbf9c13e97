/** The way of one sweep: from its source, through the analysis and the question of whose it is, into the project. */
import { isTrusted } from '../extraction/extraction.js';
import { valuesAt } from '../circuit/coupling-matrix.js';
import { spreadIndices } from '../numeric/arrays.js';
import { fileFacts, storedSweep } from '../project/stored-sweep.js';
import type { Swept, UnitRecord } from '../project/unit-events.js';
import { originOf, type Capture, type Origin } from '../sweep/capture.js';
import type { Sweep } from '../sweep/sweep.js';
import { unplanned, type Golden, type Knowledge } from '../tuning/knowledge.js';
import type { Wish } from '../tuning/plan/situation.js';
import { isPlainlyNoFilter, isUnplugged } from '../verification/verdict.js';
import type { Findings } from './analysis.js';
import { isUnchanged, likenessOf } from './likeness.js';
import { NO_MOUNTING, type Logbook } from './logbook.js';
import type { RemoteAnalysis } from './remote-analysis.js';
import type { Replayed } from './replay-items.js';
import type { Roster } from './roster.js';
import { withWarnings } from './source.js';
import type { Measurement, Taken, Unit } from './unit.js';

/** A sweep that cannot be fitted may be of a hand or a loose cable. It counts once it holds still, or goes on this long. */
const MOST_UNSTEADY = 5;
const MOST_TIMELINE_POINTS = 240;

/** An earlier sweep that is on show. Nothing that is concluded from it is kept. */
export interface Past {
  readonly logbook: Logbook;
  readonly unit: Unit;
  readonly event: Swept;
}

interface Analysed {
  readonly measurement: Measurement;
  readonly knowledge: Knowledge;
  readonly due: Unit['reports'];
}

export class Intake {
  wish: Wish = 'fewest';
  past: Past | null = null;
  /** Golden units that were chosen in this run. They hold for a recording that is played too. */
  readonly chosenGolden: Partial<Record<Origin, { golden: Golden; of: string | null }>> = {};
  /** The last live sweep, and for how many there has been no trusted fit. */
  #last: Sweep | null = null;
  #unfitted = 0;
  #spoilt = 0;
  readonly #recalled = new WeakSet<Unit>();

  constructor(
    readonly roster: Roster,
    readonly analysis: RemoteAnalysis,
  ) {}

  /** `startedMs` is when the sweep began, and `count` its place on the timeline. */
  async live(taken: Taken, startedMs: number, count: number): Promise<void> {
    const { roster } = this;
    const { sweep } = taken.capture;
    const before = this.#last;
    this.#last = sweep;
    if (roster.hasRuledOn(sweep)) return;
    const isSteady = (): boolean => this.#unfitted > MOST_UNSTEADY || (before !== null && isUnchanged(sweep, before));
    const { unit: expected, isVouched, logbook } = roster;
    let analysed = await this.#analyse(expected, taken, startedMs);
    // A sweep that changed while it was taken is simply taken again, unless they all do.
    const isSpoilt = analysed.measurement.verdict.faults.some(({ kind }) => kind === 'unsteady');
    this.#spoilt = isSpoilt ? this.#spoilt + 1 : 0;
    if (isSpoilt && this.#spoilt <= MOST_UNSTEADY && Number.isFinite(startedMs)) return;
    const seen = likenessOf(analysed.measurement, logbook.design);
    if (!seen.reading && !isVouched && isUnplugged(sweep, logbook.design)) return this.#unplugged(analysed, isSteady);

    this.#unfitted = seen.reading ? 0 : this.#unfitted + 1;
    const ruling = roster.rule(seen, taken.capture.conditions.correction.text, isSteady);
    if (ruling !== 'joins') return roster.holdAside(analysed.measurement, seen, ruling === 'waits' ? null : ruling);

    const [mounting, { unit }] = [roster.admit(), roster];
    if ((await this.#recall(unit)) || unit !== expected) analysed = await this.#analyse(unit, taken, startedMs);
    const applied = this.#accept(unit, analysed, count);
    const isSaid = isVouched || applied.length > 0;
    if (!seen.reading && !isSaid && !isSteady()) return;
    unit.likeness = { sweep, reading: seen.reading ?? unit.likeness?.reading ?? null };
    if (isSaid || unit.logged?.event.mounting !== mounting || logbook.isNews(unit, analysed.measurement))
      logbook.addSweep(unit, analysed.measurement, { mounting, applied, isAskedFor: isVouched });
  }

  /** It is recorded beside the unit's sweeps, and changes no verdict. */
  #unplugged(analysed: Analysed, isSteady: () => boolean): void {
    const { roster } = this;
    const { unit, logbook } = roster;
    const { measurement } = analysed;
    this.#unfitted = 0;
    roster.interrupt();
    if (roster.awaits) return roster.holdAside(measurement, null, null);
    unit.show(measurement);
    if (unit.logged && isSteady() && !isUnchanged(measurement.capture.sweep, unit.logged.sweep))
      logbook.addSweep(unit, measurement, { mounting: NO_MOUNTING, isUnplugged: true });
  }

  /** A file is given to a unit once, when it is first seen. After that it is only looked at. */
  async file(raw: Replayed, taken: Omit<Taken, 'file'>): Promise<void> {
    const { roster } = this;
    const { logbook } = roster;
    const file = fileFacts(raw.label!, raw);
    const known = logbook.sweepOfFile(file.digest);
    const own = { ...taken, file };
    const count = raw.position! + 1;
    if (known) {
      const { record, event } = known;
      if (raw.isNew && !roster.awaits) roster.takeUp(record);
      if (record.unit !== roster.unit.id || event.mounting !== record.mounting || roster.awaits)
        return this.lookBack(logbook, record, event, own, count, false);
      const { unit } = roster;
      await this.#recall(unit);
      const analysed = await this.#analyse(unit, own, -Infinity);
      [this.past, unit.mounting] = [null, event.mounting];
      this.#accept(unit, analysed, count);
      if (logbook.isRejudged(unit, analysed.measurement))
        logbook.addSweep(unit, analysed.measurement, { mounting: event.mounting });
      return;
    }
    roster.expect(originOf(raw));
    const expected = roster.unit;
    await this.#recall(expected);
    let analysed = await this.#analyse(expected, own, Infinity);
    const showsFilter = !isPlainlyNoFilter(taken.capture.sweep, logbook.design);
    if (showsFilter) roster.ruleOnFile(likenessOf(analysed.measurement, logbook.design));
    const { unit } = roster;
    if (unit !== expected) analysed = await this.#analyse(unit, own, Infinity);
    const { measurement } = analysed;
    const mounting = showsFilter ? roster.admit() : file.digest;
    const applied = this.#accept(unit, analysed, count);
    const { sweep, reading } = likenessOf(measurement, logbook.design);
    if (showsFilter) unit.likeness = { sweep, reading: reading ?? unit.likeness?.reading ?? null };
    this.past = null;
    logbook.addSweep(unit, measurement, { mounting, applied, isAskedFor: true });
  }

  /** Shows a recorded sweep with what was known after it. A recording that is played keeps its own golden unit. */
  async lookBack(
    logbook: Logbook,
    record: UnitRecord,
    event: Swept,
    taken: Taken,
    count: number,
    isRecorded: boolean,
  ): Promise<void> {
    const unit = logbook.begin(record.origin, record.serial, record.unit);
    const then = logbook.learning.read(event.knowledge) ?? unit.knowledge;
    const { golden, of } =
      this.chosenGolden[record.origin] ??
      (isRecorded ? { golden: then, of: event.golden } : { golden: unit.knowledge, of: unit.goldenOf });
    const aim = { golden: golden.golden, goldenParasitics: golden.goldenParasitics };
    unit.label = { serial: record.serial, lot: record.lot, operator: record.operator };
    [unit.knowledge, unit.goldenOf] = [
      { ...(String(aim.golden) === String(then.golden) ? then : unplanned(then)), ...aim },
      of,
    ];
    if (isRecorded) {
      const sweeps = logbook.project.units.sweeps(record.unit).filter(({ isAside }) => !isAside);
      const first = count - sweeps.findIndex(({ key }) => key === event.key);
      for (const k of spreadIndices(sweeps.length, MOST_TIMELINE_POINTS))
        if (sweeps[k].values) unit.timeline.add(first + k, sweeps[k].values);
    }
    this.#accept(unit, await this.#analyse(unit, taken, -Infinity), count);
    this.past = { logbook, unit, event };
  }

  /** Makes the advice on a unit's latest sweep anew, after its knowledge has changed. */
  async again(unit: Unit, latest: Measurement): Promise<void> {
    this.#accept(unit, await this.#analyse(unit, latest, -Infinity));
  }

  /** A unit that was handed its sweeps, or has lost its memory, starts again from its first. Gives whether it did. */
  async #recall(unit: Unit): Promise<boolean> {
    const { logbook } = this.roster;
    const asMade = unit.knowledge.memory || this.#recalled.has(unit) ? null : logbook.recordOf(unit).asMade;
    if (asMade) this.#recalled.add(unit);
    const event = asMade && logbook.project.units.sweeps(unit.id).find(({ key }) => key === asMade.key);
    const sweep = event && storedSweep(logbook.project.store, event);
    if (!event || !sweep) return false;
    unit.knowledge = (await this.#run(unit, { sweep, conditions: event.conditions }, [])).knowledge;
    return true;
  }

  #run(unit: Unit, capture: Capture, due: Unit['reports']): Promise<{ result: Findings; knowledge: Knowledge }> {
    const applied = due.flatMap(({ changes }) => changes);
    return this.analysis.run(unit.knowledge, this.wish, (worker) =>
      worker.call('analyse', withWarnings(capture).sweep, applied),
    );
  }

  /** It changes nothing. The reports that were made before `startedMs` are laid against the sweep. */
  async #analyse(unit: Unit, taken: Taken, startedMs: number): Promise<Analysed> {
    const due = unit.reports.filter(({ atMs }) => atMs <= startedMs);
    const { result, knowledge } = await this.#run(unit, taken.capture, due);
    return { measurement: { ...taken, ...result }, knowledge, due };
  }

  /** Gives the changes that were laid against it. */
  #accept(unit: Unit, { measurement, knowledge, due }: Analysed, count?: number): Swept['applied'] {
    if (knowledge.memory?.moves.length !== unit.knowledge.memory?.moves.length || due.length > 0)
      unit.beforeAmendments = [];
    unit.knowledge = knowledge;
    unit.reports = unit.reports.filter((report) => !due.includes(report));
    unit.show(measurement);
    const { extraction } = measurement;
    if (count !== undefined && isTrusted(extraction))
      unit.timeline.add(count, valuesAt(extraction.matrix, this.roster.logbook.design.entries));
    return due.flatMap(({ changes }) => changes);
  }
}
