import { join } from 'node:path';
import { afterEach, expect, test } from 'vitest';
import { hzAt } from '../../src/circuit/frequency-map.js';
import { response } from '../../src/circuit/response.js';
import { dipsOf, timeResponse, timesFor } from '../../src/circuit/time-domain.js';
import { identify } from '../../src/identification/identify.js';
import { OrderNeeded } from '../../src/identification/rough-band.js';
import { linspace } from '../../src/numeric/arrays.js';
import { Random } from '../../src/numeric/random.js';
import { readSweep } from '../../src/project/files.js';
import { makeSweep } from '../../src/sweep/sweep.js';
import { copperFilter } from '../campaigns/starts.js';
import { plantedHardware } from '../support/hardware.js';
import { designOf, detuned, plantedSweep } from '../support/planted.js';
import { cleanUp, gaptune, ROOT, scratch } from '../support/product.js';
import { forSeeds } from '../support/property.js';

afterEach(cleanUp);

const filterOf = (order, zeros = [], more = {}) =>
  designOf({
    center: 2e9,
    bandwidth: 5e7,
    unloadedQ: 2000,
    synthesis: { method: 'equiripple', bands: [[-1, 1]], orders: [order], returnLoss: 21, zeros },
    ...more,
  });

test('the order, the band, the zeros and Q of a planted filter are found', () => {
  forSeeds(12, (random) => {
    const [order, zeros] = [random.integer(4, 12), random.choice([[], [1.4], [-1.3, 1.3]])];
    const planted = filterOf(order, zeros, { bandwidth: random.uniform(2e7, 1e8) });
    const { design, trusted } = identify(plantedSweep(planted, detuned(planted, random, 0.04, 0.01), random), 'found');
    expect([trusted, design.order, design.bands.length]).toEqual([true, order, 1]);
    expect(Math.abs(design.centerHz - planted.centerHz) / planted.bandwidthHz).toBeLessThan(0.04);
    expect(Math.abs(design.bandwidthHz / planted.bandwidthHz - 1)).toBeLessThan(0.06);
    expect(Math.abs(design.unloadedQ / 2000 - 1)).toBeLessThan(0.25);
    // A zero of a long filter lies below the noise.
    if (order <= 6)
      expect(design.specification.zeros.map(({ re }) => re)).toEqual(zeros.map((zero) => expect.closeTo(zero, 0.5)));
  });
});

test('zeros that lie far below the passband’s model error are found in a quiet sweep', () => {
  const zeros = [1.5, 1.8, 2.2];
  const planted = filterOf(9, zeros);
  forSeeds(3, (random) => {
    const hardware = plantedHardware(planted, random, ['mismatch']);
    const sweep = plantedSweep(planted, planted.target, random, { noise: 1e-8, span: 5, hardware });
    expect(identify(sweep, 'found').design.specification.zeros).toEqual(
      zeros.map((zero) => ({ re: expect.closeTo(zero, 1), im: 0 })),
    );
  });
});

test.each([
  [3, 2],
  [3, 3.5],
  [4, 1.7],
  [4, 2.5],
  [14, 3.6],
  [18, 2],
])('%i resonators in copper are counted on a span of %d bandwidths', (order, span) => {
  const planted = filterOf(order, [], { bandwidth: 1e8, unloadedQ: 700 });
  forSeeds(3, (random) => {
    const hardware = plantedHardware(planted, random, ['taps', 'slope', 'leakage', 'mismatch']);
    const { design, trusted } = identify(
      plantedSweep(planted, planted.target, random, { noise: 1e-4, span, hardware }),
      'found',
    );
    expect([trusted, design.order]).toEqual([true, order]);
  });
});

test.each([2, 3, 4])('a filter of %i poles, which passes far beyond its band, is given its own band', (order) => {
  const planted = filterOf(order);
  const { design } = identify(plantedSweep(planted, planted.target, new Random(1), { span: 5 }), 'found');
  expect(design.specification.returnLossDb).toBe(21);
  expect(design.bandwidthHz / planted.bandwidthHz).toBeCloseTo(1, 1);
});

test('leakage and the connectors’ ripple give a long filter in line no zeros', () => {
  const { design, sweep } = copperFilter(7720048, true);
  expect([design.order, design.specification.zeros]).toEqual([12, []]);
  expect(identify(sweep, 'found').design.specification.zeros).toEqual([]);
});

test('the triple band that openEMS solved has twelve resonators in three bands', () => {
  const { design, guesses } = identify(readSweep(join(ROOT, 'test/fixtures/triple-band/openems-drawn.s2p')), 'found');
  expect(design.specification.orders).toEqual([4, 4, 4]);
  expect(design.specification.zeros).toHaveLength(4);
  expect(guesses.at(-1)).toMatchObject({ what: 'Topology', sureness: 'a guess' });
});

test('what is no filter is refused, and one far off tune is asked for its order', () => {
  const [planted, random] = [filterOf(6), new Random(2)];
  const matrix = planted.target.map((row, i) => row.with(i, [0, 0.9, -0.9, 0.8, -0.7, 0.9, -0.8, 0][i]));
  const far = plantedSweep(planted, matrix, random);
  expect(() => identify(far, 'far')).toThrow(OrderNeeded);
  expect(identify(far, 'far', 6).design.order).toBe(6);
  const level = (size) => ({ re: new Float64Array(401).fill(size), im: new Float64Array(401) });
  const flat = (S11, S21) => makeSweep(linspace(1e9, 2e9, 401), { S11: level(S11), S21: level(S21) });
  expect(() => identify(flat(0.01, 0.99), 'thru')).toThrow(/no stopband/);
  expect(() => identify(flat(1, 1e-4), 'open')).toThrow(/nothing passes/);
});

test('init --sweep writes a design that advise takes', async () => {
  const [path, sweep] = [scratch(), join(ROOT, 'test/fixtures/fullwave/nominal.s2p')];
  expect((await gaptune('init', path('d.yaml'), '--sweep', sweep, '--json')).lines[0]).toMatchObject({
    order: 4,
    trusted: true,
  });
  expect((await gaptune('advise', sweep, '--design', path('d.yaml'))).status).toBe(0);
});

test('in the time domain, a labelled dip fills when its resonator is detuned, and the earlier ones do not', () => {
  const design = filterOf(8);
  const omega = linspace(-3, 3, 401);
  const [frequencyHz, seconds] = [omega.map((each) => hzAt(design, each)), timesFor(design, 8)];
  const sizes = (matrix) => timeResponse(design, frequencyHz, response(matrix, 0, omega)[0], seconds);
  const dips = dipsOf(design, design.target, 0, 0, frequencyHz).map((dip) => seconds.indexOf(dip.seconds));
  const near = (values, at) => Math.min(...values.slice(at - 6, at + 7));
  const [tuned, off] = [design.target, design.target.map((row, i) => (i === 3 ? row.with(3, 0.3) : row))].map(sizes);
  expect(dips).toHaveLength(4);
  for (const at of dips) expect(near(tuned, at)).toBeLessThan(0.01);
  expect(near(off, dips[2])).toBeGreaterThan(5 * near(tuned, dips[2]));
  expect(near(off, dips[0])).toBeLessThan(0.01);
});
