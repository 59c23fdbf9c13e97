/** Each block's derivatives, against differences of the fit's own cost. */
import { expect, test } from 'vitest';
import { fitDataOf } from '../../src/extraction/fit-data.js';
import { Posterior } from '../../src/extraction/posterior.js';
import { valuesAt } from '../../src/filter/coupling-matrix.js';
import { PARASITICS, parasiticSizes } from '../../src/filter/parasitics.js';
import { range } from '../../src/numeric/arrays.js';
import { Random } from '../../src/numeric/random.js';
import { designOf, detuned, plantedSweep } from '../support/planted.js';

const design = designOf({
  bandwidth: 2e8,
  unloadedQ: 300,
  synthesis: { method: 'equiripple', bands: [[-1, 1]], orders: [6], returnLoss: 20, zeros: [-1.5, 1.5] },
});

test.each(['entries', 'losses', 'feeds', ...PARASITICS])('the derivatives by the %s are those of the cost', (name) => {
  const random = new Random(3);
  // An odd number of points, in more than one block.
  const data = fitDataOf(plantedSweep(design, design.target, random, { points: 101 }), design);
  const drawn = (count) => range(0, count).map(() => random.normal(0.05));
  const estimate = {
    values: valuesAt(detuned(design, random, 0.2, 0.1), design.entries),
    losses: range(0, 6).map(() => random.uniform(0.02, 0.05)),
    feeds: [0, 1].map(() => ({ phase: random.normal(), slope: random.normal(), nepers: 0.02 })),
    parasitics: Object.fromEntries(Object.entries(parasiticSizes(design)).map(([each, size]) => [each, drawn(size)])),
  };
  const problem = new Posterior(design).problem(PARASITICS);
  const block = problem.blocks.findIndex((each) => each.name === name);
  const x = problem.pack(estimate);
  const { gradient } = problem.linearize(estimate, data);
  const costAt = (k, step) => problem.squares(problem.unpack(x.with(k, x[k] + step), estimate), data);
  const own = range(0, problem.blocks[block].size).map((k) => k + problem.offsets[block]);
  expect(own.length).toBeGreaterThan(0);
  for (const k of own) expect((2 * gradient[k]) / ((costAt(k, 1e-6) - costAt(k, -1e-6)) / 2e-6)).toBeCloseTo(1, 3);
});
