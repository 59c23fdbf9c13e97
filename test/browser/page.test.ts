/** The page's views, its states and its controls. */
import { readFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { startSimulator } from '../../drivers/simulator/simulator.js';
import { Random } from '../../src/numeric/random.js';
import { readExample } from '../../src/station/design-file.js';
import { parseSweep } from '../../src/sweep/parse-sweep.js';
import { formatTouchstone } from '../../src/sweep/touchstone.js';
import { freshSweep, goTo, inSituation, launchBrowser, openPage, press, seriousFindings } from '../support/browser.js';
import { designOf, detuned, plantedSweep, plantedUnit } from '../support/planted.js';
import { cleanUp, later, scratch, startStation } from '../support/product.js';
import { SMALL, smallS2p } from '../support/units.js';

let browser;
beforeAll(async () => void (browser = await launchBrowser()));
afterAll(() => browser.close());
afterEach(cleanUp);

/** With SCREENSHOTS set to a folder, each screen that is checked is also saved there. */
async function expectAccessible(page, name) {
  if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png` });
  expect(await seriousFindings(page), name).toEqual([]);
}

const action = (page) => page.getByTestId('action').innerText();

async function livePage(flags = [], options = {}) {
  const station = await startStation(...flags);
  const page = await openPage(browser, station.url, options);
  await inSituation(page, 'move');
  return { station, page };
}

test.each([
  ['triple-band', 'light'],
  ['folded-24', 'light'],
  ['small', 'dark'],
])('%s fits one screen in %s, and each view is accessible', async (name, colorScheme) => {
  const { page } = await livePage(
    ['--design', name === 'small' ? scratch()('small.json', JSON.stringify(SMALL)) : name],
    { colorScheme },
  );
  const overflowing = () =>
    page.$$eval('html, .move, .board, .plot, .bars', (parts) =>
      parts
        .filter((part) => part.scrollHeight > part.clientHeight + 1 || part.scrollWidth > part.clientWidth + 1)
        .map((part) => part.className),
    );
  expect(await overflowing()).toEqual([]);
  for (const view of name === 'folded-24'
    ? ['Tune']
    : await page.getByRole('navigation').getByRole('link').allInnerTexts()) {
    await goTo(page, view);
    if (view === 'Design') await page.getByRole('link', { name: 'Download' }).waitFor();
    await expectAccessible(page, `${name} ${view}`);
  }
  await goTo(page, 'Tune');
  await page.setViewportSize({ width: 820, height: 1180 });
  await expect.poll(overflowing).toEqual([]);
  expect(page.problems).toEqual([]);
});

test('each state has its screen, and only fresh, trusted data has advice', async () => {
  const simulator = await startSimulator(readExample('triple-band').design);
  later(() => simulator.close());
  const { faults } = simulator.instrument;
  faults.inject('mute');
  const station = await startStation('--instrument', simulator.resource);
  const page = await openPage(browser, station.url);
  const expectScreen = async (kind, text) => {
    await inSituation(page, kind);
    expect(await page.getByTestId('move').innerText()).toMatch(text);
    expect((await page.getByTestId('plan').getByRole('listitem').count()) > 0).toBe(kind === 'move');
    await expectAccessible(page, `state ${kind}`);
  };
  await expectScreen('connecting', /TCPIP/);
  faults.inject('unmute');
  await expectScreen('move', /mm/);
  faults.inject('mute');
  simulator.dropClients();
  await expectScreen('stale', /advice is withdrawn/);
  faults.inject('unmute');
  simulator.testSet.connected = 'thru';
  await expectScreen('distrusted', /through line/);
  await station.send({ type: 'disconnect' });
  await expectScreen('no-instrument', /Connect an analyzer/);
  expect(page.problems).toEqual([]);
  await station.stop();
  await expectScreen('gone', /reconnects by itself/);
});

test('when two matrices fit, the page asks for a test move and withholds what they dispute', async () => {
  const keys = {
    center: 2e9,
    bandwidth: 6e7,
    unloadedQ: 3000,
    synthesis: {
      method: 'equiripple',
      bands: [[-1, 1]],
      orders: [7],
      returnLoss: 20,
      zeros: [1.3, 1.34],
      topology: { triplets: [1, 5] },
    },
  };
  const [design, random, path] = [designOf(keys), new Random(6), scratch()];
  const sweep = plantedSweep(design, detuned(design, random, 0.3, 0.1), random, {
    unit: { ...plantedUnit(design, random), unloadedQ: new Array(7).fill(3000) },
  });
  const page = await openPage(
    browser,
    (
      await startStation(
        '--design',
        path('d.json', JSON.stringify(keys)),
        '--replay',
        path('a.s2p', formatTouchstone(sweep)),
      )
    ).url,
  );
  await inSituation(page, 'ambiguous');
  expect(await page.getByTestId('move').innerText()).toMatch(/more than one matrix fits/i);
  expect(await page.locator('.bars [data-entry="2-2"] .value').innerText()).toBe('?');
  await expectAccessible(page, 'state ambiguous');
});

test('a move on the list can be corrected and taken back, and the best response can be asked for', async () => {
  const { station, page } = await livePage();
  await press(page, 'Do it on the simulator');
  await press(page, 'Moves made: 1');
  await page.getByLabel('What move 1 was').fill('-0.5');
  await press(page, 'Correct');
  await page.getByRole('cell', { name: '−0.5 mm' }).waitFor();
  await expectAccessible(page, 'moves made');
  await press(page, 'Take back move 1');
  await page.getByText('None has been made').waitFor();
  await page.keyboard.press('Escape');
  const { advice } = await station.state();
  await press(page, 'Best response');
  await expect.poll(async () => (await station.state()).advice.length).toBeGreaterThan(advice.length);
  expect(page.problems).toEqual([]);
});

test('the keys, the needle and the highlights work, and a second window shows the same', async () => {
  const { station, page } = await livePage();
  const first = await action(page);
  await page.keyboard.press('n');
  await expect.poll(() => action(page)).not.toBe(first);
  const { knob, change, entry } = (await station.state()).advice[0];
  expect(
    await page.locator('[data-focus=true]').evaluateAll((parts) => parts.map((part) => part.dataset.entry)),
  ).toEqual([entry, entry, entry]);
  await page.locator('.bars [data-entry="3-3"]').hover();
  await page.locator('.board [data-entry="3-3"][data-focus=true]').waitFor();

  await page.evaluate(() => {
    const original = AudioParam.prototype.setTargetAtTime;
    AudioParam.prototype.setTargetAtTime = function (value, ...rest) {
      if (value > 1) window.pitchHz = value;
      return original.call(this, value, ...rest);
    };
  });
  await press(page, 'Tone off');
  await station.send({ type: 'simChange', knob, change: change / 2 });
  await expect
    .poll(async () => Math.abs(await page.getByTestId('needle').getAttribute('data-share')))
    .toSatisfy((share) => share > 0.25 && share < 0.75);
  await expect
    .poll(() => page.evaluate('Math.abs(Math.log2(window.pitchHz / 440))'))
    .toSatisfy((octaves) => octaves > 0.25 && octaves < 0.75);

  await page.keyboard.press('h');
  await page.getByTestId('link').getByText('held').waitFor();
  const second = await openPage(browser, station.url);
  await page.reload();
  expect(await action(second)).toBe(await action(page));
  expect(await second.getByTestId('link').innerText()).toBe('held');
  await second.keyboard.press('h');
  await freshSweep(page);
  await press(page, 'Do it on the simulator');
  await expect.poll(() => action(page)).not.toMatch(new RegExp(`^${knob}:`));
  expect([...page.problems, ...second.problems]).toEqual([]);
});

test('a plot zooms, takes a marker, and exports', async () => {
  const { page } = await livePage();
  const plot = page.getByRole('img', { name: 'Plot of S21' });
  const shown = async () => (await plot.getAttribute('aria-description')).match(/-?\d+\.\d+/g).map(Number);
  const [from, to] = await shown();
  const { x, y, width } = await plot.boundingBox();
  await page.mouse.move(x + 0.4 * width, y + 60);
  await page.mouse.down();
  await page.mouse.move(x + 0.6 * width, y + 60, { steps: 4 });
  await page.mouse.up();
  await freshSweep(page);
  await page.mouse.click(x + 0.5 * width, y + 60);
  await expect
    .poll(shown)
    .toSatisfy(
      ([low, high, markerGhz, db]) => high - low < (to - from) / 3 && markerGhz > low && markerGhz < high && db < 0,
    );

  const download = async (name) =>
    readFileSync(
      await (
        await Promise.all([
          page.waitForEvent('download'),
          page.getByRole('region', { name: 'S21' }).getByText(name, { exact: true }).click(),
        ])
      )[0].path(),
    );
  expect((await download('PNG')).toString('latin1', 1, 4)).toBe('PNG');
  for (const name of ['S2P', 'CSV'])
    expect(parseSweep(await download(name), `a.${name}`).frequencyHz).toHaveLength(401);
  expect(page.problems).toEqual([]);
});

test('a replay steps, scrubs, compares two sweeps, and takes a dropped file', async () => {
  const path = scratch();
  const { page } = await livePage([
    '--design',
    path('d.json', JSON.stringify(SMALL)),
    '--replay',
    path('a.s2p', smallS2p(0.3)),
    path('b.s2p', smallS2p(0, 0.3)),
  ]);
  const expectAt = (text, knob) =>
    expect
      .poll(async () => `${await page.getByTestId('position').innerText()} ${await action(page)}`)
      .toMatch(`${text} ${knob}: narrow`);
  await expectAt('2 of 2 · b.s2p', 'g2');
  expect(await page.getByTestId('source').innerText()).toBe('REPLAY');
  await page.keyboard.press('m');
  await page.keyboard.press('ArrowLeft');
  await expectAt('1 of 2 · a.s2p', 'g1');
  await expectAccessible(page, 'replay');
  await goTo(page, 'Matrix & Q');
  expect(await page.getByRole('group', { name: 'Resonators' }).innerText()).toMatch(/Since b.s2p[^]*1-1.*\+6\.3\d MHz/);
  await goTo(page, 'Tune');
  await page.getByRole('slider').fill('1');
  await expectAt('2 of 2 · b.s2p', 'g2');
  const dataTransfer = await page.evaluateHandle(
    (text) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], '<i>c.s2p'));
      return transfer;
    },
    smallS2p(0, 0, 0.3),
  );
  await page.locator('main').dispatchEvent('drop', { dataTransfer });
  await expectAt('3 of 3 · <i>c.s2p', 'g3');
  const shown = async () => Number(await page.locator('main').getAttribute('data-sweeps'));
  const before = await shown();
  await press(page, 'Play');
  await expect.poll(shown).toBe(before + 3);
  expect(page.problems).toEqual([]);
});

test('the design view follows the bands, names what is wrong with them, and becomes the target', async () => {
  const { station, page } = await livePage();
  await goTo(page, 'Design');
  await page.getByLabel('Band 2 from').fill('3400');
  await page.getByRole('alert').getByText('overlaps').waitFor();
  await page.getByLabel('Band 2 from').fill('3530');
  await page.getByLabel('Return loss, dB').fill('23');
  await page.getByRole('cell', { name: '23.0 dB' }).waitFor();
  await page.getByLabel('Quadruplets start at').fill('');
  await press(page, 'Tune toward this');
  await page.getByText('triple-band, edited').waitFor();
  await inSituation(page, 'move');
  expect(await (await fetch(`${station.url}api/export/design.yaml`)).text()).toContain('3530 MHz');
  expect(page.problems).toEqual([]);
});

test('Ness’s method leads from the feed line to a tuned first resonator', async () => {
  const { page } = await livePage(['--design', 'folded-12']);
  await goTo(page, 'Ness');
  await press(page, 'Start');
  await freshSweep(page);
  await press(page, 'Next resonator');
  for (let tries = 0; tries < 20; tries++) {
    await freshSweep(page);
    const [, way] = /^(Raise|Lower) resonator 1/.exec(await page.getByTestId('ness').innerText()) ?? [];
    if (!way) break;
    await page.getByLabel('By').fill(way === 'Raise' ? '4' : '-4');
    await press(page, 'Change it');
  }
  expect(await page.getByTestId('ness').innerText()).toMatch(/on tune|coupling S-1/);
  await expectAccessible(page, 'ness');
  await press(page, 'Finish');
  await goTo(page, 'Tune');
  await inSituation(page, 'move');
  expect(page.problems).toEqual([]);
});
