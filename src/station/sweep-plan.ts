import { MAX_POWER_DBM, type Design, type Segment } from '../design/design.js';
import { overTemperature } from '../design/temperature.js';
import { hzAt } from '../circuit/frequency-map.js';
import { WIDE_SWEEP } from '../extraction/trust/trust.js';
import { linspace } from '../numeric/arrays.js';
import type { SweepPlan } from './analyzer.js';

/**
 * The skirts show the feed lines and any resonator that is far off, so the sweep reaches this far past the bands, in Ω.
 */
const SKIRT = 1.5;
const LEAST_SKIRT = 0.5;
const POINTS_PER_RIPPLE = 6;
const WIDE_POINTS_PER_BAND = 100;

/**
 * What the design asks for. Where it is silent: the bands, their skirts and the masks, finely enough for every limit.
 * It then also reaches over `reachHz`, as far as the analyzer's calibration does.
 */
export function sweepPlanFor(design: Design, reachHz?: readonly [number, number]): SweepPlan {
  const { bands, sweep, limits } = design;
  const reach = (skirt: number): [number, number] => {
    const edges = [
      bands[0][0] - skirt,
      bands.at(-1)![1] + skirt,
      ...limits.rejection.flatMap(({ band }) => overTemperature(design, band)),
    ];
    const grain = grainOf(design);
    return [
      Math.floor(hzAt(design, Math.min(...edges)) / grain) * grain,
      Math.ceil(hzAt(design, Math.max(...edges)) / grain) * grain,
    ];
  };
  const [lowHz, highHz] = reach(SKIRT);
  const { startHz = Math.min(lowHz, reachHz?.[0] ?? lowHz), stopHz = Math.max(highHz, reachHz?.[1] ?? highHz) } = sweep;
  const narrowestHz = Math.min(...bands.map(([low, high]) => hzAt(design, high) - hzAt(design, low)));
  const perRipple = limits.delayVariationSeconds === undefined ? POINTS_PER_RIPPLE : 2 * POINTS_PER_RIPPLE;
  const stepHz = Math.min(
    narrowestHz / (perRipple * Math.ceil(design.order / bands.length)),
    limits.bandEdges?.withinHz ?? Infinity,
    // Far off tune, the inner resonators show only as narrow dips.
    reachHz ? narrowestHz / WIDE_POINTS_PER_BAND : Infinity,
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
    ...(sweep.ports && { ports: sweep.ports }),
  };
}

/** For a unit as it arrives, and so for a calibration: the wide span, if the design says that its screws are out. */
export const firstPlanFor = (design: Design): SweepPlan =>
  sweepPlanFor(design, design.manufacturing.screwsOutHz === undefined ? undefined : wideReachHz(design));

/** What has to be swept to find resonators that are far off. */
export const wideReachHz = (design: Design): [number, number] => [
  Math.floor(hzAt(design, WIDE_SWEEP[0]) / grainOf(design)) * grainOf(design),
  Math.ceil(hzAt(design, WIDE_SWEEP[1]) / grainOf(design)) * grainOf(design),
];

const grainOf = ({ bandwidthHz }: Design): number => 10 ** Math.floor(Math.log10(bandwidthHz / 50));

export function frequenciesOf(segments: readonly Segment[]): Float64Array {
  return Float64Array.from(segments.flatMap(({ startHz, stopHz, points }) => [...linspace(startHz, stopHz, points)]));
}
