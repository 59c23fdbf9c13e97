/** Design and sweep files of a small filter, for tests of the commands. */
import { Random } from '../../src/numeric/random.js';
import { formatTouchstone } from '../../src/sweep/touchstone.js';
import { designOf, plantedSweep, plantedUnit } from './planted.js';

const curve = [
  [0, 1.97e9],
  [2, 2.03e9],
];

export const SMALL = {
  name: 'small',
  center: 2e9,
  bandwidth: 6e7,
  unloadedQ: 3000,
  couplings: { 'S-1': 1.035, '1-2': 0.911, '2-3': 0.7, '3-4': 0.911, '4-L': 1.035 },
  knobs: Object.fromEntries(
    [1, 2, 3, 4].map((k) => [`g${k}`, { tunes: `${k}-${k}`, value: 1, unit: 'mm', min: 0.2, max: 2, curve }]),
  ),
};

/** A sweep of the small filter whose gaps are off by `offsets` mm. The true slope is 0.7 of the curve's. */
export function smallSweep(...offsets) {
  const design = designOf(SMALL);
  const matrix = design.target.map((row, i) => row.with(i, -0.7 * (offsets[i - 1] ?? 0)));
  return plantedSweep(design, matrix, new Random(Math.round(1000 * offsets.reduce((a, b) => a + b, 5))), {
    unit: plantedUnit(design, new Random(1)),
    points: 101,
    noise: 3e-4,
  });
}

export const smallS2p = (...offsets) => formatTouchstone(smallSweep(...offsets));
