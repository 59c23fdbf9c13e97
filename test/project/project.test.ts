/** The project's file under what happens to files. */
import { copyFileSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import Sqlite from 'libsql';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { Learning } from '../../src/project/learning.js';
import { Project } from '../../src/project/project.js';
import { parseSweep } from '../../src/sweep/parse-sweep.js';
import { damageCampaign } from '../campaigns/damage.js';
import { killCampaign } from '../campaigns/kills.js';
import { benchFilter, outsideAnalyzer, QUICK, settled } from '../support/outside.js';
import { designOf } from '../support/planted.js';
import { cleanUp, gaptune, launch, MAIN, scratch, startStation } from '../support/product.js';
import { contentsOf, readProject } from '../support/project.js';
import { SMALL, smallS2p } from '../support/units.js';

let path, design;
beforeEach(() => {
  path = scratch();
  design = ['--design', path('small.json', JSON.stringify(QUICK))];
});
afterEach(cleanUp);

const advise = (offset, ...more) =>
  gaptune('advise', path('a.s2p', smallS2p(0, offset)), ...design, '--record', path('p'), '--json', ...more);
const verify = (...more) => gaptune('verify', path('p'), ...design, '--json', ...more);

function tamper(sql) {
  const file = new Sqlite(path('p/project.sqlite'));
  file.exec(sql);
  file.close();
}

const LAST_SWEEP_OF_A = `(SELECT max(id) FROM entries WHERE body LIKE '%"type":"sweep"%"serial":"A"%')`;

test.each([
  [
    'is changed',
    `UPDATE entries SET body = replace(body, '"pass":false', '"pass":true') WHERE id = ${LAST_SWEEP_OF_A}`,
  ],
  ['is deleted', `DELETE FROM entries WHERE id = ${LAST_SWEEP_OF_A}`],
  [
    'is deleted with its summary',
    `DELETE FROM entries WHERE id = ${LAST_SWEEP_OF_A}; DELETE FROM summaries WHERE body LIKE '%"serial":"A"%'`,
  ],
  [
    'gets another’s traces',
    `UPDATE blobs SET (crc, body) = (SELECT crc, body FROM blobs WHERE key = (SELECT body ->> 'traces' FROM entries WHERE body ->> 'number' = 1))
     WHERE key = (SELECT body ->> 'traces' FROM entries WHERE id = ${LAST_SWEEP_OF_A})`,
  ],
])('a unit whose failing sweep %s does not pass by the one before, and every report says why', async (_, sql) => {
  await advise(0, '--serial', 'A');
  await advise(0.4, '--serial', 'A');
  await advise(0.002, '--serial', 'B');
  tamper(sql);
  const { status, lines } = await verify('--report', path('r.html'), '--csv', path('r.csv'));
  expect([status, lines]).toMatchObject([
    2,
    [
      { serial: 'A', pass: null },
      { serial: 'B', pass: true },
    ],
  ]);
  for (const text of [
    String(lines[0].warnings),
    ...['r.html', 'r.csv'].map((name) => readFileSync(path(name), 'utf8')),
  ])
    expect(text).toMatch(/damaged/);
});

test('a summary that is damaged is made again from the events, and measuring a unit again mends it', async () => {
  await advise(0.4, '--serial', 'A');
  tamper(`UPDATE summaries SET body = replace(body, '"pass":false', '"pass":true')`);
  expect(await verify()).toMatchObject({ status: 1, stderr: '', lines: [{ pass: false, warnings: [] }] });
  tamper(`UPDATE blobs SET crc = 0`);
  expect((await verify()).lines).toMatchObject([{ pass: null }]);
  await advise(0, '--serial', 'A');
  expect((await verify()).lines).toMatchObject([{ serial: 'A', pass: true }]);
});

test('a slice of the changed bytes changes no verdict, and each loss is told', async () => {
  expect(await damageCampaign(1, 300)).toMatchObject({
    wrong: 0,
    untold: 0,
    oneUnit: expect.toSatisfy((count) => count > 10),
  });
});

test('a slice of the kills loses no saved sweep', async () => {
  expect(await killCampaign(1, 4)).toMatchObject({ lost: 0, claimed: expect.toSatisfy((count) => count > 0) });
});

test('what is refused is refused by name, and the project stays as it was', async () => {
  await advise(0.4);
  const before = contentsOf(path('p'));
  const other = path('other.json', JSON.stringify({ ...SMALL, name: 'other', center: 2.01e9 }));
  for (const [flags, cause] of [
    [['--applied', 'g9=0.1'], /no knob "g9"/],
    [['--applied', 'g2=0,1'], /decimals with a point/],
    [['--take-back', '7'], /no move 7/],
    [['--design', other], /recording of the design "small", not of "other"/],
  ]) {
    expect(await advise(0.3, ...flags)).toMatchObject({ status: 2, stderr: expect.stringMatching(cause) });
  }
  expect(contentsOf(path('p'))).toEqual(before);
  tamper('PRAGMA user_version = 2');
  const newer = contentsOf(path('p'));
  expect(await advise(0.3)).toMatchObject({ status: 2, stderr: expect.stringContaining('newer gaptune') });
  const station = await startStation(...design, '--record', path('p'));
  await expect.poll(station.state).toMatchObject({
    recording: { fault: expect.stringContaining('newer gaptune') },
    outlook: { made: expect.any(Array) },
  });
  await station.stop();
  expect(contentsOf(path('p'))).toEqual(newer);
});

test('a folder with other things in it is left alone', async () => {
  mkdirSync(path('p'));
  path('p/design.yaml', 'mine');
  expect(await advise(0.3)).toMatchObject({ status: 2, stderr: expect.stringContaining('not empty') });
  expect(contentsOf(path('p'))).toEqual({ 'design.yaml': 'mine' });
});

test.skipIf(process.platform !== 'linux')(
  'a full disk is told, harms nothing, and is caught up with once there is room',
  async () => {
    await advise(0.4, '--serial', 'A');
    const before = contentsOf(path('p'));
    const limited = (...command) =>
      launch('sh', [
        '-c',
        'trap "" XFSZ; ulimit -S -f 8; exec "$@"',
        'sh',
        process.execPath,
        MAIN,
        ...command,
        ...design,
        '--record',
        path('p'),
      ]);
    expect(await limited('advise', path('a.s2p')).ended).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('the disk is full'),
    });

    const { resource, mount } = await outsideAnalyzer();
    const filters = [1, 2].map((seed) => benchFilter(designOf(QUICK), seed, 0.3 * (seed - 1)));
    mount(null);
    const station = await startStation(
      limited('station', '--port', 0, '--instrument', resource, '--data', path('data')),
    );
    for (const [k, filter] of filters.entries()) {
      await station.send({ type: 'nextUnit', serial: `full ${k}` });
      mount(null);
      await settled(station);
      mount(filter);
      await settled(station);
    }
    expect(await station.state()).toMatchObject({
      recording: { saved: 0, fault: expect.stringMatching(/not being saved.*disk is full/) },
      advice: [{ knob: 'g2' }],
    });
    expect(await (await fetch(`${station.url}api/production`)).json()).toMatchObject({ count: 3 });
    expect(contentsOf(path('p'))).toEqual(before);

    await launch('prlimit', ['--pid', station.child.pid, '--fsize=unlimited']).ended;
    await expect.poll(station.state).toMatchObject({ recording: { fault: null } });
    await station.stop('SIGKILL');
    expect((await verify()).lines.map(({ serial, pass }) => [serial, pass])).toEqual([
      ['A', false],
      ['full 0', true],
      ['full 1', false],
    ]);
  },
);

test.skipIf(process.platform === 'win32').each([
  ['removed', () => rmSync(path('p/project.sqlite'))],
  ['replaced by an older copy', () => renameSync(path('copy'), path('p/project.sqlite'))],
  ['written over with an older copy', () => copyFileSync(path('copy'), path('p/project.sqlite'))],
])('a station whose file is %s saves its units again, and says so', async (_, spoil) => {
  await advise(0.4, '--serial', 'A');
  copyFileSync(path('p/project.sqlite'), path('copy'));
  const { resource, mount } = await outsideAnalyzer();
  mount(null);
  const station = await startStation(...design, '--instrument', resource, '--record', path('p'));
  for (const seed of [1, 2]) {
    await station.send({ type: 'nextUnit', serial: `S${seed}` });
    mount(null);
    await settled(station);
    mount(benchFilter(designOf(QUICK), seed));
    await settled(station);
    if (seed === 1) spoil();
  }
  await station.stop('SIGKILL');
  const { lines, stderr } = await verify();
  expect(lines.slice(-2)).toMatchObject([1, 2].map((seed) => ({ serial: `S${seed}`, pass: true })));
  expect(stderr + lines.at(-1).warnings).toMatch(/replaced or removed.*replaced or removed/s);
});

test('two stations and a command share a project, with their own units and all that each has learnt', async () => {
  const benches = await Promise.all(
    [1, 2].map(async (k) => {
      const [analyzer, filter] = [await outsideAnalyzer(), benchFilter(designOf(QUICK), k, -0.4)];
      analyzer.mount(filter);
      const station = await startStation(
        ...design,
        '--instrument',
        analyzer.resource,
        '--record',
        path('p'),
        '--operator',
        `bench ${k}`,
      );
      await settled(station);
      await station.send({ type: 'serial', serial: `S${k}` });
      return { station, filter };
    }),
  );
  const work = benches.map(async ({ station, filter }, k) => {
    for (const change of [-0.1, -0.15, -0.15 + 0.1 * k]) {
      await station.send({ type: 'hold', held: true });
      filter.change('g2', change);
      await station.send({ type: 'report', changes: [{ knob: 'g2', change }] });
      await settled(station);
    }
  });
  await Promise.all([...work, advise(0.4, '--serial', 'A')]);
  const { project, family, units } = readProject(path('p'));
  expect(
    units.map(({ serial, operator, moves, judged }) => [serial, operator.slice(0, 5), moves, judged.pass]).sort(),
  ).toEqual([
    ['A', '', 0, false],
    ['S1', 'bench', 3, true],
    ['S2', 'bench', 3, false],
  ]);
  const numbers = units.flatMap(({ all }) => all.map(({ number }) => number));
  expect([new Set(numbers).size, project.damage]).toEqual([numbers.length, []]);
  expect(family.learning.learnt('real').lessons).toHaveLength(6);
  expect(await (await fetch(`${benches[0].station.url}api/production`)).json()).toMatchObject({ count: 3 });
});

test('two stations that learn at the same moment keep each other’s lessons', () => {
  const small = designOf(QUICK);
  const values = small.entries.map(() => 0);
  const benches = [1, 2].map(() => {
    const project = Project.open(path('p'));
    project.store.add({ topic: 'begun', value: {} });
    project.save();
    return { project, learning: new Learning(project.store, 'family', small) };
  });
  const teach = ({ learning }, id) => {
    const base = learning.learnt('real');
    const lesson = { id, changes: [{ knob: 'g2', change: 0.1 }], before: values, after: values, sigma: values };
    learning.keep('real', { ...base, lessons: [...base.lessons, lesson] }, base);
  };
  for (const round of [0, 10]) {
    for (const id of [1, 2, 3, 4]) teach(benches[id % 2], round + id);
    for (const { project } of benches) project.save();
  }
  for (const { project, learning } of benches) {
    expect(new Set(learning.learnt('real').lessons.map(({ id }) => id))).toEqual(new Set([1, 2, 3, 4, 11, 12, 13, 14]));
    project.close();
  }
});

test('export gives each sweep back as it was, under a name that is safe', async () => {
  await advise(0.4, '--serial', '../A');
  await advise(0, '--applied', 'g2=-0.4');
  const write = (...flags) => gaptune('export', path('p'), '--out', path('out'), ...flags);
  expect(await write('--last')).toMatchObject({ status: 0, stdout: expect.stringContaining('Wrote 1 sweep') });
  expect(await write()).toMatchObject({ status: 2, stderr: expect.stringContaining('exists already') });
  await write('--force');
  expect(readdirSync(path('out'))).toEqual(['000001-A.s2p', '000002-A.s2p']);
  expect(parseSweep(readFileSync(path('out/000001-A.s2p')), 'a.s2p')).toEqual(
    parseSweep(Buffer.from(smallS2p(0, 0.4)), 'a.s2p'),
  );
  expect(await write('--serial', 'Z')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('no sweep of unit "Z"'),
  });
});
