/** Random days at the bench, on the real server. */
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { afterEach, expect, test } from 'vitest';
import { startSimulator } from '../../drivers/simulator/simulator.js';
import { recordedReport } from '../../src/station/recorded-unit.js';
import { Recording } from '../../src/station/recording.js';
import { designOf } from '../support/planted.js';
import { cleanUp, later, scratch, startStation } from '../support/product.js';
import { SMALL, smallS2p } from '../support/units.js';

afterEach(cleanUp);

const KEYS = { ...SMALL, limits: { returnLoss: 14 }, sweep: { points: 201, ifBandwidth: 2e4 } };
const design = designOf(KEYS);
const upload = (name, text) => ({ name, base64: Buffer.from(text).toString('base64') });

/** The simulator behind a socket that gives it a serial number, so that the station takes it for a real analyzer. */
async function realAnalyzer() {
  const simulator = await startSimulator(design, { seed: 5, timeScale: 0.2 });
  const server = createServer((client) => {
    const inner = connect(simulator.port, '127.0.0.1');
    for (const [from, to] of [
      [client, inner],
      [inner, client],
    ]) {
      from.setNoDelay();
      from.on('data', (bytes) =>
        to.write(Buffer.from(bytes.toString('latin1').replace('SIMULATED', 'MY4302123'), 'latin1')),
      );
      from.on('close', () => to.destroy()).on('error', () => {});
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  later(() => (server.close(), simulator.close()));
  return `TCPIP::127.0.0.1::${server.address().port}::SOCKET`;
}

const knob = fc.constantFrom('g1', 'g2', 'g3', 'g4', 'g9');
const change = fc.constantFrom(-0.1, 0.05, 0.2);
const flag = fc.boolean();
const typed = (type, fields = {}) => fc.record({ type: fc.constant(type), ...fields });

const MESSAGES = [
  ...[
    'done',
    'next',
    'save',
    'flip',
    'simulate',
    'disconnect',
    'calMeasure',
    'calBack',
    'calClose',
    'calList',
    'calRemove',
  ].map((type) => typed(type)),
  ...['memory', 'golden', 'golden', 'best'].map((type) => typed(type, { on: flag })),
  typed('golden', { on: fc.constant(true) }),
  typed('report', { changes: fc.array(fc.record({ knob, change }), { minLength: 1, maxLength: 2 }) }),
  typed('correct', { number: fc.nat(2), change }),
  typed('takeBack', { number: fc.nat(2) }),
  typed('reset', { knob }),
  typed('hold', { held: flag }),
  typed('ness', { step: fc.constantFrom(null, null, 0, 2, 9) }),
  typed('serial', { serial: fc.constantFrom('A', 'B') }),
  typed('note', { text: fc.constant('a note') }),
  typed('nextUnit', { serial: fc.constantFrom('', 'C') }),
  typed('uploadDesign', { file: fc.constant(upload('small.json', JSON.stringify(KEYS))) }),
  typed('example', { name: fc.constant('none') }),
  typed('storedDesign', { name: fc.constant('none') }),
  typed('connect'),
  typed('connect'),
  typed('drop', {
    file: fc.constantFrom(
      upload('good.s2p', smallS2p()),
      upload('g3.s2p', smallS2p(0, 0, 0.5)),
      upload('bad.s2p', '?'),
    ),
  }),
  typed('play', { playing: flag }),
  typed('step', { by: fc.constantFrom(-1, 1) }),
  typed('seek', { position: fc.nat(2) }),
  typed('calStart', { method: fc.constant('solt') }),
  typed('calGuided', { connectors: fc.constant(['a', 'b']), kit: fc.constant('none') }),
  typed('calSet', { name: fc.constant('none') }),
  typed('calStored', { name: fc.constant('none') }),
  typed('calFixture', { files: fc.constant([upload('bad.s2p', '?')]) }),
  typed('calExtension', { delaySeconds: fc.constant([1e-10, 1e-10]), lossDb: fc.constant([0, 0]) }),
  typed('simChange', { knob, change }),
  typed('simConnect', { what: fc.constantFrom('filter', 'thru', 'open1') }),
  typed('simShort', { after: fc.constantFrom(null, 1) }),
  typed('simFault', { fault: fc.constant('none') }),
];

class Send {
  constructor(message) {
    this.message = message;
  }

  check = () => true;
  toString = () => JSON.stringify({ ...this.message, file: this.message.file?.name });

  async run(model, { station, resource }) {
    const { type } = this.message;
    const [before, sentMs] = [await station.state(), Date.now()];
    const reply = await station.post(type === 'connect' ? { type, resource } : this.message);
    expect([200, 400]).toContain(reply.status);
    // A refusal is worded for the operator, and is never a slip of the code.
    expect((await reply.json()).error ?? '').not.toMatch(/undefined|null|not a function|worker/);
    const source = {
      simulate: `simulator ${sentMs}`,
      connect: 'analyzer',
      drop: before.replay ? model.source : `files ${sentMs}`,
    }[type];
    const isOtherSource = reply.ok && source !== undefined && source !== model.source;
    const first = await station.state();
    if (isOtherSource) {
      model.source = source;
      expect(first.calibration).toMatchObject({ applied: [], wizard: null });
    }
    if (isOtherSource || (reply.ok && type === 'nextUnit')) {
      model.unitSinceMs = sentMs;
      expect(first).toMatchObject({ moves: [], notes: [], ness: null, flipping: false });
    }
    if (reply.ok && type === 'golden' && model.source.startsWith('simulator') === false)
      model.mayHaveRealGolden ||= this.message.on;

    await sleep(first.verdict ? 60 : 250);
    const state = await station.state();
    if (state.capturedAtMs !== null) expect(state.capturedAtMs).toBeGreaterThanOrEqual(model.unitSinceMs);
    else expect(state.advice).toEqual([]);
    if (state.conditions?.simulated === false && !model.mayHaveRealGolden) expect(state.golden).toBeNull();
    if (!state.verdict || state.ness || state.flipping || (await station.send({ type: 'save' })).error) return;
    const [saved, after] = [await station.state(), await station.send({ type: 'save' }).then(station.state)];
    if (saved.verdict?.pass === state.verdict.pass && after.verdict?.pass === state.verdict.pass)
      model.shown.set(saved.recording.saved, state.verdict.pass);
  }
}

test('no sequence of commands ends the station, mixes its units or its origins, or spoils its recording', async () => {
  const seen = { real: 0, simulated: 0, verdicts: new Set() };
  const commands = fc.commands(
    MESSAGES.map((message) => message.map((each) => new Send(each))),
    { maxCommands: 60, size: 'max' },
  );
  const property = fc.asyncProperty(commands, async (sequence) => {
    const path = scratch();
    const station = await startStation('--design', path('d.json', JSON.stringify(KEYS)), '--record', path('day'));
    const model = { source: 'simulator', unitSinceMs: 0, mayHaveRealGolden: false, shown: new Map() };
    const real = { station, resource: await realAnalyzer() };
    await fc.asyncModelRun(() => ({ model, real }), sequence);
    expect(await station.stop()).toMatchObject({ status: 0, stderr: '' });

    const recording = new Recording(path('day'));
    expect(recording.index.warnings).toEqual([]);
    const taught = { real: new Set(), simulated: new Set() };
    for (const unit of recording.index.units.filter(({ sweeps }) => sweeps.length > 0)) {
      seen[unit.origin]++;
      for (const sweep of unit.sweeps) {
        const { conditions, pass } = recording.entry(sweep);
        const { lessons, golden } = recording.knowledge(sweep);
        expect(conditions.simulated).toBe(unit.origin === 'simulated');
        for (const learnt of [...lessons.map(({ after }) => after), ...(golden ? [golden] : [])])
          taught[unit.origin].add(String(learnt));
        if (!model.shown.has(sweep.number)) continue;
        const reopened = recordedReport(recording, { ...unit, sweeps: [sweep] }, design, '').verdict.pass;
        expect([pass, reopened]).toEqual([0, 1].map(() => model.shown.get(sweep.number)));
        seen.verdicts.add(pass);
      }
    }
    expect([...taught.real].filter((learnt) => taught.simulated.has(learnt))).toEqual([]);
    await cleanUp();
  });
  const [seed = 12, numRuns = 3] = process.env.MODEL_RUNS?.split(',').map(Number) ?? [];
  await fc.assert(property, { seed, numRuns, endOnFailure: true });
  expect([seen.real > 0, seen.simulated > 0, seen.verdicts.size]).toEqual([true, true, 2]);
}, 1_800_000);
