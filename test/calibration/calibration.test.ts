import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { applyCalibration } from '../../calibration/calibration.js';
import { formatCalibration, parseCalibration } from '../../calibration/calibration-file.js';
import { fixtureHalves, splitThru } from '../../calibration/fixture.js';
import { parseKit } from '../../calibration/kit-file.js';
import { IDEAL_KIT, offsetLine, standardReflection } from '../../calibration/kit.js';
import { trl } from '../../calibration/trl.js';
import { Wizard } from '../../calibration/wizard.js';
import { TestSet } from '../../drivers/simulator/test-set.js';
import { cascade } from '../../drivers/simulator/two-ports.js';
import { linspace } from '../../src/numeric/arrays.js';
import { arg, complex, distance, div, ONE, polar, scale, ZERO } from '../../src/numeric/complex.js';
import { at, magnitudes } from '../../src/numeric/complex-vector.js';
import { Random } from '../../src/numeric/random.js';
import { readExample } from '../../src/project/design-file.js';
import { parseSweep } from '../../src/sweep/parse-sweep.js';
import { flipped, makeSweep, mapSweep, mergeFlipped, tabulateSweep } from '../../src/sweep/sweep.js';
import { plantedDevice, sweepError } from '../support/devices.js';
import { expectSurvivesMutation, forSeeds } from '../support/property.js';

const KIT_FILE = `name: 3.5 mm
open: { delayPs: 29.243, lossGohmPerS: 2.2, c: [49.433, -310.13, 23.168, -0.15966] }
short: { delayPs: 31.785, lossGohmPerS: 2.36, l: [2.0765, -108.54, 2.1705, -0.01] }
load: { ohm: 50.5 }
thru: { delayPs: 80, lossGohmPerS: 1.3, z0Ohm: 49 }
`;
const KIT = parseKit(KIT_FILE, 'kit.yaml');
const GRID = linspace(3e9, 4e9, 41);
const LEVELS = { ifBandwidthHz: 1e3, powerDbm: -10 };
const { design } = readExample('triple-band');
const sweepOf = (network, grid = GRID) => tabulateSweep(grid, (_, hz) => network(hz));
const onePath = ({ frequencyHz, s }) => makeSweep(frequencyHz, { S11: s.S11, S21: s.S21 });

function benchOf(random, kit = KIT) {
  const testSet = Object.assign(new TestSet(design, random.integer(1, 1e6)), {
    noisy: false,
    kit,
    device: plantedDevice(random),
  });
  const raw = (connected, grid = GRID) => Object.assign(testSet, { connected }).measure(grid, false, LEVELS);
  return { raw, truth: (grid) => sweepOf(testSet.device, grid) };
}

const SOLT = ['open1', 'short1', 'load1', 'open2', 'short2', 'load2', 'thru', 'short1'];

function calibrated(method, sweeps, kit = KIT) {
  const wizard = new Wizard(method, { kit });
  for (const sweep of sweeps) wizard.accept(sweep, false);
  return wizard.result.calibration;
}

test('the kit’s model has the closed forms of a capacitor, an inductor and a quarter-wave line', () => {
  const kit = parseKit('open: { delayPs: 30, c: [50, 1000] }\nshort: { l: [0, 0, 0, 1000] }', 'kit.yaml');
  const omega = 2 * Math.PI * 2e9;
  expect(arg(standardReflection(kit, 'open', 2e9))).toBeCloseTo(
    -2 * omega * 30e-12 - 2 * Math.atan(omega * (50e-15 + 1000e-27 * 2e9) * 50),
    12,
  );
  expect(arg(standardReflection(kit, 'short', 2e9))).toBeCloseTo(
    Math.PI - 2 * Math.atan((omega * 1000e-42 * 2e9 ** 3) / 50),
    12,
  );
  expect(distance(offsetLine({ delayPs: 250, lossGohmPerS: 0, z0Ohm: 100 }, 1e9).S11, complex(0.6))).toBeLessThan(
    1e-12,
  );
});

test('one port is calibrated from sweeps of S11 alone, and corrects no other trace', () => {
  forSeeds(5, (random) => {
    const { raw, truth } = benchOf(random);
    const onePort = (name) => makeSweep(GRID, { S11: raw(name).s.S11 });
    const sweeps = ['open1', 'short1', 'load1', 'short1'].map(onePort);
    const calibration = parseCalibration(formatCalibration(calibrated('one-port', sweeps)), 'a.cal.json');
    const open = tabulateSweep(GRID, (_, hz) => ({
      S11: standardReflection(KIT, 'open', hz),
      S21: ZERO,
      S12: ZERO,
      S22: ZERO,
    }));
    expect(sweepError(applyCalibration(calibration, onePort('open1'), false), open)).toBeLessThan(1e-9);
    // What is left of a two-port is the raw far port's match, there and back.
    const { s, missing, warnings } = applyCalibration(calibration, raw('filter'), false);
    const { S11, S21, S12 } = truth(GRID).s;
    GRID.forEach((_, k) =>
      expect(distance(at(s.S11, k), at(S11, k))).toBeLessThan(0.35 * magnitudes(S21)[k] * magnitudes(S12)[k] + 1e-9),
    );
    expect([missing, warnings.join()]).toEqual([['S21', 'S12', 'S22'], expect.stringContaining('corrects S11 alone')]);
  });
});

test('SOLT recovers a non-reciprocal device to 1e-9, also from its file', () => {
  forSeeds(10, (random) => {
    const { raw, truth } = benchOf(random);
    const calibration = parseCalibration(
      formatCalibration(
        calibrated(
          'solt',
          SOLT.map((name) => raw(name)),
        ),
      ),
      'a.cal.json',
    );
    expect(sweepError(raw('filter'), truth())).toBeGreaterThan(0.1);
    expect(sweepError(applyCalibration(calibration, raw('filter')), truth())).toBeLessThan(1e-9);
  });
});

test('one path, with the device turned round, recovers all four parameters', () => {
  const { raw, truth } = benchOf(new Random(1));
  const calibration = calibrated(
    'one-path',
    ['open1', 'short1', 'load1', 'thru', 'short1'].map((name) => onePath(raw(name))),
  );
  expect(
    sweepError(applyCalibration(calibration, mergeFlipped(onePath(raw('filter')), onePath(raw('flipped')))), truth()),
  ).toBeLessThan(1e-9);
  const forward = applyCalibration(calibration, onePath(raw('filter')));
  expect(forward).toMatchObject({ missing: ['S12', 'S22'], warnings: [expect.stringMatching(/load match/)] });
  expect(sweepError(forward, truth(), ['S21'])).toBeLessThan(0.15);
});

describe('behind two unequal halves', () => {
  const halfOf = (random) => {
    const [device, turn] = [plantedDevice(random), random.uniform(1e-9, 5e-9)];
    return (hz) => ({
      S11: scale(device(hz).S11, 0.3),
      S21: polar(0.9, -hz * turn),
      S12: polar(0.8, 1 - hz * turn),
      S22: scale(device(hz).S22, 0.3),
    });
  };
  const line = (through) => ({ S11: ZERO, S21: through, S12: through, S22: ZERO });
  const between = (left, right) => (inner) => sweepOf((hz) => cascade(cascade(left(hz), inner(hz)), right(hz)));

  test('TRL recovers a non-reciprocal device to 1e-9, with switch terms too', () => {
    forSeeds(10, (random) => {
      const [left, right, device] = [halfOf(random), halfOf(random), plantedDevice(random)];
      const [forward, reverse] = random.choice([
        [ZERO, ZERO],
        [polar(0.1, 1), polar(0.15, -2)],
      ]);
      const measured = (inner) =>
        sweepOf((hz) => {
          const whole = cascade(cascade(left(hz), inner(hz)), right(hz));
          const [{ S11, S21 }, { S12, S22 }] = [
            cascade(whole, { ...line(ONE), S11: forward }),
            cascade({ ...line(ONE), S22: reverse }, whole),
          ];
          return { S11, S21, S12, S22 };
        });
      const kind = random.choice(['open', 'short']);
      const reflection = polar(0.95, (kind === 'open' ? 0 : Math.PI) + random.uniform(-1, 1));
      const standards = {
        thru: measured(() => line(ONE)),
        line: measured((hz) => line(polar(0.97, -hz / 2.2e9))),
        reflect: measured(() => ({ ...line(ZERO), S11: reflection, S22: reflection })),
        switchTerms: sweepOf(() => ({ ...line(forward), S12: reverse })),
      };
      expect(sweepError(applyCalibration(trl(standards, kind), measured(device)), sweepOf(device))).toBeLessThan(1e-9);
      expect(() => trl({ ...standards, line: standards.thru }, kind)).toThrow(/within 15°/);
      expect(() => trl({ ...standards, line: standards.thru, thru: standards.line }, kind)).toThrow(/swapped/);
    });
  });

  test('the halves and a port extension each remove what they describe', () => {
    const random = new Random(4);
    const [left, right, device] = [halfOf(random), halfOf(random), plantedDevice(random)];
    const expectRemoved = (calibration, measured) =>
      expect(sweepError(applyCalibration(calibration, measured(device)), sweepOf(device))).toBeLessThan(1e-9);
    expectRemoved(fixtureHalves(sweepOf(left), flipped(sweepOf(right))), between(left, right));
    const cable = (seconds, db) => (hz) =>
      line(polar(10 ** ((-db * Math.sqrt(hz / 1e9)) / 20), -2 * Math.PI * hz * seconds));
    expectRemoved(
      { method: 'extension', delaySeconds: [1e-9, 2e-10], lossDb: [0.3, 0] },
      between(cable(1e-9, 0.3), cable(2e-10, 0)),
    );
  });
});

describe('a 2x-thru whose halves have a connector at the outer end alone', () => {
  const turned = ({ S11, S21, S12, S22 }) => ({ S11: S22, S21: S12, S12: S21, S22: S11 });
  const reactance = (x, sign) => {
    const pass = div(complex(2), complex(2, x));
    const back = scale(div(complex(0, x), complex(2, x)), sign);
    return { S11: back, S21: pass, S12: pass, S22: back };
  };
  const half = (farads, z0Ohm) => (hz) =>
    [
      reactance(2 * Math.PI * hz * farads * 50, -1),
      reactance((2 * Math.PI * hz * 0.2e-9) / 50, 1),
      offsetLine({ delayPs: 400, lossGohmPerS: 3, z0Ohm }, hz),
    ].reduce(cascade);
  const errorOf = (grid, z0Ohm, seed = 1) => {
    const [random, left, right] = [new Random(seed), half(0.25e-12, z0Ohm), half(0.248e-12, z0Ohm)];
    const device = plantedDevice(random);
    const measured = (inner) =>
      tabulateSweep(grid, (_, hz) => [left(hz), inner(hz), turned(right(hz))].reduce(cascade));
    const noisy = (point) =>
      Object.fromEntries(
        Object.entries(point).map(([name, { re, im }]) => [
          name,
          complex(re + random.normal(3e-4), im + random.normal(3e-4)),
        ]),
      );
    const { calibration, remark } = splitThru(
      mapSweep(
        measured(() => ({ S11: ZERO, S21: ONE, S12: ONE, S22: ZERO })),
        noisy,
      ),
    );
    const truth = tabulateSweep(grid, (_, hz) => device(hz));
    return { remark, error: sweepError(applyCalibration(calibration, measured(device)), truth) };
  };

  test.each([
    ['from near zero, with a line of 47 Ω', linspace(10e6, 8e9, 800), 47, null],
    ['so wide that it is taken in pieces', linspace(10e6, 24e9, 2400), 50, null],
    ['of one band', linspace(2e9, 5e9, 301), 50, expect.stringContaining('impedance of its line')],
  ])('is split in a sweep %s', (_, grid, z0Ohm, remark) => {
    expect(errorOf(grid, z0Ohm)).toEqual({ remark, error: expect.toSatisfy((error) => error < 0.02) });
  });

  test('gives only its delay and loss in a narrow sweep, and says so', () => {
    expect(errorOf(linspace(1.9e9, 2.1e9, 101), 50)).toEqual({
      remark: expect.stringContaining('only its delay and loss'),
      error: expect.toSatisfy((error) => error < 0.2),
    });
  });
});

test('a kit’s load has its inductance in series, and its capacitance across it', () => {
  // 50 Ω with j50 Ω in series is 0.01 − j0.01 S, which j0.01 S across it makes 100 Ω.
  const omega = 2 * Math.PI * 1e9;
  const kit = parseKit(`load: { l: [${50e12 / omega}], c: [${0.01e15 / omega}] }`, 'kit.yaml');
  expect(distance(standardReflection(kit, 'load', 1e9), complex(1 / 3))).toBeLessThan(1e-9);
});

test('other frequencies are interpolated with a warning; outside the range, or with correction switched, a sweep is refused', () => {
  const { raw, truth } = benchOf(new Random(2));
  const calibration = calibrated(
    'solt',
    SOLT.map((name) => raw(name, linspace(3e9, 4e9, 401))),
  );
  const inner = linspace(3.1003e9, 3.9e9, 30);
  const corrected = applyCalibration(calibration, raw('filter', inner));
  expect(corrected.warnings).toEqual([expect.stringMatching(/interpolated/)]);
  expect(sweepError(corrected, truth(inner))).toBeLessThan(1e-3);
  expect(() => applyCalibration(calibration, raw('filter', linspace(3e9, 4.1e9, 5)))).toThrow(
    /outside the calibrated range, 3 GHz to 4 GHz/,
  );
  expect(() => applyCalibration(calibration, raw('filter'), true)).toThrow(/own correction off/);
});

test.each([
  ['a load for the open', { 0: 'load1' }, /not look like the open: it reflects too little/],
  ['the open twice', { 1: 'open1' }, /reads the same as the open/],
  ['a short for the load', { 2: 'short1' }, /not look like the load/],
  ['the thru for a reflect', { 3: 'thru' }, /connected to each other/],
  ['nothing for the thru', { 6: 'open1' }, /too little passes/],
  ['open and short swapped at one port', { 3: 'short2', 4: 'open2' }, /open and the short were swapped/],
  ['open and short swapped at both', { 0: 'short1', 1: 'open1', 3: 'short2', 4: 'open2' }, /check reads as an open/],
])('the wizard notices %s', (_, wrong, cause) => {
  const { raw } = benchOf(new Random(3), IDEAL_KIT);
  expect(() =>
    calibrated(
      'solt',
      SOLT.map((name, k) => raw(wrong[k] ?? name)),
      IDEAL_KIT,
    ),
  ).toThrow(cause);
});

test('a calibration file of format 1 still corrects its raw sweep', () => {
  const fixture = (name) => readFileSync(new URL(`../fixtures/calibration-1/${name}`, import.meta.url));
  const [raw, device] = ['raw.s2p', 'device.s2p'].map((name) => parseSweep(fixture(name), name));
  expect(
    sweepError(applyCalibration(parseCalibration(fixture('solt.cal.json'), 'solt.cal.json'), raw), device),
  ).toBeLessThan(1e-9);
});

test('a newer calibration is refused, and mutated files give a result or a clear error', () => {
  const { raw } = benchOf(new Random(1));
  const text = formatCalibration(
    calibrated(
      'solt',
      SOLT.map((name) => raw(name, linspace(3e9, 4e9, 2))),
    ),
  );
  expect(() => parseCalibration(text.replace('"format":1', '"format":2'), 'a.json')).toThrow(
    /a.json: format: .*newer gaptune/,
  );
  expectSurvivesMutation(text, 'a.json', parseCalibration, ({ terms, frequencyHz }) =>
    expect(terms).toHaveLength(frequencyHz.length),
  );
  expectSurvivesMutation(KIT_FILE, 'kit.yaml', parseKit, (kit) =>
    expect(standardReflection(kit, 'open', 1e9).re).not.toBeNaN(),
  );
});

test('a kit in the units of R&S has their closed forms', () => {
  const kit = parseKit(
    'units: rohde-schwarz\nopen: { lengthMm: 5, c: [50, 2, 0.1] }\nshort: { lengthMm: 5, lossDb: 0.01 }\nthru: { lengthMm: 30, lossDb: 0.02 }',
    'kit.yaml',
  );
  const omega = 2 * Math.PI * 4e9;
  expect(arg(standardReflection(kit, 'open', 4e9))).toBeCloseTo(
    (-2 * omega * 5e-3) / 299792458 - 2 * Math.atan(omega * (50 + 2 * 4 + 0.1 * 16) * 1e-15 * 50),
    10,
  );
  // The loss grows with the root of the frequency.
  expect(20 * Math.log10(distance(offsetLine(kit.thru, 4e9).S21, ZERO))).toBeCloseTo(-0.04, 3);
  expect(20 * Math.log10(distance(offsetLine(kit.short, 4e9).S21, ZERO))).toBeCloseTo(-0.01, 3);
  expect(() => parseKit('open: { lengthMm: 5, delayPs: 3 }', 'kit.yaml')).toThrow(/kit.yaml: open: .*not both/);
});

test('standards that are given as files calibrate, with a thru that is not symmetric', () => {
  const fine = linspace(2.9e9, 4.1e9, 1201);
  const adapter = (hz) => ({
    S11: polar(0.1, hz / 3e9),
    S21: polar(0.9, -hz / 1e9),
    S12: polar(0.9, -hz / 1e9),
    S22: polar(0.2, 2),
  });
  const files = Object.fromEntries(
    ['open', 'short', 'load'].map((name) => [
      name,
      sweepOf((hz) => ({ S11: standardReflection(KIT, name, hz), S21: ZERO, S12: ZERO, S22: ZERO }), fine),
    ]),
  );
  files.thru = sweepOf(adapter, fine);
  const text = Object.keys(files)
    .map((name) => `${name}: { file: ${name} }`)
    .join('\n');
  const kit = parseKit(text, 'kit.yaml', (name) => files[name]);
  const { raw, truth } = benchOf(new Random(3), { ...KIT, thru: kit.thru });
  const sweeps = SOLT.map((name) => raw(name));
  expect(sweepError(applyCalibration(calibrated('solt', sweeps, kit), raw('filter')), truth(GRID))).toBeLessThan(1e-6);
  expect(() => standardReflection(kit, 'open', 5e9)).toThrow(/"open" does not cover 5 GHz/);
  expect(() => parseKit(text, 'kit.yaml')).toThrow(/needs its file "open"/);
  expect(() => parseKit('open: { file: a.s1p, c: [50] }', 'kit.yaml')).toThrow(/takes no other key/);
});

test('raw TRL standards ask for the switch terms, and only swapped ones are called swapped', () => {
  const through = (S21) => ({ S11: ZERO, S21, S12: S21, S22: ZERO });
  forSeeds(20, (random) => {
    const half = () => ({
      ...through(polar(0.9, random.uniform(0, 6))),
      S11: polar(0.2, 1),
      S22: polar(0.2, random.uniform(0, 6)),
    });
    const [left, right] = [half(), half()];
    const standardsWith = (size) => {
      const measured = (inner) =>
        sweepOf((hz) => {
          const whole = cascade(cascade(left, inner(hz)), right);
          const { S11, S21 } = cascade(whole, { ...through(ONE), S11: polar(size, hz / 5e7) });
          const { S12, S22 } = cascade({ ...through(ONE), S22: polar(size, -hz / 7e7) }, whole);
          return { S11, S21, S12, S22 };
        });
      return {
        thru: measured(() => through(ONE)),
        line: measured((hz) => through(polar(0.995, -hz / 2.2e9))),
        reflect: measured(() => ({ ...through(ZERO), S11: complex(-1), S22: complex(-1) })),
      };
    };
    expect(() => trl(standardsWith(0.25), 'short')).toThrow(/switch terms/);
    const { thru, line, reflect } = standardsWith(0);
    expect(() => trl({ thru: line, line: thru, reflect }, 'short')).toThrow(/swapped/);
  });
});
