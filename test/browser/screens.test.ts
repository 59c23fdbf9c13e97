/** The page on a tablet, with large text, and enlarged; and what the plots keep from one view to the next. */
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { freshSweep, goTo, inSituation, launchBrowser, openPage, press } from '../support/browser.js';
import { cleanUp, later, scratch, startStation } from '../support/product.js';
import { SMALL } from '../support/units.js';

let browser;
beforeAll(async () => void (browser = await launchBrowser()));
afterAll(() => browser.close());
afterEach(cleanUp);

/** Links and buttons that stick out at the side, or that something around them cuts off and cannot be scrolled. */
const outOfReach = (page) =>
  page.$$eval('a, button, [data-testid=plan]', (parts) =>
    parts
      .filter((part) => {
        const own = part.getBoundingClientRect();
        for (let around = part.parentElement; around && own.width > 0; around = around.parentElement) {
          const { right, bottom } = around.getBoundingClientRect();
          const { overflowX } = getComputedStyle(around);
          const isMove = around.matches('.move');
          if (overflowX === 'auto' && !isMove) return false;
          if ((overflowX === 'hidden' || isMove) && (own.right > right + 1 || own.bottom > bottom + 1)) return true;
        }
        return own.right > innerWidth + 1;
      })
      .map((part) => part.innerText),
  );

test.each([
  ['a tablet', { width: 820, height: 1180 }, 16],
  ['large text', { width: 1366, height: 768 }, 24],
  ['twice the size', { width: 683, height: 384 }, 16],
  ['large text on a tablet', { width: 820, height: 1180 }, 24],
])('with %s, all that can be pressed in any view is within reach', async (name, viewport, textPx) => {
  const own = await launchBrowser(`--blink-settings=defaultFontSize=${textPx}`);
  later(() => own.close());
  const page = await openPage(own, (await startStation('--design', 'cavity-8')).url, { viewport });
  await inSituation(page, 'move');
  // A still page is quick to go through.
  await press(page, /^Hold/);
  const linksOf = (list) => page.getByRole('navigation', { name: list }).getByRole('link').allInnerTexts();
  for (const step of await linksOf('Steps')) {
    await goTo(page, step);
    for (const view of await linksOf('Views')) {
      await goTo(page, step, view);
      if (process.env.SCREENSHOTS)
        await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name} ${step} ${view}.png` });
      expect(await outOfReach(page), view).toEqual([]);
    }
  }
  expect(await page.evaluate(() => parseFloat(getComputedStyle(document.body).fontSize))).toBe((14 / 16) * textPx);
  expect(page.problems).toEqual([]);
});

test('the first screen has no verdict; markers, zoom and memory are in every view that has a plot', async () => {
  const fresh = await openPage(browser, (await startStation()).url);
  await fresh.getByText('See it work').waitFor();
  await freshSweep(fresh);
  expect(await fresh.getByTestId('verdict').count()).toBe(0);
  await cleanUp();

  const page = await openPage(
    browser,
    (await startStation('--design', scratch()('small.json', JSON.stringify(SMALL)))).url,
  );
  await inSituation(page, 'move');
  await press(page, /^Memory/);
  await goTo(page, 'Tune', 'Delay & Smith');
  await expect.poll(() => page.locator('.legend', { hasText: 'memory' }).count()).toBe(3);
  await page.getByRole('img', { name: 'Smith chart of S11' }).click();
  const reading = await page.getByRole('list', { name: 'Readings' }).innerText();
  const [, marker, ...figures] = /^(1: \S+ GHz)\s+(\S+) ([−+]) j(\S+) Ω\s+−(\S+) dB/.exec(reading);
  const [r, , x, lossDb] = figures.map(Number);
  expect(20 * Math.log10(Math.hypot(r + 50, x) / Math.hypot(r - 50, x))).toBeCloseTo(lossDb, 0);
  if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/smith.png` });
  for (const view of ['Time domain', 'Ness']) {
    await goTo(page, 'Tune', view);
    await page.locator('.legend', { hasText: 'memory' }).first().waitFor();
  }

  await goTo(page, 'Tune', 'Moves');
  const [card, plot] = [page.getByRole('region', { name: 'S11' }), page.getByRole('img', { name: 'Plot of S11' })];
  expect(await card.getByRole('list', { name: 'Readings' }).innerText()).toContain(marker);
  const levels = async () => /; (\S+ to \S+) dB/.exec(await plot.getAttribute('aria-description'))?.[1];
  await expect.poll(levels).toBeDefined();
  const whole = await levels();
  await card.getByRole('button', { name: 'Auto' }).click();
  await expect.poll(levels).not.toBe(whole);
  const scaled = await levels();
  await goTo(page, 'Verify');
  await goTo(page, 'Tune');
  await expect.poll(levels).toBe(scaled);
  expect(page.problems).toEqual([]);
});
