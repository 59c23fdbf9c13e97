import { MAX_POWER_DBM, type Design, type Segment } from '../design/design.js';
import { hzAt } from '../circuit/frequency-map.js';
import { linspace } from '../numeric/arrays.js';
import type { SweepPlan } from './analyzer.js';

/**
 * The skirts show the feed lines and any resonator that is far off, so the sweep reaches this far past the bands, in Ω.
 */
const SKIRT = 1.5;
const LEAST_SKIRT = 0.5;
const POINTS_PER_RIPPLE = 6;

/**
 * What the design asks for. Where it is silent: the bands, their skirts and the masks, finely enough for every limit.
 */
export function sweepPlanFor(design: Design): SweepPlan {
  const { bands, sweep, limits } = design;
  const reach = (skirt: number): [number, number] => {
    const edges = [bands[0][0] - skirt, bands.at(-1)![1] + skirt, ...limits.rejection.flatMap(({ band }) => band)];
    const grain = 10 ** Math.floor(Math.log10(design.bandwidthHz / 50));
    return [
      Math.floor(hzAt(design, Math.min(...edges)) / grain) * grain,
      Math.ceil(hzAt(design, Math.max(...edges)) / grain) * grain,
    ];
  };
  const { startHz = reach(SKIRT)[0], stopHz = reach(SKIRT)[1] } = sweep;
  const narrowestHz = Math.min(...bands.map(([low, high]) => hzAt(design, high) - hzAt(design, low)));
  const perRipple = limits.delayVariationSeconds === undefined ? POINTS_PER_RIPPLE : 2 * POINTS_PER_RIPPLE;
  const stepHz = Math.min(
    narrowestHz / (perRipple * Math.ceil(design.order / bands.length)),
    limits.bandEdges?.withinHz ?? Infinity,
  );
  const points =
    sweep.points ?? [401, 801, 1601, 3201, 6401].find((count) => (stopHz - startHz) / (count - 1) <= stepHz) ?? 16001;
  return {
    segments: sweep.segments ?? [{ startHz, stopHz, points }],
    essentialHz: (sweep.segments ?? sweep.startHz ?? sweep.stopHz) ? undefined : reach(LEAST_SKIRT),
    ifBandwidthHz: sweep.ifBandwidthHz,
    powerDbm: sweep.powerDbm,
    maxPowerDbm: Math.min(sweep.maxPowerDbm ?? Infinity, MAX_POWER_DBM),
    averages: sweep.averages ?? 1,
  };
}

export function frequenciesOf(segments: readonly Segment[]): Float64Array {
  return Float64Array.from(segments.flatMap(({ startHz, stopHz, points }) => [...linspace(startHz, stopHz, points)]));
}
