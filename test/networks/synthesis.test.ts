/** Networks from their specifications. Their responses come from the dense solver, and from published tables. */
import { expect, test } from 'vitest';
import { couplingsOf } from '../../src/circuit/coupling-matrix.js';
import { dissipation } from '../../src/circuit/frequency-map.js';
import { portsOf } from '../../src/circuit/wiring.js';
import { largest, linspace } from '../../src/numeric/arrays.js';
import { bandTable, crowdedChannels } from '../../src/synthesis/band-table.js';
import { prototypeElements } from '../../src/synthesis/notch.js';
import { targetResults } from '../../src/verification/target-results.js';
import { multiplexerDesign, notchDesign } from '../support/networks.js';
import { designOf } from '../support/planted.js';
import { denseFields } from '../support/reference.js';

/** The least loss from the common port to `port`, over a span. To the common port itself it is the return loss. */
function leastLossDb(design, port, span, loss = 1e-9) {
  const ports = portsOf(design);
  const sizes = [...linspace(...span, 201)].map((omega) => {
    const [re, im] = denseFields(design.target, loss, omega, ports, design.order)[0][ports[port]];
    return Math.hypot(Number(port === 0) - 2 * im, 2 * re);
  });
  return -20 * Math.log10(largest(sizes));
}

test.each([
  ['two channels far apart', [5, 5], 2, {}],
  ['two with a sixth of a band between them', [6, 6], 0.17, {}],
  ['two on a common resonator, with zeros', [5, 4], 0.6, { junction: 'resonator', zeros: true }],
  ['three', [4, 5, 4], 0.8, {}],
  ['eight', [3, 3, 3, 3, 3, 3, 3, 3], 1.5, {}],
])('a multiplexer of %s keeps the return loss of its channels', (_, orders, gap, options) => {
  const design = multiplexerDesign(orders, gap, options);
  for (const band of design.bands) expect(leastLossDb(design, 0, band)).toBeCloseTo(22, 0);
});

test.each([
  [[5, 5], 'star', 0.5],
  [[4, 4, 4], 'resonator', 1],
  [[4, 4, 4, 4, 4, 4], 'star', 1.2],
])(
  'channels of %j poles that are a tenth of a band apart on a %s each pass their own band',
  (orders, junction, mostDb) => {
    const design = multiplexerDesign(orders, 0.1, { junction });
    design.bands.forEach((band, k) => {
      expect(leastLossDb(design, 0, band)).toBeCloseTo(22, 0);
      for (const edge of band) expect(leastLossDb(design, k + 1, [edge, edge])).toBeLessThan(mostDb);
    });
  },
);

test('channels that are too close for their orders are named, and others are not', () => {
  const [close, apart] = [0.1, 1]
    .map((gap) => multiplexerDesign([5, 5], gap))
    .map((design) => crowdedChannels(bandTable(design.target, design), design));
  expect(close).toEqual(
    [1, 2].map((port) => expect.stringMatching(`^L${port} has only 1\\d\\.\\d dB of return loss, for 22 dB`)),
  );
  expect(apart).toEqual([]);
});

test('a channel keeps its zero on the junction', () => {
  const design = multiplexerDesign([5, 5], 0.5, { zeros: true });
  const zero = design.specification.channels[0].specification.zeros[0].re;
  expect(leastLossDb(design, 1, [zero, zero])).toBeGreaterThan(80);
});

test('a mask gives each channel of a duplexer the order that it needs', () => {
  const design = designOf({
    center: undefined,
    bandwidth: undefined,
    channels: { L2: [['1710 MHz', '1785 MHz']], L1: [['1805 MHz', '1880 MHz']] },
    synthesis: { method: 'mask', mostZeros: 2 },
    limits: {
      returnLoss: 18,
      insertionLoss: 1.5,
      isolation: 40,
      rejection: [{ channel: 'L1', from: '1710 MHz', to: '1785 MHz', atLeast: 70 }],
    },
  });
  const loss = dissipation(design, 3000);
  const [low, high] = design.bands;
  expect(design.bandPorts).toEqual([2, 1]);
  expect(leastLossDb(design, 1, low, loss)).toBeGreaterThan(70);
  expect(leastLossDb(design, 2, high, loss)).toSatisfy((db) => db > 40 && db < 70);
  expect(Math.min(...design.bands.map((band) => leastLossDb(design, 0, band, loss)))).toBeGreaterThan(18);
  expect(targetResults(design).filter(({ pass }) => !pass)).toEqual([]);
});

test('the prototype’s elements are those of Matthaei, Young and Jones for 0.1 dB', () => {
  const returnLossDb = -10 * Math.log10(1 - 10 ** -0.01);
  const close = (values) => values.map((value) => expect.closeTo(value, 3));
  expect(prototypeElements(4, returnLossDb)).toEqual(close([1.1088, 1.3061, 1.7703, 0.818, 1.3554]));
  expect(prototypeElements(5, returnLossDb)).toEqual(close([1.1468, 1.3712, 1.975, 1.3712, 1.1468, 1]));
});

test.each([30, 50, 70])('a notch of %d dB has that depth and its match, with no cavity to spare', (depth) => {
  const design = notchDesign(depth);
  const found = leastLossDb(design, 1, [-0.2, 0.2], dissipation(design, 3000));
  // Each further cavity adds 20·log(2 × 1.3/0.2), or 22 dB.
  expect(found).toSatisfy((db) => db >= depth && db < depth + 23);
  for (const band of design.bands) expect(leastLossDb(design, 0, band)).toBeCloseTo(22, 1);
});

const single = (order, zeros, topology) =>
  designOf({ synthesis: { method: 'equiripple', bands: [[-1, 1]], orders: [order], returnLoss: 23, zeros, topology } });

test('a cul-de-sac has one negative coupling and no more couplings than a chain with one ring', () => {
  const design = single(7, [-1.3958, 1.0749, 1.5], 'cul-de-sac');
  const couplings = couplingsOf(design.target);
  expect([couplings.length, couplings.filter(([i, j]) => design.target[i][j] < 0).length]).toEqual([9, 1]);
  expect(leastLossDb(design, 0, [-1, 1])).toBeCloseTo(23, 1);
  expect(leastLossDb(design, 1, [1.5, 1.5])).toBeGreaterThan(100);
});

test('a triplet may end on the load', () => {
  const design = single(5, [-1.6, 1.4], { triplets: [1, 4] });
  expect(couplingsOf(design.target).filter(([i, j]) => j > i + 1)).toEqual([
    [1, 3],
    [4, 6],
  ]);
  expect(leastLossDb(design, 0, [-1, 1])).toBeCloseTo(23, 1);
  for (const zero of [-1.6, 1.4]) expect(leastLossDb(design, 1, [zero, zero])).toBeGreaterThan(100);
});

const STAR = { 'S-1': 0.5, '1-L1': 0.5, 'S-2': 0.5, '2-L2': 0.5 };
const CHANNELS = { L1: [[-1, -0.5]], L2: [[0.5, 1]] };

test.each([
  [{ couplings: STAR }, 'channels: is missing'],
  [{ couplings: STAR, channels: { L1: [[-1, 0.6]], L2: [[0.5, 1]] } }, 'channels.L2: overlaps a band of L1'],
  [{ couplings: STAR, channels: { L1: [[-1, -0.5]] } }, 'lacks the bands of L2'],
  [{ couplings: STAR, channels: { ...CHANNELS, L3: [[2, 3]] } }, 'channels.L3: must be one of the loads L1 to L2'],
  [{ couplings: { ...STAR, '2-L': 0.1 }, channels: CHANNELS }, 'there is no node L;'],
  [{ couplings: { 'S-1': 1, '1-L': 1 }, channels: CHANNELS }, 'a filter has "bands"'],
  [{ couplings: { 'S-N2': 1, 'N2-1': 1, 'N2-L': 1 } }, 'no path of couplings leads from S to N1'],
  [{ couplings: STAR, channels: CHANNELS, layout: { side: 10, line: 1 } }, 'layout: is for plain filters'],
  [
    {
      bands: [
        [-4, -1],
        [1, 4],
      ],
      synthesis: { method: 'notch', stopband: [-0.99, 0.99], depth: 90, returnLoss: 20 },
    },
    '12 resonators give only',
  ],
  [{ couplings: { 'S-1': 1, '1-L': 1 }, guide: 'WR-90' }, 'guide: passes nothing below 6.557 GHz'],
])('%j is refused', (keys, cause) => expect(() => designOf(keys)).toThrow(cause));
