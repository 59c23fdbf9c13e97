import fc from 'fast-check';
import { afterEach, describe, expect, test } from 'vitest';
import { diagnose } from '../../drivers/doctor.js';
import { openAnalyzer } from '../../drivers/open-analyzer.js';
import { PANEL_FAULTS } from '../../drivers/simulator/faults.js';
import { linspace, mean, standardDeviation } from '../../src/numeric/arrays.js';
import { sweepError } from '../support/devices.js';
import { connected, planOf, quietSimulator } from '../support/link-suite.js';
import { cleanUp } from '../support/product.js';

afterEach(cleanUp);

/** Only old firmware leaves a probe unanswered, so only there is it worth a short wait. */
const timingOf = (model) => ({ replyMs: 5000, probeMs: model === 'old-pna' ? 150 : 5000 });
const STIMULUS =
  'SENS:FREQ:STAR?;STOP?;:SENS:SWE:POIN?;TYPE?;:SENS:BAND?;AVER?;:SOUR:POW?;:FORM:DATA?;BORD?;:INIT:CONT?';
const PANELS = {
  pna: `${STIMULUS};:TRIG:SOUR?;SCOP?;:SENS:SWE:MODE?;:CALC:PAR:CAT?;SEL?;:DISP:WIND:CAT?`,
  'old-pna': `${STIMULUS};:SENS:SWE:MODE?;:CALC:PAR:CAT?`,
  ena: `${STIMULUS};:TRIG:SOUR?;:CALC:PAR:COUN?`,
};
const SEGMENTS = [
  { startHz: 3e9, stopHz: 3.2e9, points: 3 },
  { startHz: 3.5e9, stopHz: 3.6e9, points: 11 },
];

describe.each(['pna', 'old-pna', 'ena'])('%s', (model) => {
  test('takes the plan’s settings, reads them back, and leaves the analyzer as it was', async () => {
    const { resource, renew, ask } = await quietSimulator({ model });
    await ask('SENS:FREQ:STAR 5GHz;STOP 6GHz;:SENS:AVER ON;:SOUR:POW 2');
    const before = await ask(PANELS[model]);
    const analyzer = await connected(
      resource,
      planOf(33, { ifBandwidthHz: 1200, averages: 3, maxPowerDbm: -7 }),
      timingOf(model),
    );
    const expected = renew(33);
    const { sweep, conditions } = await analyzer.capture();
    expect(sweepError(sweep, expected)).toBeLessThan(1e-12);
    expect(conditions).toMatchObject({
      simulated: true,
      settings: { ifBandwidthHz: 1500, powerDbm: -7, averages: 3 },
      correction: { state: model === 'old-pna' ? 'unknown' : 'on' },
    });
    expect(await ask(PANELS[model])).not.toBe(before);
    await analyzer.close();
    expect(await ask(`${PANELS[model]};:SYST:ERR?`)).toBe(`${before};+0,"No error"`);
    expect(analyzer.session.connection.log.join('\n')).not.toMatch(/\*RST|PRES|DEL:ALL/);
  });

  test('a hand on the front panel, at any moment, never gives a wrong sweep', async () => {
    const { resource, renew, faults } = await quietSimulator({ model, timeScale: 0.1 });
    const analyzer = await connected(resource, planOf(11), timingOf(model));
    await analyzer.capture();
    for (const fault of ['short', ...PANEL_FAULTS.filter((name) => !['stall', 'correction-off'].includes(name))]) {
      for (let messages = 0; messages < 7; messages++) {
        const expected = renew(11);
        faults.inject(fault, fault === 'short' ? messages % 6 : messages);
        expect(sweepError((await analyzer.capture()).sweep, expected), `${fault} after ${messages}`).toBeLessThan(
          1e-12,
        );
      }
    }
  });

  test('sweeps segments, or one linear sweep in their place', async () => {
    const { resource, renew } = await quietSimulator({ model });
    const expected = renew(
      model === 'pna'
        ? Float64Array.of(...linspace(3e9, 3.2e9, 3), ...linspace(3.5e9, 3.6e9, 11))
        : linspace(3e9, 3.6e9, 61),
    );
    const { sweep, conditions } = await (
      await connected(resource, planOf(0, { segments: SEGMENTS }), timingOf(model))
    ).capture();
    expect(sweepError(sweep, expected)).toBeLessThan(1e-12);
    expect(conditions.warnings).toHaveLength(Number(model !== 'pna'));
  });

  test('passes the doctor, who says what its firmware lacks', async () => {
    const { resource } = await quietSimulator({ model });
    const { healthy, findings, log } = await diagnose(resource, planOf(11), undefined, timingOf(model));
    expect(findings.filter(({ result }) => result === 'FAILED')).toEqual([]);
    expect({ healthy, lacks: findings.some(({ result }) => result === 'absent') }).toEqual({
      healthy: true,
      lacks: model === 'old-pna',
    });
    expect(log.join('\n')).toMatch(/> \*IDN\?\n.*< Agilent/);
  });
});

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
  const [analyzer, expected] = [await connected(resource, planOf(11), timingOf('old-pna')), renew(11)];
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

test('a NanoVNA gives S11 and S21 over several scans, and no short sweep', async () => {
  const { resource, renew, faults } = await quietSimulator({ model: 'nanovna' });
  const analyzer = await connected(resource, planOf(251));
  const expected = renew(251);
  const { sweep } = await analyzer.capture();
  expect(sweep.missing).toEqual(['S12', 'S22']);
  expect(sweepError(sweep, expected, ['S11', 'S21'])).toBeLessThan(1e-8);
  faults.inject('short');
  await expect(analyzer.capture()).rejects.toThrow(/scan/);
});
