/** The units are circuits of rods behind cables and noise, and each is out of tune as well. */
import { readFileSync } from 'node:fs';
import { afterEach, describe, expect, test } from 'vitest';
import { PLANTS } from '../../drivers/simulator/plants.js';
import { examine } from '../../src/diagnosis/diagnosis.js';
import { advise, verify } from '../../src/index.js';
import { scale } from '../../src/numeric/complex.js';
import { Random } from '../../src/numeric/random.js';
import { makeSweep, mapSweep } from '../../src/sweep/sweep.js';
import { formatTouchstone } from '../../src/sweep/touchstone.js';
import { Tuner } from '../../src/tuning/tuner.js';
import { DESIGNS, faultsCampaign, faultyUnit } from '../campaigns/faults.js';
import { COUPLINGS } from '../support/gapped.js';
import { designOf, plantedSweep, plantedUnit } from '../support/planted.js';
import { cleanUp, gaptune, scratch } from '../support/product.js';

afterEach(cleanUp);

test.each(PLANTS)('%s is named and placed, misleads no advice, and is not seen in the sound unit', (name) => {
  expect(faultsCampaign(PLANTS.length + PLANTS.indexOf(name), 1)).toMatchObject({
    placed: 1,
    misled: 0,
    falseAlarms: 0,
  });
});

test.each([
  ['inside a quadruplet', 6430358, '4'],
  ['beside a last resonator that is far off', 6430260, '7'],
])('a short %s is not taken for a missing coupling', (_, seed, where) => {
  const { design, sweep } = faultyUnit(seed, 'shorted');
  expect(examine(sweep(), design).faults).toMatchObject([{ kind: 'shorted', where }]);
});

test('a bad connector that leaves a good fit is named beside a wrong tap, and gets no advice', () => {
  const { design, sweep } = faultyUnit(6410899, 'connection');
  expect(advise(sweep(), design)).toMatchObject({
    advice: [],
    faults: [{ kind: 'connection', where: '2', sureness: 'possible', text: expect.stringContaining('wrong tap') }],
  });
});

describe('on a filter that is in tune but for one resonator', () => {
  const design = designOf({ couplings: COUPLINGS, limits: { returnLoss: 19 } });
  const sweepOf = (offset, more) =>
    plantedSweep(design, design.target.with(2, design.target[2].with(2, offset)), new Random(1), more);
  const padded = (sweep, [first, second]) =>
    mapSweep(sweep, ({ S11, S21, S12, S22 }) => ({
      S11: scale(S11, first ** 2),
      S21: scale(S21, first * second),
      S12: scale(S12, first * second),
      S22: scale(S22, second ** 2),
    }));

  test('pads do not make it pass', () => {
    const [bare, behind] = [1, 0.708].map((through) => verify(padded(sweepOf(0.1), [through, through]), design));
    expect(behind).toMatchObject({ pass: false, faults: ['1', '2'].map((where) => ({ kind: 'attenuation', where })) });
    expect(behind.limits[0].value).toBeLessThan(bare.limits[0].value + 0.5);
  });

  test('a pad at a port whose reflection is not measured is no damaged resonator', () => {
    const { frequencyHz, s } = padded(sweepOf(0.1), [1, 0.5]);
    expect(examine(makeSweep(frequencyHz, { S11: s.S11, S21: s.S21 }), design).faults).toMatchObject([
      { kind: 'attenuation', where: '2', lossDb: expect.closeTo(6, 0) },
    ]);
  });

  test('a limit below the noise floor is told as such, and does not pass', () => {
    const deep = designOf({ couplings: COUPLINGS, limits: { rejection: [{ from: 9, to: 12, atLeast: 65 }] } });
    const verdictAt = (noise) =>
      verify(plantedSweep(deep, deep.target, new Random(1), { span: 16, points: 801, noise }), deep);
    expect([verdictAt(1e-3), verdictAt(1e-5)]).toMatchObject([
      { pass: false, faults: [{ kind: 'noise-floor' }] },
      { pass: true, faults: [] },
    ]);
  });

  test('Qs that are all low show only against earlier units', () => {
    const withQ = (q) => sweepOf(0, { unit: { ...plantedUnit(design, new Random(2)), unloadedQ: [q, q, q, q] } });
    const first = new Tuner(design);
    expect(first.next(withQ(3000)).verdict.pass).toBe(true);
    const { yardstick } = first.knowledge;
    expect([{}, { yardstick }].map((known) => new Tuner(design, known).next(withQ(900)).verdict.faults)).toMatchObject([
      [],
      [{ kind: 'low-q', where: '' }],
    ]);
  });
});

test('a sweep that is spoilt leaves nothing behind for the next', () => {
  const { bench, design, sweep } = faultyUnit(3, null);
  const tuner = new Tuner(design);
  const before = tuner.next(sweep());
  bench.plant('unsteady');
  expect(tuner.next(sweep())).toMatchObject({ extraction: { trusted: false }, verdict: { pass: false } });
  bench.plant(null);
  const { advice, verdict } = tuner.next(sweep());
  expect([verdict.faults, advice.made, advice.advice[0].knob]).toEqual([[], [], before.advice.advice[0].knob]);
});

test('a broken unit gets no advice, and its report keeps the fault', async () => {
  const [path, { bench, sweep }] = [scratch(), faultyUnit(6, 'low-q', DESIGNS[0])];
  const text = `Resonator ${bench.planted.where} has a Q of`;
  expect(advise(sweep(), DESIGNS[0])).toMatchObject({ advice: [], faults: [{ text: expect.stringContaining(text) }] });
  const file = path('unit.s2p', formatTouchstone(sweep()));
  expect(await gaptune('verify', file, '--design', 'cavity-8', '--report', path('unit.html'))).toMatchObject({
    status: 1,
    stdout: expect.stringContaining(text),
  });
  expect(readFileSync(path('unit.html'), 'utf8')).toContain(text);
});
