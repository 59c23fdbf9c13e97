import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { afterEach, expect, test } from 'vitest';
import { CopperBoard } from '../../drivers/simulator/copper-board.js';
import { redrawn, settingsOf } from '../../src/board/redraw.js';
import { extract } from '../../src/extraction/tracker.js';
import { valuesAt } from '../../src/circuit/coupling-matrix.js';
import { designedEntries } from '../../src/design/design.js';
import { responseSweep } from '../../src/circuit/response.js';
import { linspace, range } from '../../src/numeric/arrays.js';
import { Random } from '../../src/numeric/random.js';
import { readExample } from '../../src/project/design-file.js';
import { frequenciesOf, sweepPlanFor } from '../../src/station/sweep-plan.js';
import { formatTouchstone } from '../../src/sweep/touchstone.js';
import { drawingChanges } from '../../src/verification/drawing-change.js';
import { controlOf } from '../../src/verification/process-control.js';
import { designOf } from '../support/planted.js';
import { cleanUp, gaptune, scratch } from '../support/product.js';
import { SMALL, smallS2p } from '../support/units.js';

afterEach(cleanUp);

test('the capability and the control limits are those of the textbook’s example', () => {
  // NIST/SEMATECH e-Handbook of Statistical Methods, 6.3.2.2: flow rates, with limits of 45.8159 and 55.8041.
  const rates = [49.6, 47.6, 49.9, 51.3, 47.8, 51.2, 52.6, 52.4, 53.6, 52.1];
  const { controlLimits, cpk } = controlOf(
    rates.map((rate) => rate - 50),
    10,
    1,
  );
  expect(controlLimits.map((limit) => limit + 50)).toEqual([expect.closeTo(45.8159, 3), expect.closeTo(55.8041, 3)]);
  expect(cpk).toBeCloseTo((10 - 0.81) / (3 * 2.0344), 3);
});

test('a drift is flagged where it began, and a steady run with miscut units is seldom flagged', () => {
  const random = new Random(1);
  const run = (count, shiftAt) =>
    range(0, count).map((k) => random.normal(random.uniform() < 0.1 ? 8 : 1) + shiftAt(k));
  const alarms = [30, 200].map(
    (count) =>
      range(0, 300).filter(() =>
        range(0, 9).some(
          () =>
            controlOf(
              run(count, () => 0),
              1,
              9,
            ).drift,
        ),
      ).length,
  );
  expect(Math.max(...alarms)).toBeLessThanOrEqual(0.05 * 300);
  expect(
    controlOf(
      run(60, (k) => 2 * (k >= 30)),
      1,
      9,
    ).drift,
  ).toEqual({ from: expect.closeTo(30, -0.8), by: expect.closeTo(2, -0.5) });
  expect(
    controlOf(
      run(5000, (k) => 3 * (k >= 4975)),
      1,
      9,
    ).drift.from,
  ).toBeCloseTo(4975, -1);
});

test('the change to a board’s drawing undoes an error that its copper was given, and finds none in chance', () => {
  const { design } = readExample('triple-band-board');
  const [entries, frequencyHz] = [designedEntries(design), frequenciesOf(sweepPlanFor(design).segments)];
  const row = entries.findIndex((entry) => String(entry) === '5,5');
  const drawn = settingsOf(design.board, entries);
  const sound = { ...design, knobs: design.knobs.map((knob) => ({ ...knob, moves: 'next-board' })) };
  const run = (errorMm) =>
    range(1, 7).map((seed) => {
      const board = new CopperBoard(sound, redrawn(design.board, entries, drawn.with(row, drawn[row] + errorMm)), seed);
      const { matrix, sigma } = extract(board.sweep(frequencyHz, null), design);
      return { values: valuesAt(matrix, design.entries), sigma: valuesAt(sigma, design.entries) };
    });
  expect(drawingChanges(design, run(0.25))).toMatchObject([{ knob: 'g5', change: expect.closeTo(-0.25, 1) }]);
  expect(drawingChanges(design, run(0))).toEqual([]);
}, 300_000);

const verifyIn = (path, ...rest) => gaptune('verify', '--design', path('small.json', JSON.stringify(SMALL)), ...rest);
const textOf = (file) => execFileSync('pdftotext', ['-layout', file, '-'], { encoding: 'utf8' });

test('a folder of files gives its yield, its spread and its drawing’s change, and counts a file that cannot be read', async () => {
  const path = scratch();
  mkdirSync(path('in'));
  for (const [k, offset] of [0.28, 0.3, 0.32, 0.29, 0.31].entries())
    path(`in/${k ? k : '=1+1'}.s2p`, smallS2p(0, offset));
  path('in/9.s2p', 'nonsense');
  const { status, stdout } = await verifyIn(path, path('in'), '--csv', path('a.csv'));
  expect(status).toBe(2);
  // The true slope is 21 MHz/mm, where the curve has 30.
  expect(stdout).toMatch(/0 of 6 units pass[^]*2-2 +\+6\.31 MHz +0\.33 MHz[^]*g2 +1 +-0\.21 +0\.79 mm/);
  expect(stdout).not.toMatch(/^ +g[134] /m);
  const rows = readFileSync(path('a.csv'), 'utf8').trim().split('\r\n').slice(1);
  expect([rows[0], rows[5]].map((row) => row.split(',').slice(1, 3))).toEqual([
    ["'=1+1", 'fail'],
    ['', 'error'],
  ]);
});

test('a project gives first-pass and final yield by lot, and a PDF that another program reads', async () => {
  const path = scratch();
  const advise = (offset, ...flags) =>
    gaptune(
      'advise',
      path('a.s2p', smallS2p(0, offset)),
      '--design',
      path('small.json', JSON.stringify(SMALL)),
      '--record',
      path('p'),
      ...flags,
    );
  await advise(0.4, '--serial', 'Ω-1 漢', '--lot', 'L1', '--operator', 'early', '--note', 'loose lid');
  await advise(0, '--applied', 'g2=-0.4');
  await advise(0.002, '--serial', 'B', '--lot', 'L1');
  await advise(0.3, '--serial', 'C', '--lot', 'L2');
  const { stdout } = await verifyIn(path, path('p'), '--report', path('r.pdf'));
  expect(stdout).toMatch(
    /2 of 3 units pass[^]*1 of 3 passed as they arrived[^]*return loss S11 +2 units +1 unit[^]*L1 +2 +50\.0 % +100\.0 %/,
  );
  expect(textOf(path('r.pdf'))).toMatch(
    /2 of 3 units pass[^]*PASS[^]*Ω-1 \[U\+6F22\][^]*number 2 of the project, from a\.s2p[^]*Design revision[^]*Calibration[^]*Golden unit +none[^]*≥ 19\.1 dB[^]*loose lid[^]*FAIL/,
  );
  const serials = async (...flags) =>
    (await verifyIn(path, path('p'), '--json', ...flags)).lines.map(({ serial }) => serial?.[0]);
  expect(await serials('--lot', 'L1', '--from', '2020-01-01')).toEqual(['Ω', 'B']);
  expect(await serials('--search', 'LID', '--operator', 'early')).toEqual(['Ω']);
  expect(await verifyIn(path, path('p'), '--to', '2020-01-01')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('none of its units'),
  });
});

test('sweeps at stated temperatures are one verdict, with the drift that the metal was given', async () => {
  const [path, design] = [scratch(), designOf(SMALL)];
  const at = (celsius, ppm) => {
    const scale = 1 + 1e-6 * ppm * (celsius - 23);
    const map = { centerHz: scale * design.centerHz, bandwidthHz: scale * design.bandwidthHz };
    return path(
      `${celsius}.s2p`,
      formatTouchstone(responseSweep(design.target, 0.011, map, linspace(1.9e9, 2.1e9, 201))),
    );
  };
  const over = async (ppm) =>
    (await verifyIn(path, ...[-30, 23, 70].map((celsius) => at(celsius, ppm)), '--temperatures', '-30,23,70', '--json'))
      .lines;
  expect(await over(-0.5)).toMatchObject([{ pass: true, driftPpmPerC: expect.closeTo(-0.5, 1) }]);
  const [aluminium] = await over(-23);
  expect(aluminium).toMatchObject({ pass: false, driftPpmPerC: expect.closeTo(-23, 0.5) });
  expect(aluminium.limits.filter(({ name }) => name.startsWith('return loss S11')).map(({ pass }) => pass)).toEqual([
    false,
    true,
    false,
  ]);

  const advise = (file, ...flags) =>
    gaptune('advise', file, '--design', path('small.json'), '--record', path('p'), '--serial', 'A', ...flags);
  const pass = async () => (await verifyIn(path, path('p'), '--json')).lines[0].pass;
  await advise(at(70, -23), '--temperature', 70);
  await advise(at(23, -23), '--temperature', 23);
  expect(await pass()).toBe(false);
  await advise(at(70, -0.5), '--temperature', 70);
  expect(await pass()).toBe(true);
  await advise(at(23, 0), '--applied', 'g1=0.01');
  expect(await pass()).toBe(false);
});
