import { inPlace } from '../src/errors.js';
import { isCorrected, type Capture } from '../src/sweep/capture.js';
import { applyCalibration, type Calibration } from './calibration.js';

export interface NamedCalibration {
  readonly name: string;
  readonly calibration: Calibration;
}

/** Applies calibrations in turn, from the analyzer toward the filter, and says so in the capture's conditions. */
export function correctCapture(capture: Capture, calibrations: readonly NamedCalibration[]): Capture {
  if (calibrations.length === 0) return capture;
  const { correction } = capture.conditions;
  const sweep = calibrations.reduce(
    (raw, { name, calibration }) => inPlace(name, () => applyCalibration(calibration, raw, isCorrected(correction))),
    capture.sweep,
  );
  // An extension or a fixture moves the plane. Only measured standards take the place of the analyzer's correction.
  const state = calibrations.some(({ calibration }) => !['extension', 'fixture'].includes(calibration.method))
    ? 'on'
    : correction.state;
  const text = `${state}, ${calibrations.map(({ name, calibration }) => `${calibration.method} from ${name}`).join(', ')}; the analyzer’s own: ${correction.text}`;
  return { ...capture, sweep, conditions: { ...capture.conditions, correction: { state, text } } };
}
