import { InputError } from '../src/errors.js';
import { largest } from '../src/numeric/arrays.js';
import { magnitudes, toDb } from '../src/numeric/complex-vector.js';
import { isCorrected, type Capture } from '../src/sweep/capture.js';

/** The calibrations that an instrument holds and makes itself. */
export interface InstrumentCalibration {
  calSets(signal?: AbortSignal): Promise<string[]>;
  applyCalSet(name: string, signal?: AbortSignal): Promise<void>;
  /** Each connector type, with the kits and ECal modules that the instrument has for it. */
  kits(signal?: AbortSignal): Promise<{ connector: string; kits: string[] }[]>;
  /** Starts a guided calibration, and gives the prompt of each step. */
  begin(connectors: readonly [string, string], kit: string, signal?: AbortSignal): Promise<string[]>;
  /** `step` counts from 0. */
  acquire(step: number, signal?: AbortSignal): Promise<void>;
  finish(signal?: AbortSignal): Promise<void>;
  cancel(): Promise<void>;
}

export const GUIDED_CHECK_PROMPT = 'To check the calibration, connect a thru between the ports.';
const [MOST_THRU_LOSS_DB, LEAST_THRU_MATCH_DB] = [0.5, 25];

export function ownCalibration({
  calibration,
}: {
  readonly calibration?: InstrumentCalibration;
}): InstrumentCalibration {
  if (!calibration)
    throw new InputError(
      'only a PNA’s own calibration can be driven from here; use its front panel, or one of gaptune’s methods',
    );
  return calibration;
}

/** The check after an analyzer's own calibration: a thru has to read as one. Gives the reading, or throws the cause. */
export function checkThru({ sweep, conditions }: Capture): string {
  if (isCorrected(conditions.correction) === false) throw new InputError('correction is off after the calibration');
  const { S11, S21, S12, S22 } = sweep.s;
  const lossDb = largest([S21, S12].map((trace) => largest(magnitudes(trace).map((size) => Math.abs(toDb(size))))));
  const matchDb = -toDb(largest([S11, S22].map((trace) => largest(magnitudes(trace)))));
  const reading = `the thru is within ${lossDb.toFixed(2)} dB of 0 dB, and matched to ${matchDb.toFixed(0)} dB`;
  if (lossDb > MOST_THRU_LOSS_DB || matchDb < LEAST_THRU_MATCH_DB)
    throw new InputError(
      `${reading}; ${MOST_THRU_LOSS_DB} dB and ${LEAST_THRU_MATCH_DB} dB are needed. Either this is no thru, or a standard was wrong`,
    );
  return reading;
}
