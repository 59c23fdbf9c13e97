/** Timed on the built code, in one thread. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { Examiner } from '../../dist/src/diagnosis/diagnosis.js';
import { extract, Tracker } from '../../dist/src/extraction/tracker.js';
import { parseDesign as builtDesign } from '../../dist/src/synthesis/parse-design.js';
import { synthesize } from '../../dist/src/synthesis/synthesize.js';
import { readingOf } from '../../dist/src/tuning/reading.js';
import { Tuner } from '../../dist/src/tuning/tuner.js';
import { MatrixFilter } from '../../drivers/simulator/matrix-filter.js';
import { linspace, median, range } from '../../src/numeric/arrays.js';
import { add, complex } from '../../src/numeric/complex.js';
import { Random } from '../../src/numeric/random.js';
import { readExample } from '../../src/project/design-file.js';
import { parseSweep } from '../../src/sweep/parse-sweep.js';
import { mapSweep, perParameter } from '../../src/sweep/sweep.js';
import { formatTouchstone } from '../../src/sweep/touchstone.js';
import { parseDesign } from '../../src/synthesis/parse-design.js';
import { multiplexerDesign, PlantedNetwork } from '../support/networks.js';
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

/** Each run has another Q, so that none is answered from the last. */
export function masks() {
  const steep = {
    bands: [['1920 MHz', '1980 MHz']],
    limits: {
      returnLoss: 20,
      insertionLoss: 2,
      rejection: [
        { from: '1700 MHz', to: '1916 MHz', atLeast: 60 },
        { from: '1984 MHz', to: '2200 MHz', atLeast: 60 },
      ],
    },
  };
  const paper = {
    center: triple.centerHz,
    bandwidth: triple.bandwidthHz,
    bands: triple.bands,
    limits: {
      // The paper's own filter keeps each of these by under 1 dB.
      returnLoss: 16,
      insertionLoss: 6.5,
      isolation: 18,
      rejection: [
        [-3, -1.3],
        [1.3, 3],
      ].map(([from, to]) => ({ from, to, atLeast: 35 })),
    },
  };
  for (const [name, keys, q, mostMs] of [
    ['one band', steep, 6000, 1000],
    ['the paper’s three bands', paper, 240, 5000],
  ]) {
    let order;
    const text = (k) => JSON.stringify({ ...keys, unloadedQ: q + k, synthesis: { method: 'mask', mostZeros: 4 } });
    const ms = medianMs(3, (k) => ({ order } = builtDesign(text(k), name)));
    report(`a mask of ${name}`, ms, 'ms', mostMs, `${order} poles`);
  }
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

/** Sweeps that the model does not fit down to their noise. */
export function realSweeps() {
  const fixture = (name) => readFileSync(new URL(`../fixtures/triple-band/${name}`, import.meta.url));
  const design = parseDesign(fixture('design.json'), 'design.json');
  const solved = parseSweep(fixture('openems-drawn.s2p'), 'openems-drawn.s2p');
  report(
    'cold, the wide 12-pole board of openEMS',
    medianMs(3, () => extract(solved, design)),
    'ms',
  );

  const random = new Random(7);
  const noisy = () =>
    mapSweep(solved, (point) =>
      perParameter((name) => add(point[name], complex(random.normal(7e-4), random.normal(7e-4)))),
    );
  const narrow = { ...triple, bandwidthHz: triple.bandwidthHz / 10, unloadedQ: 10 * triple.unloadedQ };
  const units = [
    { tracker: new Tracker(design), sweeps: range(0, 90).map(noisy) },
    { tracker: new Tracker(narrow), sweeps: drifting(narrow, 90, random) },
  ];
  // They take turns, so that a slow spell of the machine slows both. The first 30 sweeps warm them up.
  const turns = range(0, 90).map((k) =>
    units.map(({ tracker, sweeps }) => medianMs(1, () => tracker.next(sweeps[k]), 0)),
  );
  const [wideMs, narrowMs] = units.map((_, u) => median(turns.slice(30).map((times) => times[u])));
  report(
    'tracking that board, over a narrow 12-pole filter',
    wideMs / narrowMs,
    '×',
    2,
    `${wideMs.toFixed(1)} and ${narrowMs.toFixed(1)} ms`,
  );

  const forty = designOf({
    center: quad.centerHz,
    bandwidth: quad.bandwidthHz,
    synthesis: { method: 'equiripple', bands: [[-1, 1]], orders: [40], returnLoss: 20 },
  });
  for (const [wrong, points] of [
    [triple, 401],
    [triple, 20_001],
    [{ ...hexa, centerHz: quad.centerHz, bandwidthHz: quad.bandwidthHz }, 1601],
    [forty, 100_001],
  ]) {
    const sweep = plantedSweep(quad, quad.target, random, { points });
    report(
      `a hopeless fit, ${wrong.order} poles, ${points} points`,
      medianMs(1, () => extract(sweep, wrong), 0),
      'ms',
      3000,
    );
  }
}

/** A hand is at work on the first move, so each sweep differs from the last. */
export function advice() {
  const gapsAlone = { ...quad, knobs: quad.knobs.filter(({ entry: [i, j] }) => i === j) };
  for (const [name, design] of [
    ['every knob', quad],
    ['gaps alone', gapsAlone],
  ]) {
    const [random, tuner, board] = [new Random(7), new Tuner(design), new MatrixFilter(quad, 1)];
    const unit = plantedUnit(design, random);
    const sweep = () => plantedSweep(design, board.matrix(), random, { unit });
    const { extraction, verdict, advice: first } = tuner.next(sweep());
    const [{ knob, change }] = first.advice;
    const sweeps = range(0, 60).map(() => (board.change(knob, change / 100), sweep()));
    report(
      `a tracked sweep with a standing plan, 16 poles, ${name}`,
      medianMs(40, (k) => tuner.next(sweeps[k])),
      'ms',
      10,
    );
    report(
      `a new plan, 16 poles, ${name}`,
      medianMs(10, () => new Tuner(design).advise(readingOf(extraction, design), verdict)),
      'ms',
      95,
    );
  }
}

export function diagnosis() {
  const sweeps = drifting(quad, 150, new Random(7));
  const steps = [new Tracker(quad), new Examiner(new Tracker(quad))];
  // They take turns, so that a slow spell of the machine slows both. The first 50 sweeps warm them up.
  const turns = sweeps.map((sweep) => steps.map((step) => medianMs(1, () => step.next(sweep), 0))).slice(50);
  const [aloneMs, bothMs] = steps.map((_, k) => median(turns.map((times) => times[k])));
  report(
    'what diagnosis adds to a tracked fit, 16 poles',
    100 * (bothMs / aloneMs - 1),
    '%',
    20,
    `${aloneMs.toFixed(1)} and ${bothMs.toFixed(1)} ms`,
  );
}

/** Both follow a unit that is left alone, with all their ports measured. */
export function networks() {
  const duplexer = multiplexerDesign([8, 8], 0.5);
  const filter = readExample('folded-16').design;
  const [own, plain] = [duplexer, filter].map((design) => {
    const unit = new PlantedNetwork(design, 1, 0.02, 0.02, 3e-4);
    const sweeps = range(0, 6).map(() => unit.sweep(undefined, 801));
    const examiner = new Examiner(new Tracker(design));
    return medianMs(60, (k) => examiner.next(sweeps[k % sweeps.length]));
  });
  report('a tracked sweep of a 16-resonator duplexer', own, 'ms');
  report('the same, against a 16-pole filter’s', own / plain, '×', 2.5);
}
