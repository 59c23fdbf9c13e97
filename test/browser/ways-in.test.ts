/** From the first screen to advice, with no file edited and no terminal. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { strFromU8, unzipSync } from 'fflate';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { startSimulator } from '../../drivers/simulator/simulator.js';
import { Random } from '../../src/numeric/random.js';
import { readExample } from '../../src/project/design-file.js';
import { formatTouchstone } from '../../src/sweep/touchstone.js';
import {
  confirmMove,
  doOnSimulator,
  downloaded,
  drop,
  expectAccessible,
  freshSweep,
  goTo,
  inSituation,
  launchBrowser,
  moveOnShow,
  openPage,
  press,
} from '../support/browser.js';
import { designOf, plantedSweep } from '../support/planted.js';
import { cleanUp, later, ROOT, startStation } from '../support/product.js';

let browser;
beforeAll(async () => void (browser = await launchBrowser()));
afterAll(() => browser.close());
afterEach(cleanUp);

const SIX = designOf({
  center: 1.8e9,
  bandwidth: 4e7,
  unloadedQ: 2500,
  synthesis: { method: 'equiripple', bands: [[-1, 1]], orders: [6], returnLoss: 22 },
});

function detunedS2p(diagonal) {
  const matrix = SIX.target.map((row, i) => row.with(i, diagonal[i] ?? 0));
  return formatTouchstone(plantedSweep(SIX, matrix, new Random(3)));
}

async function firstScreen() {
  const station = await startStation();
  const page = await openPage(browser, station.url);
  await page.getByRole('button', { name: 'Try the demonstration' }).waitFor();
  return { station, page };
}

async function fill(page, fields) {
  for (const [label, text] of Object.entries(fields)) await page.getByLabel(label, { exact: true }).fill(text);
}

async function tuneOnSimulator(page, most = 30) {
  for (let moves = 0; moves < most; moves++) {
    await inSituation(page, 'move', 'tuned');
    if ((await page.getByTestId('move').getAttribute('data-situation')) === 'tuned') return moves;
    await doOnSimulator(page);
  }
  return Infinity;
}

test('the demonstration is tuned by its gaps, and its next board is drawn', async () => {
  const { page } = await firstScreen();
  await expectAccessible(page, 'start');
  await press(page, 'Try the demonstration');
  expect(await page.getByTestId('action').innerText()).toMatch(/^g\d+: (widen|narrow) by 0\.\d\d? mm$/);
  expect(await tuneOnSimulator(page)).toBeLessThan(12);
  await goTo(page, 'Verify', 'Next board');
  await press(page, 'Correct the drawing');
  await page.getByRole('cell', { name: 's4-7' }).waitFor({ timeout: 90_000 });
  await expectAccessible(page, 'next drawing');
  expect(page.problems).toEqual([]);
});

test('from a dropped sweep to advice on the resonator that is off', async () => {
  const { page } = await firstScreen();
  await drop(page, 'unit 7.s2p', detunedS2p({ 3: 0.3 }));
  await page.getByRole('row', { name: /^Order 6 sure/ }).waitFor();
  await expectAccessible(page, 'identified');
  await press(page, 'Tune toward this');
  await page.getByTestId('position').getByText('unit 7.s2p').waitFor();
  expect(await page.getByTestId('plan').innerText()).toMatch(/Res 3 raise by [3-7]\.?\d? MHz/);

  await drop(page, 'other.s2p', readFileSync(join(ROOT, 'test/fixtures/fullwave/nominal.s2p'), 'utf8'));
  await press(page, 'Another filter? Start a design from its sweep');
  await page.getByRole('row', { name: /^Order 4/ }).waitFor();
  await press(page, 'Tune toward this');
  await page.getByRole('list', { name: 'State' }).getByText('other', { exact: true }).waitFor();
  await inSituation(page, 'move', 'tuned');
  expect(page.problems).toEqual([]);
});

test('a filter that is far off is asked for its order', async () => {
  const { page } = await firstScreen();
  await drop(page, 'far.s2p', detunedS2p({ 1: 0.9, 2: -0.9, 3: 0.8, 4: -0.7, 5: 0.9, 6: -0.8 }));
  await page.getByRole('alert').getByText('far off tune').waitFor();
  await page.getByLabel('Number of resonators').fill('6');
  await press(page, 'Find it again');
  await page.getByRole('row', { name: /^Order 6 given/ }).waitFor();
  expect(page.problems).toEqual([]);
});

test('from an empty mask to a simulated unit that passes it, hot and cold', async () => {
  const { station, page } = await firstScreen();
  await page.getByRole('link', { name: 'type it in' }).click();
  expect(await page.getByLabel('Band 1 from').inputValue()).toBe('');
  await expectAccessible(page, 'blank mask');
  await fill(page, { Name: '007', 'Unloaded Q': '3000', 'Band 1 from': '1.71 GHz', 'Band 1 to': '1785' });
  await press(page, 'Add a rejection');
  await fill(page, {
    'Rejection 1 from': '1840',
    'Rejection 1 to': '1880',
    'Rejection 1 dB': '45',
    'Insertion loss, most dB': '1',
  });
  await fill(page, { 'Coldest, °C': '-30', 'Hottest, °C': '70', 'Drift, ppm/°C': '-18' });
  const margins = page.getByLabel('Margins');
  await margins.getByRole('row', { name: /^rejection, 1.84 GHz to 1.88 GHz, −30 to 70 °C 45 dB/ }).waitFor();
  const before = await page.getByTestId('offers').innerText();

  const plot = page.getByRole('img', { name: 'Plot of Response' });
  const [from, to, floor, top] = (await plot.getAttribute('aria-description')).match(/-?\d+\.\d+/g).map(Number);
  const { x, y, width, height } = await plot.locator('.u-over').boundingBox();
  const at = (ghz) => [x + (width * (ghz - from)) / (to - from), y + (height * (top + 45)) / (top - floor)];
  await page.mouse.move(...at(1.84));
  await page.mouse.down();
  await page.mouse.move(...at(1.81));
  await page.mouse.up();
  await margins.getByRole('row', { name: /^rejection, 1.8(09|1)\d* GHz/ }).waitFor();
  expect(await page.getByTestId('offers').innerText()).not.toBe(before);
  await expectAccessible(page, 'mask');

  await press(page, 'Try it on the simulator');
  await page.getByRole('list', { name: 'State' }).getByText('007').waitFor();
  expect(await tuneOnSimulator(page, 60)).toSatisfy((moves) => moves > 0 && moves < 60);
  // The page has shown a pass. The unit may lie so near a limit that the next sweep's noise takes that back.
  const { limits } = (await station.state()).verdict;
  expect(Math.min(...limits.map(({ margin }) => margin))).toBeGreaterThan(-0.2);
  expect([limits[0].fromHz / 1e6, page.problems]).toEqual([expect.closeTo(1710 / 1.00099, 2), []]);
});

test('from a specification to a Gerber, a simulated tuning and a passing report', async () => {
  const { page } = await firstScreen();
  await page.getByRole('link', { name: 'type it in' }).click();
  await fill(page, { 'Unloaded Q': '200', 'Band 1 from': '2380', 'Band 1 to': '2500', 'Most zeros': '0' });
  await press(page, 'Add a rejection');
  await page.getByTestId('offers').waitFor();
  await press(page, 'Edit it as bands and zeros');
  await fill(page, { 'Band 1 poles': '4', 'Return loss, dB': '20' });
  await goTo(page, 'Design', 'Limits & sweep');
  await page.getByLabel('Return loss, least dB').fill('16');
  await press(page, 'Remove rejection 1');
  await goTo(page, 'Design', 'Board');
  await press(page, 'Choose a substrate');
  await press(page, 'Lay it out');
  await press(page, 'Stop');
  await press(page, 'Lay it out');
  const gerber = page.getByRole('link', { name: 'Zip to order from' });
  await gerber.waitFor({ timeout: 90_000 });
  // The couplings that this layout chose do not outlast the order that they came from.
  await goTo(page, 'Design', 'Specification');
  await fill(page, { 'Band 1 poles': '5' });
  await goTo(page, 'Design', 'Board');
  await press(page, 'Lay it out');
  await gerber.waitFor({ timeout: 90_000 });
  const [loops, groundPads] = [5, 4];
  expect(strFromU8(unzipSync(await downloaded(page, gerber))['board-F_Cu.gbr']).match(/G36/g)).toHaveLength(
    loops + groundPads,
  );
  await expectAccessible(page, 'laid out');
  await press(page, 'Try it on the simulator');
  await page.getByRole('list', { name: 'State' }).getByText('my-filter').waitFor();
  expect(await tuneOnSimulator(page)).toSatisfy((moves) => moves > 0 && moves < 10);
  await goTo(page, 'Verify');
  const [report] = await Promise.all([
    page.waitForEvent('popup'),
    page.getByRole('link', { name: 'Open the report' }).click(),
  ]);
  expect(await report.locator('main').innerText()).toMatch(/PASS/);
  expect(page.problems).toEqual([]);
});

test('from an analyzer with an unknown filter to advice on its screws, which then go in or out', async () => {
  const { station, page } = await firstScreen();
  const simulator = await startSimulator(readExample('cavity-8').design, { timeScale: 0.3, seed: 2 });
  later(() => simulator.close());
  await page.getByLabel('VISA resource').fill(simulator.resource);
  await press(page, 'Sweep it');
  await page.getByRole('row', { name: /^Order 8/ }).waitFor();
  expect(String(await simulator.instrument.device.execute('SENS:SWE:POIN?;MODE?'))).toBe('+401;CONT\n');
  await goTo(page, 'Design', 'Knobs');
  await press(page, 'A screw for every resonator');
  await page.getByLabel('screw8 tunes').waitFor();
  await press(page, 'Tune toward this');
  await page.getByRole('list', { name: 'State' }).getByText('my-filter').waitFor();
  const { filter, design } = simulator.testSet;
  for (let moves = 0; moves < 3; moves++) {
    const text = await moveOnShow(page);
    expect(text).toMatch(/^screw\d:?\s+(in|out) by [\d.]+ turn/);
    const [, number, way, turns] = /^screw(\d):?\s+(in|out) by ([\d.]+)/.exec(text);
    const { name } = design.knobs.find(({ entry }) => String(entry) === `${number},${number}`);
    filter.change(name, way === 'in' ? Number(turns) : -turns);
    await freshSweep(page);
    await confirmMove(page);
    await freshSweep(page);
  }
  expect((await station.state()).moves).toHaveLength(3);
  expect(page.problems).toEqual([]);
});
