import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { linspace, range } from '../../src/numeric/arrays.js';
import { designLoss } from '../../src/design/design.js';
import { exampleNames, readExample } from '../../src/project/design-file.js';
import { dimensionsOf } from '../../src/synthesis/dimensions.js';
import { synthesize } from '../../src/synthesis/synthesize.js';
import { designOf } from '../support/planted.js';
import { forSeeds } from '../support/property.js';
import { denseMagnitudes, denseReturnLossDb } from '../support/reference.js';

const PAPER = JSON.parse(readFileSync(new URL('../fixtures/paper.json', import.meta.url), 'utf8'));
const synthesisOf = (synthesis) => synthesize(designOf({ synthesis }).specification);
const bothSigns = (roots) => roots.flatMap((root) => [-root, root]).sort((a, b) => a - b);
const single = (order, zeros, more) => ({
  method: 'equiripple',
  bands: [[-1, 1]],
  orders: [order],
  returnLoss: 20,
  zeros,
  ...more,
});

/** Node signs are free, so sizes are compared. */
function expectEntries(matrix, couplings, tolerance) {
  const wanted = designOf({ couplings }).target;
  expect(
    Math.max(...matrix.flatMap((row, i) => row.map((value, j) => Math.abs(Math.abs(value) - Math.abs(wanted[i][j]))))),
  ).toBeLessThan(tolerance);
}

describe.each([
  ['triple', 'folded-12'],
  ['quad', 'folded-16'],
  ['hexa', 'folded-24'],
])('the paper’s %s band', (key, example) => {
  const { transformed, final, epsilon, P, F, E, folded } = PAPER.examples[key];

  test('has its transformed roots, and every band meets 20 dB without trial and error', () => {
    const { specification, bands } = readExample(example).design;
    const got = synthesize(specification);
    for (const name of ['zeros', 'reflectionZeros']) {
      expect(got.transformed[name]).toHaveLength(2 * transformed[name].length);
      got.transformed[name]
        .toSorted((a, b) => a - b)
        .forEach((root, k) => expect(root).toBeCloseTo(bothSigns(transformed[name])[k], 3));
    }
    expect(denseReturnLossDb(got.matrix, 0, bands)).toBeCloseTo(20, 1);
  });

  test('has its polynomials and its folded matrix, from its final roots', () => {
    const got = synthesisOf({
      method: 'roots',
      returnLoss: 20,
      zeros: bothSigns(final.zeros),
      reflectionZeros: bothSigns(final.reflectionZeros),
    });
    const expectNear = (pairs, table) =>
      table.forEach((value, k) => expect(Math.abs(pairs[k][0] - value)).toBeLessThan(0.004 * value + 1e-4));
    expect(got.epsilon / epsilon).toBeCloseTo(1, 2);
    expectNear(
      got.P.filter((_, k) => k % 2 === 0),
      P,
    );
    expectNear(
      got.F.filter((_, k) => k % 2 === 0),
      F,
    );
    expectNear(got.E, E);
    expectEntries(got.matrix, folded, 0.002);
  });
});

test('an all-pole filter has the couplings of the Chebyshev g-values', () => {
  const order = 7;
  const gamma = Math.sinh(Math.asinh(Math.sqrt(99)) / order);
  const a = (k) => Math.sin(((2 * k - 1) * Math.PI) / (2 * order));
  const { matrix } = synthesisOf(single(order, []));
  expect(Math.abs(matrix[0][1])).toBeCloseTo(Math.sqrt(gamma / (2 * a(1))), 9);
  for (const k of range(1, order))
    expect(Math.abs(matrix[k][k + 1])).toBeCloseTo(
      Math.sqrt((gamma ** 2 + Math.sin((k * Math.PI) / order) ** 2) / (4 * a(k) * a(k + 1))),
      9,
    );
});

test('Cameron’s fully canonical 4-4 filter has its published matrix', () => {
  const published = {
    'S-1': 1.0601,
    '1-2': 0.874,
    '2-3': 0.836,
    '3-4': 0.8723,
    '4-L': 1.0596,
    '1-4': -0.3259,
    '2-4': 0.0342,
    '1-L': 0.0315,
    'S-L': 0.0151,
    '1-1': -0.0023,
    '2-2': 0.0484,
    '3-3': -0.0669,
    '4-4': 0.0171,
  };
  expectEntries(synthesisOf(single(4, [-3.7431, -1.8051, 1.5699, 6.191], { returnLoss: 22 })).matrix, published, 5e-4);
});

test('random bands are lossless, equiripple and nulled at their zeros, alike in every topology', () => {
  forSeeds(25, (random) => {
    const edges = range(0, 2 * random.integer(1, 4)).map((k) => k + random.uniform(0, 0.5));
    const scaled = edges.map((edge) => -1 + (2 * (edge - edges[0])) / (edges.at(-1) - edges[0]));
    const bands = range(0, edges.length / 2).map((k) => scaled.slice(2 * k, 2 * k + 2));
    const zeros = [
      ...bands.slice(1).map(([low], k) => (low + bands[k][1]) / 2),
      random.choice([-1, 1]) * random.uniform(1.2, 2),
    ];
    const specification = {
      method: 'equiripple',
      bands,
      orders: bands.map(() => random.integer(3, 5)),
      returnLoss: random.uniform(12, 28),
      zeros,
    };
    const forms = ['folded', 'transversal', 'wheel', { triplets: zeros.map((_, k) => 1 + 2 * k) }];
    const [first, ...others] = forms.flatMap((topology) =>
      (({ matrix, alternatives }) => [matrix, ...alternatives.slice(0, 2)])(
        synthesisOf({ ...specification, topology }),
      ),
    );
    expect(denseReturnLossDb(first, 0, bands)).toBeCloseTo(specification.returnLoss, 2);
    for (const band of bands)
      for (const edge of band)
        expect(denseReturnLossDb(first, 0, [[edge, edge]], 2)).toBeCloseTo(denseReturnLossDb(first, 0, [band]), 2);
    for (const zero of zeros) expect(denseMagnitudes(first, 0, zero)[1]).toBeLessThan(1e-7);
    for (const omega of linspace(-1.5, 1.5, 11)) {
      const [s11, s21] = denseMagnitudes(first, 0, omega);
      expect(s11 ** 2 + s21 ** 2).toBeCloseTo(1, 9);
      for (const other of others) expect(denseMagnitudes(other, 0, omega)[1]).toBeCloseTo(s21, 6);
    }
  });
});

test('three triplets have 3! solutions', () => {
  expect(synthesisOf(single(9, [-1.3, 1.2, 1.6], { topology: { triplets: [1, 4, 7] } })).alternatives).toHaveLength(5);
});

test('equalize gives every band the same return loss', () => {
  const { specification, bands } = readExample('quad-band').design;
  const { matrix } = synthesize({ ...specification, topology: 'folded', equalize: true });
  for (const band of bands) expect(denseReturnLossDb(matrix, 0, [band])).toBeCloseTo(20, 1);
});

test('forty poles keep their ripple', () => {
  expect(denseReturnLossDb(synthesisOf(single(40, [-1.05, 1.1])).matrix, 0, [[-1, 1]], 161)).toBeCloseTo(20, 1);
});

test.each(exampleNames().filter((name) => !readExample(name).design.nodes))(
  'the example %s follows from its specification',
  (name) => {
    const { design } = readExample(name);
    const { specification, bands } = design;
    const isMask = specification.method === 'mask';
    const db = denseReturnLossDb(synthesize(specification).matrix, isMask ? designLoss(design) : 0, bands);
    if (isMask) expect(db).toBeGreaterThan(specification.mask.limits.returnLossDb);
    else expect(db).toBeCloseTo(specification.returnLossDb, 1);
  },
);

test('dimensions invert the curves, and say when a coupling lies outside its own', () => {
  const curve = [
    [0.5, 0.04],
    [1.5, 0.01],
  ];
  const knob = (tunes) => ({ tunes, value: 1, unit: 'mm', curve });
  const design = designOf({
    couplings: { 'S-1': 1, '1-2': 2 / 3, '2-3': 2, '3-L': 1 },
    knobs: { a: knob('1-2'), b: knob('2-3') },
  });
  const { k, externalQ, knobs } = dimensionsOf(design.target, design);
  expect(k['1-2']).toBeCloseTo(0.02, 12);
  expect(externalQ['S-1']).toBeCloseTo(100 / 3, 10);
  expect(knobs).toMatchObject([{ setting: expect.closeTo(1, 10), outsideCurve: false }, { outsideCurve: true }]);
});

test.each([
  [
    {
      ...single(4, []),
      bands: [
        [-1, 0.2],
        [0, 1],
      ],
      orders: [2, 2],
    },
    /overlaps/,
  ],
  [single(4, [0.5]), /inside the passband/],
  [single(6, [-2, 2, 3], { topology: { quadruplets: [1] } }), /3 zeros, but this topology can hold 2/],
  [single(41, []), /limit of 40/],
  [
    {
      ...single(4, []),
      bands: [
        [-1, -0.9],
        [0, 1],
      ],
      orders: [8, 2],
      equalize: true,
    },
    /does not converge/,
  ],
])('a specification that cannot be met is refused with its cause: %#', (synthesis, cause) => {
  expect(() => synthesisOf(synthesis)).toThrow(cause);
});
