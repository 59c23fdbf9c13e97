import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { chromium } from 'playwright-core';
import { expect } from 'vitest';
import { findBrowser } from './find-browser.js';
import { later } from './product.js';

const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];
const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

export const launchBrowser = (...flags) =>
  chromium.launch({ executablePath: findBrowser(), args: [...QUIET, ...flags] });

/**
 * A page at the bench's screen size. `page.problems` collects console errors, and any request that leaves the station.
 */
export async function openPage(browser, url, options = {}) {
  const context = await browser.newContext({ viewport: { width: 1366, height: 768 }, ...options });
  later(() => context.close());
  const page = Object.assign(await context.newPage(), { problems: [] });
  page.on('console', (message) => message.type() === 'error' && page.problems.push(message.text()));
  page.on('pageerror', (error) => page.problems.push(error.stack));
  page.on(
    'request',
    (request) =>
      /^https?:/.test(request.url()) &&
      new URL(request.url()).host !== new URL(url).host &&
      page.problems.push(request.url()),
  );
  await page.goto(url);
  return page;
}

export async function seriousFindings(page) {
  await page.evaluate(AXE);
  const { violations } = await page.evaluate('axe.run()');
  return violations
    .filter(({ impact }) => ['serious', 'critical'].includes(impact))
    .map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`);
}

export const inSituation = (page, ...kinds) =>
  page.locator(kinds.map((kind) => `[data-situation=${kind}]`).join()).waitFor();
export const press = (page, name) => page.getByRole('button', { name, exact: typeof name === 'string' }).click();

/** A step of the job, and then one of its views. */
export async function goTo(page, step, view) {
  for (const [list, name] of Object.entries({ Steps: step, Views: view }).filter(([, each]) => each)) {
    const links = page.getByRole('navigation', { name: list });
    await links.getByRole('link', { name, exact: true }).click();
    await links.locator('[aria-current]', { hasText: name }).waitFor();
  }
}

export async function drop(page, name, text) {
  const dataTransfer = await page.evaluateHandle(
    ([own, content]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([content], own));
      return transfer;
    },
    [name, text],
  );
  await page.locator('main').dispatchEvent('drop', { dataTransfer });
}

export async function downloaded(page, link) {
  const [download] = await Promise.all([page.waitForEvent('download'), link.click()]);
  return readFileSync(await download.path());
}

/** With SCREENSHOTS set to a folder, each screen that is checked is also saved there. */
export async function expectAccessible(page, name) {
  if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png` });
  expect(await seriousFindings(page), name).toEqual([]);
}

/** The card of the next move, read at one instant, once it has a move or the unit is tuned. */
export async function moveOnShow(page) {
  const shown = await page.waitForFunction(() => {
    const card = document.querySelector('[data-testid=move]');
    const first = document.querySelector('[data-testid=action], [data-testid=plan] li');
    return ['move', 'tuned'].includes(card?.dataset.situation) && { text: first?.innerText ?? '' };
  });
  return (await shown.jsonValue()).text;
}

/** Presses the key of "Done", and waits until the station has taken the report. */
export async function confirmMove(page) {
  const reports = () => page.locator('main').getAttribute('data-reports');
  const before = await reports();
  await page.keyboard.press('d');
  await expect.poll(reports).not.toBe(before);
}

/** Waits until the page shows a sweep that began after now. */
export async function freshSweep(page) {
  const seen = Number(await page.locator('main').getAttribute('data-sweeps'));
  await page.waitForFunction((count) => Number(document.querySelector('main').dataset.sweeps) >= count, seen + 3);
}

/** Has the simulator do what is on show. A sweep may withdraw that first, and nothing is then done. Gives whether it was. */
export async function doOnSimulator(page) {
  const isDone = await page.evaluate(() => {
    const button = document.querySelector('[data-testid=move] button.simulate');
    button?.click();
    return button !== null;
  });
  if (isDone) await freshSweep(page);
  return isDone;
}

/** As a barcode scanner types it. Its letters are hot keys too. */
export async function scan(page, serial) {
  await page.evaluate(
    (keys) => {
      for (const key of keys) document.body.dispatchEvent(new KeyboardEvent('keydown', { key, bubbles: true }));
    },
    [...serial, 'Enter'],
  );
  await page.getByRole('list', { name: 'State' }).getByText(serial).waitFor();
}
