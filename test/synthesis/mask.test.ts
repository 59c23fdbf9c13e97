import { readFileSync } from 'node:fs';
import { afterEach, expect, test } from 'vitest';
import { dissipation, hzAt } from '../../src/circuit/frequency-map.js';
import { groupDelaySeconds, responseSweep } from '../../src/circuit/response.js';
import { synthesize, verify } from '../../src/index.js';
import { linspace, sum } from '../../src/numeric/arrays.js';
import { readExample } from '../../src/project/design-file.js';
import { formatTouchstone } from '../../src/sweep/touchstone.js';
import { parseDesign } from '../../src/synthesis/parse-design.js';
import { storedJoulesPerWatt } from '../../src/synthesis/stored-energy.js';
import { leastUnloadedQ, targetResults } from '../../src/verification/target-results.js';
import { masksCampaign } from '../campaigns/masks.js';
import { designOf } from '../support/planted.js';
import { cleanUp, gaptune, scratch } from '../support/product.js';
import { denseMagnitudes } from '../support/reference.js';

afterEach(cleanUp);

const masked = (limits, more, mostZeros = 0) =>
  designOf({ synthesis: { method: 'mask', mostZeros }, limits: { returnLoss: 20, ...limits }, ...more });
const bothSides = (omega, atLeast) => [
  { from: -9, to: -omega, atLeast },
  { from: omega, to: 9, atLeast },
];

test.each([
  [1.3, 30],
  [2, 45],
  [3, 70],
])('without loss or zeros, Ω = %d at %d dB takes the order of Chebyshev’s formula', (omega, db) => {
  const order = Math.acosh(Math.sqrt((10 ** (db / 10) - 1) * 99)) / Math.acosh(omega);
  expect(masked({ rejection: bothSides(omega, db) }, { unloadedQ: undefined }).order).toBe(Math.ceil(order));
});

test('masks around known filters are met with no more poles', () => {
  expect(masksCampaign(1, 6)).toMatchObject({ met: 6 });
});

test('a ripple and a delay variation are kept too, at the price of margin', () => {
  const rejection = bothSides(2, 40);
  const plain = masked({ rejection }, { unloadedQ: 800 }, 2);
  const limits = { rejection, ripple: 0.35, groupDelayVariation: '7 ns' };
  const passes = (design) => targetResults(design).map(({ pass }) => pass);
  const flat = masked(limits, { unloadedQ: 800 }, 2);
  expect(passes({ ...plain, limits: flat.limits })).toContain(false);
  expect(passes(flat)).not.toContain(false);
});

test('a mask that cannot be met names a Q that would do, and that Q does', () => {
  const limits = { insertionLoss: 1, rejection: bothSides(2, 50) };
  let message;
  try {
    masked(limits, { unloadedQ: 300 });
  } catch (error) {
    ({ message } = error);
  }
  const [, q, poles] = /A Q of (\d+) would do, with (\d+) poles/.exec(message).map(Number);
  expect(masked(limits, { unloadedQ: q }).order).toBeLessThanOrEqual(poles);
  expect(() => masked(limits, { unloadedQ: 0.8 * q })).toThrow(/no filter/);
});

test.each([
  [{ rejection: [] }, /limits.rejection: is missing/],
  [{ rejection: bothSides(0.9, 20) }, /rejection\[1\]: reaches into a passband/],
  [{ returnLoss: undefined, rejection: bothSides(2, 20) }, /limits.returnLoss: is missing/],
])('the mask %j is refused by its key', (limits, cause) => {
  expect(() => masked(limits)).toThrow(cause);
});

test('bands in hertz need no centre, and are judged at their very edges', () => {
  const text = 'synthesis: {method: equiripple, bands: [[1920 MHz, 1.98 GHz]], orders: [4], returnLoss: 20}';
  expect(targetResults(parseDesign(text, 'a'))[0]).toMatchObject({
    fromHz: expect.closeTo(1920e6, 0),
    toHz: expect.closeTo(1980e6, 0),
  });
  expect(() => parseDesign(text.replace('1920 MHz', '-1'), 'a')).toThrow(/center/);
});

test('what passes at 25 °C passes hot and cold, and a sweep that is hot is not allowed for twice', async () => {
  const [path, { design }] = [scratch(), readExample('receive-mask')];
  const hz = linspace(1.5e9, 1.95e9, 3601);
  const at = (celsius) => {
    const scale = 1 - 18e-6 * (celsius - 25);
    return {
      ...responseSweep(
        design.target,
        dissipation(design, 3000),
        design,
        hz.map((each) => each / scale),
      ),
      frequencyHz: hz,
    };
  };
  expect([25, 70].map((celsius) => verify(at(celsius), design).pass)).toEqual([true, false]);
  const files = [-30, 70].map((celsius) => path(`at${celsius}.s2p`, formatTouchstone(at(celsius))));
  const { lines } = await gaptune('verify', ...files, '--design', 'receive-mask', '--temperatures=-30,70', '--json');
  expect(lines[0]).toMatchObject({
    pass: true,
    limits: expect.objectContaining({ 0: expect.objectContaining({ name: 'return loss S11 at -30 °C' }) }),
  });
});

test('without loss, the energy of a matched filter is its group delay', () => {
  const design = designOf({
    unloadedQ: undefined,
    synthesis: { method: 'equiripple', bands: [[-1, 1]], orders: [5], returnLoss: 22, zeros: [1.5] },
  });
  const omega = Float64Array.from(synthesize(design).reflectionZeros, ([re]) => re);
  const energies = storedJoulesPerWatt(design.target, design, omega);
  const delays = groupDelaySeconds(
    design.target,
    0,
    design,
    omega.map((each) => hzAt(design, each)),
  );
  expect([...delays].map((seconds, k) => sum(energies.map((own) => own[k])) / seconds)).toEqual(
    [...delays].map(() => expect.closeTo(1, 1.3)),
  );
});

test('the least Q is where the worst loss meets its limit', () => {
  const design = designOf({
    synthesis: { method: 'equiripple', bands: [[-1, 1]], orders: [6], returnLoss: 24 },
    limits: { returnLoss: 20, insertionLoss: 1.5 },
  });
  const loss = dissipation(design, leastUnloadedQ(design));
  expect(-20 * Math.log10(denseMagnitudes(design.target, loss, 1)[1])).toBeCloseTo(1.5, 1.7);
});

test('synth gives a mask’s choices and its energy, and fails a target that misses its own limits', async () => {
  const path = scratch();
  expect(await gaptune('synth', 'receive-mask', '--energy', path('e.csv'), '--out', path('fixed.yaml'))).toMatchObject({
    status: 0,
    stderr: '',
    stdout: expect.stringMatching(
      /5 poles and 2 zeros: \S+ dB short · 6 poles and 2 zeros: \S+ dB to spare[^]*triplets/,
    ),
  });
  expect(readFileSync(path('e.csv'), 'utf8')).toMatch(/^Frequency \(Hz\),Resonator 1 \(J\/W\).*\n\d+(,[\d.e-]+){6}\n/);
  expect(parseDesign(readFileSync(path('fixed.yaml')), 'a').order).toBe(6);
  const short =
    'center: 2 GHz\nbandwidth: 60 MHz\ncouplings: {S-1: 1.2, 1-2: 1.6, 2-L: 1.2}\nlimits: {rejection: [{from: 2, to: 3, atLeast: 30}]}';
  expect(await gaptune('synth', path('short.yaml', short))).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/The target misses the limit on the rejection.*for 30 dB/),
  });
});
