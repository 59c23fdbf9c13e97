/** The files that several commands take. */
import { correctCapture, type NamedCalibration } from '../../calibration/correct-capture.js';
import { inPlace, InputError } from '../errors.js';
import { correctionWarning, type Capture } from '../sweep/capture.js';
import { readCapture } from '../project/capture-text.js';
import { readSweep } from '../project/files.js';
import type { PortPair } from '../sweep/columns.js';
import { mergeFlipped } from '../sweep/sweep.js';

export interface SweepOptions {
  readonly ports?: PortPair;
  readonly flipped?: string;
  readonly calibration?: readonly string[];
  readonly json?: boolean;
}

/** Plain data, so that a worker can read files the same way. */
export interface SweepInput extends Pick<SweepOptions, 'ports' | 'flipped'> {
  readonly calibrations: readonly NamedCalibration[];
}

export function requireOne(files: readonly string[], flags: Readonly<Record<string, unknown>>): void {
  const flag = Object.keys(flags).find((name) => flags[name] !== undefined);
  if (flag && files.length > 1) throw new InputError(`--${flag} goes with one file, and there are ${files.length}`);
}

export function readInput(path: string, { ports, flipped, calibrations }: SweepInput): Capture {
  const read = readCapture(path, ports);
  const turned = flipped === undefined ? null : readSweep(flipped, ports);
  const { sweep, conditions } = inPlace(path, () =>
    correctCapture({ ...read, sweep: turned ? mergeFlipped(read.sweep, turned) : read.sweep }, calibrations),
  );
  const warning = correctionWarning(conditions.correction);
  return { conditions, sweep: warning ? { ...sweep, warnings: [warning, ...sweep.warnings] } : sweep };
}

/** The result, or the message of the bad input that prevented it. */
export function orFailure<T>(work: () => T): T | { error: string } {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) return { error: error.message };
    throw error;
  }
}
