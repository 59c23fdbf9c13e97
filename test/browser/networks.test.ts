import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import {
  doOnSimulator,
  downloaded,
  expectAccessible,
  goTo,
  launchBrowser,
  openPage,
  press,
} from '../support/browser.js';
import { cleanUp, startStation } from '../support/product.js';

let browser;
beforeAll(async () => void (browser = await launchBrowser()));
afterAll(() => browser.close());
afterEach(cleanUp);

/** Does what the page asks until the unit is tuned. Gives each thing that it asked. */
async function obey(page, name) {
  const asked = [];
  while (asked.length < 90) {
    const shown = await page.waitForFunction(() => {
      const { situation } = document.querySelector('[data-testid=move]')?.dataset ?? {};
      return ['move', 'move-cable', 'tuned'].includes(situation) && situation;
    });
    const situation = await shown.jsonValue();
    if (!asked.includes(situation)) await expectAccessible(page, `${name} ${situation}`);
    if (situation === 'tuned') break;
    if (await doOnSimulator(page)) asked.push(situation);
  }
  return asked;
}

async function expectEveryView(page) {
  for (const view of ['Delay & Smith', 'Time domain', 'Matrix & Q', 'Timeline', 'Ness']) await goTo(page, 'Tune', view);
  for (const view of ['Specification', 'Couplings', 'Knobs', 'Limits & sweep', 'Board']) {
    await goTo(page, 'Design', view);
    expect(await page.getByText('could not be drawn').count(), view).toBe(0);
  }
  expect(page.problems).toEqual([]);
}

test('a duplexer is tuned to a passing report with a two-port analyzer', { timeout: 300_000 }, async () => {
  const station = await startStation('--design', 'duplexer');
  const page = await openPage(browser, station.url);
  const asked = await obey(page, 'duplexer');
  expect([asked[0], asked.includes('move-cable')]).toEqual(['move', true]);
  const sweep = String(await downloaded(page, page.getByRole('link', { name: 'S2P' })));
  expect(sweep.trim().split('\n').at(-1).trim().split(' ')).toHaveLength(6);
  const report = await (await fetch(new URL('api/export/report.html', station.url))).text();
  for (const text of ['PASS', 'return loss S22, L1', 'return loss S33, L2', 'rejection S31'])
    expect(report).toContain(text);
  expect(report).not.toMatch(/FAIL|not judged/);
  await expectEveryView(page);
});

test('a notch is tuned on the page', { timeout: 300_000 }, async () => {
  const station = await startStation('--design', 'notch');
  const page = await openPage(browser, station.url);
  expect(await obey(page, 'notch')).toSatisfy(({ length }) => length > 0 && length < 30);
  await expectEveryView(page);
});

test('a multiplexer and pass-reject cavities are specified in the page’s fields', async () => {
  const page = await openPage(browser, (await startStation('--design', 'cavity-8')).url);
  const hasLimit = (name) => page.getByRole('cell', { name }).first().waitFor();
  await goTo(page, 'Design', 'Specification');
  await press(page, 'New duplexer');
  await hasLimit('return loss S33, L2');
  await press(page, 'Add a channel');
  await hasLimit('return loss S44, L3');
  await page.getByLabel('L2 from').fill('900');
  await page.getByRole('alert').getByText('overlaps a band of L1').first().waitFor();
  await page.getByLabel('L2 from').fill('930');
  await page.getByLabel('L1 zeros').fill('935');
  await hasLimit(/^rejection S21, 930 MHz/);
  await expectAccessible(page, 'channels');

  await press(page, 'New notch');
  await hasLimit('return loss S11, band 2');
  await page.getByLabel('Remove passband 2').click();
  await page.getByLabel('Depth, dB').fill('65');
  await page.getByRole('row', { name: /^rejection, 144.9 MHz to 145.1 MHz 65 dB/ }).waitFor();
  await expectAccessible(page, 'pass-reject');
  expect(page.problems).toEqual([]);
});
