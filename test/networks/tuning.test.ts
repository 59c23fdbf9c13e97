/** Duplexers, notches and filters seen from one port, as circuits that know no coupling matrix. */
import { readdirSync, readFileSync } from 'node:fs';
import { afterEach, expect, test } from 'vitest';
import { hzAt, omegaAt } from '../../src/circuit/frequency-map.js';
import { examine } from '../../src/diagnosis/diagnosis.js';
import { atCentre } from '../../src/extraction/extraction.js';
import { identify } from '../../src/identification/identify.js';
import { maxBy, range } from '../../src/numeric/arrays.js';
import { mul, polar } from '../../src/numeric/complex.js';
import { Random } from '../../src/numeric/random.js';
import { readExample } from '../../src/project/design-file.js';
import { withChannels } from '../../src/station/channel-mode.js';
import { pairOf } from '../../src/sweep/many-ports.js';
import { parseSweep } from '../../src/sweep/parse-sweep.js';
import { mapSweep, namedTraces } from '../../src/sweep/sweep.js';
import { formatSweepCsv } from '../../src/sweep/table.js';
import { formatTouchstone } from '../../src/sweep/touchstone.js';
import { Tuner } from '../../src/tuning/tuner.js';
import { verdictOf } from '../../src/verification/verdict.js';
import { judgedNetwork } from '../campaigns/networks.js';
import {
  multiplexerDesign,
  NETWORK_KINDS,
  passRejectDesign,
  PlantedNetwork,
  plantedNetwork,
} from '../support/networks.js';
import { designOf, detuned, plantedSweep } from '../support/planted.js';
import { cleanUp, gaptune, scratch } from '../support/product.js';
import { denseFields } from '../support/reference.js';

afterEach(cleanUp);

const [DUPLEXER, NOTCH] = ['duplexer', 'notch'].map((name) => readExample(name).design);
const namesOf = (sweep) =>
  namedTraces(sweep)
    .map(([name]) => name)
    .sort();

test.each(Object.keys(NETWORK_KINDS).map((kind, k) => [kind, 700 + k]))(
  '%s: the fit finds the planted entries',
  (kind, seed) => expect(judgedNetwork(seed, kind)).toMatchObject({ kind, outcome: 'right' }),
);

/** Does all that is advised, with screws of unlike pitch and a hand that errs by a tenth. Gives the last findings. */
function tuned(unit, perTurn, isMeasured, rounds = 7) {
  const { design, random } = unit;
  const tuner = new Tuner(design);
  const pitches = design.knobs.map(() => random.uniform(0.7, 1.3));
  let found = tuner.next(unit.sweep(isMeasured));
  expect(found.verdict.pass).toBe(false);
  for (let round = 0; round < rounds && found.advice.advice.length > 0; round++) {
    for (const { knob, change } of found.advice.advice) {
      const k = design.knobs.findIndex(({ name }) => name === knob);
      const [i, j] = design.knobs[k].entry;
      unit.shift(
        i,
        j,
        change * pitches[k] * random.uniform(0.9, 1.1) * (i === j ? perTurn : 0.06 * design.target[i][j]),
      );
    }
    found = tuner.next(unit.sweep(isMeasured), found.advice.advice);
  }
  return { ...found, tuner };
}

test('one plan tunes both channels of a duplexer', () => {
  const unit = new PlantedNetwork(DUPLEXER, 11, 0.06, 0.05);
  const { verdict, advice } = tuned(unit, 0.08);
  expect([verdict.pass, advice.advice]).toEqual([true, []]);
  expect(unit.returnLossDb()).toBeGreaterThan(18.9);
});

test('a notch is tuned for its depth and its match together', () => {
  const unit = new PlantedNetwork(NOTCH, 12, 0.4, 0.01, 3e-5);
  const { verdict } = tuned(unit, 0.3);
  expect(verdict.limits.map(({ name, pass }) => [name.split(',')[0], pass])).toContainEqual(['rejection', true]);
  expect([verdict.pass, unit.returnLossDb() > 17.9]).toEqual([true, true]);
});

test('a notch whose lines are too long is told so, and of no stray', () => {
  const unit = new PlantedNetwork(NOTCH, 12, 0.1, 0.01, 3e-5);
  unit.lineDegrees = 110;
  const { verdict, advice } = tuned(unit, 0.3);
  expect(verdict.pass).toBe(false);
  expect(advice.notes.join()).toMatch(/the susceptance at N\d is off by .* correct the line/);
});

test('a common resonator may be as uncertain as it is broad, and its duplexer is still trusted', () => {
  const { design, unit } = plantedNetwork(7800085, 'duplexer');
  unit.noise = 3e-5;
  const { trusted, matrix, sigma } = examine(unit.sweep(), design);
  expect([design.specification.junction, trusted, sigma[1][1] > 1]).toEqual(['resonator', true, true]);
  expect(Math.abs(matrix[1][1] - unit.matrix[1][1])).toBeLessThan(0.2);
});

test('S11 alone tunes a filter, and gives no verdict on what it has not measured', () => {
  const unit = new PlantedNetwork(readExample('cavity-8').design, 13, 0.15, 0.03);
  const { verdict, advice, extraction } = tuned(unit, 0.4, (to, from) => to + from === 0);
  expect([advice.advice, unit.returnLossDb() > 19]).toEqual([[], true]);
  expect(verdict.pass).toBe(false);
  expect(verdict.limits.filter(({ pass }) => pass).map(({ name }) => name)).toEqual(['return loss S11']);
  expect(extraction.warnings.join()).toContain('No trace shows L');
});

test.each([2.5, -2])(
  'with the far port open at %d radians, all is tuned but the last resonator, which a load then shows',
  (phase) => {
    const design = readExample('cavity-8').design;
    const unit = new PlantedNetwork(design, 20, 0.2, 0.03);
    const [reflection, before] = [(to, from) => to + from === 0, unit.matrix.map((row) => [...row])];
    unit.farEnd = [phase, 0.2e-9];
    const { verdict, advice, extraction, tuner } = tuned(unit, 0.4, reflection, 8);
    expect(extraction.warnings.join()).toMatch(/Nothing leaves by the far port.* 8-8, 7-8, 8-L cannot be known/);
    expect([advice.advice, verdict.limits.filter(({ margin }) => margin !== null)]).toEqual([[], []]);
    expect(unit.matrix[8]).toEqual(before[8]);
    expect(Math.max(...range(2, 7).map((k) => Math.abs(unit.matrix[k][k] - design.target[k][k])))).toBeLessThan(0.1);

    unit.farEnd = null;
    unit.shift(8, 8, 0.3 - unit.matrix[8][8]);
    const loaded = tuner.next(unit.sweep(reflection));
    expect(loaded.advice.advice.map(({ entry }) => entry)).toContain('8-8');
    expect(loaded.advice.made.length).toBe(advice.made.length);
  },
);

test('pass-reject cavities have their depth and their match as a circuit of rods and lines', () => {
  for (const place of [-1, 0.8]) {
    const design = passRejectDesign(70, place);
    const unit = new PlantedNetwork(design, 21);
    Object.assign(unit, { lineDegrees: 90, lineErrors: unit.lineErrors.map(() => 0), connectors: [] });
    const { re, im } = unit.scatteringAt(hzAt(design, place + 0.05))[1][0];
    expect(-20 * Math.log10(Math.hypot(re, im))).toBeGreaterThan(68);
    expect(unit.returnLossDb()).toBeGreaterThan(18);
  }
});

test('short channels that pass into each other’s bands are each started with their own', () => {
  const planted = multiplexerDesign([3, 3, 3], 0.15);
  const { design, trusted } = identify(new PlantedNetwork(planted, 5).sweep(), 'found');
  expect([trusted, design.order]).toEqual([true, 9]);
  const [found, meant] = [design, planted].map((each) => each.bands.flat().map((omega) => hzAt(each, omega)));
  for (const k of range(0, 6)) expect(Math.abs(found[k] - meant[k])).toBeLessThan(0.15 * (meant[1] - meant[0]));
});

test('the null that a neighbour makes in a short channel is no zero of that channel', () => {
  const { design: planted, sweep } = plantedNetwork(7610022, 'duplexer', [0.02, 0.1]);
  const { design, trusted } = identify(sweep, 'found');
  const [found, meant] = [design, planted].map(({ specification: { channels } }) =>
    channels.map(({ specification: { orders, zeros } }) => [...orders, zeros.length]),
  );
  expect([trusted, found]).toEqual([true, meant]);
});

test('a duplexer’s design is started from a file for each channel, and names the resonator that is off', async () => {
  const path = scratch();
  const unit = new PlantedNetwork(DUPLEXER, 22);
  unit.shift(6, 6, 0.04);
  const whole = unit.sweep();
  const [first, second] = [1, 2].map((port) => path(`${port}.s2p`, formatTouchstone(pairOf(whole, [0, port]))));
  const [found] = (await gaptune('init', path('d.yaml'), '--sweep', first, '--also', second, '--json')).lines;
  expect(found).toMatchObject({ order: 8, trusted: true, unloadedQ: expect.closeTo(3000, -3) });
  const [{ matrix }] = (await gaptune('extract', first, '--also', second, '--design', path('d.yaml'), '--json')).lines;
  const [{ matrix: target }] = (await gaptune('synth', path('d.yaml'), '--json')).lines;
  expect(maxBy(range(1, 9), (k) => matrix[k][k] - target[k][k])).toBe(6);
});

test('the matrix and slopes that other programs get rebuild a duplexer’s sweep from its centre', () => {
  const unit = new PlantedNetwork(DUPLEXER, 14, 0.03, 0.02);
  unit.connectors = unit.connectors.map(() => polar(0, 0));
  const { matrix, slopes, unloadedQ } = atCentre(examine(unit.sweep(), DUPLEXER), DUPLEXER);
  for (const hz of [1.91e9, 1.95e9, 2.12e9, 2.18e9]) {
    const omega = omegaAt(DUPLEXER, hz);
    const here = matrix.map((row, i) => row.map((value, j) => value + omega * slopes[i][j]));
    const losses = unloadedQ.map((q) => DUPLEXER.centerHz / DUPLEXER.bandwidthHz / q);
    const [re, im] = denseFields(here, losses, omega, [0, 9, 10], 8)[0][0];
    const measured = unit.scatteringAt(hz)[0][0];
    expect(Math.hypot(1 - 2 * im, 2 * re)).toBeCloseTo(Math.hypot(measured.re, measured.im), 2);
  }
});

test('isolation between channels is judged only where it was measured', () => {
  const design = { ...DUPLEXER, limits: { ...DUPLEXER.limits, isolationDb: 90 } };
  const unit = new PlantedNetwork(design, 15, 0, 0, 1e-6);
  const isolations = (sweep) =>
    verdictOf(sweep, design, null).limits.filter(({ name }) => name.startsWith('isolation S32'));
  expect(isolations(unit.sweep()).map(({ value, pass }) => [value > 50 && value < 70, pass])).toEqual([
    [true, false],
    [true, false],
  ]);
  expect(isolations(unit.sweep((to, from) => to === from || to * from === 0))[0].note).toBe('S32 was not measured');
});

test('a sweep of five ports comes back whole from Touchstone and from a table', () => {
  const sweep = new PlantedNetwork(multiplexerDesign([3, 3, 3, 3], 1), 16).sweep(undefined, 21);
  const text = formatTouchstone(sweep);
  expect(Math.max(...text.split('\n').map((line) => line.trim().split(' ').length))).toBe(9);
  for (const read of [parseSweep(text, 'a.s5p', 'all'), parseSweep(formatSweepCsv(sweep), 'a.csv', 'all')])
    expect([read.s, read.more]).toEqual([sweep.s, sweep.more]);
});

test('another channel is kept only for as long as nothing is touched', () => {
  const unit = new PlantedNetwork(DUPLEXER, 17);
  let kept = null;
  const see = (port) => {
    const { sweep, channels } = withChannels(pairOf(unit.sweep(undefined, 201), [0, port]), DUPLEXER, kept);
    kept = channels;
    return namesOf(sweep)
      .filter((name) => /^S[23]1$/.test(name))
      .join();
  };
  expect([see(2), see(1), see(1)]).toEqual(['S31', 'S21,S31', 'S21,S31']);
  // Each of these steps is too small to tell from drift.
  const creeping = range(0, 30).map(() => (unit.shift(6, 6, 2e-4), see(1)));
  expect([creeping[0], creeping.at(-1), see(2)]).toEqual(['S21,S31', 'S21', 'S21,S31']);
  unit.shift(2, 2, 0.1);
  expect(see(1)).toBe('S21');
});

test('the commands take a duplexer as one file or a file for each channel, and keep all its traces', async () => {
  const path = scratch();
  const unit = new PlantedNetwork(DUPLEXER, 18);
  unit.shift(6, 6, 0.05);
  const whole = unit.sweep();
  const [all, first, second] = [
    ['a.s3p', whole],
    ['1.s2p', pairOf(whole, [0, 1])],
    ['2.s2p', pairOf(whole, [0, 2])],
  ].map(([name, sweep]) => path(name, formatTouchstone(sweep)));
  const flags = ['--design', 'duplexer', '--json'];
  for (const files of [[all], [first, '--also', second], [second, '--also', first]]) {
    const [{ nodes, matrix, trusted }] = (await gaptune('extract', ...files, ...flags)).lines;
    expect([trusted, nodes.slice(-3), matrix[6][6] - DUPLEXER.target[6][6]]).toEqual([
      true,
      ['8', 'L1', 'L2'],
      expect.closeTo(0.05, 1),
    ]);
  }
  await gaptune('advise', all, ...flags, '--record', path('record'));
  await gaptune('export', path('record'), '--out', path('out'));
  const [name] = readdirSync(path('out'));
  expect(parseSweep(readFileSync(path(`out/${name}`)), name, 'all').more).toEqual(whole.more);

  unit.shift(2, 2, 0.1);
  const later = path('later.s2p', formatTouchstone(pairOf(unit.sweep(), [0, 2])));
  const refusal = async (...files) => (await gaptune('verify', ...files, '--design', 'duplexer')).stderr;
  expect(await refusal(first, '--also', later)).toMatch(/later\.s2p: its S11 differs from that of .*1\.s2p/);
  expect(await refusal(first, '--also', first)).toContain('it is of channel L1');
});

test('150 mm of a guide that the design names is not read as detuning', () => {
  const synthesis = { method: 'equiripple', bands: [[-1, 1]], orders: [6], returnLoss: 22 };
  const design = designOf({ center: 8.5e9, bandwidth: 2e8, guide: 'WR-90', synthesis });
  const random = new Random(19);
  const truth = detuned(design, random, 0.05, 0.02);
  const sweep = mapSweep(plantedSweep(design, truth, random), (point, _, hz) => {
    const turn = polar(1, (-4 * Math.PI * 0.15 * Math.sqrt(hz ** 2 - 6.557e9 ** 2)) / 299792458);
    return Object.fromEntries(Object.entries(point).map(([name, value]) => [name, mul(value, turn)]));
  });
  const { trusted, matrix } = examine(sweep, design);
  expect(trusted).toBe(true);
  for (const k of range(1, 7)) expect(matrix[k][k]).toBeCloseTo(truth[k][k], 1);
});
