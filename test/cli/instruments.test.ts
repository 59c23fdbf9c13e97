/** The commands that work on an analyzer. */
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { afterEach, expect, test } from 'vitest';
import { linspace } from '../../src/numeric/arrays.js';
import { readSweep } from '../../src/project/files.js';
import { formatTouchstone } from '../../src/sweep/touchstone.js';
import { sweepError } from '../support/devices.js';
import { quietSimulator } from '../support/link-suite.js';
import { cleanUp, gaptune, launch, MAIN, scratch, start } from '../support/product.js';
import { SMALL } from '../support/units.js';

afterEach(cleanUp);

async function benchOf(options, sweep) {
  const [simulator, path] = [await quietSimulator(options), scratch()];
  const design = path('d.json', JSON.stringify({ ...SMALL, sweep: { start: 3e9, stop: 4e9, points: 21, ...sweep } }));
  return { ...simulator, path, on: ['--instrument', simulator.resource, '--design', design] };
}

/** Answers each prompt after putting the next thing on the simulator's cables. */
async function prompted(testSet, connections, ...command) {
  const run = start(...command);
  for (const [k, connected] of connections.entries()) {
    await expect.poll(() => run.stderr.split('press Enter').length - 1).toBe(k + 1);
    testSet.connected = connected;
    run.child.stdin.write('\n');
  }
  return run.ended;
}

test('simulate serves several clients, and what measure writes is trusted', async () => {
  const path = scratch();
  const simulator = start('simulate', '--design', 'quad-band', '--port', 0, '--seed', 3);
  const resource = await simulator.firstLine();
  expect(resource).toMatch(/^TCPIP::127\.0\.0\.1::\d+::SOCKET$/);
  for (const name of ['a.s2p', 'b.s2p'])
    expect(
      await gaptune('measure', '--instrument', resource, '--design', 'quad-band', '--out', path(name)),
    ).toMatchObject({ status: 0, stderr: '' });
  expect((await gaptune('extract', path('a.s2p'), path('b.s2p'), '--design', 'quad-band')).status).toBe(0);
  expect(await gaptune('simulate', '--design', 'quad-band', '--port', resource.split('::')[2])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('in use'),
  });
  expect((await simulator.stop()).status).toBe(0);
});

test('a mute or absent instrument exits 3, and leaves no file', async () => {
  const { on, path, faults, close } = await benchOf();
  faults.inject('mute');
  expect(await gaptune('measure', ...on, '--out', path('a.s2p'))).toMatchObject({
    status: 3,
    stderr: expect.stringMatching(/SOCKET: no answer to \*IDN\?/),
  });
  await close();
  expect(await gaptune('measure', ...on, '--out', path('a.s2p'))).toMatchObject({
    status: 3,
    stderr: expect.stringContaining('nothing listens'),
  });
  expect((await gaptune('doctor', ...on, '--out', path('report.txt'))).status).toBe(3);
  expect(existsSync(path('a.s2p'))).toBe(false);
});

test('without a VISA library, the message says what to install', async () => {
  const path = scratch();
  const run = launch(
    process.execPath,
    [MAIN, 'measure', '--instrument', 'GPIB0::16::INSTR', '--design', 'cavity-8', '--out', path('a.s2p')],
    { env: { ...process.env, GAPTUNE_VISA: path('no-library') } },
  );
  expect(await run.ended).toMatchObject({ status: 3, stderr: expect.stringMatching(/install/) });
});

test.skipIf(process.platform === 'win32')('Ctrl-C in mid-sweep leaves the screen running', async () => {
  const { on, path, ask } = await benchOf({ timeScale: 1 }, { ifBandwidth: 1 });
  const run = start('measure', ...on, '--out', path('a.s2p'));
  await expect.poll(() => ask('SENS:BAND?')).toMatch(/^\+1\.0+E\+000/);
  expect((await run.stop('SIGINT')).status).toBe(130);
  expect(await ask('INIT:CONT?;:SENS:SWE:MODE?;:CALC:PAR:CAT?')).toBe('1;CONT;"CH1_S11_1,S11"');
});

test('calibrate solt refuses a wrong standard, ends with a check, and corrects raw sweeps', async () => {
  const { on, path, testSet, ask, renew } = await benchOf();
  await ask('SENS:CORR OFF');
  const expected = renew(21);
  expect((await gaptune('measure', ...on, '--out', path('raw.s2p'))).stderr).toContain('Correction is off');
  const steps = ['load1', 'open1', 'short1', 'load1', 'open2', 'short2', 'load2', 'thru', 'short1'];
  expect(await prompted(testSet, steps, 'calibrate', 'solt', ...on, '--out', path('a.cal.json'))).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('check passed'),
    stderr: expect.stringContaining('Not accepted: this does not look like the open'),
  });
  testSet.connected = 'filter';
  expect(await gaptune('measure', ...on, '--calibration', path('a.cal.json'), '--out', path('a.s2p'))).toMatchObject({
    status: 0,
    stderr: '',
  });
  await gaptune('inspect', path('raw.s2p'), '--calibration', path('a.cal.json'), '--out', path('b.s2p'));
  for (const name of ['a.s2p', 'b.s2p']) expect(sweepError(readSweep(path(name)), expected)).toBeLessThan(1e-9);
});

test('calibrate trl takes its standards from files, and removes a board’s feed lines', async () => {
  const { path, testSet } = await benchOf();
  mkdirSync(path('trl'));
  const sweepOf = (connected) =>
    formatTouchstone(
      Object.assign(testSet, { connected, noisy: true }).measure(linspace(3e9, 4e9, 21), true, {
        ifBandwidthHz: 10,
        powerDbm: 0,
      }),
    );
  for (const [name, connected] of Object.entries({ thru: 'thru', reflect: 'reflect', line: 'line', check: 'thru' }))
    path(`trl/${name}.s2p`, sweepOf(`board-${connected}`));
  expect((await gaptune('calibrate', 'trl', '--standards', path('trl'), '--out', path('trl.json'))).status).toBe(0);
  const { lines } = await gaptune('inspect', path('trl/line.s2p'), '--calibration', path('trl.json'), '--json');
  expect(Math.atan2(...lines[0].first.S21.toReversed())).toBeCloseTo((-Math.PI / 2) * (3 / 3.56), 3);
});

test('the analyzer’s cal sets are listed and applied, and its guided and ECal calibrations run', async () => {
  const { on, testSet, ask } = await benchOf();
  expect((await gaptune('calibrate', 'list', ...on)).stdout).toMatch(/Factory\n.*Narrow[^]*ECal/);
  expect(await gaptune('calibrate', 'apply', ...on, '--set', "x';*RST")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('no cal set'),
  });
  await gaptune('calibrate', 'apply', ...on, '--set', 'Narrow');
  expect(await ask('SENS:CORR:CSET:ACT? NAME')).toBe('"Narrow"');
  const guided = ['calibrate', 'guided', ...on, '--connector', 'APC 3.5 female', '--kit'];
  expect(
    await prompted(
      testSet,
      ['open1', 'short1', 'load1', 'open2', 'short2', 'load2', 'thru', 'thru'],
      ...guided,
      '85052D',
    ),
  ).toMatchObject({ status: 0, stdout: expect.stringContaining('check passed') });
  expect(await prompted(testSet, ['filter', 'filter'], ...guided, 'N4691-60004 ECal')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('this is no thru'),
  });
  expect(await ask('SENS:CORR:CSET:ACT? NAME')).toBe('"CalSet_2"');
});

test('a NanoVNA is guided through a flip', async () => {
  const { on, path, testSet, renew } = await benchOf({ model: 'nanovna' });
  const expected = renew(21);
  await prompted(testSet, ['flipped'], 'measure', ...on, '--flip', '--out', path('a.s2p'));
  expect(sweepError(readSweep(path('a.s2p')), expected)).toBeLessThan(1e-8);
});

test('the doctor’s report has the findings and the traffic', async () => {
  const { resource, path } = await benchOf();
  expect((await gaptune('doctor', '--instrument', resource, '--out', path('report.txt'))).status).toBe(0);
  expect(readFileSync(path('report.txt'), 'utf8')).toMatch(
    /ok +one sweep[^]*ok +leave it as it was[^]*> CALC1:PAR:SEL 'gaptune_S12';:CALC1:DATA\? SDATA/,
  );
});
