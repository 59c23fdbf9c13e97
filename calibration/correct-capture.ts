import { inPlace, InputError } from '../src/errors.js';
import { isCorrected, type Capture } from '../src/sweep/capture.js';
import { applyCalibration, type Calibration } from './calibration.js';

export interface NamedCalibration {
  readonly name: string;
  readonly calibration: Calibration;
}

/** Applies calibrations in turn, from the analyzer toward the filter, and says so in the capture's conditions. */
export function correctCapture(capture: Capture, calibrations: readonly NamedCalibration[]): Capture {
  if (calibrations.length === 0) return capture;
  if (capture.sweep.more)
    throw new InputError('a calibration of two ports cannot correct a sweep of more; calibrate on the analyzer');
  const { correction } = capture.conditions;
  const sweep = calibrations.reduce(
    (raw, { name, calibration }) => inPlace(name, () => applyCalibration(calibration, raw, isCorrected(correction))),
    capture.sweep,
  );
  // An extension or a fixture moves the plane. Only measured standards take the place of the analyzer's correction.
  const state = calibrations.some(isOfStandards) ? 'on' : correction.state;
  const text = `${state}, ${calibrations.map(({ name, calibration }) => `${calibration.method} from ${name}`).join(', ')}; the analyzer’s own: ${correction.text}`;
  return { ...capture, sweep, conditions: { ...capture.conditions, correction: { state, text } } };
}

/** From the analyzer toward the filter: measured standards, then a fixture, then an extension. */
const stageOf = ({ calibration: { method } }: NamedCalibration): number => ['fixture', 'extension'].indexOf(method);

export const isOfStandards = (named: NamedCalibration): boolean => stageOf(named) < 0;

/** A calibration takes the place of the one at its stage. */
export function withCalibration(applied: readonly NamedCalibration[], added: NamedCalibration): NamedCalibration[] {
  const others = applied.filter((each) => stageOf(each) !== stageOf(added));
  return [...others, added].sort((a, b) => stageOf(a) - stageOf(b));
}

/** In a chain that was spelt out, a fixture or a TRL may follow another. But only one SOLT can hold: the last. */
export function replacedIn(chain: readonly NamedCalibration[]): NamedCalibration[] {
  return chain.filter(({ calibration }) => ['solt', 'one-path', 'one-port'].includes(calibration.method)).slice(0, -1);
}
