/** Which filter is this? On an analyzer that the station does not own, and on files. */
import { mkdirSync } from 'node:fs';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { extract } from '../../src/extraction/tracker.js';
import { linspace } from '../../src/numeric/arrays.js';
import { readDesignFile } from '../../src/project/design-file.js';
import { readSweep } from '../../src/project/files.js';
import { passOf } from '../../src/project/unit-events.js';
import { Roster } from '../../src/station/roster.js';
import { mapSweep } from '../../src/sweep/sweep.js';
import { formatTouchstone } from '../../src/sweep/touchstone.js';
import { readingOf } from '../../src/tuning/reading.js';
import { logOddsOfSame, SURELY_SAME } from '../../src/tuning/same-filter.js';
import { identityCampaign } from '../campaigns/identity.js';
import { benchFilter, filterIn, outsideAnalyzer, QUICK, settled } from '../support/outside.js';
import { designOf } from '../support/planted.js';
import { cleanUp, gaptune, ROOT, scratch, startStation } from '../support/product.js';
import { contentsOf, readProject } from '../support/project.js';

const design = designOf(QUICK);
let path, flags, failing, good, third;
beforeEach(() => {
  path = scratch();
  flags = ['--design', path('d.json', JSON.stringify(QUICK))];
  [failing, good, third] = [benchFilter(design, 1, -0.4), benchFilter(design, 2), benchFilter(design, 3)];
});
afterEach(cleanUp);

/** With the failing filter on it as unit A. */
async function bench() {
  const { resource, mount, testSet } = await outsideAnalyzer();
  mount(failing);
  const own = {
    resource,
    testSet,
    station: await startStation(...flags, '--instrument', resource, '--data', path('p')),
  };
  own.mount = async (...filters) => {
    for (const filter of filters) {
      mount(filter);
      await settled(own.station);
    }
    return own.station.state();
  };
  own.send = async (command) => {
    expect((await own.station.send(command)).error).toBeUndefined();
    return settled(own.station);
  };
  await settled(own.station);
  await own.send({ type: 'serial', serial: 'A' });
  return own;
}

/** Each unit's serial number, its verdict, and the seeds of the filters that its sweeps are of. */
function recorded() {
  return readProject(path('p')).units.map((unit) => {
    const own = unit.all.filter(({ isAside, showsFilter }) => showsFilter && !isAside);
    return [
      unit.serial,
      passOf(unit),
      ...new Set(own.map(({ sweep }) => filterIn(sweep(), [failing, good, third], design).seed)),
    ];
  });
}

test('another filter raises a question, gets no verdict meanwhile, and one key makes it a unit', async () => {
  const { mount, send, station } = await bench();
  expect(await mount(null, good)).toMatchObject({
    identity: { status: 'asking', why: 'changed' },
    verdict: null,
    advice: [],
  });
  expect((await station.send({ type: 'save' })).message).toMatch(/held aside/);
  expect(recorded()).toEqual([['A', false, 1]]);
  expect(readProject(path('p')).units[0].report().warnings).toEqual([expect.stringContaining('held aside')]);
  expect(await send({ type: 'answer', whose: 'another' })).toMatchObject({
    serial: '',
    verdict: { pass: true },
    moves: [],
  });
  expect(recorded()).toEqual([
    ['A', false, 1],
    ['', true, 2],
  ]);
  expect(readProject(path('p')).units[0].report().warnings).toEqual([]);
});

test('the same traces are the same filter, however far apart their fits are', () => {
  const [own, other] = [failing, good].map((filter) => filter.sweep(linspace(1.9e9, 2.1e9, 401)));
  const likeness = (sweep, fitted) => ({ sweep, reading: readingOf(extract(fitted, design), design) });
  const unit = {
    likeness: likeness(own, own),
    mounting: 'first',
    latest: null,
    reports: [],
    askedKnobs: [],
    knowledge: {},
  };
  const roster = new Roster({ design, begin: () => unit, latest: () => [] });
  expect([own, other].map((sweep) => roster.rule(likeness(sweep, other), '', () => true))).toMatchObject([
    'joins',
    { why: 'changed' },
  ]);
});

test('a swap between two sweeps is seen too, and a scanned serial number answers', async () => {
  const { mount, send } = await bench();
  expect(await mount(good)).toMatchObject({ identity: { status: 'asking' } });
  expect(await send({ type: 'serial', serial: 'B' })).toMatchObject({ serial: 'B', identity: { status: 'known' } });
  expect(recorded()).toEqual([
    ['A', false, 1],
    ['B', true, 2],
  ]);
});

test('a wrong answer is taken back, and so is a wrong start of a unit', async () => {
  const { mount, send, station } = await bench();
  await mount(null, good);
  await send({ type: 'answer', whose: 'this' });
  expect(recorded()).toEqual([['A', true, 1, 2]]);
  await send({ type: 'split' });
  expect(recorded()).toEqual([
    ['A', false, 1],
    ['', true, 2],
  ]);
  expect((await station.send({ type: 'back' })).error).toMatch(/measures unlike unit A/);
  await send({ type: 'serial', serial: 'B' });
  expect(await send({ type: 'nextUnit', serial: 'typo' })).toMatchObject({
    identity: { status: 'waiting', cables: 'last unit' },
    verdict: null,
  });
  expect(await send({ type: 'back' })).toMatchObject({ serial: 'B', verdict: { pass: true } });
  expect(recorded()).toEqual([
    ['A', false, 1],
    ['B', true, 2],
  ]);
});

test('a serial number that comes again is that unit, with its history, and another filter under it is questioned', async () => {
  const { mount, send } = await bench();
  await send({ type: 'note', text: 'needs a cut' });
  await send({ type: 'nextUnit', serial: 'B' });
  await mount(null, good);
  await send({ type: 'nextUnit', serial: 'A' });
  expect(await mount(null, third)).toMatchObject({ identity: { status: 'asking', why: 'unlike its serial' } });
  failing.change('g2', -0.4);
  expect(await mount(null, failing)).toMatchObject({ serial: 'A', notes: ['needs a cut'], verdict: { pass: true } });
  await send({ type: 'nextUnit', serial: 'C' });
  expect(await mount(null, good)).toMatchObject({ identity: { why: 'seen before', looksLike: 'B' } });
  expect(await send({ type: 'answer', whose: 'lookalike' })).toMatchObject({ serial: 'B', verdict: { pass: true } });
  expect(recorded()).toEqual([
    ['A', true, 1],
    ['C', null],
    ['B', true, 2],
  ]);
});

test('the last unit, plugged in again or turned round, does not pass for the next', async () => {
  const { mount, send, testSet, station } = await bench();
  await send({ type: 'nextUnit', serial: 'B' });
  expect(await mount(null, failing)).toMatchObject({ identity: { why: 'seen before', looksLike: 'A' } });
  await mount(null);
  testSet.connected = 'flipped';
  expect(await settled(station)).toMatchObject({ identity: { why: 'seen before', looksLike: 'A' } });
  expect(await mount(null, good)).toMatchObject({ serial: 'B', verdict: { pass: true } });
  expect(recorded()).toEqual([
    ['A', false, 1],
    ['B', true, 2],
  ]);
});

test('the last unit does not pass for the next by coming back behind a loose connector', async () => {
  const { mount, send } = await bench();
  await send({ type: 'nextUnit', serial: 'B' });
  const rattle = (point, k) => ({ ...point, S11: { re: point.S11.re * (1 + 0.4 * Math.sin(k)), im: point.S11.im } });
  const loose = { sweep: (frequencyHz) => mapSweep(failing.sweep(frequencyHz), rattle) };
  expect(await mount(null, loose)).toMatchObject({ extraction: { trusted: false } });
  expect(await mount(failing)).toMatchObject({ identity: { why: 'seen before', looksLike: 'A' }, verdict: null });
});

test('sweeps from before the calibration are not how a unit arrived', async () => {
  const advise = (filter, correction) =>
    gaptune(
      'advise',
      path('a.s2p', `! Correction: ${correction}\n${fileOf(filter)}`),
      ...flags,
      '--record',
      path('p'),
      '--serial',
      'A',
    );
  await advise(failing, 'off');
  failing.change('g2', -0.4);
  await advise(failing, 'on');
  failing.change('g2', 0.4);
  await advise(failing, 'on');
  expect((await gaptune('verify', path('p'), ...flags, '--json')).lines).toMatchObject([
    { firstPass: true, pass: false },
  ]);
});

test('a good unit that is unplugged one cable at a time keeps its verdict', async () => {
  const { mount, send, testSet, station } = await bench();
  await send({ type: 'nextUnit', serial: 'B' });
  await mount(null, good);
  const cut = (trace) => ({ re: trace.re.map(() => 1e-5), im: trace.im.map(() => 0) });
  testSet.filter = {
    sweep(frequencyHz) {
      const { s, ...rest } = good.sweep(frequencyHz);
      return {
        ...rest,
        s: { S11: s.S11, S21: cut(s.S21), S12: cut(s.S12), S22: { re: s.S22.re.map(() => 1), im: cut(s.S22).im } },
      };
    },
  };
  await settled(station);
  await mount(null);
  expect(recorded()).toEqual([
    ['A', false, 1],
    ['B', true, 2],
  ]);
});

test('a restart keeps the design, the calibration and the unit, whether it resumes by its flag or on the page', async () => {
  const own = await bench();
  const limits = { ...QUICK, limits: { returnLoss: 16 } };
  await own.send({ type: 'calExtension', delaySeconds: [1e-10, 1e-10], lossDb: [0, 0] });
  failing.change('g2', -0.1);
  await own.send({ type: 'report', changes: [{ knob: 'g2', change: -0.1 }] });
  await own.send({ type: 'golden', on: true });
  const kept = {
    serial: 'A',
    moves: [{ knob: 'g2' }],
    golden: expect.any(Array),
    calibration: { applied: [expect.stringContaining('extension')] },
  };
  const file = { name: 'd.json', base64: Buffer.from(JSON.stringify(limits)).toString('base64') };
  expect(await own.send({ type: 'uploadDesign', file })).toMatchObject(kept);
  const restart = async (...more) => {
    await own.station.stop('SIGKILL');
    own.station = await startStation('--data', path('p'), ...more);
    return settled(own.station);
  };
  expect(await restart('--resume')).toMatchObject({
    ...kept,
    verdict: { limits: expect.arrayContaining([expect.objectContaining({ limit: 16 })]) },
  });
  expect(await restart()).toMatchObject({ link: { kind: 'simulator' }, serial: '', golden: null });
  expect(await own.send({ type: 'resume' })).toMatchObject(kept);
  await restart(...flags);
  expect(await own.send({ type: 'connect', resource: own.resource })).toMatchObject({ serial: 'A', moves: [{}] });
  const { units, family } = readProject(path('p'));
  expect(units.filter(({ origin }) => origin === 'real')).toHaveLength(1);
  expect(family.learning.learnt('real').lessons).toHaveLength(1);
});

const fileOf = (filter) => formatTouchstone(filter.sweep(linspace(1.92e9, 2.08e9, 161)));
const dropped = (name, filter) => ({
  type: 'drop',
  file: { name, base64: Buffer.from(fileOf(filter)).toString('base64') },
});

test('opening a file parks the live unit and its calibration, and a calibration redraws the file', async () => {
  const { send, station } = await bench();
  await send({ type: 'calExtension', delaySeconds: [1e-10, 1e-10], lossDb: [0, 0] });
  await station.send(dropped('good.s2p', good));
  await expect
    .poll(station.state)
    .toMatchObject({ serial: '', verdict: { pass: true }, calibration: { applied: [] }, parked: 'instrument' });
  // Each takes the place of the last. Together they would be 4 dB of gain, and the second alone fails.
  for (const [lossDb, pass] of [
    [0.01, true],
    [-1, false],
  ]) {
    await station.send({ type: 'calExtension', delaySeconds: [0, 0], lossDb: [lossDb, lossDb] });
    await expect
      .poll(station.state)
      .toMatchObject({ verdict: { pass }, calibration: { applied: [expect.any(String)] } });
  }
  await station.send({ type: 'calRemove' });
  await expect.poll(station.state).toMatchObject({ verdict: { pass: true } });
  expect(await send({ type: 'unpark' })).toMatchObject({
    serial: 'A',
    verdict: { pass: false },
    calibration: { applied: [expect.any(String)] },
  });
  expect(recorded()).toEqual([
    ['A', false, 1],
    ['', true, 2],
  ]);
});

test('the files of a folder are told apart, and looking back or playing them again changes nothing', async () => {
  mkdirSync(path('in'));
  path('in/1.s2p', fileOf(failing));
  let station = await startStation(...flags, '--watch', path('in'), '--data', path('p'));
  const at = (label) =>
    expect.poll(station.state).toMatchObject({ replay: { label }, verdict: { pass: expect.any(Boolean) } });
  await at('1.s2p');
  await station.send({ type: 'serial', serial: 'A' });
  await station.send({ type: 'note', text: 'of A' });
  failing.change('g2', -0.4);
  path('in/2.s2p', fileOf(failing));
  await at('2.s2p');
  expect(await station.state()).toMatchObject({ serial: 'A', verdict: { pass: true } });
  path('in/3.s2p', fileOf(good));
  await at('3.s2p');
  expect(await station.state()).toMatchObject({ serial: '', notes: [] });
  expect(await (await fetch(`${station.url}api/export/report.html`)).text()).not.toContain('Before');

  const before = contentsOf(path('p'));
  await station.send({ type: 'seek', position: 0 });
  await at('1.s2p');
  expect(await station.state()).toMatchObject({
    serial: 'A',
    notes: ['of A'],
    verdict: { pass: false },
    identity: { isPast: true },
  });
  expect(contentsOf(path('p'))).toEqual(before);
  await station.stop();
  station = await startStation('--resume', '--data', path('p'));
  await at('3.s2p');
  expect(recorded()).toEqual([
    ['A', true, 1],
    ['', true, 2],
  ]);
  expect(readProject(path('p')).units.map(({ sweeps }) => sweeps)).toEqual([2, 1]);
});

test('in a watched folder, a serial number that follows Next unit is the next file’s', async () => {
  mkdirSync(path('in'));
  path('in/1.s2p', fileOf(failing));
  const station = await startStation(...flags, '--watch', path('in'), '--data', path('p'));
  await expect.poll(station.state).toMatchObject({ verdict: { pass: false } });
  for (const [type, serial] of [
    ['serial', 'A'],
    ['nextUnit', ''],
    ['serial', 'B'],
  ])
    await station.send({ type, serial });
  expect(await station.state()).toMatchObject({ serial: 'B', verdict: null });
  path('in/2.s2p', fileOf(good));
  await expect.poll(recorded).toEqual([
    ['A', false, 1],
    ['B', true, 2],
  ]);
});

test('a note on an earlier unit does not put it on the bench', async () => {
  const { mount, send, station } = await bench();
  const { unit } = await station.state();
  await send({ type: 'nextUnit', serial: 'B' });
  await mount(null, good);
  await station.send({ type: 'lookBack', unit });
  await expect.poll(station.state).toMatchObject({ serial: 'A', identity: { isPast: true } });
  await station.send({ type: 'note', text: 'scrapped' });
  expect(await send({ type: 'unpark' })).toMatchObject({ serial: 'B', notes: [], verdict: { pass: true } });
  expect(readProject(path('p')).units[0].notes).toEqual(['scrapped']);
});

test('on the command line, a filter that is plainly another begins a unit, unless a serial number says whose it is', async () => {
  const advise = (filter, ...more) =>
    gaptune('advise', path('a.s2p', fileOf(filter)), ...flags, '--record', path('p'), ...more);
  await advise(failing, '--serial', 'A');
  expect((await advise(good)).stderr).toMatch(/another filter than unit A/);
  failing.change('g2', -0.4);
  expect((await advise(failing, '--serial', 'A')).stderr).toBe('');
  expect(recorded()).toEqual([
    ['A', true, 1],
    ['', true, 2],
  ]);
});

test('the next board is not worked out from a board of another drawing', async () => {
  const advise = (filter, ...more) =>
    gaptune('advise', path('a.s2p', fileOf(filter)), '--record', path('p'), '--force', ...more);
  const drawnIn = (name) => readDesignFile(path(name)).design.knobs[1].value;
  await advise(failing, ...flags, '--serial', 'A', '--next-board', path('next.yaml'));
  expect(drawnIn('next.yaml')).toBeCloseTo(0.6, 1);
  const second = ['--design', path('next.yaml'), '--next-board', path('third.yaml')];
  expect(await advise(good, ...second, '--serial', 'A')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('another drawing'),
  });
  expect(await advise(third, ...second)).toMatchObject({ status: 0 });
  expect(drawnIn('third.yaml')).toBeCloseTo(0.6, 1);
});

test('a board that a field solver cut in three places is known again', () => {
  const fixture = (name) => `${ROOT}test/fixtures/triple-band/${name}`;
  const own = readDesignFile(fixture('design.json')).design;
  const [drawn, cut] = ['drawn', 'cut'].map((name) =>
    readingOf(extract(readSweep(fixture(`openems-${name}.s2p`)), own), own),
  );
  expect(logOddsOfSame(own, cut, drawn, { asked: ['g3', 'g9', 'g11'] })).toBeGreaterThan(SURELY_SAME);
});

test('a slice of the swaps takes no filter for another, and knows most that come back', () => {
  const tally = identityCampaign('cavity-8', 1, 3);
  expect([tally['another unit, as made'].same, tally['another unit, both tuned'].same]).toEqual([0, 0]);
  expect(tally['back after no move, or one'].same).toBeGreaterThanOrEqual(4);
});
