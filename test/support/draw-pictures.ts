/** Takes the pictures of the manual's walk-throughs, by doing each job on a running station. Names choose among the jobs. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { doOnSimulator, freshSweep, goTo, inSituation, launchBrowser, openPage, press, scan } from './browser.js';
import { cleanUp, gaptune, launch, ROOT, scratch, startStation } from './product.js';

const browser = await launchBrowser();
const open = async (...flags) => openPage(browser, (await startStation(...flags)).url);

async function take(page, name) {
  await page.mouse.move(0, 0);
  await page.waitForTimeout(500);
  await page.screenshot({ path: join(ROOT, `docs/pictures/${name}.png`) });
}

/** The design that a page of the manual has. */
const designIn = (name) => /```yaml\n([^]*?)```/.exec(readFileSync(join(ROOT, 'docs', name), 'utf8'))[1];

/** Makes the moves until the page asks for something else. */
async function obey(page) {
  for (;;) {
    const shown = await page.waitForFunction(() => {
      const { situation } = document.querySelector('[data-testid=move]').dataset;
      return ['move', 'move-cable', 'tuned'].includes(situation) && situation;
    });
    if ((await shown.jsonValue()) !== 'move') return;
    await doOnSimulator(page);
  }
}

const JOBS = {
  async station() {
    const page = await open('--design', 'triple-band-board');
    await inSituation(page, 'move');
    await take(page, 'station');
  },
  async board() {
    const path = scratch();
    await gaptune('layout', path('spec.yaml', designIn('walk-board.md')), '--out', path('first.yaml'));
    const made = readFileSync(path('first.yaml'), 'utf8').replace('permittivity: 3.55', 'permittivity: 3.62');
    await gaptune('predict', path('made.yaml', made), '--out', path('first.s2p'));
    const page = await open('--design', path('first.yaml'), '--replay', path('first.s2p'));
    await page.getByTestId('verdict').waitFor();
    await take(page, 'board-first');
    await goTo(page, 'Design', 'Board');
    await press(page, /^Predict this drawing/);
    await page.locator('.legend', { hasText: 'predicted' }).waitFor();
    await take(page, 'board-drawing');
  },
  async panel() {
    const path = scratch();
    await gaptune('layout', path('spec.yaml', designIn('walk-board.md')), '--files', path('out'));
    const layers = {
      'board.drl': '000000',
      'board-F_Silkscreen.gbr': 'ffffff',
      'board-V_Cut.gbr': '80d0ff',
      'board-Edge_Cuts.gbr': 'ffff80',
      'board-F_Cu.gbr': 'd08848',
    };
    const files = unzipSync(readFileSync(path('out/panel.zip')));
    const shown = Object.entries(layers).flatMap(([name, colour]) => ['-f', `#${colour}ff`, path(name, files[name])]);
    await launch('gerbv', [
      '-x',
      'png',
      '-D',
      150,
      '-a',
      '-b',
      '#204020',
      '-o',
      join(ROOT, 'docs/pictures/panel.png'),
      ...shown,
    ]).ended;
  },
  async cavity() {
    const page = await open('--design', 'screws-out');
    await inSituation(page, 'move');
    await take(page, 'cavity-start');
    await obey(page);
    await take(page, 'cavity-tuned');
  },
  async duplexer() {
    const page = await open('--design', 'duplexer');
    await inSituation(page, 'move');
    await take(page, 'duplexer-start');
    await obey(page);
    await take(page, 'duplexer-cable');
  },
  async shift() {
    const page = await open('--design', 'cavity-8');
    for (const serial of ['A101', 'A102', 'A103']) {
      await inSituation(page, 'move');
      await scan(page, serial);
      if (serial === 'A103') break;
      await obey(page);
      await goTo(page, 'Connect');
      await press(page, 'Swap the filter, and say nothing');
      await goTo(page, 'Tune');
      await inSituation(page, 'which-filter');
      await take(page, 'shift-question');
      await page.keyboard.press('n');
    }
    await freshSweep(page);
    await goTo(page, 'Verify', 'Production');
    await page.getByText('A103').first().waitFor();
    await take(page, 'shift-production');
  },
  async solver() {
    const path = scratch();
    const solver = `"${process.execPath}" "${join(ROOT, 'examples/cavity-solver.mjs')}" {dimensions} {out}`;
    const design = path('irises.yaml', designIn('walk-solver.md'));
    await gaptune('tune', '--design', design, '--data', path('runs'), '--solver', solver);
    const page = await open('--replay', path('runs'));
    const slider = page.getByRole('slider');
    for (const [name, position, verdict] of [
      ['solver-first', '0', 'FAIL'],
      ['solver-last', await slider.getAttribute('max'), 'PASS'],
    ]) {
      await slider.fill(position);
      await page.getByTestId('verdict').getByText(verdict).waitFor();
      await take(page, name);
    }
  },
};

const chosen = process.argv.slice(2);
try {
  for (const name of chosen.length > 0 ? chosen : Object.keys(JOBS)) {
    await JOBS[name]();
    await cleanUp();
  }
} finally {
  await cleanUp();
  await browser.close();
}
