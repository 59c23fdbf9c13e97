import { readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { Posterior } from '../../src/extraction/posterior.js';
import { analyseResidual } from '../../src/extraction/residual.js';
import { extract, Tracker } from '../../src/extraction/tracker.js';
import { largestDifference } from '../../src/filter/coupling-matrix.js';
import { hzAt } from '../../src/filter/frequency-map.js';
import { linspace } from '../../src/numeric/arrays.js';
import { complex, conj, polar, scale, ZERO } from '../../src/numeric/complex.js';
import { tabulate } from '../../src/numeric/complex-vector.js';
import { Random } from '../../src/numeric/random.js';
import { readExample } from '../../src/project/design-file.js';
import { parseSweep } from '../../src/sweep/parse-sweep.js';
import { flipped, makeSweep, mapSweep, perParameter } from '../../src/sweep/sweep.js';
import { parseDesign } from '../../src/synthesis/parse-design.js';
import { Tuner } from '../../src/tuning/tuner.js';
import { extractionCampaign, plantedCase } from '../campaigns/extraction.js';
import { plantedHardware } from '../support/hardware.js';
import { designOf, detuned, plantedSweep, plantedUnit } from '../support/planted.js';

const triple = readExample('triple-band').design;
const single = (order, zeros, topology) =>
  designOf({ synthesis: { method: 'equiripple', bands: [[-1, 1]], orders: [order], returnLoss: 20, zeros, topology } });

test('a slice of the campaign is right, with honest sigmas', () => {
  const { right, silent, errors, withinTwoSigma } = extractionCampaign(1, 70);
  expect({ silent, right }).toEqual({ silent: 0, right: 70 });
  expect(withinTwoSigma / errors).toBeGreaterThan(0.92);
  expect(withinTwoSigma / errors).toBeLessThan(0.985);
});

test('a slice of the campaign on copper is right, and never silently wrong', () => {
  const { right, silent, errors, withinTwoSigma } = extractionCampaign(40, 28, undefined, true);
  expect({ silent, right }).toEqual({ silent: 0, right: 28 });
  expect(withinTwoSigma / errors).toBeGreaterThan(0.9);
});

test.each([
  ['has a wrong minimum beside it that fits to 0.003, with a weak tap', 800413],
  ['has a wrong minimum beside it that fits to 0.003, with a reversed tap', 800975],
  ['has a wrong minimum beside it that fits to 0.003, with large strays', 801971],
  ['has a wrong minimum beside it that fits to 0.003, with a misplaced resonator that hardly shows', 801249],
  ['has another tap than the fit that a restart found', 1000998],
  ['is a sibling of the last fit that the budget allowed', 1100052],
  ['loses to a sibling for want of weak parasitics', 1100129],
  ['has a resonator that a fit can do without', 1203525],
  ['is narrow, and a small model error carries its bare fit far off', 1208811],
  ['has a reflection near the filter that passes for a tap', 1208422],
  ['first fits only turned round', 1400429],
  ['has a mode so narrow that a fit without it leaves only a spike', 1800409],
  ['has two faint resonators exchanged, late in the search', 1205560],
])('the matrix is found when it %s', (_, seed) => {
  expect(extractionCampaign(seed, 1, undefined, true).right).toBe(1);
});

test('a missed narrow mode is model error, and a single bad reading is noise', () => {
  const random = new Random(1);
  const residualWith = (error) =>
    analyseResidual([tabulate(401, (k) => complex(random.normal(1e-3) + error(k), random.normal(1e-3)))]);
  // 1/(k − k₀) has no correlation from point to point.
  const mode = residualWith((k) => 0.05 / (k - 200.5));
  expect(mode.modelError / mode.rms).toBeGreaterThan(0.85);
  expect(mode.noise).toBeCloseTo(Math.SQRT2 * 1e-3, 3);
  expect(residualWith((k) => (k === 200 ? 0.2 : 0)).modelError).toBe(0);
});

test('a fit that has run away along its valley is distrusted', () => {
  const { sweep, design } = plantedCase(2000514, true);
  expect(extract(sweep, design).doubt).toMatchObject({ kind: 'uncertain', text: expect.stringContaining('far from') });
});

test.each([
  ['a mode of the housing', 800626],
  ['a named stray among unnamed ones', 901808],
  ['noise that hides a wrong minimum', 900144],
  ['a tap that shows only once a near reflection is found', 1212743],
  ['a valley with a long, level shelf', 1600039],
  ['a strong tap that noise hides', 1202456],
  ['a faint mode that settles on noise', 1200214],
  ['a minimum with the strays reversed', 1200078],
  ['a wrong tap that takes up a mode of the housing', 2001464],
  ['an unseen port’s tap that takes up a model error down to the noise', 2400422],
  ['a misfit that is a resonator’s own mode', 1205455],
])('%s leaves no error unsaid', (_, seed) => {
  expect(extractionCampaign(seed, 1, undefined, true).silent).toBe(0);
});

test('a fit that leaves only noise still has its siblings tried, when two zeros nearly coincide', () => {
  expect(extractionCampaign(1901314, 1).right).toBe(1);
});

test('the search for a design with eight resonators too many ends within its budget, and is refused', () => {
  const quad = readExample('quad-band').design;
  const wrong = { ...readExample('folded-24').design, centerHz: quad.centerHz, bandwidthHz: quad.bandwidthHz };
  const sweep = plantedSweep(quad, quad.target, new Random(2), { points: 1601 });
  const minimize = vi.spyOn(Posterior.prototype, 'minimize');
  const { trusted } = extract(sweep, wrong);
  const { work } = minimize.mock.contexts[0];
  minimize.mockRestore();
  expect(trusted).toBe(false);
  expect(work).toBeLessThan(3.5e9);
});

test.each(['taps', 'slope', 'strays', 'leakage', 'mismatch'])(
  'planted %s alone are found, and explain the sweep',
  (effect) => {
    const random = new Random(11);
    const design = { ...single(6, []), bandwidthHz: 2.4e8 };
    const hardware = plantedHardware(design, random, [effect]);
    hardware.mismatch.forEach((each) => (each.place = 0.7));
    const sweep = plantedSweep(design, detuned(design, random, 0.1, 0.05), random, {
      hardware,
      noise: 1e-4,
      delaySeconds: 3e-9,
    });
    const { trusted, fitRms, parasitics } = extract(sweep, design);
    expect([trusted, fitRms]).toEqual([true, expect.closeTo(1e-4, 4.5)]);
    expect(parasitics[effect]).toBeDefined();
    if (effect === 'taps') expect(parasitics.taps).toEqual(hardware.taps.map((tap) => expect.closeTo(tap, 2)));
    if (effect === 'leakage') expect(Math.abs(parasitics.leakage[0])).toBeCloseTo(Math.abs(hardware.strays[0][7]), 3.5);
  },
);

test('a symmetric filter has no wrong way round', () => {
  const design = single(5, []);
  const sweep = flipped(sweepOf(design, detuned(design, new Random(4), 0.3, 0.15)));
  expect(extract(sweep, design)).toMatchObject({ trusted: true, warnings: [] });
});

test('the matrix, each Q and both feed lines are found through 10 ns of cable', () => {
  const random = new Random(1);
  const truth = detuned(triple, random, 0.5, 0.2);
  const unit = plantedUnit(triple, random, 1e-8);
  const { trusted, matrix, unloadedQ, feeds } = extract(plantedSweep(triple, truth, random, { unit }), triple);
  expect(trusted).toBe(true);
  expect(largestDifference(matrix, truth)).toBeLessThan(0.005);
  unloadedQ.forEach((q, k) => expect(q / unit.unloadedQ[k]).toBeCloseTo(1, 1));
  feeds.forEach(({ delaySeconds }, port) => expect(delaySeconds * 1e9).toBeCloseTo(unit.feeds[port].seconds * 1e9, 2));
});

test('an uneven grid with S11 and S21 alone will do', () => {
  const random = new Random(2);
  const design = single(6, [1.5]);
  const truth = detuned(design, random, 0.2, 0.1);
  const frequencyHz = linspace(-1, 1, 201).map((x) => hzAt(design, 1.2 * x + 2 * x ** 3));
  expect(
    largestDifference(
      extract(plantedSweep(design, truth, random, { frequencyHz, onePath: true, noise: 1e-4 }), design).matrix,
      truth,
    ),
  ).toBeLessThan(0.01);
});

test('a full-wave sweep is trusted, and its sigma is set by the model’s error', () => {
  const fixture = (name) => readFileSync(new URL(`../fixtures/fullwave/${name}`, import.meta.url));
  const { trusted, fitRms, noiseRms, sigma } = extract(
    parseSweep(fixture('nominal.s2p'), 'nominal.s2p'),
    parseDesign(fixture('design.json'), 'design.json'),
  );
  expect(trusted).toBe(true);
  expect(fitRms).toBeLessThan(0.008);
  expect(noiseRms).toBeLessThan(fitRms / 3);
  expect(sigma[1][1]).toBeGreaterThan(1e-3);
});

const sweepOf = (design, matrix = design.target, options) => plantedSweep(design, matrix, new Random(3), options);
const good = sweepOf(triple);
const cable = (hz) => polar(0.98, -hz * 1e-8);
const lopsided = designOf({
  couplings: { 'S-1': 1.3, '1-2': 1.1, '2-3': 0.6, '3-4': 0.5, '4-5': 0.7, '5-L': 0.8, '1-3': 0.4 },
});

test.each([
  [
    'a through line',
    () => [
      mapSweep(good, (_, __, hz) => ({ S11: complex(0.01), S21: cable(hz), S12: cable(hz), S22: complex(0.01) })),
      triple,
    ],
    /through line/,
  ],
  [
    'open cables',
    () => [mapSweep(good, (_, __, hz) => ({ S11: cable(hz), S21: complex(1e-5), S12: ZERO, S22: cable(hz) })), triple],
    /open/,
  ],
  ['gain', () => [mapSweep(good, (point) => perParameter((name) => scale(point[name], 1.3))), triple], /not passive/],
  ['a narrow span', () => [sweepOf(triple, triple.target, { span: 0.5 }), triple], /span is too narrow/],
  ['no transmission', () => [makeSweep(good.frequencyHz, { S11: good.s.S11 }), triple], /S21/],
  ['another filter', () => [sweepOf(readExample('quad-band').design), triple], /another filter|wrong design/],
  [
    'a resonator outside the sweep',
    () => [
      sweepOf(
        single(5, []),
        single(5, []).target.map((row, i) => (i === 3 ? row.with(3, 4) : row)),
      ),
      single(5, []),
    ],
    /outside/,
  ],
  [
    'the other sign of phase',
    () => [mapSweep(good, (point) => perParameter((name) => conj(point[name]))), triple],
    /phase has the wrong sign/,
  ],
  ['a filter turned round', () => [flipped(sweepOf(lopsided)), lopsided], /wrong way round/],
])('%s is distrusted, with its cause', (_, make, cause) => {
  expect(extract(...make())).toMatchObject({
    trusted: false,
    warnings: expect.arrayContaining([expect.stringMatching(cause)]),
  });
});

test('triplets have several solutions; tracking keeps to one, and a known change decides', () => {
  const design = single(7, [1.25, 1.35], { triplets: [1, 5] });
  const random = new Random(5);
  // Unequal Qs would tell the solutions apart.
  const unit = { ...plantedUnit(design, random), unloadedQ: new Array(7).fill(3000) };
  let truth = detuned(design, random, 0.15, 0.1);
  const tracker = new Tracker(design);
  const first = tracker.next(plantedSweep(design, truth, random, { unit }));
  expect(first.solutions).toBe(2);
  expect(first.ambiguity.disputed).toContain('2-2');
  expect(first.ambiguity.disputed).not.toContain('S-1');
  expect(
    largestDifference(tracker.next(plantedSweep(design, truth, random, { unit })).matrix, first.matrix),
  ).toBeLessThan(0.01);

  const resonator = parseInt(first.ambiguity.testMove.entry);
  truth = truth.with(resonator, truth[resonator].with(resonator, truth[resonator][resonator] + 0.05));
  const decided = tracker.next(plantedSweep(design, truth, random, { unit }), {
    entries: [[resonator, resonator]],
    since: [first.matrix, ...first.alternatives],
  });
  expect(decided.ambiguity).toBeNull();
  expect(largestDifference(decided.matrix, truth)).toBeLessThan(0.01);

  const another = tracker.next(plantedSweep(design, detuned(design, random, 0.3, 0.1), random, { unit }));
  expect(another.alternatives).toHaveLength(1);
});

test.each([4, 8, 11])('a test move across two nearly equal zeros decides for the true matrix: seed %d', (seed) => {
  const design = single(7, [1.3, 1.34], { triplets: [1, 5] });
  const random = new Random(seed);
  const truth = detuned(design, random, 0.3, 0.1);
  const unit = { ...plantedUnit(design, random), unloadedQ: new Array(7).fill(3000) };
  const tuner = new Tuner(design);
  const { entry, changeMHz } = tuner.next(plantedSweep(design, truth, random, { unit })).extraction.ambiguity.testMove;
  const move = { knob: entry, change: changeMHz };
  truth[parseInt(move.knob)][parseInt(move.knob)] -= move.change / 30;
  expect(
    largestDifference(tuner.next(plantedSweep(design, truth, random, { unit }), [move]).extraction.matrix, truth),
  ).toBeLessThan(0.01);
});
