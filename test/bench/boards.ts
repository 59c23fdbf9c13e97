/** The field model, layout, and the start from a sweep. */
import { execFileSync } from 'node:child_process';
import { identify } from '../../dist/src/identification/identify.js';
import { wholeDesignFrom } from '../../dist/src/layout/drawn-design.js';
import { predictedSweep } from '../../dist/src/layout/prediction.js';
import { readExample } from '../../dist/src/project/design-file.js';
import { Random } from '../../src/numeric/random.js';
import { detuned, plantedSweep } from '../support/planted.js';
import { MAIN } from '../support/product.js';
import { medianMs, probedStation, report } from './measure.js';

const PEAK = 'data:text/javascript,process.on("exit", () => console.log(process.resourceUsage().maxRSS / 1000))';

export function field() {
  const { design, source } = readExample('triple-band-board');
  report(
    'a sweep of 12 loops, 801 points, from the drawing',
    medianMs(7, () => predictedSweep(design.board, design)),
    'ms',
    300,
  );
  report(
    'a design of 12 loops, with each dimension’s effect',
    medianMs(3, () => wholeDesignFrom(source), 0),
    'ms',
  );
}

export function layout() {
  for (const [example, loops, mostSeconds] of [
    ['triple-band-spec', 12, 15],
    ['quad-band-spec', 16, 30],
  ]) {
    let printed;
    const ms = medianMs(
      1,
      () => (printed = execFileSync(process.execPath, ['--import', PEAK, MAIN, 'layout', example])),
      0,
    );
    report(`gaptune layout, ${loops} loops`, ms / 1000, 's', mostSeconds);
    report('  its peak memory', Number(String(printed).trim().split('\n').at(-1)), 'MB', 1000);
  }
}

export function start() {
  for (const example of ['cavity-8', 'triple-band', 'folded-16']) {
    const [{ design }, random] = [readExample(example), new Random(1)];
    const sweep = plantedSweep(design, detuned(design, random, 0.03, 0.01), random, { points: 1601 });
    report(
      `a start from 1,601 points of ${example}`,
      medianMs(1, () => identify(sweep, example), 0),
      'ms',
      3000,
    );
  }
}

export async function startUp() {
  const startMs = performance.now();
  const station = await probedStation();
  report('the default station, from the command to its URL', performance.now() - startMs, 'ms', 3000);
  while ((await station.state()).sweeps === 0) await new Promise((resolve) => setTimeout(resolve, 20));
  report('  and to its first advice', performance.now() - startMs, 'ms', 2000);
}
