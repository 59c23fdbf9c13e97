/** A shift on the page, at an analyzer that the station does not own. */
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { sweepOf, TERMS } from '../../src/board/condensed.js';
import { FieldModel } from '../../src/board/field-model.js';
import { conditionsOf } from '../../src/board/validity.js';
import { linspace } from '../../src/numeric/arrays.js';
import { designFileOf } from '../../src/project/design-file.js';
import { formatTouchstone } from '../../src/sweep/touchstone.js';
import {
  downloaded,
  drop,
  expectAccessible,
  freshSweep,
  goTo,
  inSituation,
  launchBrowser,
  openPage,
  press,
  scan,
} from '../support/browser.js';
import { benchFilter, outsideAnalyzer, QUICK } from '../support/outside.js';
import { designOf } from '../support/planted.js';
import { cleanUp, gaptune, scratch, startStation } from '../support/product.js';
import { smallS2p } from '../support/units.js';

let browser;
beforeAll(async () => void (browser = await launchBrowser()));
afterAll(() => browser.close());
afterEach(cleanUp);

const statusOf = (page) => page.getByRole('list', { name: 'State' });

test('three units, with a restart in the middle, end in the production view', async () => {
  const [path, design] = [scratch(), designOf(QUICK)];
  const filters = [-0.4, 0, -0.5].map((detuned, k) => benchFilter(design, 11 + k, detuned));
  const { resource, mount } = await outsideAnalyzer();
  mount(filters[0]);
  let station = await startStation(
    '--design',
    path('d.json', JSON.stringify(QUICK)),
    '--instrument',
    resource,
    '--data',
    path('p'),
  );
  let page = await openPage(browser, station.url);
  const swap = async (filter) => {
    mount(null);
    await freshSweep(page);
    mount(filter);
  };
  await goTo(page, 'Verify');
  await page.getByLabel('Lot').fill('<i>L7</i>');
  await page.getByLabel('Operator').fill('early shift');
  await press(page, 'Use from now on');
  await scan(page, 'SHD-1');
  await goTo(page, 'Tune');
  await inSituation(page, 'move');
  filters[0].change('g2', -0.4);
  await swap(filters[0]);
  await inSituation(page, 'tuned');

  await scan(page, 'SHD-2');
  await page.getByText('The last unit is still on the cables').waitFor();
  await expectAccessible(page, 'waiting');
  await swap(filters[1]);
  await inSituation(page, 'tuned');
  await goTo(page, 'Design', 'File');
  await page.getByRole('textbox').fill('# half an idea');
  await expect
    .poll(async () => (await (await fetch(`${station.url}api/drafts`)).json()).current)
    .toBe('# half an idea');
  expect(page.problems).toEqual([]);

  await station.stop('SIGKILL');
  station = await startStation('--data', path('p'));
  page = await openPage(browser, station.url);
  expect(await page.getByTestId('last').innerText()).toContain(`small on ${resource}, with unit SHD-2`);
  await expectAccessible(page, 'resume');
  await press(page, 'Resume');
  await inSituation(page, 'tuned');
  await statusOf(page).getByText('small · SHD-2').waitFor();
  await goTo(page, 'Design', 'File');
  const draft = () => page.getByRole('textbox').inputValue();
  expect(await draft()).toBe('# half an idea');
  await press(page, 'Undo all edits');
  await expect.poll(draft).toContain('small');
  await page.getByLabel('Earlier drafts').selectOption('0');
  await expect.poll(draft).toBe('# half an idea');

  await goTo(page, 'Tune');
  await swap(filters[2]);
  await page.getByTestId('identity').getByText('Is this still unit SHD-2?').waitFor();
  await expectAccessible(page, 'question');
  await page.keyboard.press('n');
  await inSituation(page, 'move');
  await scan(page, 'SHD-3');
  await goTo(page, 'Verify');
  await page.getByLabel('Temperature').fill('23');
  await press(page, 'Keep this sweep at it');
  await press(page, /23 °C: fail/);
  await page.getByText('23 °C: dropped').waitFor();
  expect(await (await fetch(`${station.url}api/export/report.html`)).text()).toContain('failed at 23 °C was dropped');
  await press(page, /23 °C: dropped/);
  await page.getByText('not passed at temperature').waitFor();
  await expectAccessible(page, 'verdict');

  await goTo(page, 'Verify', 'Production');
  const units = page.getByRole('group', { name: 'Units', exact: true }).locator('tbody tr');
  const listed = async () => (await units.allInnerTexts()).map((row) => row.split('\t').slice(0, 4).join(' '));
  await expect
    .poll(listed)
    .toEqual(['SHD-3 fail', 'SHD-2 pass', 'SHD-1 pass'].map((row) => `${row} <i>L7</i> early shift`));
  expect((await page.getByTestId('headline').allInnerTexts()).join()).toMatch(
    /2 of 3 units pass.*1 of 3 passed as they arrived/,
  );
  await expectAccessible(page, 'production');
  await page.getByLabel('Search').fill('d-1');
  await expect.poll(listed).toHaveLength(1);
  for (const name of ['PDF', 'Batch as PDF'])
    expect(String(await downloaded(page, page.getByRole('link', { name, exact: true })))).toMatch(/^%PDF-/);
  await press(page, 'Replay SHD-1');
  await statusOf(page).getByText('looking back').waitFor();
  await press(page, 'Back to the analyzer');
  await statusOf(page).getByText('small · SHD-3').waitFor();
  await inSituation(page, 'move');
  expect(page.problems).toEqual([]);
});

const BOARD = `name: four-pole
center: 2.4 GHz
bandwidth: 100 MHz
unloadedQ: 200
synthesis: { method: equiripple, bands: [[-1, 1]], orders: [4], returnLoss: 22 }
limits: { returnLoss: 15 }
board:
  substrate: { name: Lot 7, permittivity: 3.55, height: 0.813 }
`;

test('the second board is corrected from its own sweep, not from the first board’s', async () => {
  const path = scratch();
  const laidOut = await gaptune('layout', path('spec.yaml', BOARD), '--out', path('first.yaml'));
  expect(laidOut.stderr).not.toContain('gaptune:');
  const page = await openPage(browser, (await startStation('--design', path('first.yaml'), '--watch', path('.'))).url);
  /** The board house's laminate is not the one that was asked for. */
  const made = (text) => {
    const { design } = designFileOf(text, 'drawing.yaml');
    const board = { ...design.board, substrate: { ...design.board.substrate, permittivity: 3.62 } };
    const circuit = new FieldModel(board, design.centerHz).solve(board, TERMS.whole);
    return formatTouchstone(sweepOf(circuit, linspace(2.2e9, 2.6e9, 301), conditionsOf(design.board, design)));
  };
  const correct = async (file) => {
    await goTo(page, 'Verify', 'Next board');
    await page.getByTestId('as-made').getByText(file).waitFor();
    await press(page, 'Correct the drawing');
    const link = page.getByText('Its design');
    await link.waitFor({ timeout: 90_000 });
    return String(await downloaded(page, link));
  };
  await page.locator('footer').waitFor();
  await drop(
    page,
    'first.s2p',
    made(String(await (await page.request.get(`${page.url().split('#')[0]}api/export/design.yaml`)).body())),
  );
  await page.getByTestId('verdict').getByText('FAIL').waitFor();
  const second = await correct('first.s2p');
  expect(await page.getByTestId('findings').innerText()).toMatch(/εr is 3\.6[123] ± 0\.0\d, not 3\.55/);
  expect(await page.getByRole('img', { name: 'The next drawing over the last' }).locator('.next').count()).toBe(4);
  expect(await page.getByText('Zip to order from').getAttribute('download')).toBe('board-rev2.zip');
  await press(page, 'Keep this for the next design on Lot 7');
  await page.getByText('The next design on Lot 7 will start from this').waitFor();
  expect(await page.getByText('Zip to order from').count()).toBe(1);
  await expectAccessible(page, 'corrected-drawing');
  await goTo(page, 'Design', 'Board');
  await page.getByRole('button', { name: 'Lot 7, 0.813 mm' }).waitFor();
  await goTo(page, 'Verify', 'Next board');

  await drop(page, 'second.yaml', second);
  await page.getByText('The files were of the drawing before').waitFor();
  await page.getByText('This needs a trusted fit of a board of this drawing').waitFor();
  await drop(page, 'second.s2p', made(second));
  await page.getByTestId('verdict').getByText('PASS').waitFor();
  const third = await correct('second.s2p');
  await expectAccessible(page, 'second-board');
  expect((await gaptune('verify', path('third.txt', made(third)), '--design', path('first.yaml'))).status).toBe(0);
  expect(page.problems).toEqual([]);
}, 300_000);

test('one bad file in a selection is named, and those after it are opened', async () => {
  const path = scratch();
  const page = await openPage(browser, (await startStation('--design', path('d.json', JSON.stringify(QUICK)))).url);
  await goTo(page, 'Connect');
  const files = Object.entries({ '1.s2p': smallS2p(0.3), '2.s2p': 'nonsense', '3.s2p': smallS2p(0, 0.3) });
  await page.getByLabel('Replay sweep files').setInputFiles(files.map(([name, text]) => path(name, text)));
  await page
    .getByRole('alert')
    .getByText(/2\.s2p, line 1.*The other files are open/)
    .waitFor();
  await expect.poll(() => page.getByTestId('position').innerText()).toBe('2 of 2 · 3.s2p');
});
