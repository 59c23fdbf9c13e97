import { cpSync, mkdirSync, readdirSync, readFileSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { complex } from '../../src/numeric/complex.js';
import { scanJournal } from '../../src/station/journal.js';
import { Recording } from '../../src/station/recording.js';
import { mapSweep } from '../../src/sweep/sweep.js';
import { formatTouchstone } from '../../src/sweep/touchstone.js';
import { killCampaign } from '../campaigns/kills.js';
import { cleanUp, gaptune, launch, MAIN, ROOT, scratch, startStation } from '../support/product.js';
import { expectSurvivesMutation } from '../support/property.js';
import { SMALL, smallS2p, smallSweep } from '../support/units.js';

let path, design, advise;
beforeEach(() => {
  path = scratch();
  design = ['--design', path('small.json', JSON.stringify(SMALL))];
  advise = (offset, ...more) =>
    gaptune('advise', path('a.s2p', smallS2p(0, offset)), ...design, '--record', path('unit'), '--json', ...more);
});
afterEach(cleanUp);

const contentsOf = (folder) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true }).flatMap((name) =>
      statSync(join(folder, name)).isFile() ? [[name, readFileSync(join(folder, name), 'utf8')]] : [],
    ),
  );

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

test('a recording of format 1 opens whole, replays to its advice, and can be continued', async () => {
  cpSync(join(ROOT, 'test/fixtures/recording-1'), path('unit'), { recursive: true });
  const recording = new Recording(path('unit'));
  expect(recording.index).toMatchObject({ warnings: [], units: [{ serial: 'A-1', notes: ['first cut'] }] });
  expect(recording.index.units[0].sweeps.map((sweep) => recording.entry(sweep).applied)).toEqual([
    [],
    [{ knob: 'g2', change: -0.28 }],
  ]);
  expect(recording.latestKnowledge('real')).toMatchObject({
    lessons: [{}],
    memory: { moves: [{ number: 1, knob: 'g2', change: -0.28 }] },
  });
  const [{ knob, change }] = JSON.parse(readFileSync(path('unit/sweeps/000002.json'), 'utf8')).advice.advice;
  expect(await adviceAt(await replayOf(path('unit')), 1)).toMatchObject([
    { knob, change: expect.closeTo(change, 1.7) },
  ]);
  expect(await advise(0, '--applied', 'g2=-0.12')).toMatchObject({
    status: 0,
    lines: [{ advice: [], warnings: [], made: [{ change: -0.28 }, { change: -0.12 }] }],
  });
  expect(new Recording(path('unit'))).toMatchObject({
    format: 2,
    index: { units: [{ serial: 'A-1', sweeps: [{}, {}, {}] }] },
  });
});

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

test('a recording of format 2 opens whole, with its real and its simulated units apart', () => {
  const recording = new Recording(join(ROOT, 'test/fixtures/recording-2'));
  expect(recording.index.units).toMatchObject([
    { serial: 'B-2', origin: 'real', notes: ['second cut'], sweeps: [{}, {}, {}] },
    { serial: '', origin: 'simulated', sweeps: [{}] },
  ]);
  expect(recording.latestKnowledge('real').memory.moves).toMatchObject([
    { knob: 'g2', change: -0.2 },
    { knob: 'g2', reported: -0.2 },
  ]);
  expect(recording.latestKnowledge('simulated').lessons).toEqual([]);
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

test('what is refused is refused by name, and the recording stays as it was', async () => {
  await advise(0.4);
  const before = contentsOf(path('unit'));
  const other = path('other.json', JSON.stringify({ ...SMALL, name: 'other', center: 2.01e9 }));
  for (const [flags, cause] of [
    [['--applied', 'g9=0.1'], /no knob "g9"/],
    [['--applied', 'g2=0,1'], /decimals with a point/],
    [['--design', other], /recording of the design "small", not of "other"/],
  ]) {
    expect(await advise(0.3, ...flags)).toMatchObject({ status: 2, stderr: expect.stringMatching(cause) });
  }
  expect(contentsOf(path('unit'))).toEqual(before);

  path('unit/recording.json', before['recording.json'].replace('"format":2', '"format":3'));
  expect(await advise(0.3)).toMatchObject({ status: 2, stderr: expect.stringContaining('newer gaptune') });
  expect(Object.keys(contentsOf(path('unit')))).toEqual(Object.keys(before));
});

test('a folder with other things in it, or with a station in it, is left alone', async () => {
  mkdirSync(path('unit'));
  path('unit/design.yaml', 'mine');
  expect(await advise(0.3)).toMatchObject({ status: 2, stderr: expect.stringContaining('not empty') });
  expect(contentsOf(path('unit'))).toEqual({ 'design.yaml': 'mine' });
  await startStation(...design, '--record', path('busy'));
  expect(await gaptune('station', ...design, '--port', 0, '--record', path('busy'))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('another gaptune is recording here'),
  });
});

test('a torn last entry loses that entry alone, wherever it is torn', async () => {
  for (const offset of [0.4, 0.3]) await advise(offset);
  const journal = readFileSync(path('unit/journal.jsonl'), 'utf8');
  for (let length = journal.lastIndexOf('\n{') + 2; length < journal.length - 1; length++) {
    const sound = [];
    expect(scanJournal(path('torn', journal.slice(0, length)), (text) => sound.push(JSON.parse(text).type))).toEqual([
      3,
    ]);
    expect(sound).toEqual(['unit', 'sweep']);
  }
  truncateSync(path('unit/journal.jsonl'), journal.length - 40);
  expect(await advise(0.2)).toMatchObject({ status: 0, stderr: expect.stringContaining('line 3: this entry is torn') });
  expect(new Recording(path('unit')).index.units[0].sweeps.map(({ number }) => number)).toEqual([1, 3]);
});

test.skipIf(process.platform === 'win32')(
  'a write that finds no room gets a clear message, and harms nothing',
  async () => {
    await advise(0.4);
    const before = contentsOf(path('unit'));
    const limited = (...command) =>
      launch('sh', [
        '-c',
        'trap "" XFSZ; ulimit -f 8; exec "$@"',
        'sh',
        process.execPath,
        MAIN,
        ...command,
        ...design,
        '--record',
        path('unit'),
      ]);
    expect(await limited('advise', path('a.s2p')).ended).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('the disk is full'),
    });
    const station = limited('station', '--port', 0);
    const url = await station.firstLine();
    await expect
      .poll(async () => (await fetch(`${url}api/state`)).json())
      .toMatchObject({ recording: { saved: 0, fault: expect.stringContaining('not being saved') }, outlook: {} });
    await station.stop();
    const { 'journal.jsonl': journal, ...others } = contentsOf(path('unit'));
    expect({ ...others, 'journal.jsonl': journal.slice(0, before['journal.jsonl'].length) }).toEqual(before);
  },
);

test.each(['recording.json', 'sweeps/000002.json'])(
  'a recording with a mutated %s opens, or gives a clear error',
  (name) => {
    cpSync(join(ROOT, 'test/fixtures/recording-1'), path('unit'), { recursive: true });
    const open = (content) => {
      path(`unit/${name}`, content);
      return new Recording(path('unit')).latestKnowledge('real');
    };
    expectSurvivesMutation(
      readFileSync(path(`unit/${name}`), 'utf8'),
      path(`unit/${name}`),
      open,
      ({ memory }) => expect(memory.held.values.length).toBeGreaterThan(4),
      200,
    );
  },
);

test('a slice of the kills loses no saved sweep', async () => {
  expect(await killCampaign(1, 4)).toMatchObject({ lost: 0, claimed: expect.toSatisfy((count) => count > 0) });
});
