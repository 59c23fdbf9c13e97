/** Each effect's derivatives, against differences of the fit's own cost. */
import { describe, expect, test } from 'vitest';
import { valuesAt } from '../../src/circuit/coupling-matrix.js';
import { PARASITICS, parasiticSizes } from '../../src/circuit/parasitics.js';
import { portsOf } from '../../src/circuit/wiring.js';
import { Model } from '../../src/extraction/posterior/model.js';
import { linspace, range } from '../../src/numeric/arrays.js';
import { complex } from '../../src/numeric/complex.js';
import { tabulate } from '../../src/numeric/complex-vector.js';
import { Random } from '../../src/numeric/random.js';
import { TWO_PORT_PATHS } from '../../src/sweep/trace.js';
import { DUPLEXER, THREE_PORT_PATHS } from '../support/duplexer.js';
import { designOf, detuned } from '../support/planted.js';

const filter = designOf({
  bandwidth: 2e8,
  unloadedQ: 300,
  synthesis: { method: 'equiripple', bands: [[-1, 1]], orders: [6], returnLoss: 20, zeros: [-1.5, 1.5] },
});

describe.each([
  ['a filter', filter, TWO_PORT_PATHS],
  ['a three-port', DUPLEXER, THREE_PORT_PATHS],
])('%s', (_, design, paths) => {
  test.each([
    'entries',
    'losses',
    'feeds',
    ...PARASITICS.filter((name) => design === filter || name !== 'leakageSlope'),
  ])('the derivatives by the %s are those of the cost', (name) => {
    const random = new Random(3);
    // An odd number of points, in more than one block.
    const traces = paths.map((path) => ({
      ...path,
      values: tabulate(101, () => complex(random.normal(0.5), random.normal(0.5))),
    }));
    const data = { omega: linspace(-2.6, 2.4, 101), x: linspace(-1.25, 1.25, 101), traces };
    const drawn = (count) => range(0, count).map(() => random.normal(0.05));
    const estimate = {
      values: valuesAt(detuned(design, random, 0.2, 0.1), design.entries),
      losses: range(0, 6).map(() => random.uniform(0.02, 0.05)),
      feeds: portsOf(design).map(() => ({ phase: random.normal(), slope: random.normal(), nepers: 0.02 })),
      parasitics: Object.fromEntries(Object.entries(parasiticSizes(design)).map(([each, size]) => [each, drawn(size)])),
    };
    estimate.parasitics.crossing = [1, 6, 0.05];
    const problem = new Model(design).problem(PARASITICS);
    const x = problem.pack(estimate);
    const { gradient } = problem.linearize(estimate, data);
    const costAt = (k, step) => problem.squares(problem.unpack(x.with(k, x[k] + step), estimate), data);
    const own = range(0, problem.effects.find((each) => each.name === name).size).map(
      (k) => k + problem.offsetOf(name),
    );
    expect(own.length).toBeGreaterThan(0);
    for (const k of own) expect((2 * gradient[k]) / ((costAt(k, 1e-6) - costAt(k, -1e-6)) / 2e-6)).toBeCloseTo(1, 3);
    expect([...problem.gradient(estimate, data)]).toEqual([...gradient].map((slope) => expect.closeTo(slope, 9)));
  });
});
