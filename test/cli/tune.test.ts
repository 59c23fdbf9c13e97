/** The loop that makes its own moves, with programs that share no code with the product. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test } from 'vitest';
import { startSimulator } from '../../drivers/simulator/simulator.js';
import { shortedAfter } from '../../src/circuit/ness.js';
import { Random } from '../../src/numeric/random.js';
import { wordsOf } from '../../src/station/program.js';
import { formatTouchstone } from '../../src/sweep/touchstone.js';
import { designOf, plantedSweep, plantedUnit } from '../support/planted.js';
import { cleanUp, gaptune, later, launch, ROOT, scratch, start } from '../support/product.js';
import { SMALL } from '../support/units.js';

afterEach(cleanUp);

const commandOf = (script, ...words) =>
  [process.execPath, join(ROOT, 'test/support', script), ...words].map((word) => `"${word}"`).join(' ');
const linesIn = (log) => (existsSync(log) ? readFileSync(log, 'utf8').trim().split('\n').map(JSON.parse) : []);

test.each([
  ['a  b\tc', true, ['a', 'b', 'c']],
  [`"a b" 'c "d"' e\\ f ""`, true, ['a b', 'c "d"', 'e f', '']],
  ['a; rm $HOME | b', true, ['a;', 'rm', '$HOME', '|', 'b']],
  ['"C:\\Program Files\\a.exe" C:\\b', false, ['C:\\Program Files\\a.exe', 'C:\\b']],
])('the command %s is split into words, and no shell reads it', (text, hasEscapes, words) => {
  expect(wordsOf(text, hasEscapes)).toEqual(words);
});

describe('through a solver', () => {
  const DESIGN = {
    center: 2e9,
    bandwidth: 6e7,
    unloadedQ: 3300,
    couplings: { 'S-1': 1.082, '1-2': 1.03, '2-3': 1.03, '3-L': 1.082 },
    limits: { returnLoss: 19 },
    knobs: {
      ends: { tunes: ['1-1', '3-3'], value: 75.6, unit: 'mm', min: 73, max: 77 },
      middle: { tunes: '2-2', value: 74.5, unit: 'mm', min: 73, max: 77 },
      irises: { tunes: ['1-2', '2-3'], value: 9.4, unit: 'mm', min: 8, max: 11 },
    },
  };
  const tuning = (path, failing, ...more) =>
    gaptune(
      ...['tune', '--design', path('design.json', JSON.stringify(DESIGN)), '--data', path('data'), '--json'],
      ...['--solver', commandOf('solver.mjs', '{dimensions}', '{out}', path('log'), failing), ...more],
    );

  test('shared dimensions of unknown slope are found in a few runs, within their ranges', async () => {
    const path = scratch();
    const { status, lines } = await tuning(path, 0, '--out', path('final.json'));
    const runs = linesIn(path('log'));
    expect([status, lines[0].pass, lines[0].runs]).toEqual([0, true, runs.length]);
    expect(runs.length).toBeLessThan(8);
    expect(JSON.parse(readFileSync(path('final.json'), 'utf8'))).toEqual({
      ends: expect.closeTo(75, 1),
      middle: expect.closeTo(75, 1),
      irises: expect.closeTo(10, 0.5),
    });
    for (const [name, { min, max }] of Object.entries(DESIGN.knobs))
      expect(runs.filter((run) => run[name] < min || run[name] > max)).toEqual([]);
  });

  test('a run that fails is told in the solver’s words, and the loop goes on from there', async () => {
    const path = scratch();
    expect(await tuning(path, 3)).toMatchObject({
      status: 3,
      stderr: expect.stringMatching(/--resume[^]*status 7[^]*out of licences/),
    });
    const { status, lines } = await tuning(path, 0, '--resume');
    const runs = linesIn(path('log'));
    expect([status, lines[0].runs, runs[3]]).toEqual([0, runs.length - 1, runs[2]]);
  });

  test('it stops at its budget, with the best run', async () => {
    const { status, lines } = await tuning(scratch(), 0, '--most', 2);
    expect([status, lines]).toMatchObject([1, [{ pass: false, runs: 2, stopped: expect.stringContaining('used up') }]]);
  });

  test.each([
    [['--solver', 'solve {out}'], /--solver: .*\{dimensions\}/],
    [['--solver', '"solve {dimensions} {out}'], /not closed/],
    [['--solver', 'no-such-solver {dimensions} {out}'], /no such program/],
    [['--mover', 'turn {knob} {change}'], /--instrument and --mover/],
  ])('%j is refused', async (flags, cause) => {
    expect(await gaptune('tune', '--design', 'cavity-8', '--data', scratch()('data'), ...flags)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(cause),
    });
  });

  test('the openEMS example draws the dimensions that it is given, and says what is missing', async () => {
    const path = scratch();
    const solve = (settings) =>
      launch(
        process.execPath,
        [join(ROOT, 'examples/openems-solver.mjs'), 'triple-band-board', path('d.json', settings), path('run.s2p')],
        { env: { ...process.env, PYTHON: 'no-such-python' } },
      ).ended;
    expect(await solve('{"g3": 1.234, "s1-2": 0.777}')).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/g3 +1\.234 mm[^]*s1-2 +0\.777 mm/),
      stderr: expect.stringContaining('no-such-python'),
    });
    expect(readFileSync(path('run-board/board.yaml'), 'utf8')).toContain('1.234');
    expect((await solve('{"g33": 1}')).stderr).toMatch(/d\.json: "g33" is no knob/);
  });
});

describe('by motor', () => {
  const screw = (k) => [`r${k}`, { tunes: `${k}-${k}`, value: 0, unit: 'turn', min: -1, max: 12 }];
  const DESIGN = {
    ...SMALL,
    limits: { returnLoss: 17 },
    manufacturing: { resonator: '0.1 MHz', coupling: 0.3, screwsOut: '90 MHz' },
    knobs: Object.fromEntries([1, 2, 3, 4].map(screw)),
  };

  async function motor(slack, ...more) {
    const path = scratch();
    const simulator = await startSimulator(designOf(DESIGN), { timeScale: 0.05, seed: 5 });
    later(() => simulator.close());
    const mover = commandOf('mover.mjs', simulator.resource.split('::')[2], path('log'), slack, '{knob}', '{change}');
    const run = start(
      ...['tune', '--design', path('design.json', JSON.stringify(DESIGN)), '--data', path('data'), '--json'],
      ...['--instrument', simulator.resource, '--mover', mover, ...more],
    );
    return { run, simulator, moves: () => linesIn(path('log')) };
  }

  test('screws that are out, and have slack, are brought to a pass', async () => {
    const { run, simulator, moves } = await motor(0.04);
    const { status, lines } = await run.ended;
    expect([status, lines]).toMatchObject([0, [{ pass: true, moves: moves().length }]]);
    const hz = Float64Array.from({ length: 59 }, (_, k) => 1.9712e9 + k * 1e6);
    const { re, im } = simulator.testSet.filter.sweep(hz, null).s.S11;
    expect(Math.max(...re.map((part, k) => Math.hypot(part, im[k])))).toBeLessThan(10 ** (-16.5 / 20));
  });

  test('a screw that does not follow ends it, long before its range does', async () => {
    const { run, moves } = await motor('stuck');
    const { status, lines } = await run.ended;
    expect([status, lines[0].stopped]).toEqual([1, expect.stringMatching(/does not show it/)]);
    expect(moves().length).toBeLessThan(8);
  });

  test('a motor on another screw ends it at once', async () => {
    const { run, moves } = await motor('miswired');
    const { status, lines } = await run.ended;
    expect([status, lines[0].stopped, moves().length]).toEqual([1, expect.stringMatching(/^r[12] moved when r\d/), 1]);
  });

  test('it keeps to its budget', async () => {
    const { run, moves } = await motor(0, '--most', 2);
    expect([(await run.ended).status, moves().length]).toEqual([1, 2]);
  });

  test('Ctrl-C stops it, and it says where each screw stands', async () => {
    const { run, moves } = await motor(0);
    await expect.poll(() => moves().length).toBeGreaterThan(0);
    const { status, lines } = await run.stop();
    const turned = (knob) => moves().reduce((total, move) => total + (move.knob === knob ? move.change : 0), 0);
    expect([status, lines[0].settings]).toEqual([
      130,
      Object.fromEntries(Object.keys(DESIGN.knobs).map((knob) => [knob, expect.closeTo(turned(knob), 6)])),
    ]);
  });
});

test('Ness’s method on a sweep of each step names the resonator that is off', async () => {
  const [path, design, random] = [scratch(), designOf(SMALL), new Random(1)];
  const [unit, matrix] = [plantedUnit(design, random), design.target.with(2, design.target[2].with(2, 0.2))];
  const files = [0, 1, 2].map((step) =>
    path(
      `${step}.s2p`,
      formatTouchstone(plantedSweep(design, shortedAfter(matrix, step), random, { unit, noise: 1e-4 })),
    ),
  );
  expect(await gaptune('ness', ...files, '--design', path('small.json', JSON.stringify(SMALL)))).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/Resonator 1: .*on tune[^]*Resonator 2: .*Raise/),
  });
  expect(await gaptune('ness', ...files.slice(1), '--design', path('small.json'))).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/1\.s2p: A resonator still shows/),
  });
});
