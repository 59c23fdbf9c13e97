/** The report on the unit that a station shows. */
import { InputError, present } from '../errors.js';
import { reportOf } from '../project/unit-report.js';
import type { UnitReport } from '../verification/report.js';
import { NO_MOUNTING } from './logbook.js';
import type { Station } from './station.js';

/** By the sweep on show. While that is of open cables, it is the report that is on record. */
export function benchReport(station: Station): UnitReport {
  const { unit, record, fresh, intake, roster } = station;
  const { past } = intake;
  const logbook = past?.logbook ?? station.logbook;
  if (!past && roster.awaits) throw new InputError('the next unit has not been measured yet');
  if (!fresh && roster.stranger) throw new InputError('say first which filter this is');
  if (!fresh) throw new InputError('there is no fresh sweep to report on');
  const { sweep } = fresh.capture;
  const isOnRecord = !past && !unit.mounting && record.arrived !== null;
  const event =
    past?.event ??
    (unit.logged?.sweep === sweep ? unit.logged.event : logbook.eventOf(unit, fresh, { mounting: NO_MOUNTING }).event);
  const moves = unit.knowledge.memory?.moves ?? [];
  const shown = {
    event,
    sweep,
    extraction: fresh.extraction,
    moves,
    isPast: past !== null && event.key !== record.judged?.key,
  };
  const { report, warnings } = reportOf(logbook, record, record.serial, isOnRecord ? undefined : shown);
  return present(report, `there is no verdict to report: ${warnings.join(' ')}`);
}
