import fc from 'fast-check';
import { afterEach, expect, test } from 'vitest';
import { openAnalyzer } from '../../drivers/open-analyzer.js';
import { mean, standardDeviation } from '../../src/numeric/arrays.js';
import { sweepError } from '../support/devices.js';
import { connected, planOf, quietSimulator } from '../support/link-suite.js';
import { cleanUp } from '../support/product.js';
import { reworded } from '../support/reworded.js';

afterEach(cleanUp);

test('a sweep is one trigger and four reads, between two looks at the panel', async () => {
  const analyzer = await connected((await quietSimulator()).resource, planOf(11));
  await analyzer.capture();
  const { log } = analyzer.session.connection;
  log.length = 0;
  await analyzer.capture();
  const reads = ['S11', 'S21', 'S12', 'S22'].map((name) => `CALC1:PAR:SEL 'gaptune_${name}';:CALC1:DATA? SDATA`);
  expect(log.flatMap((line) => line.split(' > ').slice(1))).toEqual([
    expect.stringMatching(/^\*CLS;.*SYST:ERR\?$/),
    'INIT1:IMM;*OPC?',
    ...reads,
    expect.stringMatching(/SYST:ERR\?$/),
  ]);
});

test('after a gaptune that was killed, the next one leaves the screen running', async () => {
  const { resource, ask } = await quietSimulator();
  const killed = await openAnalyzer(resource, planOf(11));
  await killed.capture();
  await killed.session.connection.close();
  const next = await connected(resource, planOf(11));
  await next.capture();
  await next.close();
  expect(await ask('TRIG:SOUR?;:SENS:SWE:MODE?;:CALC:PAR:CAT?;SEL?')).toBe('IMM;CONT;"CH1_S11_1,S11";"CH1_S11_1"');
});

test('firmware that cannot report its format or trigger still measures, and is left running', async () => {
  const { resource, renew, ask, instrument } = await quietSimulator({ model: 'old-pna' });
  const execute = instrument.execute.bind(instrument);
  instrument.execute = (message) => execute(message.replace(/(FORM:\w+|INIT:CONT|SWE:MODE|AVER)\?/, 'UNKNOWN?'));
  const [analyzer, expected] = [await connected(resource, planOf(11)), renew(11)];
  expect(sweepError((await analyzer.capture()).sweep, expected)).toBeLessThan(1e-12);
  await analyzer.close();
  expect(await ask('INIT:CONT?;:SENS:SWE:MODE?;:FORM:DATA?')).toBe('1;CONT;ASC,+0');
});

test('a group of sweeps is averaged, and FDATA is in decibels', async () => {
  const { ask, testSet } = await quietSimulator();
  Object.assign(testSet, { noisy: true, connected: 'load1' });
  const levelDb = async (count) =>
    mean(
      (
        await ask(
          `SENS:AVER:COUN ${count};STAT ON;:SENS:SWE:GRO:COUN ${count};:SENS:SWE:MODE GRO;*WAI;:CALC:DATA? FDATA`,
        )
      )
        .split(',')
        .map(Number),
    );
  await ask('SENS:FREQ:CENT 2GHz;SPAN 100MHz');
  expect(await ask('SENS:FREQ:STAR?')).toBe('+1.95000000000E+009');
  expect((await levelDb(1)) - (await levelDb(100))).toBeCloseTo(20, -0.5);
});

test('a long sweep is polled and can be stopped, and the screen runs again', async () => {
  const { resource, ask } = await quietSimulator({ timeScale: 1 });
  const analyzer = await connected(resource, planOf(401, { ifBandwidthHz: 1 }));
  const stop = new AbortController();
  const capture = analyzer.capture(stop.signal).catch((error) => error.name);
  await expect.poll(() => analyzer.session.connection.log.at(-2)).toMatch(/> \*ESR\?$/);
  stop.abort();
  expect(await capture).toBe('AbortError');
  await analyzer.close();
  expect(await ask('INIT:CONT?;:SENS:SWE:MODE?;*OPC?')).toBe('1;CONT;+1');
});

test('the correction is told at every sweep, and a default span keeps within the calibrated one', async () => {
  const { resource, ask, faults } = await quietSimulator();
  await ask("SENS:CORR:CSET:ACT 'Narrow',1");
  const wide = planOf(0, { segments: [{ startHz: 2e9, stopHz: 5e9, points: 101 }] });
  const careless = await connected(resource, wide);
  expect((await careless.capture()).conditions.correction.state).toBe('off');
  await careless.close();
  expect(await ask('SENS:CORR?')).toBe('1');
  const careful = await connected(resource, { ...wide, essentialHz: [3.3e9, 3.8e9] });
  expect((await careful.capture()).conditions.correction.text).toBe('interpolated, Full 2 Port SOLT');
  faults.inject('correction-off', 3);
  expect((await careful.capture()).conditions.correction.state).toBe('off');
});

test.each([
  ['Full 4 Port(1,2,3,4)', 'on'],
  ['Full 2P(1,2)', 'on'],
  ['Full 2 Port(3,4)', 'changed'],
  ['Response(S21)', 'changed'],
])('a PNA’s calibration %s counts as %s', async (type, state) => {
  const resource = await reworded(await quietSimulator(), (text) => text.replace('Full 2 Port SOLT', type));
  expect((await (await connected(resource, planOf(11))).capture()).conditions.correction.state).toBe(state);
});

test('an analyzer that lists trace names in capitals, as a ZVA does, is swept and left without ours', async () => {
  const simulator = await quietSimulator({ model: 'znb' });
  const analyzer = await connected(
    await reworded(simulator, (text) => text.replaceAll('gaptune_', 'GAPTUNE_')),
    planOf(11),
  );
  expect((await analyzer.capture()).sweep.missing).toEqual([]);
  await analyzer.close();
  expect(await simulator.ask('CALC1:PAR:CAT?')).toBe("'Trc1,S11'");
});

test('a plan beyond the analyzer’s own limits is refused', async () => {
  const { resource } = await quietSimulator();
  await expect((await connected(resource, planOf(20001))).capture()).rejects.toThrow(/has 16001 at most/);
  await expect(
    (await connected(resource, planOf(0, { segments: [{ startHz: 1e6, stopHz: 1e9, points: 3 }] }))).capture(),
  ).rejects.toThrow(/covers 10 MHz to 40 GHz/);
});

test('the simulator’s noise follows the IF bandwidth and the averaging', async () => {
  const { resource, testSet } = await quietSimulator();
  Object.assign(testSet, { noisy: true, connected: 'load1' });
  const noiseOf = async (more) =>
    standardDeviation((await (await connected(resource, planOf(2001, more))).capture()).sweep.s.S11.re);
  const wide = await noiseOf({ ifBandwidthHz: 10e3 });
  expect((await noiseOf({ ifBandwidthHz: 100 })) / wide).toBeCloseTo(0.1, 1.8);
  expect((await noiseOf({ ifBandwidthHz: 10e3, averages: 16 })) / wide).toBeCloseTo(0.25, 1.5);
});

test('the simulator parses long and short forms, any case and compound lines, and queues its errors', async () => {
  const { ask } = await quietSimulator();
  expect(await ask('sense1:frequency:start 3.2 GHz;stop 4e9;*opc?;:Sens:Freq:Star?;STOP? MAX')).toBe(
    '+1;+3.20000000000E+009;+4.00000000000E+010',
  );
  for (const message of [
    'SENS:FREQU:STAR?',
    'SENS:SWE:POIN 1e9',
    'SENS:BAND 1 V',
    "CALC:PAR:DEF 'CH1_S11_1',S21",
    'INIT',
  ])
    expect(await ask(message)).toBeUndefined();
  expect((await ask('SYST:ERR?;ERR?;ERR?;ERR?;ERR?;ERR?')).split(';').map((reply) => parseInt(reply))).toEqual([
    -113, -222, -131, 104, -213, 0,
  ]);
});

test('mutated messages are answered or refused, and never stop the simulator', async () => {
  const { ask } = await quietSimulator();
  const valid =
    "SENS:SWE:POIN 11;:SENS:SEGM:LIST SSTOP,1,1,5,1e9,2e9;:CALC:PAR:SEL 'CH1_S11_1';:CALC:DATA? SDATA;:SENS:CORR:COLL:GUID:DESC? 1";
  const edit = fc.tuple(fc.nat(valid.length), fc.nat(4), fc.string({ maxLength: 3 }));
  const property = fc.asyncProperty(edit, async ([at, cut, piece]) => {
    await ask(valid.slice(0, at) + piece + valid.slice(at + cut));
    expect(await ask('*CLS;*IDN?')).toContain('E8363B');
  });
  await fc.assert(property, { seed: 1, numRuns: 500 });
});

test('a slow query is waited for, and never taken for an unknown one', async () => {
  const { resource, faults, ask } = await quietSimulator();
  await ask('SENS:CORR OFF');
  Object.assign(faults, { slow: /CORR:STAT\?/, slowMs: 150 });
  const analyzer = await connected(resource, planOf(11), { replyMs: 5000, probeMs: 40 });
  expect((await analyzer.capture()).conditions.correction.state).toBe('off');
});

test('firmware that drops a whole message for one unknown query is still understood', async () => {
  const { resource, renew, instrument } = await quietSimulator({ model: 'old-pna' });
  const execute = instrument.execute.bind(instrument);
  instrument.execute = async (message) => {
    const reply = await execute(message);
    return /\*ESR\?;:/.test(message) && !reply.includes(';') ? null : reply;
  };
  const [analyzer, expected] = [await connected(resource, planOf(11), { replyMs: 5000, probeMs: 100 }), renew(11)];
  expect(sweepError((await analyzer.capture()).sweep, expected)).toBeLessThan(1e-12);
});

test('a point trigger that the firmware does not tell of gives no old sweep', async () => {
  const { resource, ask, instrument } = await quietSimulator({ timeScale: 1 });
  await ask('SENS:SWE:MODE SING;*WAI;:SENS:SWE:TRIG:MODE POIN');
  instrument.device.remove(/SWEep:TRIGger/);
  await expect((await connected(resource, planOf(401, { ifBandwidthHz: 100 }))).capture()).rejects.toThrow(
    /no new sweep/,
  );
});

test('a calibration that was just made stays on, with its span', async () => {
  const { resource, ask } = await quietSimulator();
  await ask('SENS:FREQ:STAR 1GHz;STOP 9GHz');
  const analyzer = await connected(resource, planOf(11));
  await analyzer.calibration.begin(['APC 3.5 male', 'APC 3.5 male'], 'N4691-60004 ECal');
  await analyzer.calibration.acquire(0);
  await analyzer.calibration.finish();
  await analyzer.capture();
  await analyzer.close();
  expect(await ask('SENS:CORR?;:SENS:FREQ:STOP?;:SENS:SWE:MODE?')).toBe('1;+4.00000000000E+009;CONT');
});

test('the search for a VXI-11 device goes on after an invalid address', async () => {
  const { resource, renew } = await quietSimulator({ model: 'p5004b', link: 'vxi11' });
  const [analyzer, expected] = [await connected(resource.replace('::inst0', ''), planOf(11)), renew(11)];
  expect(sweepError((await analyzer.capture()).sweep, expected)).toBeLessThan(1e-12);
});

test('the commands that scikit-rf and QCoDeS read data by give the filter’s numbers', async () => {
  const { ask, renew } = await quietSimulator();
  const { frequencyHz, s } = renew(3);
  const numbers = async (message) => (await ask(message)).split(',').map(Number);
  const near = (...columns) => columns.flatMap((column) => [...column].map((value) => expect.closeTo(value, 8)));
  await ask('SENS:FREQ:STAR 3e9;STOP 4e9;:SENS:SWE:POIN 3;MODE SING;:MMEM:STOR:TRAC:FORM:SNP RI');
  expect(await numbers("CALC1:DATA:SNP:PORTS? '1,2'")).toEqual(
    near(frequencyHz, ...['S11', 'S21', 'S12', 'S22'].flatMap((name) => [s[name].re, s[name].im])),
  );
  expect(await numbers('CALC:PAR:MNUM 1;MOD:EXT "S12";:CALC:FORM POLAR;DATA? FDATA')).toEqual(
    near(...[0, 1, 2].map((k) => [s.S12.re[k], s.S12.im[k]])),
  );
});

test('a NanoVNA’s long scan is waited for, and a short one is refused', async () => {
  const { resource, renew, faults } = await quietSimulator({ model: 'nanovna' });
  const [analyzer, expected] = [await connected(resource, planOf(101), { replyMs: 500, probeMs: 500 }), renew(101)];
  faults.delayMs = 900;
  faults.inject('late');
  expect(sweepError((await analyzer.capture()).sweep, expected, ['S11', 'S21'])).toBeLessThan(1e-8);
  faults.inject('short');
  await expect(analyzer.capture()).rejects.toThrow(/scan/);
});
