import { expect, test } from 'vitest';
import { extract } from '../../src/extraction/tracker.js';
import { hzAt } from '../../src/circuit/frequency-map.js';
import { responseSweep } from '../../src/circuit/response.js';
import { verify } from '../../src/index.js';
import { linspace } from '../../src/numeric/arrays.js';
import { complex } from '../../src/numeric/complex.js';
import { Random } from '../../src/numeric/random.js';
import { exampleNames, readExample } from '../../src/project/design-file.js';
import { sweepPlanFor } from '../../src/station/sweep-plan.js';
import { makeSweep, mapSweep } from '../../src/sweep/sweep.js';
import { documentHtml } from '../../src/verification/html.js';
import { outcomeOf } from '../../src/verification/limit-result.js';
import { estimateYield } from '../../src/verification/monte-carlo.js';
import { unitDocument } from '../../src/verification/report.js';
import { isPlainlyNoFilter, verdictOf } from '../../src/verification/verdict.js';
import { plantedHardware } from '../support/hardware.js';
import { designOf, plantedSweep } from '../support/planted.js';

/** Third-order Butterworth: |S21|² = 1/(1 + Ω⁶), and its delay is (2 + Ω² + 2Ω⁴)/(1 + Ω⁶) per unit of Ω. */
const butterworth = (keys) =>
  designOf({
    unloadedQ: undefined,
    couplings: { 'S-1': 1, '1-2': Math.SQRT1_2, '2-3': Math.SQRT1_2, '3-L': 1 },
    bands: [[-0.5, 0.5]],
    ...keys,
  });
const ideal = (design, from = -3, to = 3, points = 1201, matrix = design.target) =>
  responseSweep(matrix, 0, design, linspace(hzAt(design, from), hzAt(design, to), points));
const resultOf = (verdict, name) => verdict.limits.find((result) => result.name.startsWith(name));
const lossDb = (omega) => 10 * Math.log10(1 + omega ** 6);

test('each limit has the value of its closed form, with its margin and its worst frequency', () => {
  const design = butterworth({
    limits: {
      returnLoss: 18,
      insertionLoss: 0.05,
      ripple: 0.1,
      groupDelayVariation: '2 ns',
      rejection: [{ from: 2, to: 3, atLeast: 20 }],
      bandEdges: { within: '0.5 MHz' },
    },
  });
  const verdict = verify(ideal(design), design);
  expect(resultOf(verdict, 'return loss S11')).toMatchObject({
    pass: true,
    value: expect.closeTo(10 * Math.log10(65), 2),
    margin: expect.closeTo(0.129, 2),
  });
  expect(resultOf(verdict, 'insertion loss')).toMatchObject({
    pass: false,
    value: expect.closeTo(lossDb(0.5), 3),
    margin: expect.closeTo(0.05 - lossDb(0.5), 3),
  });
  expect(resultOf(verdict, 'ripple').value).toBeCloseTo(lossDb(0.5), 3);
  expect(resultOf(verdict, 'group delay').value).toBeCloseTo(((2.375 / (1 + 1 / 64) - 2) / (Math.PI * 6e7)) * 1e9, 0.5);
  expect(resultOf(verdict, 'rejection')).toMatchObject({
    pass: false,
    value: expect.closeTo(lossDb(2), 2),
    worstHz: expect.closeTo(hzAt(design, 2), 0),
  });
  expect(verdict.pass).toBe(false);

  const shifted = design.target.map((row, i) => (i >= 1 && i <= 3 ? row.with(i, -0.1) : row));
  expect(resultOf(verify(ideal(design, -3, 3, 1201, shifted), design), 'upper 3 dB edge')).toMatchObject({
    pass: false,
    value: expect.closeTo(3.05, 1),
  });
});

test.each([
  ['does not cover the band', (design) => ideal(design, -0.4), /does not cover/],
  ['is too coarse', (design) => ideal(design, -3, 3, 21), /too coarse/],
  [
    'lacks S22',
    (design) => (({ frequencyHz, s }) => makeSweep(frequencyHz, { S11: s.S11, S21: s.S21 }))(ideal(design)),
    /S22 was not measured/,
  ],
])('a sweep that %s never passes', (_, sweepOf, note) => {
  const design = butterworth();
  expect(verify(ideal(design), design).pass).toBe(true);
  const verdict = verify(sweepOf(design), design);
  expect(verdict.pass).toBe(false);
  expect(resultOf(verdict, 'return loss S22')).toMatchObject({
    value: null,
    margin: null,
    note: expect.stringMatching(note),
  });
});

test.each(exampleNames())('the target of %s passes its own limits on its own sweep', (name) => {
  const { design } = readExample(name);
  const [{ startHz, stopHz, points }] = sweepPlanFor(design).segments;
  const sweep = responseSweep(
    design.target,
    design.centerHz / design.bandwidthHz / design.unloadedQ,
    design,
    linspace(startHz, stopHz, points),
  );
  expect(verify(sweep, design).limits.filter(({ pass }) => !pass)).toEqual([]);
});

function unitOf(design, detuning, serial) {
  const sweep = plantedSweep(design, design.target.with(2, design.target[2].with(2, detuning)), new Random(1));
  return {
    serial,
    conditions: { instrument: 'an analyzer', correction: { text: 'on' }, time: 'noon' },
    basis: {},
    sweep,
    extraction: extract(sweep, design),
    verdict: verify(sweep, design),
  };
}

test('a tolerance on the matrix is judged on the fit', () => {
  const design = butterworth({ unloadedQ: 3000, limits: { returnLoss: 10, resonator: '1 MHz' } });
  expect(unitOf(design, 0.01).verdict.pass).toBe(true);
  expect(resultOf(unitOf(design, 0.05).verdict, 'resonator')).toMatchObject({
    pass: false,
    value: expect.closeTo(1.5, 1),
    note: 'resonator 2',
  });
});

test('a tolerance that is finer than a real filter’s matrix can be known is not judged', () => {
  const synthesis = { method: 'equiripple', bands: [[-1, 1]], orders: [6], returnLoss: 20 };
  const outcomeAt = (resonator, detuning) => {
    const [design, random] = [designOf({ synthesis, limits: { resonator } }), new Random(1)];
    const matrix = design.target.with(3, design.target[3].with(3, detuning));
    const sweep = plantedSweep(design, matrix, random, {
      hardware: plantedHardware(design, random, ['taps', 'strays']),
    });
    return outcomeOf(resultOf(verdictOf(sweep, design, extract(sweep, design)), 'resonator'));
  };
  expect([outcomeAt('0.3 MHz', 0), outcomeAt('5 MHz', 0), outcomeAt('0.3 MHz', 0.3)]).toEqual([
    'not judged',
    'pass',
    'fail',
  ]);
});

test('the report stands alone, and the user’s text stays text', () => {
  const design = butterworth({ name: '<i>d</i>', unloadedQ: 3000 });
  const unit = { ...unitOf(design, 0, '<b>x</b>'), notes: ['<script>1</script>'], before: unitOf(design, 0.3) };
  const html = documentHtml(unitDocument(unit, design));
  expect(html).toMatch(/&#60;b&#62;x.*an analyzer.*noon.*Before.*class="limit".*Matrix against/s);
  expect(html).not.toMatch(/<b>x|<i>|<script|src=|href=/);
});

test('the Monte Carlo yield is that of the normal distribution, and repeats with its seed', () => {
  const design = butterworth({
    limits: { returnLoss: 3, resonator: '0.2 MHz' },
    manufacturing: { resonator: '0.1 MHz' },
  });
  const estimate = estimateYield(design, 1500, 1);
  expect(Math.abs(estimate.yield - 0.9545 ** 3)).toBeLessThan(3 * estimate.yieldSigma);
  expect(estimate.causes[0].cause).toBe('resonator 2');
  expect(estimateYield(design, 50, 2)).toEqual(estimateYield(design, 50, 2));
});

test('by default only a filter passes, and a sweep of the passband alone gets a warning', () => {
  const design = butterworth();
  const through = (from, to) =>
    mapSweep(ideal(design, from, to), () => ({
      S11: complex(1e-3),
      S21: complex(1),
      S12: complex(1),
      S22: complex(1e-3),
    }));
  expect(verify(ideal(design), design)).toMatchObject({ pass: true, warnings: [] });
  expect(verify(through(-3, 3), design).pass).toBe(false);
  expect(verify(ideal(design, -0.6, 0.6), design)).toMatchObject({
    pass: true,
    warnings: [expect.stringContaining('through line')],
  });
  expect([isPlainlyNoFilter(through(-3, 3), design), isPlainlyNoFilter(ideal(design, -0.6, 0.6), design)]).toEqual([
    true,
    false,
  ]);
});
