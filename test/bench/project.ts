/** A project of a year's production. */
import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { readExample } from '../../dist/src/project/design-file.js';
import { Project } from '../../dist/src/project/project.js';
import { blobOf } from '../../dist/src/project/store.js';
import { Logbook } from '../../dist/src/station/logbook.js';
import { range } from '../../src/numeric/arrays.js';
import { Random } from '../../src/numeric/random.js';
import { formatTouchstone } from '../../src/sweep/touchstone.js';
import { launchBrowser, openPage } from '../support/browser.js';
import { detuned, plantedSweep } from '../support/planted.js';
import { gaptune, later, scratch } from '../support/product.js';
import { medianMs, probedStation, report } from './measure.js';

const [UNITS, SWEEPS] = [10_000, 30];
const OWN_BYTES = 50_000;

/** Each unit has its own entries and events, copied from a real one's. Its sweeps share their traces, but for one blob. */
async function madeProject(path) {
  const [designFile, random] = [readExample('triple-band'), new Random(1)];
  const { design } = designFile;
  for (const matrix of [detuned(design, random, 0.15, 0.05), design.target]) {
    const file = path('a.s2p', formatTouchstone(plantedSweep(design, matrix, random)));
    await gaptune('advise', file, '--design', 'triple-band', '--record', path('p'), '--serial', 'first');
  }
  const project = Project.open(path('p'));
  const logbook = new Logbook(project, designFile);
  const [arrived, tuned] = project.units.sweeps(logbook.records[0].unit);
  for (let k = 1; k < UNITS; k++) {
    const label = { serial: `SN-${k}`, lot: `L${Math.floor(k / 100)}`, operator: `bench ${k % 4}` };
    const time = new Date(Date.UTC(2026, 0, 1) + k * 3e6).toISOString();
    const own = blobOf(Buffer.from(Float64Array.from(range(0, OWN_BYTES / 8), () => random.uniform()).buffer));
    for (let s = 0; s < SWEEPS; s++) {
      const sweep = s < SWEEPS - 1 ? arrived : tuned;
      const values = sweep.values.map((value) => Number((value + random.normal(0.02)).toPrecision(6)));
      const event = { ...sweep, ...label, unit: `u${k}`, key: `${k} ${s}`, number: 0, time, values };
      project.units.add(event, s === 0 ? [own] : []);
    }
    if (k % 200 === 0) project.save();
  }
  project.save();
  project.close();
}

export async function project() {
  const path = scratch();
  await madeProject(path);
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
