/** A project of a year's production. */
import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Project } from '../../dist/src/project/project.js';
import { range } from '../../src/numeric/arrays.js';
import { launchBrowser, openPage } from '../support/browser.js';
import { later, ROOT, scratch } from '../support/product.js';
import { medianMs, probedStation, report } from './measure.js';

const [UNITS, SWEEPS] = [10_000, 30];

export async function project() {
  const path = scratch();
  execFileSync(process.execPath, [
    '--import',
    'tsx',
    join(ROOT, 'test/bench/year.ts'),
    path(),
    String(UNITS),
    String(SWEEPS),
  ]);
  const size = `${(statSync(path('p/project.sqlite')).size / 1e9).toFixed(1)} GB`;
  const open = () => {
    const own = Project.read(path('p'));
    if (own.units.all().length !== UNITS) throw new Error('units are missing');
    own.close();
  };
  report(`opening a project of ${UNITS} units, of ${SWEEPS} sweeps each`, medianMs(1, open, 0), 'ms', 1000, size);

  const started = async (...flags) => {
    const startMs = performance.now();
    return [await probedStation('--design', 'triple-band', ...flags), performance.now() - startMs];
  };
  const [empty, emptyMs] = await started();
  await empty.stop();
  const [station, ms] = await started('--data', path('p'));
  report(
    'a station on it, from the command to its URL',
    ms,
    'ms',
    undefined,
    `on an empty project: ${emptyMs.toFixed(0)} ms`,
  );
  const browser = await launchBrowser();
  later(() => browser.close());
  const page = await openPage(browser, `${station.url}#verify`);
  await page.getByTestId('verdict').waitFor();
  const startMs = performance.now();
  await page.evaluate(() => (location.hash = 'production'));
  await page.getByText(`of ${UNITS} units pass`).waitFor();
  report('its production view, from the click to the screen', performance.now() - startMs, 'ms', 1000);
  for (const text of ['SN-77', 'L5', 'bench', ''])
    await page
      .getByLabel('Search')
      .fill(text)
      .then(() => sleep(1200));
  report('  the station’s peak memory', (await station.memoryMb()).peak, 'MB', 300);
  await station.stop();

  const [replay] = await started('--replay', path('p'));
  for (const position of range(0, 100).map((k) => (k * 35_711) % (UNITS * SWEEPS - SWEEPS))) {
    const { sweeps } = await replay.state();
    await replay.send({ type: 'seek', position });
    while ((await replay.state()).sweeps === sweeps) await sleep(10);
    await sleep(10);
  }
  report('replaying it, and scrubbing to 100 places: peak memory', (await replay.memoryMb()).peak, 'MB', 300);
}
