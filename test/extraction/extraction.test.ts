import { readFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { CavityFilter } from '../../drivers/simulator/cavity-filter.js';
import { examine } from '../../src/diagnosis/diagnosis.js';
import { Posterior } from '../../src/extraction/posterior/posterior.js';
import { analyseResidual } from '../../src/extraction/posterior/residual.js';
import { extract, Tracker } from '../../src/extraction/tracker.js';
import { doubtAboutTurned } from '../../src/extraction/trust/trust.js';
import { largestDifference } from '../../src/circuit/coupling-matrix.js';
import { hzAt } from '../../src/circuit/frequency-map.js';
import { linspace, median, range } from '../../src/numeric/arrays.js';
import { complex, conj, mul, polar, scale, ZERO } from '../../src/numeric/complex.js';
import { tabulate } from '../../src/numeric/complex-vector.js';
import { Random } from '../../src/numeric/random.js';
import { readExample } from '../../src/project/design-file.js';
import { parseSweep } from '../../src/sweep/parse-sweep.js';
import { frequenciesOf, sweepPlanFor } from '../../src/station/sweep-plan.js';
import { flipped, mapSweep, PARAMETERS, perParameter, pointAt } from '../../src/sweep/sweep.js';
import { parseDesign } from '../../src/synthesis/parse-design.js';
import { Tuner } from '../../src/tuning/tuner.js';
import { extractionCampaign, seriesCampaign } from '../campaigns/extraction.js';
import { plantedHardware } from '../support/hardware.js';
import { designOf, detuned, plantedSweep, plantedUnit } from '../support/planted.js';

const triple = readExample('triple-band').design;
const single = (order, zeros, topology) =>
  designOf({ synthesis: { method: 'equiripple', bands: [[-1, 1]], orders: [order], returnLoss: 20, zeros, topology } });

test('a slice of the campaign is right, with honest sigmas', () => {
  const { right, withinTwoSigma } = extractionCampaign(1, 70);
  expect(right).toBe(70);
  expect(withinTwoSigma).toBeGreaterThan(0.92);
  expect(withinTwoSigma).toBeLessThan(0.985);
});

test('a slice of the campaign on copper is right, with sigmas that are neither too small nor padded', () => {
  const { right, silent, withinTwoSigma, medianSigmas } = extractionCampaign(41, 35, undefined, true);
  expect(silent).toBe(0);
  expect(right).toBeGreaterThanOrEqual(34);
  expect(withinTwoSigma).toBeGreaterThan(0.95);
  expect(medianSigmas).toBeGreaterThan(0.15);
});

test('a slice of the series stays right from sweep to sweep, and through restarts', () => {
  const { right, silent, withinTwoSigma, medianSigmas } = seriesCampaign(41, 7, 10);
  expect(silent).toBe(0);
  expect(right).toBeGreaterThanOrEqual(68);
  expect(withinTwoSigma).toBeGreaterThan(0.95);
  // Seven units give this only roughly. The whole campaign has 0.2.
  expect(medianSigmas).toBeGreaterThan(0.1);
});

test.each([
  [1, 3],
  [2, 5],
])('a stray %d-%d that creeps in leaves the tracked fit as right as a cold one', (i, j) => {
  const [design, random] = [single(6, []), new Random(6)];
  const [matrix, unit, tracker] = [
    detuned(design, random, 0.1, 0.05),
    plantedUnit(design, random),
    new Tracker(design),
  ];
  const trust = range(0, 22).map((k) => {
    matrix[i][j] = matrix[j][i] = 0.0005 * 1.25 ** k;
    const sweep = plantedSweep(design, matrix, random, { unit, span: 3 });
    const [tracked, cold] = [tracker.next(sweep), extract(sweep, design)];
    for (const [a, b] of tracked.trusted && cold.trusted ? design.entries : [])
      expect(Math.abs(tracked.matrix[a][b] - cold.matrix[a][b])).toBeLessThan(
        3 * Math.hypot(tracked.sigma[a][b], cold.sigma[a][b]) + 0.002,
      );
    return [tracked.trusted, cold.trusted];
  });
  expect(trust.filter(([tracked]) => tracked).length).toBeGreaterThan(11);
  expect(trust.filter(([tracked, cold]) => tracked && !cold).length).toBeLessThan(2);
});

test('a search that loses a unit’s strong tap does not outvote what was known of it', () => {
  expect(seriesCampaign(9410007, 1, 8)).toMatchObject({ right: 8 });
});

test('a missed narrow mode is model error, and a single bad reading is noise', () => {
  const random = new Random(1);
  const residualWith = (error) =>
    analyseResidual([tabulate(401, (k) => complex(random.normal(1e-3) + error(k), random.normal(1e-3)))]);
  // 1/(k − k₀) has no correlation from point to point.
  const mode = residualWith((k) => 0.05 / (k - 200.5));
  expect(mode.modelError / mode.rms).toBeGreaterThan(0.85);
  expect(mode.noise).toBeCloseTo(Math.SQRT2 * 1e-3, 3);
  // One that holds a tenth of the residual is still far above any point of noise.
  expect(residualWith((k) => 0.0035 / (k - 200.35)).modelError).toBeGreaterThan(0);
  expect(residualWith(() => 0).modelError).toBe(0);
  expect(residualWith((k) => (k === 200 ? 0.2 : 0)).modelError).toBe(0);
});

test('the search for a design with eight resonators too many ends within its budget, and is refused', () => {
  const quad = readExample('quad-band').design;
  const wrong = { ...readExample('folded-24').design, centerHz: quad.centerHz, bandwidthHz: quad.bandwidthHz };
  const sweep = plantedSweep(quad, quad.target, new Random(2), { points: 1601 });
  const descend = vi.spyOn(Posterior.prototype, 'descend');
  const { trusted } = extract(sweep, wrong);
  const { work } = descend.mock.contexts[0].model;
  descend.mockRestore();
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

test('a mode of the housing gives the leakage and the slope of its own pole', () => {
  const design = { ...single(6, []), bandwidthHz: 2.4e8 };
  const random = new Random(12);
  const hardware = plantedHardware(design, random, ['mode']);
  const {
    diagonal,
    couplings: [source, load],
  } = hardware.mode;
  const sweep = plantedSweep(design, detuned(design, random, 0.1, 0.05), random, { hardware, noise: 1e-4 });
  const { trusted, matrix, slopes } = extract(sweep, design);
  // It couples the ports by −source·load/(Ω + diagonal).
  expect(trusted).toBe(true);
  expect(Math.abs((matrix[0][7] * diagonal) / (source * load))).toSatisfy((share) => Math.abs(share - 1) < 0.1);
  expect((-slopes[0][7] / matrix[0][7]) * diagonal).toSatisfy((share) => Math.abs(share - 1) < 0.2);
});

describe('what the bench adds is allowed for', () => {
  const design = single(6, [1.5]);
  const truth = detuned(design, new Random(8), 0.3, 0.1);
  const sweep = plantedSweep(design, truth, new Random(8), { span: 3 });
  const turned = (point, names, radians) => ({
    ...point,
    ...Object.fromEntries(names.map((name) => [name, mul(point[name], polar(1, radians))])),
  });
  const fitted = (change, within = 0.003) => {
    const got = examine(mapSweep(sweep, change), design);
    expect([got.trusted, got.fitRms]).toEqual([true, expect.closeTo(1e-3, 4)]);
    expect(largestDifference(got.matrix, truth)).toBeLessThan(within);
    return got;
  };

  test.each([4, 40, 125])('a thru that is %d ps off', (ps) => {
    const { warnings } = fitted((point, _, hz) => turned(point, ['S21', 'S12'], -2 * Math.PI * hz * ps * 1e-12));
    expect(warnings).toEqual([expect.stringMatching(/S21 has a phase of its own/)]);
  });

  test('half a metre of waveguide at each port', () => {
    const radians = (hz) => (-2 * Math.PI * 0.5 * Math.sqrt(hz ** 2 - 1.5e9 ** 2)) / 299_792_458;
    expect(fitted((point, _, hz) => turned(point, PARAMETERS, 2 * radians(hz)), 0.02).parasitics.guide).toBeDefined();
  });

  test('three stale points', () => {
    const { warnings } = fitted((point, k) => (k % 100 === 0 && k > 0 && k < 400 ? pointAt(sweep, k - 100) : point));
    expect(warnings).toEqual([
      expect.stringMatching(/^3 points do not follow the rest, at 1.955 GHz, 2 GHz, 2.045 GHz/),
    ]);
  });
});

test('a filter with a coupling from source to load is given the sigma of its noise', () => {
  const design = single(4, [-3, -2.2, 2.2, 3]);
  const errors = range(0, 10).flatMap((seed) => {
    const random = new Random(seed);
    const truth = detuned(design, random, 0.2, 0.1);
    const { matrix, sigma } = extract(plantedSweep(design, truth, random, { span: 4 }), design);
    return design.entries.map(([i, j]) => Math.abs(matrix[i][j] - truth[i][j]) / sigma[i][j]);
  });
  // Half of a Gaussian's errors lie within 0.67 sigmas.
  expect(median(errors)).toBeGreaterThan(0.45);
  expect(median(errors)).toBeLessThan(0.9);
});

test('large strays are trusted where the couplings are the design’s, as on a thick board', () => {
  const [design, random] = [single(5, []), new Random(9)];
  const truth = detuned(design, random, 0.05, 0.03);
  for (const [i, j] of [
    [1, 3],
    [3, 5],
  ])
    truth[i][j] = truth[j][i] = 0.135;
  const { trusted, fitRms } = extract(plantedSweep(design, truth, random, { span: 3, noise: 1e-4 }), design);
  expect(trusted).toBe(true);
  expect(fitRms).toBeLessThan(0.005);
});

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
  [
    'no transmission',
    () => [mapSweep(good, (point) => ({ ...point, S21: scale(point.S21, 0), S12: scale(point.S12, 0) })), triple],
    /S21 shows none/,
  ],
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

test('a filter that fits better turned round, but with other couplings, is not plainly called turned', () => {
  const valuesWith = (share) => lopsided.entries.map(([i, j]) => share * lopsided.target[i][j]);
  expect(doubtAboutTurned({ values: valuesWith(1.1) }, lopsided).text).toMatch(/Swap the cables/);
  expect(doubtAboutTurned({ values: valuesWith(1.4) }, lopsided).text).toMatch(
    /or another one.*Look at the cables first/,
  );
});

test('on a circuit that is solved without noise, a screw changes its own entries and no others', () => {
  const { design } = readExample('cavity-8');
  const [filter, tracker] = [new CavityFilter(design, 1, 0), new Tracker(design)];
  const frequencyHz = frequenciesOf(sweepPlanFor(design).segments);
  let before = tracker.next(filter.sweep(frequencyHz, null)).matrix;
  for (const k of [4, 5, 3, 8]) {
    filter.change(`r${k}`, 0.1);
    const { matrix } = tracker.next(filter.sweep(frequencyHz, null));
    const others = design.entries.flatMap(([i, j]) => (i === k || j === k ? [] : matrix[i][j] - before[i][j]));
    expect(matrix[k][k] - before[k][k]).toBeGreaterThan(0.2);
    expect(Math.max(...others.map(Math.abs))).toBeLessThan(0.001);
    before = matrix;
  }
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
