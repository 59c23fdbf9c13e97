import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { couplingOf, sweepOf, TERMS } from '../../src/board/condensed.js';
import { FieldModel } from '../../src/board/field-model.js';
import { greensOf, interactions, patchesOf } from '../../src/board/green.js';
import { lineOf, lineQ, widthForMm } from '../../src/board/microstrip.js';
import { redrawn, settingsOf } from '../../src/board/redraw.js';
import { SIDES } from '../../src/design/board.js';
import { designedEntries } from '../../src/design/design.js';
import { linspace, mean, range, sum } from '../../src/numeric/arrays.js';
import { magnitudes } from '../../src/numeric/complex-vector.js';
import { symmetricSolver } from '../../src/numeric/dense.js';
import { readSweep } from '../../src/project/files.js';
import { parseDesign } from '../../src/synthesis/parse-design.js';
import { sweepError } from '../support/devices.js';
import { ROOT } from '../support/product.js';
import { forSeeds } from '../support/property.js';

const FIXTURES = join(ROOT, 'test/fixtures/triple-band');
const design = parseDesign(readFileSync(join(FIXTURES, 'drawn-board.json')), 'drawn-board.json');
const { board } = design;
const model = new FieldModel(board, design.centerHz);
const processOf = (permittivity, heightMm, copperMm = 0) => ({
  substrate: { permittivity, heightMm },
  copperMm,
  etchMm: 0,
});

test('a long strip has the impedance and the permittivity of the closed forms', () => {
  forSeeds(12, (random) => {
    const process = processOf(random.uniform(2, 11), random.uniform(0.25, 1.6));
    const widthMm = process.substrate.heightMm * random.uniform(0.3, 3);
    const edges = range(0, 21).map((k) => (-widthMm / 2) * Math.cos((Math.PI * k) / 20));
    const strip = patchesOf(
      range(0, 20).map((k) => [
        [0, 5000],
        [edges[k], edges[k + 1]],
      ]),
    );
    const [capacitance, inverseInductance] = greensOf(process.substrate, widthMm / 200).map(
      (green) => sum(symmetricSolver(interactions(green, strip, strip))(new Float64Array(20).fill(1))) / 5000,
    );
    const line = lineOf(process, widthMm);
    expect(capacitance / inverseInductance / line.effectivePermittivity).toBeCloseTo(1, 2);
    expect(29.979 / Math.sqrt(capacitance * inverseInductance) / line.impedanceOhm).toBeCloseTo(1, 2);
  });
});

test('lines have the widths and the Q that makers’ tables give', () => {
  expect(widthForMm(processOf(2.2, 0.787), 50)).toBeCloseTo(2.42, 1);
  expect(widthForMm(processOf(9.8, 0.635), 50)).toBeCloseTo(0.615, 2);
  expect(widthForMm(processOf(4.4, 1.6, 0.035), 50)).toBeCloseTo(3.02, 1);
  // FR-4 loses about 0.08 dB per cm at 2.4 GHz, which is a Q of about 50.
  const fr4 = {
    ...processOf(4.4, 1.6, 0.035),
    lineMm: 3,
    substrate: { permittivity: 4.4, heightMm: 1.6, lossTangent: 0.02 },
  };
  expect(Math.abs(lineQ(fr4, 2.4e9) - 52)).toBeLessThan(5);
});

// From another solver, whose coarser mesh makes couplings a few per cent weaker.
test.each([
  ['gap to gap', 'right', 'left', 0.036],
  ['back to back', 'left', 'right', 0.046],
  ['side by side, facing opposite ways', 'top', 'bottom', 0.046],
  ['side to back', 'top', 'right', 0.032],
  ['gap to back', 'right', 'right', 0.015],
  ['side to gap', 'top', 'left', 0.01],
])('loops 1 mm apart, %s', (_, first, second, k) => {
  const pair = [first, second].map((facing, n) => ({ xMm: n * 10.71, yMm: 0, facing, gapMm: 1.5 }));
  expect(Math.abs(Math.abs(couplingOf(model.solveParts(pair, TERMS.centre), 0, 1)) - k)).toBeLessThan(0.0025);
});

test('the triple band has the traces that openEMS gives it, with no shift', () => {
  const solved = readSweep(join(FIXTURES, 'openems-drawn.s2p'));
  const own = sweepOf(model.solve(board, TERMS.whole), solved.frequencyHz, { unloadedQ: 240, impedanceOhm: 50 });
  const squares = ['S11', 'S21', 'S22'].flatMap((name) => {
    const truth = magnitudes(solved.s[name]);
    return [...magnitudes(own.s[name]).map((size, k) => (size - truth[k]) ** 2)];
  });
  expect(Math.sqrt(mean(squares))).toBeLessThan(0.08);
});

const loneLoop = (permittivity, heightMm, sideMm, lineMm, more) => ({
  ...processOf(permittivity, heightMm),
  sideMm,
  lineMm,
  feed: { widthMm: 1, lengthMm: 1 },
  ...more,
});

// From test/campaigns/openems-loop.py, on its mesh of fineness 2. Finer ones raise these by up to 0.15 % more.
test.each([
  [3.55, 0.813, 6.93, 0.89, 1.07, 4180.0],
  [9.8, 0.635, 3.3, 0.44, 0.5, 5722.9],
  [10.2, 1.27, 6.27, 0.84, 0.95, 2965.2],
  [2.2, 0.254, 3.41, 0.38, 0.55, 9994.5],
])('a loop on εr %d and %d mm resonates where openEMS has it', (permittivity, heightMm, sideMm, lineMm, gapMm, mhz) => {
  const hz = new FieldModel(loneLoop(permittivity, heightMm, sideMm, lineMm), 1e6 * mhz).resonanceHz(gapMm);
  expect(Math.abs(hz / (1e6 * mhz) - 1.0008)).toBeLessThan(0.001);
});

test('a lid raises a loop as in openEMS, and a mask lowers it', () => {
  const hzOf = (cover) => new FieldModel(loneLoop(3.55, 0.813, 6.93, 0.89, cover), 4.2e9).resonanceHz(1.07);
  expect(hzOf({ lidMm: 3 }) / hzOf({})).toBeCloseTo(4204.9 / 4180.0, 3);
  // openEMS has 0.7, 0.9 and 1.05 % as its cells shrink toward the mask's thickness.
  const lowered = 1 - hzOf({ mask: { thicknessMm: 0.02, permittivity: 3.6 } }) / hzOf({});
  expect([lowered > 0.0105, lowered < 0.017]).toEqual([true, true]);
});

test('a strip halfway between two plates, in one dielectric, has the impedance of Cohn’s stripline', () => {
  const edges = range(0, 31).map((k) => -0.5 * Math.cos((Math.PI * k) / 30));
  const strip = patchesOf(
    range(0, 30).map((k) => [
      [0, 5000],
      [edges[k], edges[k + 1]],
    ]),
  );
  const cover = { lidMm: 1, mask: { thicknessMm: 1 - 1e-9, permittivity: 4 } };
  const [capacitance, inverseInductance] = greensOf({ permittivity: 4, heightMm: 1 }, 0.003, cover).map(
    (green) => sum(symmetricSolver(interactions(green, strip, strip))(new Float64Array(30).fill(1))) / 5000,
  );
  // 30π·K(k)/K(k′) with k = sech(πw/2b), by the arithmetic-geometric mean.
  const agm = (k) => range(0, 8).reduce(([a, b]) => [(a + b) / 2, Math.sqrt(a * b)], [1, k])[0];
  const ohm = (30 * Math.PI * agm(1 / Math.cosh(Math.PI / 4))) / agm(Math.tanh(Math.PI / 4)) / 2;
  expect(capacitance / inverseInductance).toBeCloseTo(4, 1.7);
  expect(29.979 / Math.sqrt(capacitance * inverseInductance) / ohm).toBeCloseTo(1, 2);
});

test('a board keeps its power, and its sweep when it is turned', () => {
  const frequencyHz = linspace(3e9, 4.1e9, 41);
  const sweep = (own) => sweepOf(model.solve(own, TERMS.whole), frequencyHz, { unloadedQ: Infinity, impedanceOhm: 50 });
  forSeeds(4, (random) => {
    const loops = ['right', random.choice(SIDES), 'left'].map((facing, n) => ({
      xMm: 10.5 * n,
      yMm: random.uniform(-3, 3),
      facing,
      gapMm: random.uniform(0.5, 3),
    }));
    const own = { ...board, loops, tapsMm: [random.uniform(-3, 3), random.uniform(-3, 3)] };
    const turned = loops.map((loop) => ({
      ...loop,
      xMm: -loop.yMm,
      yMm: loop.xMm,
      facing: SIDES[(SIDES.indexOf(loop.facing) + 1) % 4],
    }));
    const { S11, S21 } = sweep(own).s;
    magnitudes(S11).forEach((size, k) => expect(size ** 2 + magnitudes(S21)[k] ** 2).toBeCloseTo(1, 8));
    expect(sweepError(sweep(own), sweep({ ...own, loops: turned }))).toBeLessThan(1e-6);
  });
});

test('etching and thick copper both raise a loop, and the second passband is near twice the first', () => {
  const hzOf = (changes, isEven = false) =>
    new FieldModel({ ...board, ...changes }, design.centerHz).resonanceHz(1.5, isEven);
  expect(hzOf({ etchMm: 0.03 })).toBeGreaterThan(1.001 * hzOf({}));
  expect(hzOf({ etchMm: 0.02, copperMm: 0.035 })).toBeGreaterThan(hzOf({}));
  expect(Math.abs(hzOf({}, true) / hzOf({}) - 2)).toBeLessThan(0.1);
});

test('a board is redrawn with just the dimensions that are asked for', () => {
  const entries = designedEntries(design);
  forSeeds(10, (random) => {
    const wanted = settingsOf(board, entries).map((mm) => mm + random.uniform(-0.2, 0.2));
    settingsOf(redrawn(board, entries, wanted), entries).forEach((mm, k) => expect(mm).toBeCloseTo(wanted[k], 5));
  });
});
