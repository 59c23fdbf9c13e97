/** What earlier releases stored. The fixtures are as they were written, and each test works on a copy. */
import { appendFileSync, copyFileSync, cpSync, readFileSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { Project } from '../../src/project/project.js';
import { passOf } from '../../src/project/unit-events.js';
import { parseSweep } from '../../src/sweep/parse-sweep.js';
import { cleanUp, gaptune, ROOT, scratch, startStation } from '../support/product.js';
import { contentsOf, readProject } from '../support/project.js';
import { expectSurvivesMutation } from '../support/property.js';
import { SMALL, smallS2p } from '../support/units.js';

let path, design;
beforeEach(() => {
  path = scratch();
  design = ['--design', path('small.json', JSON.stringify(SMALL))];
});
afterEach(cleanUp);

function copyOf(fixture) {
  rmSync(path('old'), { recursive: true, force: true });
  cpSync(join(ROOT, 'test/fixtures', fixture), path('old'), { recursive: true });
  return path('old');
}

const advise = (offset, ...more) =>
  gaptune('advise', path('a.s2p', smallS2p(0, offset)), ...design, '--record', path('old'), '--json', ...more);

test('a recording of format 1 opens whole, replays to its advice, and can be continued', async () => {
  const before = contentsOf(copyOf('recording-1'));
  const { project, units } = readProject(path('old'));
  expect([project.damage, units]).toMatchObject([[], [{ serial: 'A-1', notes: ['first cut'], moves: 1 }]]);
  expect(units[0].all.map(({ applied }) => applied)).toEqual([[], [{ knob: 'g2', change: -0.28 }]]);
  expect(units[0].all[1].known()).toMatchObject({
    lessons: [{}],
    memory: { moves: [{ number: 1, knob: 'g2', change: -0.28 }] },
  });
  const [{ knob, change }] = JSON.parse(before[join('sweeps', '000002.json')]).advice.advice;
  const station = await startStation('--replay', path('old'));
  await expect.poll(station.state).toMatchObject({
    replay: { position: 1, label: 'sweep 2' },
    serial: 'A-1',
    notes: ['first cut'],
    advice: [{ knob, change: expect.closeTo(change, 1.7) }],
  });
  await station.stop();
  expect(contentsOf(path('old'))).toEqual(before);

  expect(await advise(0, '--applied', 'g2=-0.12')).toMatchObject({
    status: 0,
    stderr: '',
    lines: [{ advice: [], warnings: [], made: [{ change: -0.28 }, { change: -0.12 }] }],
  });
  expect(contentsOf(path('old'))).toEqual({ ...before, 'project.sqlite': expect.any(String) });
  // The project now stands alone.
  for (const name of ['sweeps', 'journal.jsonl', 'recording.json']) rmSync(path(`old/${name}`), { recursive: true });
  const [unit] = readProject(path('old')).units;
  expect([unit.serial, unit.all.map(({ number }) => number)]).toEqual(['A-1', [1, 2, 3]]);
  expect(unit.all[0].sweep()).toEqual(parseSweep(Buffer.from(before[join('sweeps', '000001.s2p')]), 'a.s2p'));
});

test('a recording of format 2 opens whole, with its real and its simulated units apart', () => {
  const { family, units } = readProject(copyOf('recording-2'));
  expect(units).toMatchObject([
    { serial: 'B-2', origin: 'real', notes: ['second cut'], sweeps: 3 },
    { serial: '', origin: 'simulated', sweeps: 1 },
  ]);
  expect(units[0].report().report.moves).toHaveLength(2);
  expect(['real', 'simulated'].map((origin) => family.learning.learnt(origin).lessons.length)).toEqual([2, 0]);
});

/** Written by the release at 1515dfc, with the verdicts that its own `verify` gave. Unit C was unplugged last. */
const VERDICTS = { 'UNIT-A': true, 'UNIT-B': false, 'UNIT-C': true, 'UNIT-D': false };

function verdictsIn(folder) {
  const { project, units } = readProject(folder);
  const reports = units.map((unit) => unit.report());
  return {
    verdicts: Object.fromEntries(
      units.flatMap(({ serial }, k) => (serial && reports[k].report ? [[serial, reports[k].report.verdict.pass]] : [])),
    ),
    recorded: Object.fromEntries(
      units.flatMap((unit) => (unit.serial && passOf(unit) !== null ? [[unit.serial, passOf(unit)]] : [])),
    ),
    isTold: project.damage.length + reports.flatMap(({ warnings }) => warnings).length > 0,
  };
}

test('a shift of format 2 keeps its verdicts and its golden unit', async () => {
  expect(verdictsIn(copyOf('recording-2-shift'))).toEqual({ verdicts: VERDICTS, recorded: VERDICTS, isTold: false });
  const { family } = readProject(path('old'));
  expect(family.learning.goldenOf(family.learning.goldenChoices('real').at(-1)).golden).toHaveLength(6);
});

test('no changed byte of a journal changes a verdict, and each loss is told', () => {
  const journal = readFileSync(join(copyOf('recording-2-shift'), 'journal.jsonl'));
  let lost = 0;
  for (let at = 0; at < journal.length; at++) {
    path('old/journal.jsonl', Uint8Array.from(journal).fill(journal[at] ^ 1, at, at + 1));
    const project = Project.read(path('old'));
    const units = project.units.all().filter((unit) => unit.serial && passOf(unit) !== null);
    const verdicts = Object.fromEntries(units.map((unit) => [unit.serial, passOf(unit)]));
    expect(VERDICTS, `byte ${at}`).toMatchObject(verdicts);
    expect(units.length, `byte ${at}`).toBeGreaterThanOrEqual(project.damage.length > 0 ? 3 : 4);
    lost += 4 - units.length;
    // Lines end and begin where the damage is hardest to place, and the rest is sampled.
    if (![...journal.subarray(Math.max(0, at - 45), at + 45)].includes(10)) at += 22;
  }
  expect(lost).toBeGreaterThan(100);
});

test('a sweep file that is missing or replaced costs its own unit alone', async () => {
  const others = { 'UNIT-A': true, 'UNIT-C': true, 'UNIT-D': false };
  rmSync(join(copyOf('recording-2-shift'), 'sweeps/000003.s2p'));
  expect(verdictsIn(path('old'))).toEqual({ verdicts: others, recorded: others, isTold: true });
  copyFileSync(path('old/sweeps/000002.s2p'), path('old/sweeps/000003.s2p'));
  const { status, lines } = await gaptune('verify', path('old'), ...design, '--json');
  expect([status, lines[1]]).toMatchObject([
    2,
    { serial: 'UNIT-B', pass: null, warnings: [expect.stringContaining('sweep 3')] },
  ]);
});

test('a torn last entry loses that entry alone', async () => {
  const journal = join(copyOf('recording-1'), 'journal.jsonl');
  truncateSync(journal, readFileSync(journal).length - 20);
  expect(await advise(0.1)).toMatchObject({ status: 0, stderr: expect.stringContaining('line 4: this entry is torn') });
  expect(readProject(path('old')).units).toMatchObject([{ serial: 'A-1', sweeps: 3, notes: [] }]);
});

test('what an earlier release adds after the migration is taken in too, once', async () => {
  copyOf('recording-1');
  await advise(0.1);
  const entry = JSON.stringify({ type: 'note', time: '2026-12-23T10:00:00.000Z', text: 'later' });
  appendFileSync(
    path('old/journal.jsonl'),
    `{"crc":"${crc32(entry).toString(16).padStart(8, '0')}","entry":${entry}}\n`,
  );
  await advise(0.1).then(() => advise(0.1));
  expect(readProject(path('old')).units).toMatchObject([{ sweeps: 5, notes: ['first cut', 'later'] }]);
});

test('a recording of a later format is refused, and left alone', async () => {
  path(
    'old/recording.json',
    readFileSync(join(copyOf('recording-2'), 'recording.json'), 'utf8').replace('"format":2', '"format":3'),
  );
  const before = contentsOf(path('old'));
  expect(await advise(0.3)).toMatchObject({ status: 2, stderr: expect.stringContaining('newer gaptune') });
  expect(contentsOf(path('old'))).toEqual(before);
});

test.each(['recording.json', 'sweeps/000002.json'])(
  'a recording with a mutated %s opens, or gives a clear error',
  (name) => {
    copyOf('recording-1');
    const open = (content) => {
      path(`old/${name}`, content);
      const { project, units } = readProject(path('old'));
      const known = units[0].all[1].known();
      if (!known) throw new InputError(`${path(`old/${name}`)}: ${project.damage[0]}`);
      return known;
    };
    expectSurvivesMutation(
      readFileSync(path(`old/${name}`), 'utf8'),
      path(`old/${name}`),
      open,
      ({ lessons }) => expect(lessons.length).toBeLessThan(3),
      200,
    );
  },
);

test('a project of format 1 opens whole', async () => {
  const before = contentsOf(copyOf('project-1'));
  expect(readProject(path('old')).units).toMatchObject([
    {
      serial: 'P-1',
      lot: 'L7',
      operator: 'bench 2',
      notes: ['first cut'],
      sweeps: 4,
      moves: 1,
      atTemperatures: [{}, {}],
    },
    { serial: 'P-2', lot: 'L7', sweeps: 1 },
  ]);
  expect((await gaptune('verify', path('old'), ...design, '--json')).lines).toMatchObject([
    { pass: true, firstPass: false, driftPpmPerC: expect.closeTo(-3, 0), warnings: [] },
    { pass: false, warnings: [] },
  ]);
  expect(contentsOf(path('old'))).toEqual(before);
  expect((await advise(0.2, '--serial', 'P-1', '--applied', 'g2=0.2')).lines).toMatchObject([{ made: [{}, {}] }]);
});
