/** A whole job on the page, as an operator does it. */
import { readdirSync, readFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { MatrixFilter } from '../../drivers/simulator/matrix-filter.js';
import { startSimulator } from '../../drivers/simulator/simulator.js';
import { readExample } from '../../src/project/design-file.js';
import {
  confirmMove,
  freshSweep,
  goTo,
  inSituation,
  launchBrowser,
  moveOnShow,
  openPage,
  press,
  seriousFindings,
} from '../support/browser.js';
import { designOf } from '../support/planted.js';
import { cleanUp, later, startStation } from '../support/product.js';
import { denseReturnLossDb } from '../support/reference.js';
import { SMALL } from '../support/units.js';

let browser;
beforeAll(async () => void (browser = await launchBrowser()));
afterAll(() => browser.close());
afterEach(cleanUp);

const situationOf = (page) => page.getByTestId('move').getAttribute('data-situation');

/** Makes each move that the page shows. Once the filter passes, the plan has the last refinements. */
async function tune(page, make) {
  for (let moves = 0; moves < 120; moves++) {
    const text = await moveOnShow(page);
    if (!text) return;
    const [, knob, verb, size] = /^([^:\s]+):?\s+(\w+) by ([\d.]+)/.exec(text);
    await make({ knob, change: verb === 'widen' ? Number(size) : -size });
    await freshSweep(page);
  }
}

test('the advice on the page, applied to the simulated board, ends within 1 dB of the design', async () => {
  const { design } = readExample('triple-band');
  const page = await openPage(browser, (await startStation('--design', 'triple-band', '--seed', 4)).url);
  const twin = new MatrixFilter(design, 4);
  await tune(page, async ({ knob, change }) => {
    await press(page, 'Other…');
    await page.getByLabel('Knob').selectOption(knob);
    await page.getByLabel('Change, with its sign').fill(String(change));
    await page.getByLabel('Make it on the simulator too').check();
    await press(page, 'Report');
    await page.getByRole('dialog').waitFor({ state: 'detached' });
    twin.change(knob, change);
  });
  const returnLossDb = (matrix) => denseReturnLossDb(matrix, twin.losses, design.bands);
  expect(await situationOf(page)).toBe('tuned');
  expect(returnLossDb(twin.matrix())).toBeGreaterThan(returnLossDb(design.target) - 1);
  expect([await seriousFindings(page), page.problems]).toEqual([[], []]);
}, 240_000);

test('load a design, connect, calibrate, name the unit, tune, verify, report, and go on to the next', async () => {
  const station = await startStation('--design', 'cavity-8');
  const page = await openPage(browser, station.url);
  const simulator = await startSimulator(designOf(SMALL), { timeScale: 0.3 });
  later(() => simulator.close());
  const { testSet, instrument } = simulator;
  instrument.channel.corrected = false;

  await goTo(page, 'Connect');
  await page
    .getByLabel('Load a design file')
    .setInputFiles({ name: 'bad.yaml', mimeType: 'text/plain', buffer: Buffer.from('center: 2') });
  await page.getByRole('alert').getByText('bad.yaml, line 1').waitFor();
  await page.getByLabel('Load a design file').setInputFiles(station.data('small.json', JSON.stringify(SMALL)));
  await page.getByTestId('design').getByText('small').waitFor();
  await page.getByLabel('VISA resource').fill(simulator.resource);
  await press(page, 'Connect');
  await page.getByText('correction off').waitFor();

  await goTo(page, 'Connect', 'Calibrate');
  await press(page, 'Start the wizard');
  await press(page, /^Measure/);
  await page.getByRole('alert').getByText('Not accepted').waitFor();
  expect(await seriousFindings(page)).toEqual([]);
  for (const standard of ['open1', 'short1', 'load1', 'open2', 'short2', 'load2', 'thru', 'check']) {
    await page.locator('.steps [aria-current]', { hasText: standard }).waitFor();
    testSet.connected = standard === 'check' ? 'short1' : standard;
    await page.keyboard.press('d');
  }
  await page.getByText('The check passed').waitFor();
  testSet.connected = 'filter';
  await press(page, 'Finish');
  await page.getByTestId('correction').getByText('solt from').waitFor();

  await goTo(page, 'Connect');
  await page.getByLabel('Serial number').fill('<b>x</b>');
  await press(page, 'Set');
  await page.getByRole('list', { name: 'State' }).getByText('small · <b>x</b>').waitFor();
  await goTo(page, 'Tune');
  await tune(page, async ({ knob, change }) => {
    testSet.filter.change(knob, change);
    await freshSweep(page);
    await confirmMove(page);
  });
  expect(await page.getByTestId('verdict').innerText()).toBe('✓ PASS');

  await goTo(page, 'Verify');
  await page.getByLabel('Note', { exact: true }).fill('<img src=x> =1+1');
  await press(page, 'Add');
  await page.getByRole('cell', { name: '<img src=x> =1+1' }).waitFor();
  const [report] = await Promise.all([
    page.waitForEvent('popup'),
    page.getByRole('link', { name: 'Open the report' }).click(),
  ]);
  expect(await report.locator('main').innerText()).toMatch(
    /PASS[^]*<b>x<\/b>[^]*solt from[^]*Before[^]*Moves made[^]*<img src=x> =1\+1/,
  );
  expect(await seriousFindings(report)).toEqual([]);
  await report.close();
  await page.keyboard.press('s');
  await page.getByRole('alert').getByText('Saved the sweep').waitFor();
  const saved = readdirSync(station.data('data'));
  expect(saved.map((name) => name.replace(/-[\d-]+/, ''))).toEqual([
    'b_x_b.html',
    'b_x_b.s2p',
    'project.sqlite',
    'solt.cal.json',
  ]);
  expect(readFileSync(station.data(`data/${saved[1]}`), 'utf8')).toContain('E8363B');

  testSet.nextFilter();
  await page.getByLabel('Its serial number').fill('A-2');
  await press(page, 'Start the next unit');
  await inSituation(page, 'move');
  expect(await station.state()).toMatchObject({ serial: 'A-2', notes: [], verdict: { pass: false } });
  expect(page.problems).toEqual([]);
});
