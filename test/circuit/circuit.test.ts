import { expect, test } from 'vitest';
import { hzAt, omegaAt, resonanceHz } from '../../src/circuit/frequency-map.js';
import { readMatrixTable } from '../../src/design/matrices/matrix-table.js';
import { matrixCsv } from '../../src/design/matrices/matrix-text.js';
import { nessDelaysSeconds } from '../../src/circuit/ness.js';
import { groupDelaySeconds, response } from '../../src/circuit/response.js';
import { range } from '../../src/numeric/arrays.js';
import { parseDesign } from '../../src/synthesis/parse-design.js';
import { designOf, detuned } from '../support/planted.js';
import { expectSurvivesMutation, forSeeds } from '../support/property.js';
import { KINDS, randomDesign } from '../support/random-designs.js';
import { denseResponse } from '../support/reference.js';

const DESIGN = `name: two
center: 2 GHz
bandwidth: 50 MHz
couplings:
  S-1: 1.2
  1-2: 1.6
  2-L: 1.2
knobs:
  g1: { tunes: 1-1, value: 1, unit: mm, min: 0.5, max: 2, curve: [[0.5, 1.9 GHz], [2, 2.1 GHz]] }
limits: { returnLoss: 18 }
`;

test('the banded solver agrees with dense elimination in every kind of topology', () => {
  forSeeds(40, (random) => {
    const design = randomDesign(random.choice(Object.keys(KINDS)), random);
    const matrix = detuned(design, random, 0.4, 0.2);
    const losses = range(0, design.order).map(() => random.uniform(0, 0.05));
    const omega = Float64Array.from(range(0, 5), () => random.uniform(-2, 2));
    const traces = response(matrix, losses, omega);
    omega.forEach((point, k) =>
      denseResponse(matrix, losses, point).forEach(([re, im], t) =>
        expect(Math.hypot(traces[t].re[k] - re, traces[t].im[k] - im)).toBeLessThan(1e-9),
      ),
    );
  });
});

test('a positive diagonal entry is a resonator that is too low', () => {
  const map = { centerHz: 2e9, bandwidthHz: 5e7 };
  expect(resonanceHz(map, 0.1)).toBeCloseTo(2e9 - 2.5e6, -4);
  expect(omegaAt(map, hzAt(map, -3.7))).toBeCloseTo(-3.7, 10);
});

test('one resonator has the group delay of its closed form', () => {
  const design = designOf({ couplings: { 'S-1': 0.8, '1-L': 0.8 } });
  const [seconds] = groupDelaySeconds(design.target, 0, design, Float64Array.of(design.centerHz));
  expect(seconds * Math.PI * design.bandwidthHz).toBeCloseTo(1 / (2 * 0.8 ** 2), 6);
});

test('Ness’s delays are 4·g₀·(g₁ + g₃ + …)/Δω and 4·(g₂ + …)/(g₀·Δω)', () => {
  const g = [1, 1, 2, 1, 1];
  const design = designOf({ couplings: { 'S-1': 1, '1-2': Math.SQRT1_2, '2-3': Math.SQRT1_2, '3-L': 1 } });
  const scaled = nessDelaysSeconds(design.target, 0, design).map(
    (seconds) => (seconds * 2 * Math.PI * design.bandwidthHz) / 4,
  );
  [g[1], g[2], g[1] + g[3]].forEach((value, k) => expect(scaled[k]).toBeCloseTo(value, 5));
});

test.each([
  ['a misspelt key', ['bandwidth', 'bandwith'], /d.yaml, line 3: bandwith: unknown key; did you mean "bandwidth"/],
  ['a missing unit', ['2 GHz', '2'], /line 2: center: .*no unit/],
  ['a disconnected topology', ['  1-2: 1.6\n', ''], /line 4: couplings: the topology is disconnected/],
  ['a knob on no entry', ['tunes: 1-1', 'tunes: 3-3'], /line 9: knobs.g1.tunes: there is no resonator 3/],
  ['a newer format', ['name: two', 'format: 2'], /line 1: format: .*newer gaptune/],
  [
    'power above the ceiling',
    ['name: two', 'sweep: { power: -5, maxPower: -10 }'],
    /sweep.power: is above the ceiling of -10 dBm/,
  ],
  ['broken YAML', ['{ returnLoss', '{{ returnLoss'], /line 1\d: not valid YAML/],
])('%s is refused with its place', (_, [from, to], message) => {
  expect(() => parseDesign(DESIGN.replace(from, to), 'd.yaml')).toThrow(message);
});

test.each(
  Object.entries({
    'UTF-16': Buffer.from(`\uFEFF${DESIGN}`, 'utf16le'),
    'carriage returns': DESIGN.replaceAll('\n', '\r'),
    tabs: DESIGN.replace(/^ {2}/gm, '\t'),
    'decimal commas': DESIGN.replace(/: 1\.(\d)\n/g, ': 1,$1\n'),
    'a code page': Buffer.from(`# 25 \xb0C\n${DESIGN.trim()}`, 'latin1'),
  }),
)('a design saved with %s is the same design', (_, content) => {
  expect(parseDesign(Buffer.from(content), 'd.yaml')).toEqual(parseDesign(DESIGN, 'd.yaml'));
});

test('a mutated design gives a design or a clear error', () => {
  expectSurvivesMutation(
    DESIGN,
    'd.yaml',
    parseDesign,
    ({ target }) => expect(target.flat().every(Number.isFinite)).toBe(true),
    600,
  );
});

test('a matrix survives CSV, with or without names, and a mutated one gives a matrix or a clear error', () => {
  const { target } = parseDesign(DESIGN, 'd.yaml');
  const parseMatrixCsv = (bytes, file) => readMatrixTable(bytes, file).values;
  expect(parseMatrixCsv(Buffer.from(matrixCsv(target)), 'm.csv')).toEqual(target);
  expect(
    parseMatrixCsv(Buffer.from(target.map((row) => row.join(';').replaceAll('.', ',')).join('\n')), 'm.csv'),
  ).toEqual(target);
  expectSurvivesMutation(matrixCsv(target), 'm.csv', parseMatrixCsv, (matrix) =>
    expect(matrix.every((row) => row.length === matrix.length)).toBe(true),
  );
});
