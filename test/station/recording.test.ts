import { readFileSync } from 'node:fs';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { complex } from '../../src/numeric/complex.js';
import { mapSweep } from '../../src/sweep/sweep.js';
import { formatTouchstone } from '../../src/sweep/touchstone.js';
import { cleanUp, gaptune, scratch, startStation } from '../support/product.js';
import { contentsOf, readProject } from '../support/project.js';
import { SMALL, smallS2p, smallSweep } from '../support/units.js';

let path, design, advise;
beforeEach(() => {
  path = scratch();
  design = ['--design', path('small.json', JSON.stringify(SMALL))];
  advise = (offset, ...more) =>
    gaptune('advise', path('a.s2p', smallS2p(0, offset)), ...design, '--record', path('unit'), '--json', ...more);
});
afterEach(cleanUp);

async function adviceAt(station, position) {
  const { sweeps } = await station.state();
  await station.send({ type: 'seek', position });
  await expect.poll(async () => (await station.state()).sweeps).toBeGreaterThan(sweeps);
  return (await station.state()).advice;
}

async function replayOf(folder) {
  const station = await startStation('--replay', folder);
  await station.send({ type: 'play', playing: false });
  await expect.poll(async () => (await station.state()).link.status).toBe('live');
  return station;
}

test('a live session replays to the same advice, in any order, and verifies from its recording', async () => {
  const live = await startStation('--design', 'triple-band', '--record', path('unit'));
  const seen = new Map();
  await live.send({ type: 'serial', serial: '<b>x</b>' });
  for (let round = 0; round < 3; round++) {
    await expect.poll(async () => (await live.state()).outlook).not.toBeNull();
    await live.send({ type: 'save' });
    const { recording, advice } = await live.state();
    seen.set(recording.saved - 1, advice);
    const changes = advice.slice(0, 3).map(({ knob, change }) => ({ knob, change }));
    for (const change of changes) await live.send({ type: 'simChange', ...change });
    await live.send({ type: 'report', changes });
  }
  await live.stop();
  const replay = await replayOf(path('unit'));
  for (const [position, advice] of [...seen].reverse())
    expect(await adviceAt(replay, position)).toMatchObject(
      advice.map(({ knob, change, reason }) => ({ knob, change, reason })),
    );
  expect(
    (await gaptune('verify', path('unit'), '--design', 'triple-band', '--json', '--report', path('r.html'))).lines,
  ).toMatchObject([{ serial: '<b>x</b>', pass: false }]);
  expect(readFileSync(path('r.html'), 'utf8')).toMatch(/E8363B.*Full 2 Port SOLT.*Before.*Moves made/s);
});

test('an untouched filter is recorded once, and again when it changes or is asked for', async () => {
  const station = await startStation(...design, '--record', path('unit'));
  const savedAfterAWhile = async () => {
    const { sweeps } = await station.state();
    await expect.poll(async () => (await station.state()).sweeps).toBeGreaterThan(sweeps + 10);
    return (await station.state()).recording.saved;
  };
  const idle = await savedAfterAWhile();
  expect([idle, await savedAfterAWhile()]).toEqual([1, 1]);
  await station.send({ type: 'save' });
  expect(await savedAfterAWhile()).toBe(2);
  await station.send({ type: 'simConnect', what: 'thru' });
  expect(await savedAfterAWhile()).toBe(3);
  await station.send({ type: 'simConnect', what: 'open1' });
  expect(await savedAfterAWhile()).toBe(4);
});

test('a unit is judged by its last sweep, passing over open cables, and the report says so', async () => {
  const open = mapSweep(smallSweep(), () => ({
    S11: complex(0.99),
    S21: complex(1e-4),
    S12: complex(1e-4),
    S22: complex(0.99),
  }));
  const unplug = () => gaptune('advise', path('open.s2p', formatTouchstone(open)), ...design, '--record', path('unit'));
  const verify = async () =>
    (await gaptune('verify', path('unit'), ...design, '--json', '--report', path('r.html'), '--force')).lines;
  await advise(0).then(unplug);
  expect(await verify()).toMatchObject([{ pass: true, warnings: [expect.stringContaining('Judged by sweep 1')] }]);
  expect(readFileSync(path('r.html'), 'utf8')).toContain('only open cables or a through line');
  await advise(0.4).then(unplug);
  expect(await verify()).toMatchObject([{ pass: false }]);
});

test('a move is corrected and taken back on the command line', async () => {
  await advise(0.4);
  await advise(0.2, '--applied', 'g2=-0.25');
  expect((await advise(0.2, '--correct', '1=-0.2')).lines).toMatchObject([
    { made: [{ number: 1, change: -0.2 }], advice: [{ change: expect.closeTo(-0.2, 1) }] },
  ]);
  expect((await advise(0.2, '--take-back', '1')).lines).toMatchObject([
    { made: [], advice: [{ change: expect.closeTo(-0.14, 1.5) }] },
  ]);
  expect(await advise(0.2, '--take-back', '1')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('no move 1'),
  });
});

test('a correction of the moves outlives a kill, and can be undone', async () => {
  const station = await startStation(...design, '--record', path('unit'));
  await expect.poll(station.state).toMatchObject({ advice: expect.arrayContaining([expect.anything()]) });
  await station.send({ type: 'simChange', knob: 'g2', change: 0.1 });
  await station.send({ type: 'report', changes: [{ knob: 'g2', change: 0.1 }] });
  await expect.poll(station.state).toMatchObject({ moves: [{ number: 1 }] });
  await station.send({ type: 'hold', held: true });
  const kept = () => {
    const { family, units } = readProject(path('unit'));
    return [units[0].moves, family.learning.learnt('simulated').lessons[0].changes.length];
  };
  await station.send({ type: 'takeBack', number: 1 });
  expect(kept()).toEqual([0, 0]);
  await station.send({ type: 'undo' });
  expect(kept()).toEqual([1, 1]);
  expect((await station.send({ type: 'undo' })).error).toMatch(/no correction/);
});

test('a recording that is played shows its notes, keeps a golden unit that is chosen, and is not changed', async () => {
  await advise(0.4, '--serial', 'A', '--note', 'first cut');
  await advise(0.2, '--applied', 'g2=-0.2');
  const before = contentsOf(path('unit'));
  const station = await replayOf(path('unit'));
  await adviceAt(station, 1);
  await station.send({ type: 'golden', on: true });
  expect(await adviceAt(station, 0)).toMatchObject([{ knob: 'g2', change: expect.closeTo(-0.14, 2) }]);
  expect(await station.state()).toMatchObject({ serial: 'A', notes: ['first cut'], golden: expect.any(Array) });
  expect((await station.send({ type: 'note', text: 'more' })).message).toMatch(/not changed/);
  expect(contentsOf(path('unit'))).toEqual(before);
});

test('--learnt starts from another project’s slopes, and --record with --replay takes its units in', async () => {
  await advise(0.4, '--serial', 'A');
  await advise(0.2, '--applied', 'g2=-0.2');
  const fresh = (...flags) => gaptune('advise', path('b.s2p', smallS2p(0, 0.4)), ...design, '--json', ...flags);
  expect((await fresh()).lines[0].advice[0].change).toBeCloseTo(-0.28, 1);
  expect((await fresh('--learnt', path('unit'))).lines[0].advice[0].change).toBeCloseTo(-0.39, 1);
  await (await startStation('--replay', path('unit'), '--record', path('copy'))).stop();
  expect((await gaptune('verify', path('copy'), ...design, '--json')).lines).toMatchObject([
    { serial: 'A', moves: 1, warnings: [] },
  ]);
});
