/** A four-pole filter with a gap for each resonator, and a tuner at work on a unit of it. */
import { Random } from '../../src/numeric/random.js';
import { Tuner } from '../../src/tuning/tuner.js';
import { designOf, plantedSweep, plantedUnit } from './planted.js';

export const COUPLINGS = { 'S-1': 1.035, '1-2': 0.911, '2-3': 0.7, '3-4': 0.911, '4-L': 1.035 };
export const MHZ_PER_MM = 30;
const gap = (k, more) => ({
  tunes: `${k}-${k}`,
  value: 1,
  unit: 'mm',
  min: 0.2,
  max: 2,
  curve: [
    [0, 2e9 - MHZ_PER_MM * 1e6],
    [2, 2e9 + MHZ_PER_MM * 1e6],
  ],
  ...more,
});
export const gapped = (more, keys) =>
  designOf({
    couplings: COUPLINGS,
    ...keys,
    knobs: Object.fromEntries([1, 2, 3, 4].map((k) => [`g${k}`, gap(k, more)])),
  });

/** A unit whose gaps are off by `offsets` mm, and whose true slope is `gain` times the curve's. One mm is −1 in M. */
export function unitOf(design, offsets, { gain = 1, matrix = design.target, knowledge, wish } = {}) {
  const random = new Random(1);
  const unit = plantedUnit(design, random);
  const tuner = new Tuner(design, knowledge, wish);
  const sweep = () =>
    plantedSweep(
      design,
      matrix.map((row, i) => row.with(i, row[i] - gain * (offsets[i - 1] ?? 0))),
      random,
      { unit, noise: 3e-4 },
    );
  return { offsets, tuner, sweep, next: (applied) => tuner.next(sweep(), applied).advice };
}

export const movesOf = ({ advice }) => advice.map(({ knob, change }) => [knob, change]);
