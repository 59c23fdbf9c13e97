/** Files, the link, the command and the page. */
import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { openAnalyzer } from '../../dist/drivers/open-analyzer.js';
import { startSimulator } from '../../dist/drivers/simulator/simulator.js';
import { parseSweep } from '../../dist/src/sweep/parse-sweep.js';
import { linspace, median } from '../../src/numeric/arrays.js';
import { Random } from '../../src/numeric/random.js';
import { readExample } from '../../src/project/design-file.js';
import { PARAMETERS, tabulateSweep } from '../../src/sweep/sweep.js';
import { formatTouchstone } from '../../src/sweep/touchstone.js';
import { inSituation, launchBrowser, openPage } from '../support/browser.js';
import { plantedDevice } from '../support/devices.js';
import { later, MAIN } from '../support/product.js';
import { medianMs, probedStation, report } from './measure.js';

const { design } = readExample('triple-band');

export function files() {
  const device = plantedDevice(new Random(1));
  for (const [points, most] of [
    [16_001, 50],
    [160_001, 500],
  ]) {
    const sweep = tabulateSweep(linspace(1e9, 17e9, points), (_, hz) => device(hz));
    const rows = Array.from(
      sweep.frequencyHz,
      (hz, k) =>
        `${hz} ${PARAMETERS.flatMap((name) => [sweep.s[name].re[k], sweep.s[name].im[k]].map((value) => value.toExponential(7))).join(' ')}`,
    );
    for (const [digits, text] of [
      ['8 digits, as analyzers write', `# Hz S RI R 50\n${rows.join('\n')}`],
      ['17 digits', formatTouchstone(sweep)],
    ]) {
      const bytes = Buffer.from(text);
      report(
        `reading ${points} points of ${digits}`,
        medianMs(7, () => parseSweep(bytes, 'a.s2p')),
        'ms',
        most,
      );
    }
  }
}

export async function link() {
  const simulator = await startSimulator(design, { timeScale: 0 });
  const { channel } = simulator.instrument;
  const trigger = channel.trigger.bind(channel);
  let ownMs = 0;
  channel.trigger = () => void (ownMs = medianMs(1, trigger, 0));
  const analyzer = await openAnalyzer(simulator.resource, {
    segments: [{ startHz: 3e9, stopHz: 4e9, points: 1601 }],
    maxPowerDbm: 0,
    averages: 1,
  });
  const times = [];
  while (times.length < 200) {
    const startMs = performance.now();
    await analyzer.capture();
    times.push(performance.now() - startMs - ownMs);
  }
  report('a 1,601-point sweep, on top of the instrument’s own time', median(times), 'ms', 5);
  await analyzer.close().then(() => simulator.close());
}

export function help() {
  const bare = medianMs(9, () => execFileSync(process.execPath, ['-e', '0']));
  report(
    'gaptune --help',
    medianMs(9, () => execFileSync(process.execPath, [MAIN, '--help'])),
    'ms',
    Math.max(150, Math.round(2 * bare)),
    `node -e 0: ${bare.toFixed(0)} ms`,
  );
}

async function pageOn(station) {
  const browser = await launchBrowser('--js-flags=--expose-gc');
  later(() => browser.close());
  const page = await openPage(browser, `${station.url}#tune`);
  await inSituation(page, 'move');
  return page;
}

/**
 * A knob is kept moving, so that every sweep has new advice. A frame counts as painted in the task after its animation
 * frame.
 */
/** The median time from a sweep in hand to its advice on the screen, while a hand moves a gap. */
async function paintMs(station, change) {
  const page = await pageOn(station);
  await sleep(4000);
  let turns = 0;
  const hand = setInterval(() => change('g2', turns++ % 40 < 20 ? 0.003 : -0.003), 60);
  const delays = await page.evaluate(`new Promise((resolve) => {
    const [main, delays] = [document.querySelector('main'), []];
    new MutationObserver(() => {
      const capturedMs = Number(main.dataset.captured);
      requestAnimationFrame(() => setTimeout(() => delays.push(Date.now() - capturedMs) === 150 && resolve(delays)));
    }).observe(main, { attributeFilter: ['data-captured'] });
  })`);
  clearInterval(hand);
  return median(delays);
}

const simulatedHand = (station) => (knob, change) => station.send({ type: 'simChange', knob, change });

export async function paint() {
  const station = await probedStation('--design', 'triple-band');
  report('from a sweep in hand to painted advice, 12 poles', await paintMs(station, simulatedHand(station)), 'ms', 35);
}

export async function paintCopper() {
  const simulator = await startSimulator(readExample('triple-band-board').design);
  later(() => simulator.close());
  const station = await probedStation('--design', 'triple-band-board', '--instrument', simulator.resource);
  const ms = await paintMs(station, (knob, change) => simulator.testSet.filter.change(knob, change));
  report('  for a wide board of copper', ms, 'ms', 35);
}

export async function paintDemonstration() {
  const station = await probedStation();
  report(
    '  in the demonstration, which also solves the copper anew',
    await paintMs(station, simulatedHand(station)),
    'ms',
  );
  await sleep(4000);
  report('the default station’s sweeps a second', (await station.state()).link.sweepsPerSecond, '/s');
}

export async function endurance() {
  const simulator = await startSimulator(design, { timeScale: 0 });
  later(() => simulator.close());
  const station = await probedStation('--instrument', simulator.resource);
  const page = await pageOn(station);
  const devtools = await page.context().newCDPSession(page);
  const after = async (sweeps) => {
    while ((await station.state()).sweeps < sweeps) await sleep(500);
    await devtools.send('HeapProfiler.collectGarbage');
    const { rss, heapUsed } = await station.memoryMb();
    return {
      'the server’s resident memory': rss,
      'the server’s heap': heapUsed,
      'the page’s heap': (await devtools.send('Runtime.getHeapUsage')).usedSize / 1e6,
    };
  };
  const [early, late] = [await after(2000), await after(10_000)];
  for (const name of Object.keys(early))
    report(
      `${name}: growth from sweep 2,000 to 10,000`,
      late[name] - early[name],
      'MB',
      Math.ceil(0.1 * early[name]),
      `from ${early[name].toFixed(1)} MB`,
    );
}
