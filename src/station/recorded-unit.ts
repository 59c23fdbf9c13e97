/** The verdict on a unit of a recording. */
import { extract } from '../extraction/tracker.js';
import type { Design } from '../filter/design.js';
import type { Capture } from '../sweep/capture.js';
import type { Sweep } from '../sweep/sweep.js';
import { describeMadeMove } from '../tuning/changes.js';
import type { MadeMove } from '../tuning/made-moves.js';
import type { Measured, UnitReport } from '../verification/report.js';
import { hasMatrixLimits, isPlainlyNoFilter, verdictOf } from '../verification/verdict.js';
import type { Recording } from './recording.js';
import type { RecordedSweep, RecordedUnit } from './recording-index.js';

export function measured(sweep: Sweep, design: Design): Measured {
  return { sweep, verdict: verdictOf(sweep, design, hasMatrixLimits(design) ? extract(sweep, design) : null) };
}

export function reportOn(
  { sweep, conditions }: Capture,
  design: Design,
  serial: string,
  extraction = extract(sweep, design),
): UnitReport {
  const { instrument, time, correction, simulated } = conditions;
  return {
    serial,
    instrument,
    time,
    correction: correction.text,
    simulated,
    sweep,
    extraction,
    verdict: verdictOf(sweep, design, extraction),
  };
}

export function movesForReport(moves: readonly MadeMove[], design: Design): UnitReport['moves'] {
  return moves.map((move) => ({ number: move.number, knob: move.knob, change: describeMadeMove(move, design) }));
}

/** The unit as it was made: its first sweep with a trusted fit. */
export function firstSweepOf(recording: Recording, { sweeps }: RecordedUnit): RecordedSweep | undefined {
  return sweeps.find((each) => recording.entry(each).values);
}

/** By its last sweep, passing over only those that are plainly open cables or a through line. */
export function recordedReport(recording: Recording, unit: RecordedUnit, design: Design, serial: string): UnitReport {
  const { sweeps, notes } = unit;
  const last = sweeps.findLast((each) => !isPlainlyNoFilter(recording.capture(each).sweep, design)) ?? sweeps.at(-1)!;
  const first = firstSweepOf(recording, unit) ?? last;
  const report = reportOn(recording.capture(last), design, serial);
  const passedOver = sweeps.length - 1 - sweeps.lastIndexOf(last);
  const warning = `Judged by sweep ${last.number}. The ${passedOver > 1 ? `${passedOver} sweeps after it show` : 'sweep after it shows'} only open cables or a through line.`;
  return {
    ...report,
    verdict: { ...report.verdict, warnings: [...(passedOver > 0 ? [warning] : []), ...report.verdict.warnings] },
    before: first.number < last.number ? measured(recording.capture(first).sweep, design) : undefined,
    notes,
    moves: movesForReport(recording.knowledge(sweeps.at(-1)!).memory?.moves ?? [], design),
  };
}
