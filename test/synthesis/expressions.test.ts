import { all, create } from 'mathjs';
import { expect, test } from 'vitest';
import { hzAt } from '../../src/circuit/frequency-map.js';
import { range } from '../../src/numeric/arrays.js';
import { parseDesign } from '../../src/synthesis/parse-design.js';
import { COUPLINGS } from '../support/gapped.js';
import { designOf } from '../support/planted.js';

const rejecting = (from) =>
  designOf({ couplings: COUPLINGS, limits: { rejection: [{ from, to: '3 GHz', atLeast: 9 }] } });

test.each([
  ['center + 1.5 bandwidth', 2.09e9],
  ['Centre + bandwidth / 2 + 500 kHz', 2.0305e9],
  ['2 * (1 GHz + 50 MHz)', 2.1e9],
])('%s is worked out', (text, hz) => {
  const design = rejecting(text);
  expect(hzAt(design, design.limits.rejection[0].band[0])).toBeCloseTo(hz, 0);
});

test('so are lengths and plain numbers, but no name', () => {
  expect(
    designOf({
      name: 'a (center) * 2',
      bandwidth: 'center / 40',
      unloadedQ: '3 * 900',
      couplings: COUPLINGS,
      manufacturing: { etch: '31 mil / 100' },
    }),
  ).toMatchObject({
    name: 'a (center) * 2',
    bandwidthHz: 5e7,
    unloadedQ: 2700,
    manufacturing: { etchMm: expect.closeTo(0.007874, 9) },
  });
});

test('the centre may come from the bands', () => {
  const text = 'bands: [[1 GHz - 100 MHz, 1.6 GHz]]\ncouplings: {S-1: 1, 1-L: 1}\nsweep: {start: center - 1 bandwidth}';
  expect(parseDesign(text, 'a').sweep.startHz).toBeCloseTo(5e8, 0);
});

test.each([
  ['center + 1 mm', /Units do not match/],
  ['center * center', /no plain number, frequency/],
  ['center / 0', /no plain number, frequency/],
  ['center + sqrt(4) Hz', /only \+ - \* \//],
  ['center.constructor', /only \+ - \* \//],
  ['center ^ 9', /only \+ - \* \//],
  [`center${' + 1 Hz'.repeat(40)}`, /longer than 200/],
])('%s is refused at its key', (text, cause) => {
  expect(() => rejecting(text)).toThrow(/test.json, line 1: limits.rejection\[1\].from: cannot be worked out/);
  expect(() => rejecting(text)).toThrow(cause);
});

test('forty poles have the couplings of Chebyshev’s closed form, worked out to 50 digits', () => {
  const big = create(all, { number: 'BigNumber', precision: 50 });
  const { target } = designOf({ synthesis: { method: 'equiripple', bands: [[-1, 1]], orders: [40], returnLoss: 20 } });
  const coupling = (k) =>
    big.evaluate(
      k === 0
        ? 'sqrt(sinh(asinh(sqrt(99)) / 40) / (2 sin(pi / 80)))'
        : `sqrt((sinh(asinh(sqrt(99)) / 40)^2 + sin(${k} pi / 40)^2) / (4 sin(${2 * k - 1} pi / 80) * sin(${2 * k + 1} pi / 80)))`,
    );
  expect(range(0, 41).map((k) => Math.abs(target[k][k + 1]))).toEqual(
    range(0, 41).map((k) => expect.closeTo(Number(coupling(k % 40)), 7)),
  );
});
