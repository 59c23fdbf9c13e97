/** The core on circuits and sweeps that are no two-port filter's. Their sweeps come from the dense solver. */
import { expect, test } from 'vitest';
import { omegaAt } from '../../src/circuit/frequency-map.js';
import { ResponseModel } from '../../src/circuit/response.js';
import { believed } from '../../src/extraction/belief.js';
import { fitDataOf } from '../../src/extraction/fit-data.js';
import { Model } from '../../src/extraction/posterior/model.js';
import { search } from '../../src/extraction/search/search.js';
import { valuesAt } from '../../src/circuit/coupling-matrix.js';
import { linspace, range, sum } from '../../src/numeric/arrays.js';
import { abs2, add, complex, conj, mul, polar, ZERO } from '../../src/numeric/complex.js';
import { at, tabulate } from '../../src/numeric/complex-vector.js';
import { Random } from '../../src/numeric/random.js';
import { DUPLEXER, DUPLEXER_PORTS, THREE_PORT_PATHS } from '../support/duplexer.js';
import { designOf, detuned } from '../support/planted.js';
import { denseFields } from '../support/reference.js';

const NOISE = 1e-3;

/** Through cables of up to 2 ns, with noise. */
function measured(design, matrix, ports, paths, random) {
  const frequencyHz = linspace(1.91e9, 2.09e9, 401);
  const cables = ports.map(() => ({ phase: random.uniform(-3, 3), seconds: random.uniform(0.5e-9, 2e-9) }));
  const fields = [...frequencyHz].map((hz) => denseFields(matrix, 0.011, omegaAt(design, hz), ports, design.order));
  const traces = paths.map(({ to, from }) => ({
    to,
    from,
    values: tabulate(401, (k) => {
      const sign = (to === 0) === (from === 0) ? 2 : -2;
      const bare = add(complex(Number(to === from)), mul(complex(0, sign), complex(...fields[k][from][ports[to]])));
      const lag = sum(
        [to, from].map((port) => cables[port].phase + 2 * Math.PI * cables[port].seconds * (frequencyHz[k] - 2e9)),
      );
      return add(
        mul(bare, polar(1, -lag)),
        complex(random.normal(NOISE / Math.SQRT2), random.normal(NOISE / Math.SQRT2)),
      );
    }),
  }));
  return { frequencyHz, traces };
}

function fitOf(sweep, design) {
  const found = search(new Model(design), fitDataOf(sweep, design));
  return believed(found.solutions, found, null).solutions[0];
}

test('a lossless three-port loses no power, behind mismatches too', () => {
  const parasitics = { taps: [0.1, -0.2, 0.05], mismatch: [0.1, 0.2, 1, -0.3, 0.1, 2, 0.2, -0.2, 3] };
  const paths = range(0, 3).flatMap((to) => range(0, 3).map((from) => ({ to, from })));
  const values = valuesAt(DUPLEXER.target, DUPLEXER.entries);
  const s = new ResponseModel(DUPLEXER).along(paths, values, { losses: 0, parasitics }, linspace(-1.45, 1.5, 7));
  for (const k of range(0, 7)) {
    for (const { to, from } of THREE_PORT_PATHS) {
      const product = range(0, 3).reduce(
        (all, m) => add(all, mul(at(s[3 * to + m], k), conj(at(s[3 * from + m], k)))),
        ZERO,
      );
      expect(abs2(add(product, complex(-Number(to === from))))).toBeLessThan(1e-20);
    }
  }
});

test.each([1, 2, 3, 4])('a planted three-port is found from cold: seed %d', (seed) => {
  const random = new Random(seed);
  const truth = detuned(DUPLEXER, random, 0.15, 0.1);
  const { values, residual, sigma } = fitOf(
    measured(DUPLEXER, truth, DUPLEXER_PORTS, THREE_PORT_PATHS, random),
    DUPLEXER,
  );
  expect(residual.rms).toBeCloseTo(NOISE, 4);
  // No sweep can see the scale of a node that does not resonate, and the sigma says so.
  const atJunction = DUPLEXER.entries.map((entry) => entry.includes(7));
  const unscaled = (own) => own.map((value, k) => (atJunction[k] ? value / own[6] : value));
  expect(unscaled(values)).toEqual(
    unscaled(valuesAt(truth, DUPLEXER.entries)).map((value) => expect.closeTo(value, 2.7)),
  );
  expect(sigma.map((size) => size > 0.02)).toEqual(atJunction);
});

test.each([1, 2, 3, 4])('S11 alone gives the matrix, and a sigma that holds its errors: seed %d', (seed) => {
  const design = designOf({ synthesis: { method: 'equiripple', bands: [[-1, 1]], orders: [5], returnLoss: 20 } });
  const random = new Random(seed);
  const truth = detuned(design, random, 0.3, 0.1);
  const { values, residual, sigma } = fitOf(measured(design, truth, [0, 6], [{ to: 0, from: 0 }], random), design);
  expect(residual.rms / NOISE).toBeCloseTo(1, 0.8);
  valuesAt(truth, design.entries).forEach((value, k) => expect(Math.abs(values[k] - value)).toBeLessThan(4 * sigma[k]));
  expect(values).toEqual(valuesAt(truth, design.entries).map((value) => expect.closeTo(value, 1)));
});
