/** Span, points, IF bandwidth and power, which the PNA and the ENA spell alike. */
import { InputError } from '../../src/errors.js';
import type { Segment } from '../../src/filter/design.js';
import type { SweepPlan } from '../../src/station/analyzer.js';
import { formatHz } from '../../src/sweep/units.js';
import type { Settings } from './settings.js';

export const STIMULUS = {
  type: 'SENS1:SWE:TYPE',
  start: 'SENS1:FREQ:STAR',
  stop: 'SENS1:FREQ:STOP',
  points: 'SENS1:SWE:POIN',
  ifBandwidth: 'SENS1:BAND',
  power: 'SOUR1:POW1',
  averaging: 'SENS1:AVER',
};

/** Unless the design says otherwise, the operator's IF bandwidth is kept up to this. */
const WIDEST_DEFAULT_HZ = 10e3;

export interface InstrumentLimits {
  readonly lowestHz: number;
  readonly highestHz: number;
  readonly mostPoints: number;
  readonly widestIfHz: number;
  readonly mostPowerDbm: number;
}

/** One linear sweep for the plan. Segments become one sweep at the finest of their steps. */
export async function linearSweep(
  plan: SweepPlan,
  limits: InstrumentLimits,
  settings: Settings,
  corrected: boolean | undefined,
): Promise<Segment> {
  const { segments, essentialHz } = plan;
  let [startHz, stopHz] = [segments[0].startHz, segments.at(-1)!.stopHz];
  const stepHz = Math.min(...segments.map((segment) => (segment.stopHz - segment.startHz) / (segment.points - 1)));
  const points =
    segments.length === 1
      ? segments[0].points
      : Math.min(limits.mostPoints, Math.ceil((stopHz - startHz) / stepHz) + 1);
  if (essentialHz) {
    // Sweeping past the calibrated span would turn correction off, and the operator's span lies within it.
    const own = [Number(await settings.original(STIMULUS.start)), Number(await settings.original(STIMULUS.stop))];
    const [low, high] =
      corrected !== false && own[0] <= essentialHz[0] && own[1] >= essentialHz[1]
        ? own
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

export async function setLinearSweep(settings: Settings, { startHz, stopHz, points }: Segment): Promise<void> {
  // One setting can drag another along, so all are noted before any is changed.
  for (const header of [STIMULUS.start, STIMULUS.stop, STIMULUS.points]) await settings.original(header);
  await settings.set(STIMULUS.type, 'LIN');
  await settings.set(STIMULUS.start, startHz);
  await settings.set(STIMULUS.stop, stopHz);
  await settings.set(STIMULUS.points, points);
}

export async function setLevels(settings: Settings, plan: SweepPlan, limits: InstrumentLimits): Promise<void> {
  const powerDbm = plan.powerDbm ?? Number(await settings.original(STIMULUS.power));
  await settings.set(STIMULUS.power, Math.min(powerDbm, plan.maxPowerDbm, limits.mostPowerDbm));
  const ifBandwidthHz =
    plan.ifBandwidthHz ?? Math.min(Number(await settings.original(STIMULUS.ifBandwidth)), WIDEST_DEFAULT_HZ);
  await settings.set(STIMULUS.ifBandwidth, Math.min(ifBandwidthHz, limits.widestIfHz));
}
