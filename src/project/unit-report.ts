/** The report on a unit, from its events. */
import type { Extraction } from '../extraction/extraction.js';
import { examine } from '../diagnosis/diagnosis.js';
import type { Design } from '../design/design.js';
import type { Sweep } from '../sweep/sweep.js';
import { describeMadeMove } from '../tuning/changes.js';
import type { MadeMove } from '../tuning/learn/made-moves.js';
import type { Measured, UnitReport } from '../verification/report.js';
import { asMeasuredAt } from '../design/temperature.js';
import { verdictOver, type AtTemperature } from '../verification/temperatures.js';
import { verdictOf } from '../verification/verdict.js';
import { isSameTarget, type Revision } from './designs.js';
import { driftOf, warningsOn, type Family } from './family.js';
import { storedFit, storedSweep } from './stored-sweep.js';
import { DAMAGED_EVENT, statedOf, type SweepFacts, type Swept, type UnitRecord } from './unit-events.js';

/** A sweep with all that is known of it. */
export interface Evidence {
  readonly event: Swept;
  readonly sweep: Sweep;
  readonly extraction: Extraction;
  readonly moves: readonly MadeMove[];
  /** Later sweeps of its unit have been recorded, and do not count for it. */
  readonly isPast: boolean;
}

const EARLIER = 'This is an earlier sweep of the unit. Its verdict is that of its last.';

/** The first letters of a digest are enough to tell it from the others of a project. */
export const brief = (digest: string): string => digest.slice(0, 8);

export function designBasis({ key, limits }: Revision): Record<string, string> {
  return { 'Design revision': brief(key), Limits: `as listed below, digest ${brief(limits)}` };
}

export function measured(sweep: Sweep, design: Design, fit = (): Extraction => examine(sweep, design)): Measured {
  return { sweep, verdict: verdictOf(sweep, design, fit()) };
}

function basisOf(
  family: Family,
  { lot, operator }: UnitRecord,
  event: Swept,
  stated: readonly SweepFacts[],
): Record<string, string> {
  const { number, file, traces, calibrations, golden, revision } = event;
  const which = number > 0 ? `number ${number} of the project` : 'not saved in the project';
  return {
    Sweep: `${which}${file ? `, from ${file.name}` : ''}, digest ${brief(traces)}`,
    ...(stated.length > 0 && {
      Temperatures: stated.map((each) => `${each.temperatureC} °C: sweep ${each.number}`).join('; '),
    }),
    ...designBasis(family.revision),
    ...(revision !== family.revision.key && { 'Measured under': `design revision ${brief(revision)}` }),
    Calibration: calibrations.map(({ name, key }) => `${name}, digest ${brief(key)}`).join('; ') || 'none of gaptune’s',
    'Golden unit': golden ?? 'none',
    ...(lot && { Lot: lot }),
    ...(operator && { Operator: operator }),
  };
}

/** Reads one unit's sweeps, and notes those that turn out to be lost. */
class Reader {
  readonly warnings: string[];
  readonly #sweeps: Map<string, Swept>;

  constructor(
    readonly family: Family,
    record: UnitRecord,
  ) {
    const events = family.project.units.events(record.unit);
    this.warnings = [...warningsOn(record), ...(events.includes(null) ? [DAMAGED_EVENT] : [])];
    this.#sweeps = new Map(events.flatMap((event) => (event?.type === 'sweep' ? [[event.key, event]] : [])));
  }

  read({ key, number }: SweepFacts): (Measured & { event: Swept; fit: () => Extraction }) | null {
    const { project, design, revision } = this.family;
    const event = this.#sweeps.get(key);
    const sweep = event && storedSweep(project.store, event);
    if (!event || !sweep) return (this.warnings.push(`Sweep ${number} is damaged or missing.`), null);
    const then = this.family.revisionOf(event.revision);
    let extraction: Extraction | null = null;
    const fit = (): Extraction => {
      if (!extraction && then && isSameTarget(then, revision)) {
        extraction = storedFit(project.store, event);
        if (!extraction && event.fit) this.warnings.push(`The fit of sweep ${number} is damaged, and was made again.`);
      }
      return (extraction ??= examine(sweep, design));
    };
    return { ...measured(sweep, asMeasuredAt(design, event.temperatureC), fit), event, fit };
  }
}

function passedOverWarning({ passedOver, judged }: UnitRecord): string[] {
  const after = passedOver > 1 ? `${passedOver} sweeps after it show` : 'sweep after it shows';
  return passedOver > 0 ? [`Judged by sweep ${judged!.number}. The ${after} only open cables or a through line.`] : [];
}

/**
 * By the family's design, and by the sweep that is `shown` or else the unit's last. There is no report if it was never
 * measured, or if a sweep that its verdict needs is lost: an earlier one does not stand in. `warnings` then say which.
 */
export function reportOf(
  family: Family,
  record: UnitRecord,
  serial: string,
  shown?: Evidence,
): { report: UnitReport | null; arrived: Measured | null; warnings: string[] } {
  const { design, learning, project } = family;
  const reader = new Reader(family, record);
  const own = shown ? null : record.judged && reader.read(record.judged);
  const last = shown ?? (own && { ...own, extraction: own.fit() });
  const stated = shown?.isPast ? [] : statedOf(record);
  const atTemperatures = stated.flatMap((facts): AtTemperature[] => {
    const verdict = reader.read(facts)?.verdict;
    const doubt = facts.isOutdated ? 'a move was made since; measure it again' : undefined;
    return verdict ? [{ temperatureC: facts.temperatureC!, verdict, doubt }] : [];
  });
  if (!last || atTemperatures.length < stated.length)
    return { report: null, arrived: null, warnings: [...new Set(reader.warnings)] };

  const { event, sweep, extraction } = last;
  const first = record.isArrivalLost || record.arrived?.key === event.key ? null : record.arrived;
  const before = first && reader.read(first);
  const moves = shown?.moves ?? learning.read(record.knowledge)?.memory?.moves ?? [];
  const plain = verdictOf(sweep, design, extraction);
  const verdict = verdictOver(atTemperatures, stated.some(({ key }) => key === event.key) ? undefined : plain);
  const warnings = [...new Set(reader.warnings)];
  const all = [
    ...(shown ? (shown.isPast ? [EARLIER] : []) : passedOverWarning(record)),
    ...warnings,
    ...project.damage,
    ...verdict.warnings,
  ];
  const report: UnitReport = {
    serial,
    sweep,
    extraction,
    conditions: event.conditions,
    notes: record.notes,
    verdict: { ...verdict, warnings: all },
    basis: basisOf(family, record, event, stated),
    before: before?.event.traces === event.traces ? undefined : (before ?? undefined),
    driftPpmPerC: shown?.isPast ? null : driftOf(design, record),
    moves: moves.map((move) => ({ number: move.number, knob: move.knob, change: describeMadeMove(move, design) })),
  };
  const arrived = record.isArrivalLost ? null : first ? before : { sweep, verdict: plain };
  return { report, arrived, warnings };
}
