/** The page's views, its states and its controls. */
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { startSimulator } from '../../drivers/simulator/simulator.js';
import { Random } from '../../src/numeric/random.js';
import { readExample } from '../../src/project/design-file.js';
import { parseSweep } from '../../src/sweep/parse-sweep.js';
import { parseDesign } from '../../src/synthesis/parse-design.js';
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
} from '../support/browser.js';
import { designOf, detuned, plantedSweep, plantedUnit } from '../support/planted.js';
import { cleanUp, later, scratch, startStation } from '../support/product.js';
import { SMALL, smallS2p } from '../support/units.js';

let browser;
beforeAll(async () => void (browser = await launchBrowser()));
afterAll(() => browser.close());
afterEach(cleanUp);

const action = (page) => page.getByTestId('action').innerText();

async function livePage(flags = ['--design', 'triple-band'], options = {}) {
  const station = await startStation(...flags);
  const page = await openPage(browser, station.url, options);
  await inSituation(page, 'move');
  return { station, page };
}

test.each([
  ['triple-band-board', 'light'],
  ['triple-band', 'light'],
  ['folded-24', 'light'],
  ['small', 'dark'],
])(
  '%s fits one screen in %s, and each view is accessible',
  async (name, colorScheme) => {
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
    const linksOf = (list) => page.getByRole('navigation', { name: list }).getByRole('link').allInnerTexts();
    const isWhole = process.env.SCREENSHOTS || ['triple-band-board', 'small'].includes(name);
    for (const step of isWhole ? await linksOf('Steps') : ['Tune']) {
      await goTo(page, step);
      if (step === 'Design') await page.getByRole('img', { name: 'Plot of Response' }).waitFor();
      for (const view of isWhole ? await linksOf('Views') : ['Moves']) {
        await goTo(page, step, view);
        await expectAccessible(page, `${name} ${step} ${view}`);
      }
    }
    await goTo(page, 'Tune');
    await page.setViewportSize({ width: 820, height: 1180 });
    await expect.poll(overflowing).toEqual([]);
    expect(page.problems).toEqual([]);
  },
  240_000,
);

test('each state has its screen, and only fresh, trusted data has advice', async () => {
  const simulator = await startSimulator(readExample('triple-band').design);
  later(() => simulator.close());
  const { faults } = simulator.instrument;
  faults.inject('mute');
  const station = await startStation('--instrument', simulator.resource);
  const page = await openPage(browser, `${station.url}#tune`);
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

test('a fault takes the place of the move, is marked on the board, and goes with its cause', async () => {
  const { page } = await livePage(['--design', 'cavity-8']);
  const plant = async (name) => {
    await goTo(page, 'Connect');
    await page.getByLabel('What is wrong with the unit').selectOption(name);
    await goTo(page, 'Tune');
  };
  await plant('attenuation');
  await page.getByText(/Port \d has [\d.]+ dB of loss/).waitFor();
  await inSituation(page, 'move');
  await plant('isolator');
  await page.getByTestId('move').getByText('an isolator or an amplifier').waitFor();
  await plant('');
  await inSituation(page, 'move');

  const simulator = await startSimulator(readExample('cavity-8').design, { plant: 'low-q' });
  later(() => simulator.close());
  const broken = await openPage(
    browser,
    (await startStation('--design', 'cavity-8', '--instrument', simulator.resource)).url,
  );
  const [, number] = /Resonator (\d)/.exec(await broken.getByTestId('move').getByText('has a Q of').innerText());
  expect(await broken.locator('.board .fault[data-entry]').first().getAttribute('data-entry')).toBe(
    `${number}-${number}`,
  );
  await expectAccessible(broken, 'fault');
  await goTo(broken, 'Verify');
  await broken.getByText(`Resonator ${number} has a Q of`).waitFor();
  expect([...page.problems, ...broken.problems]).toEqual([]);
});

test('screws that are out get advice at once, and a double click makes one move', async () => {
  const { station, page } = await livePage(['--design', 'screws-out']);
  expect(await action(page)).toMatch(/^\S+: in by [\d.]+ turn/);
  await expectAccessible(page, 'screws out');
  await page.getByRole('button', { name: 'Do it on the simulator' }).dblclick();
  await expect.poll(async () => (await station.state()).moves.length).toBeGreaterThan(0);
  await freshSweep(page);
  expect([(await station.state()).moves.length, page.problems]).toEqual([1, []]);
});

test('a plot zooms both ways, scales itself, takes markers, finds a band, and exports', async () => {
  const { page } = await livePage(['--design', scratch()('small.json', JSON.stringify(SMALL))]);
  const [card, plot] = [page.getByRole('region', { name: 'S21' }), page.getByRole('img', { name: 'Plot of S21' })];
  const described = () => plot.getAttribute('aria-description');
  const shown = async () => (await described()).match(/-?\d+\.\d+/g).map(Number);
  const [from, to, floor] = await shown();
  await card.getByRole('button', { name: 'Band' }).click();
  await expect
    .poll(async () => Number(/3 dB band: ([\d.]+) MHz/.exec(await described())?.[1]) * 1e6)
    .toSatisfy((hz) => hz > SMALL.bandwidth && hz < 1.5 * SMALL.bandwidth);
  await card.getByRole('button', { name: 'Auto' }).click();
  await expect.poll(shown).toSatisfy(([, , low]) => low > floor + 10);
  await card.getByRole('button', { name: 'Reset' }).click();

  const { x, y, width } = await plot.boundingBox();
  await page.mouse.move(x + 0.4 * width, y + 10);
  await page.mouse.down();
  await page.mouse.move(x + 0.6 * width, y + 70, { steps: 4 });
  await page.mouse.up();
  await freshSweep(page);
  for (const share of [0.3, 0.7]) await page.mouse.click(x + share * width, y + 60);
  await expect
    .poll(shown)
    .toSatisfy(
      ([low, high, lowDb, , markerGhz, db]) =>
        high - low < (to - from) / 3 && lowDb > floor / 2 && markerGhz > low && markerGhz < high && db < 0,
    );
  const [, first, second, apart] = /1: (\S+) GHz.*2: (\S+) GHz.*Δ (\S+) MHz/.exec(await described());
  expect(1000 * (second - first)).toBeCloseTo(Number(apart), 1);

  const download = (name) => downloaded(page, card.getByText(name, { exact: true }));
  expect((await download('PNG')).toString('latin1', 1, 4)).toBe('PNG');
  for (const name of ['S2P', 'CSV'])
    expect(parseSweep(await download(name), `a.${name}`).frequencyHz).toHaveLength(401);
  await press(page, 'S22');
  await page.getByRole('img', { name: 'Plot of S22' }).waitFor();
  await goTo(page, 'Tune', 'Time domain');
  expect(await page.getByRole('img', { name: 'Plot of S11 against time' }).getAttribute('aria-description')).toMatch(
    /R1; R2$/,
  );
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
  await goTo(page, 'Tune', 'Matrix & Q');
  expect(await page.getByRole('group', { name: 'Resonators' }).innerText()).toMatch(/Since b.s2p[^]*1-1.*\+6\.3\d MHz/);
  await goTo(page, 'Tune');
  await page.getByRole('slider').fill('1');
  await expectAt('2 of 2 · b.s2p', 'g2');
  await drop(page, '<i>c.s2p', smallS2p(0, 0, 0.3));
  await expectAt('3 of 3 · <i>c.s2p', 'g3');
  const shown = async () => Number(await page.locator('main').getAttribute('data-sweeps'));
  const before = await shown();
  await press(page, 'Play');
  await expect.poll(shown).toBe(before + 3);
  await press(page, 'Clear');
  await inSituation(page, 'no-instrument');
  expect(await page.getByRole('slider').count()).toBe(0);
  expect(page.problems).toEqual([]);
});

test('editing the design names each fault beside its field, and loses nothing', async () => {
  const { station, page } = await livePage();
  const field = (label) => page.getByLabel(label, { exact: true });
  await goTo(page, 'Design');
  await field('Band 2 from').fill('3400');
  await page.getByRole('cell').getByRole('alert').getByText('overlaps').waitFor();
  await field('Band 2 from').fill('3530');
  await field('Return loss, dB').fill('23');
  await press(page, 'Synthesize it from them');
  await page.getByRole('cell', { name: '23.0 dB' }).waitFor();
  await goTo(page, 'Design', 'Limits & sweep');
  await field('Return loss, least dB').fill('plenty');
  await page.locator('[aria-invalid=true] + [role=alert]').getByText('plenty').waitFor();
  await field('Return loss, least dB').fill('15; 16; 17');
  await field('Points').fill('601');
  await goTo(page, 'Design', 'Couplings');
  await page.getByLabel(/^Solution, of/).selectOption('2');
  await goTo(page, 'Design', 'Knobs');
  await field('g3 moves').selectOption('increase');
  await goTo(page, 'Tune');
  await goTo(page, 'Design');
  await press(page, 'Tune toward this');
  await inSituation(page, 'move');
  const text = await (await fetch(`${station.url}api/export/design.yaml`)).text();
  const [edited, { design }] = [parseDesign(text, 'edited'), readExample('triple-band')];
  expect(text).toMatch(/Mohan[^]*3530 MHz/);
  expect(edited).toMatchObject({
    limits: { returnLossDb: [15, 16, 17] },
    sweep: { points: 601 },
    layout: design.layout,
    manufacturing: design.manufacturing,
  });
  expect(edited.knobs).toEqual(
    design.knobs.map((knob) => (knob.name === 'g3' ? { ...knob, moves: 'increase' } : knob)),
  );
  expect(page.problems).toEqual([]);
});

test('a serial number that was typed outlives its field and its view', async () => {
  const { station, page } = await livePage(['--design', 'cavity-8']);
  await goTo(page, 'Verify');
  await page.getByLabel('Serial number', { exact: true }).fill('A-1');
  await page.getByLabel('Its serial number').fill('A-2');
  await expect.poll(async () => (await station.state()).serial).toBe('A-1');
  await page.getByLabel('Serial number', { exact: true }).fill('A-7');
  await station.send({ type: 'serial', serial: 'B-5' });
  await station.send({ type: 'note', text: 'from another page' });
  await page.getByText('from another page').waitFor();
  await page.goBack();
  await expect.poll(async () => (await station.state()).serial).toBe('A-7');
  await goTo(page, 'Verify');
  expect(await page.getByLabel('Its serial number').inputValue()).toBe('A-2');
});

test('Ness’s method leads from the feed line to a tuned first resonator', async () => {
  const { page } = await livePage(['--design', 'folded-12']);
  await goTo(page, 'Tune', 'Ness');
  await press(page, 'Start');
  await press(page, 'Next resonator');
  await page.getByText('Resonator 1 of 12').waitFor();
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
