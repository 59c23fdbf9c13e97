/** Span, points, IF bandwidth and power, which most SCPI analyzers spell alike. */
import { InputError } from '../../src/errors.js';
import type { Segment } from '../../src/design/design.js';
import type { SweepPlan } from '../../src/station/analyzer.js';
import { formatHz } from '../../src/sweep/units.js';
import type { Setting } from './settings.js';

export interface StimulusWords {
  /** What makes the sweep linear, if it can be anything else. */
  readonly linear?: Setting;
  readonly start: string;
  readonly stop: string;
  readonly points: string;
  /** Of one sweep, if it tells. */
  readonly time?: string;
}

export const SWEEP_TYPE = 'SENS1:SWE:TYPE';

export const STIMULUS: StimulusWords = {
  linear: { header: SWEEP_TYPE, value: 'LIN' },
  start: 'SENS1:FREQ:STAR',
  stop: 'SENS1:FREQ:STOP',
  points: 'SENS1:SWE:POIN',
  time: 'SENS1:SWE:TIME',
};

/** Unless the design says otherwise, the operator's IF bandwidth is kept up to this. */
const WIDEST_DEFAULT_HZ = 10e3;

export interface InstrumentLimits {
  readonly lowestHz: number;
  readonly highestHz: number;
  readonly mostPoints: number;
  /** If it takes only these. */
  readonly pointChoices?: readonly number[];
  readonly widestIfHz: number;
  readonly leastPowerDbm?: number;
  readonly mostPowerDbm: number;
}

/** The operator's sweep, and whether it was corrected, if the instrument tells. */
export interface OwnSweep extends Segment {
  readonly isCorrected?: boolean;
}

/** One linear sweep for the plan. Segments become one sweep at the finest of their steps. */
export function linearSweep(
  plan: SweepPlan,
  limits: Pick<InstrumentLimits, 'lowestHz' | 'highestHz' | 'mostPoints'>,
  own?: OwnSweep,
): Segment {
  const { segments, essentialHz } = plan;
  if (plan.keepsSpan && own)
    return { ...own, points: Math.min(limits.mostPoints, Math.max(own.points, segments[0].points)) };
  let [startHz, stopHz] = [segments[0].startHz, segments.at(-1)!.stopHz];
  const stepHz = Math.min(...segments.map((segment) => (segment.stopHz - segment.startHz) / (segment.points - 1)));
  const points =
    segments.length === 1
      ? segments[0].points
      : Math.min(limits.mostPoints, Math.ceil((stopHz - startHz) / stepHz) + 1);
  if (essentialHz) {
    // Sweeping past the calibrated span would turn correction off, and the operator's span lies within it.
    const [low, high] =
      own && own.isCorrected !== false && own.startHz <= essentialHz[0] && own.stopHz >= essentialHz[1]
        ? [own.startHz, own.stopHz]
        : [limits.lowestHz, limits.highestHz];
    [startHz, stopHz] = [
      Math.min(Math.max(startHz, low), essentialHz[0]),
      Math.max(Math.min(stopHz, high), essentialHz[1]),
    ];
  }
  if (startHz >= stopHz)
    throw new InputError(
      `the design’s sweep would start at ${formatHz(startHz)} and stop at ${formatHz(stopHz)}; give both "start" and "stop"`,
    );
  if (startHz < limits.lowestHz || stopHz > limits.highestHz) {
    throw new InputError(
      `the design needs ${formatHz(startHz)} to ${formatHz(stopHz)}, and this analyzer covers ${formatHz(limits.lowestHz)} to ${formatHz(limits.highestHz)}`,
    );
  }
  if (points > limits.mostPoints && !essentialHz)
    throw new InputError(`the design asks for ${points} points, and this analyzer has ${limits.mostPoints} at most`);
  return { startHz, stopHz, points: Math.min(points, limits.mostPoints) };
}

/** They read as a segment table's while that is in use, so the sweep's type is set before they are noted. */
export function spanTable({ startHz, stopHz, points }: Segment, words: StimulusWords): Setting[] {
  const objection = (reply: number, hz: number): string | false =>
    !(Math.abs(reply - hz) <= 1) && 'the analyzer did not take the span';
  return [
    { header: words.start, value: startHz, objection },
    { header: words.stop, value: stopHz, objection },
    { header: words.points, value: points },
  ];
}

export function powerRow(
  header: string,
  plan: SweepPlan,
  { leastPowerDbm = -Infinity, mostPowerDbm }: InstrumentLimits,
): Setting {
  const { maxPowerDbm } = plan;
  if (leastPowerDbm > maxPowerDbm)
    throw new InputError(
      `this analyzer’s least power is ${leastPowerDbm} dBm, which is above the ceiling of ${maxPowerDbm} dBm`,
    );
  return {
    header,
    value: (original) =>
      Math.max(leastPowerDbm, Math.min(plan.powerDbm ?? Number(original), maxPowerDbm, mostPowerDbm)),
    objection: (dbm) =>
      !(dbm <= maxPowerDbm) && `the power stays at ${dbm} dBm, above the ceiling of ${maxPowerDbm} dBm`,
  };
}

export function bandwidthRow(header: string, plan: SweepPlan, limits: InstrumentLimits): Setting {
  return {
    header,
    value: (original) =>
      Math.min(plan.ifBandwidthHz ?? Math.min(Number(original), WIDEST_DEFAULT_HZ), limits.widestIfHz),
    objection: (hz) => !(hz > 0) && 'the IF bandwidth cannot be read',
  };
}
