/** Timed on the built code, in one thread. */
import { execFileSync } from 'node:child_process';
import { extract, Tracker } from '../../dist/src/extraction/tracker.js';
import { synthesize } from '../../dist/src/synthesis/synthesize.js';
import { readingOf } from '../../dist/src/tuning/reading.js';
import { Tuner } from '../../dist/src/tuning/tuner.js';
import { Board } from '../../drivers/simulator/board.js';
import { linspace, range } from '../../src/numeric/arrays.js';
import { Random } from '../../src/numeric/random.js';
import { readExample } from '../../src/station/design-file.js';
import { formatTouchstone } from '../../src/sweep/touchstone.js';
import { designOf, detuned, plantedSweep, plantedUnit } from '../support/planted.js';
import { MAIN, scratch } from '../support/product.js';
import { denseFields, times } from '../support/reference.js';
import { medianMs, report } from './measure.js';

const [triple, quad, hexa] = ['triple-band', 'quad-band', 'folded-24'].map((name) => readExample(name).design);

export function synthesis() {
  const forty = designOf({
    synthesis: { method: 'equiripple', bands: [[-1, 1]], orders: [40], returnLoss: 20, zeros: [-1.05, 1.1] },
  });
  report(
    'synthesis, the 24-pole example',
    medianMs(20, () => synthesize(hexa.specification)),
    'ms',
    50,
  );
  report(
    'synthesis, 40 poles',
    medianMs(10, () => synthesize(forty.specification)),
    'ms',
    500,
  );
}

/** The baseline: the normal equations of one Gauss-Newton step, by dense elimination and plain sums. */
function denseStep({ target, entries }) {
  const normal = entries.map(() => new Float64Array(entries.length));
  for (const omega of linspace(-2.5, 2.5, 401)) {
    const [source, load] = denseFields(target, 0.04, omega);
    for (const [u, v] of [
      [source, source],
      [source, load],
      [load, load],
    ]) {
      const slopes = entries.map(([i, j]) => times(u[i], v[j]).map((part, k) => part + times(u[j], v[i])[k]));
      slopes.forEach(([re, im], a) => {
        for (let b = 0; b <= a; b++) normal[a][b] += re * slopes[b][0] + im * slopes[b][1];
      });
    }
  }
  return normal;
}

function drifting(design, count, random) {
  const unit = plantedUnit(design, random);
  let matrix = detuned(design, random, 0.2, 0.08);
  return range(0, count).map(() =>
    plantedSweep(design, (matrix = detuned(design, random, 0.004, 0.002, matrix)), random, { unit }),
  );
}

export function extraction() {
  const random = new Random(7);
  const beside = (design) => `one plain dense step: ${medianMs(5, () => denseStep(design)).toFixed(0)} ms`;
  const [sweeps, tracker] = [drifting(quad, 90, random), new Tracker(quad)];
  report(
    'tracking, 16 poles, 401 points',
    medianMs(60, (k) => tracker.next(sweeps[k])),
    'ms',
    undefined,
    beside(quad),
  );
  for (const [design, detuning] of [
    [triple, 0.5],
    [quad, 0.5],
    [hexa, 0.1],
  ]) {
    const cold = range(0, 30).map(() =>
      plantedSweep(design, detuned(design, random, detuning, detuning / 2.5), random),
    );
    report(
      `cold, ${design.order} poles, 401 points`,
      medianMs(20, (k) => extract(cold[k], design)),
      'ms',
      undefined,
      beside(design),
    );
  }
  const matrix = detuned(quad, random, 0.3, 0.1);
  const [few, many] = [1601, 16001].map((points) => {
    const sweep = plantedSweep(quad, matrix, random, { points });
    const peak = "data:text/javascript,process.on('exit', () => console.log(process.resourceUsage().maxRSS))";
    const printed = execFileSync(
      process.execPath,
      ['--import', peak, MAIN, 'extract', scratch()('a.s2p', formatTouchstone(sweep)), '--design', 'quad-band'],
      { encoding: 'utf8' },
    );
    report(
      `cold, 16 poles, ${points} points: the command’s peak memory`,
      Number(printed.trim().split('\n').at(-1)) / 1e3,
      'MB',
      300,
    );
    return medianMs(5, () => extract(sweep, quad));
  });
  report(
    'cold, 16 poles: time at 16,001 points over that at 1,601',
    many / few,
    '×',
    10,
    `${many.toFixed(0)} and ${few.toFixed(0)} ms`,
  );
}

/** Each sweep differs from the last, so each is planned anew. A sweep that does not differ costs next to nothing. */
export function advice() {
  const gapsAlone = { ...quad, knobs: quad.knobs.filter(({ entry: [i, j] }) => i === j) };
  for (const [name, design] of [
    ['every knob', quad],
    ['gaps alone, compensating', gapsAlone],
  ]) {
    const [random, tracker, board] = [new Random(7), new Tracker(design), new Board(quad, 1)];
    const unit = plantedUnit(design, random);
    const readings = range(0, 90).map(() => {
      board.change('g6', -0.004);
      const reading = readingOf(tracker.next(plantedSweep(design, board.matrix(), random, { unit })), design);
      return { ...reading, possible: [reading.values] };
    });
    const tuner = new Tuner(design);
    report(
      `advice on a tracked sweep, 16 poles, ${name}`,
      medianMs(60, (k) => tuner.advise(readings[k])),
      'ms',
      10,
    );
    report(
      `the first plan of a unit, 16 poles, ${name}`,
      medianMs(10, (k) => [tuner.resume(null), tuner.advise(readings[k])]),
      'ms',
    );
  }
}
