/** What every analyzer has to do. Each runs this same suite, against its simulated twin. */
import { afterEach, describe, expect, test } from 'vitest';
import { diagnose, diagnoseAgain } from '../../drivers/doctor.js';
import { PANEL_FAULTS } from '../../drivers/simulator/faults.js';
import { InputError, InstrumentError } from '../../src/errors.js';
import { Random } from '../../src/numeric/random.js';
import { PARAMETERS } from '../../src/sweep/sweep.js';
import { sweepError } from '../support/devices.js';
import { connected, quietSimulator } from '../support/link-suite.js';
import { leaveInDisorder, panelOf, SCPI_MODELS, spanOf } from '../support/operator.js';
import { cleanUp } from '../support/product.js';

afterEach(cleanUp);

const TIMING = { replyMs: 5000, probeMs: 5000 };
const RUNS = Number(process.env.OPERATOR_RUNS ?? 25);
const planOf = (points, more) => ({
  segments: [{ startHz: 2e9, stopHz: 2.9e9, points }],
  maxPowerDbm: -4,
  averages: 1,
  ...more,
});
const SEGMENTS = [
  { startHz: 2e9, stopHz: 2.2e9, points: 3 },
  { startHz: 2.5e9, stopHz: 2.6e9, points: 11 },
];

/** Against what is on the cables now, corrected or raw as the capture says. */
function errorOf({ sweep, conditions }, { testSet }) {
  const truth = testSet.measure(sweep.frequencyHz, conditions.correction.state !== 'off', {});
  return sweepError(
    sweep,
    truth,
    PARAMETERS.filter((name) => !sweep.missing.includes(name)),
  );
}

describe.each([...SCPI_MODELS, 'nanovna', 'nanovna-v2', 'litevna'])('%s', (model) => {
  test('gives each time the sweep of what is on its cables, over the plan’s span', async () => {
    const simulator = await quietSimulator({ model });
    const analyzer = await connected(simulator.resource, planOf(1201, { averages: 2 }), TIMING);
    for (const fault of [null, null, 'short']) {
      simulator.renew(2);
      if (fault && model !== 'nanovna') simulator.faults.inject(fault);
      const capture = await analyzer.capture();
      const { frequencyHz, missing } = capture.sweep;
      expect(errorOf(capture, simulator)).toBeLessThan(1e-8);
      expect([frequencyHz.length, frequencyHz[0], frequencyHz.at(-1), capture.conditions.simulated]).toEqual([
        model.startsWith('hp') ? 1601 : 1201,
        2e9,
        2.9e9,
        true,
      ]);
      expect(missing).toEqual(SCPI_MODELS.includes(model) ? [] : ['S12', 'S22']);
    }
  });

  test('sweeps segments, or says that one linear sweep covers them', async () => {
    const simulator = await quietSimulator({ model });
    simulator.renew(2);
    const capture = await (
      await connected(simulator.resource, planOf(0, { segments: SEGMENTS, maxPowerDbm: 0 }), TIMING)
    ).capture();
    expect(errorOf(capture, simulator)).toBeLessThan(1e-8);
    expect([capture.sweep.frequencyHz.length, /one linear sweep/.test(capture.conditions.warnings.join())]).toEqual(
      /^(pna|p5|nano|lite)/.test(model) ? [14, false] : [model.startsWith('hp') ? 101 : 61, true],
    );
  });

  test('fails after a dropped link, and the next sweep is fresh', async () => {
    const simulator = await quietSimulator({ model });
    const analyzer = await connected(simulator.resource, planOf(11), TIMING);
    await analyzer.capture();
    simulator.dropClients();
    await expect(analyzer.capture()).rejects.toThrow(InstrumentError);
    simulator.renew(2);
    expect(errorOf(await analyzer.capture(), simulator)).toBeLessThan(1e-8);
  });

  test('passes the doctor, whose report replays without it, and not with a message changed', async () => {
    const { resource } = await quietSimulator({ model, timeScale: model === 'old-pna' ? 8 : 0 });
    const { findings, log } = await diagnose(resource, planOf(11, { ifBandwidthHz: 1000 }), undefined, TIMING);
    expect(findings.filter(({ result }) => result === 'FAILED')).toEqual([]);
    expect((await diagnoseAgain(log.join('\n'), TIMING)).findings).toEqual(findings);
    const changed = log.with(
      log.findLastIndex((line) => line.includes(' > ')),
      '0.000 > *RST',
    );
    expect((await diagnoseAgain(changed.join('\n'), TIMING)).healthy).toBe(false);
  });
});

describe.each(SCPI_MODELS)('%s', (model) => {
  test('in any state that an operator leaves, the sweep is right or the cause is named, and the state comes back', async () => {
    for (let seed = 1; seed <= RUNS; seed++) {
      const random = new Random(seed + 1000 * RUNS);
      const simulator = await quietSimulator({ model });
      const { channel } = simulator.instrument;
      await simulator.ask(spanOf(model));
      channel.calSet = { name: 'Bench', stimulus: channel.stimulus };
      simulator.renew(2);
      channel.trigger();
      const story = `seed ${seed}: ${await leaveInDisorder(simulator, model, random)}`;
      const before = await panelOf(simulator, model);
      const isWide = random.uniform() < 0.2;
      const segments = isWide
        ? [{ startHz: 1e9, stopHz: 3e9, points: 21 }]
        : random.choice([SEGMENTS, planOf(21).segments]);
      const analyzer = await connected(
        simulator.resource,
        planOf(0, { segments, averages: random.choice([1, 3]) }),
        TIMING,
      );
      simulator.renew(2);
      channel.hottestDbm = -Infinity;

      const capture = await analyzer.capture().catch((error) => error);
      if (!channel.isOutputOn) expect(capture.message, story).toMatch(/RF output is off/);
      else if (model === 'old-pna')
        expect(
          sweepError(capture.sweep, simulator.testSet.measure(capture.sweep.frequencyHz, channel.corrected, {})),
          story,
        ).toBeLessThan(1e-8);
      else {
        expect(capture.message, story).toBeUndefined();
        expect(errorOf(capture, simulator), story).toBeLessThan(1e-8);
        const { correction, warnings } = capture.conditions;
        // A LibreVNA stretches its calibration, and does not tell how far that goes.
        const isBeyond =
          model === 'librevna' ? /its calibration covers/.test(warnings.join()) : correction.state === 'off';
        expect(isBeyond, story).toBe(isWide || !before.corrected);
      }
      expect(channel.hottestDbm, story).toBeLessThanOrEqual(-4);
      await analyzer.close();
      // Old firmware cannot be asked about its correction, nor told to turn it on.
      expect(await panelOf(simulator, model), story).toEqual({
        ...before,
        ...(model === 'old-pna' && { corrected: channel.corrected }),
      });
      await cleanUp();
    }
  });

  test('a hand on the front panel, at any moment, never gives a wrong sweep', async () => {
    const simulator = await quietSimulator({ model, timeScale: 0.1 });
    const analyzer = await connected(simulator.resource, planOf(11), { replyMs: 400, probeMs: 5000 });
    await analyzer.capture();
    for (const fault of PANEL_FAULTS.filter((name) => !['stall', 'correction-off'].includes(name))) {
      for (let messages = 0; messages < 7; messages++) {
        simulator.renew(2);
        simulator.faults.inject(fault, messages);
        // A query of a trace that has just been deleted gets no reply.
        const capture = await analyzer
          .capture()
          .catch((error) => (/no answer/.test(error.message) ? analyzer.capture() : Promise.reject(error)));
        expect(errorOf(capture, simulator), `${fault} after ${messages}`).toBeLessThan(1e-8);
      }
    }
  });

  test.skipIf(/^(old-pna|hp|libre|siglent)/.test(model))(
    'under an unknown name it is refused, the doctor suggests its dialect, and that works',
    async () => {
      const simulator = await quietSimulator({ model: model === 'e5062a' ? 'ena' : model });
      const { device } = simulator.instrument;
      device.remove(/IDN/);
      device.add([{ header: '*IDN', query: () => 'Acme,VNA-1,SIMULATED,1' }]);
      await expect(connected(simulator.resource, planOf(11))).rejects.toThrow(/no driver for Acme.*--dialect/);
      const [, dialect] = /with --dialect (\w+)/.exec(
        (await diagnose(simulator.resource, planOf(11))).findings[0].detail,
      );
      simulator.renew(2);
      expect(
        errorOf(await (await connected(`${dialect}::${simulator.resource}`, planOf(11))).capture(), simulator),
      ).toBeLessThan(1e-8);
    },
  );
});

test.each([
  ['pna', -40, InputError],
  ['e5062a', -10, InstrumentError],
])('a %s that cannot go down to %d dBm does not sweep', async (model, maxPowerDbm, kind) => {
  const { resource, instrument } = await quietSimulator({ model });
  await expect((await connected(resource, planOf(11, { maxPowerDbm }))).capture()).rejects.toThrow(kind);
  expect(instrument.channel.hottestDbm).toBe(-Infinity);
});

test.each([
  ['fieldfox', 'INST "SA"', /in its SA mode/],
  ['librevna', 'DEV:MODE SA', /not in its VNA mode/],
  ['librevna', 'VNA:TRAC:PAUSE S21', /trace named S21 .* neither paused/],
  ['librevna', 'VNA:TRAC:TYPE S12 MAXHOLD', /trace named S12/],
  ['librevna', 'VNA:TRAC:PARAM S22 S11', /trace named S22/],
])('a %s that was left with %s says so, and does not sweep', async (model, state, cause) => {
  const { resource, ask, instrument } = await quietSimulator({ model });
  await ask(state);
  await expect((await connected(resource, planOf(11))).capture()).rejects.toThrow(cause);
  expect(instrument.channel.sweeps).toBe(0);
});

test('an HP whose second port has a power of its own does not sweep', async () => {
  const { resource, instrument } = await quietSimulator({ model: 'hp8753' });
  instrument.channel.set({ secondPowerDbm: 10 });
  await expect((await connected(resource, planOf(11))).capture()).rejects.toThrow(/different powers/);
  expect(instrument.channel.sweeps).toBe(0);
});

test('an old HP that is silent to a code is swept without it', async () => {
  const simulator = await quietSimulator({ model: 'hp8720' });
  simulator.instrument.device.remove(/CALITRL2/);
  simulator.renew(2);
  const capture = await (await connected(simulator.resource, planOf(11), { replyMs: 1000, probeMs: 500 })).capture();
  expect([errorOf(capture, simulator) < 1e-8, capture.conditions.correction.state]).toEqual([true, 'on']);
});

test('a FieldFox without its two-port option gives S11 and S21', async () => {
  const simulator = await quietSimulator({ model: 'fieldfox' });
  simulator.instrument.options = '210';
  const { sweep } = await (await connected(simulator.resource, planOf(11))).capture();
  expect(sweep.missing).toEqual(['S12', 'S22']);
});

test.each([
  [[2e9, 4e9], /up to 1.5 GHz at best/],
  [[0.3e9, 0.5e9], /was set to 400 MHz to 500 MHz/],
  [[0.4e9, 0.5e9], /^$/],
])(
  'a NanoVNA’s sweep of %j says whether it can be trusted, and its points are put back',
  async ([startHz, stopHz], warning) => {
    const { resource, instrument } = await quietSimulator({ model: 'nanovna' });
    instrument.channel.set({ startHz: 0.4e9, stopHz: 0.5e9 });
    const analyzer = await connected(
      resource,
      planOf(0, { segments: [{ startHz, stopHz, points: 11 }], maxPowerDbm: 0 }),
    );
    expect((await analyzer.capture()).conditions.warnings.join()).toMatch(warning);
    await analyzer.close();
    expect(instrument.channel.stimulus.points).toBe(401);
  },
);
