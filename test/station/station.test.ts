import { mkdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { afterEach, expect, test } from 'vitest';
import { startSimulator } from '../../drivers/simulator/simulator.js';
import { readExample } from '../../src/project/design-file.js';
import { Timeline } from '../../src/station/timeline.js';
import { cleanUp, gaptune, later, ROOT, scratch, startStation } from '../support/product.js';
import { SMALL, smallS2p } from '../support/units.js';

afterEach(cleanUp);

const { design } = readExample('triple-band');

test('with no flags, it shows the simulated triple band', async () => {
  const station = await startStation();
  await expect.poll(station.state).toMatchObject({
    sweeps: expect.toSatisfy((count) => count > 3),
    extraction: { trusted: true },
    link: { kind: 'simulator', status: 'live' },
    verdict: { pass: false },
  });
  expect((await station.state()).advice[0]).toMatchObject({
    knob: expect.any(String),
    change: expect.any(Number),
    unit: 'mm',
  });
});

test('the simulator swaps its filter as a person does, and each is a unit of its own', async () => {
  const station = await startStation('--design', 'triple-band');
  const seen = new Set();
  const identity = async () => {
    const state = await station.state();
    seen.add(state.identity.cables);
    return state;
  };
  await expect.poll(identity).toMatchObject({ verdict: { pass: expect.any(Boolean) } });
  await station.send({ type: 'nextUnit', serial: 'B' });
  await expect.poll(identity).toMatchObject({ serial: 'B', verdict: { pass: expect.any(Boolean) }, moves: [] });
  expect(seen).toContain('open');
  await station.send({ type: 'simSwap' });
  await expect.poll(identity).toMatchObject({ serial: 'B', verdict: null, identity: { status: 'asking' } });
  await station.send({ type: 'nextUnit', serial: 'C' });
  await expect.poll(identity).toMatchObject({ serial: 'C', verdict: { pass: expect.any(Boolean) } });
  expect(await (await fetch(`${station.url}api/production`)).json()).toMatchObject({ count: 3, origin: 'simulated' });
});

test('a lost analyzer makes the data stale and withdraws the advice, until it is back', async () => {
  const first = await startSimulator(design);
  const station = await startStation('--instrument', first.resource);
  await expect.poll(async () => (await station.state()).advice.length).toBeGreaterThan(0);
  await first.close();
  await expect.poll(station.state).toMatchObject({
    link: { status: 'stale', fault: expect.stringMatching(/dropped|listens|failed/) },
    advice: [],
    verdict: null,
  });
  const second = await startSimulator(design, { port: first.port });
  later(() => second.close());
  await expect
    .poll(station.state)
    .toMatchObject({ link: { status: 'live', fault: null }, outlook: { made: expect.any(Array) } });
  await station.send({ type: 'disconnect' });
  expect(String(await second.instrument.device.execute('INIT:CONT?;:SENS:SWE:MODE?'))).toBe('1;CONT\n');
});

test('a folder plays in natural order, past a bad file, and is watched for more', async () => {
  const path = scratch();
  mkdirSync(path('in'));
  Object.entries({
    'u 10.S2P': smallS2p(0.3),
    'u 2.s2p': smallS2p(0, 0.3),
    'u 3.s2p': 'nonsense',
    'notes.txt': '',
  }).forEach(([name, text]) => path(`in/${name}`, text));
  const station = await startStation('--design', path('d.json', JSON.stringify(SMALL)), '--watch', path('in'));
  await expect
    .poll(station.state)
    .toMatchObject({ sweeps: 2, replay: { count: 3, label: 'u 10.S2P', playing: false }, advice: [{ knob: 'g1' }] });
  path('in/u 11.s2p', smallS2p(0, 0, 0.3));
  await expect.poll(station.state).toMatchObject({ replay: { count: 4 }, advice: [{ knob: 'g3' }] });
  await station.send({ type: 'step', by: -2 });
  await expect
    .poll(station.state)
    .toMatchObject({ link: { status: 'stale', fault: expect.stringContaining('u 3.s2p, line 1') }, advice: [] });
});

test('a second SOLT takes the place of the first, on the page and on the command line', async () => {
  const path = scratch();
  const calibration = readFileSync(`${ROOT}test/fixtures/calibration-1/solt.cal.json`);
  const names = ['a.cal.json', 'b.cal.json'];
  const station = await startStation('--design', 'cavity-8', '--data', path());
  await station.send({ type: 'calExtension', delaySeconds: [1e-10, 0], lossDb: [0, 0] });
  for (const name of names) await station.send({ type: 'calStored', name: basename(path(name, calibration)) });
  expect((await station.state()).calibration.applied).toEqual(['b.cal.json', expect.stringMatching(/^extension/)]);
  const { frequencyHz } = JSON.parse(calibration);
  const file = path(
    'raw.s2p',
    `# Hz S RI R 50\n${frequencyHz.map((hz) => `${hz} 0.1 0.2 0.5 0.1 0.5 0.1 0.2 0.1`).join('\n')}`,
  );
  const inspect = (...own) =>
    gaptune('inspect', file, '--json', ...own.flatMap((name) => ['--calibration', path(name)]));
  const [both, last] = [await inspect(...names), await inspect(names[1])];
  expect([both.status, both.stdout, both.stderr]).toEqual([
    0,
    last.stdout,
    expect.stringContaining('a.cal.json is not applied'),
  ]);
});

test('a station that cannot start says why, and ends', async () => {
  const file = scratch()('a.s2p', smallS2p());
  expect(await gaptune('station', '--port', 0, '--watch', file)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('not a folder'),
  });
});

test('an analyzer with one path passes only after the flip', async () => {
  const simulator = await startSimulator(design, { model: 'nanovna', timeScale: 0.1 });
  later(() => simulator.close());
  const station = await startStation('--instrument', simulator.resource);
  const s22 = async () => (await station.state()).verdict?.limits.find(({ name }) => name.includes('S22'));
  await expect.poll(s22).toMatchObject({ value: null, note: 'S22 was not measured' });
  await station.send({ type: 'flip' });
  simulator.testSet.connected = 'flipped';
  await station.send({ type: 'flip' });
  expect(await s22()).toMatchObject({ value: expect.any(Number) });
  expect(await station.state()).toMatchObject({ missing: [], extraction: { trusted: true }, link: { status: 'held' } });
});

test('a confirmation names its move, so a plan that has changed cannot put another in its place', async () => {
  const station = await startStation('--design', 'triple-band');
  await expect.poll(async () => (await station.state()).toConfirm).not.toBeNull();
  const move = (await station.state()).toConfirm;
  await station.send({ type: 'next' });
  expect((await station.state()).toConfirm.knob).not.toBe(move.knob);
  await station.send({ type: 'simChange', ...move });
  expect(await station.send({ type: 'done', move })).toEqual({});
  await expect.poll(station.state).toMatchObject({ moves: [{ knob: move.knob, reported: move.change }] });
  expect((await station.send({ type: 'done', move })).error).toMatch(/not one to confirm/);
});

test('the golden unit of a replay shows the three gaps that were cut', async () => {
  const fixture = (name) => `${ROOT}test/fixtures/triple-band/${name}`;
  const station = await startStation(
    '--design',
    fixture('design.json'),
    '--replay',
    fixture('openems-cut.s2p'),
    '--golden',
    fixture('openems-drawn.s2p'),
  );
  await expect
    .poll(async () =>
      (await station.state()).advice
        .slice(0, 3)
        .map(({ knob }) => knob)
        .sort(),
    )
    .toEqual(['g11', 'g3', 'g9']);
});

test('the timeline stays small, and spans the whole session', () => {
  const timeline = new Timeline(design);
  for (let sweep = 1; sweep <= 10_000; sweep++) timeline.add(sweep, new Array(12).fill(-0.1));
  expect(timeline.points.length).toBeLessThanOrEqual(240);
  expect([timeline.points[0].sweep < 100, timeline.points.at(-1)]).toMatchObject([
    true,
    { sweep: 10_000, detuningMHz: new Array(12).fill(20.06) },
  ]);
});
