/** A multiplexer on a two-port analyzer, which is moved from channel to channel. */
import { omegaAt } from '../circuit/frequency-map.js';
import { mean, range, sortedBy } from '../numeric/arrays.js';
import { differenceRms } from '../sweep/many-ports.js';
import { has, sameFrequencies, type Sweep } from '../sweep/sweep.js';
import type { Design } from './design.js';

/** A channel is plainly the one if it passes this `power` in its bands, and so many `times` that in any other's. */
const PLAIN = { power: 0.003, times: 10 };
/** In |S|, rms. Where a load takes the analyzer's place, S11 changes by their difference, which is under −30 dB. */
export const MOST_COMMON_DIFFERENCE = 0.03;

/** The port that the far cable is on, by where the sweep passes. Null if that is not plain. */
export function channelShown(sweep: Sweep, design: Design): number | null {
  const { bands, bandPorts = [] } = design;
  const { re, im } = sweep.s.S21;
  const omega = sweep.frequencyHz.map((hz) => omegaAt(design, hz));
  const powers = [...new Set(bandPorts)].map((port) => {
    const own = bands.filter((_, k) => bandPorts[k] === port);
    const within = range(0, omega.length).filter((k) => own.some(([low, high]) => omega[k] >= low && omega[k] <= high));
    return { port, power: mean(within.map((k) => re[k] ** 2 + im[k] ** 2)) || 0 };
  });
  const [best, next] = sortedBy(powers, ({ power }) => -power);
  return best.power > PLAIN.power && best.power > PLAIN.times * next.power ? best.port : null;
}

/** How much two channels' sweeps differ at the common port. Infinite if they cannot be compared. */
export function commonDifference(a: Sweep, b: Sweep): number {
  const areAlike = has(a, 'S11') && has(b, 'S11') && sameFrequencies(a.frequencyHz, b.frequencyHz);
  return areAlike ? differenceRms(a.s.S11, b.s.S11) : Infinity;
}
