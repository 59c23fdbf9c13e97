/** Random days at the bench, on the real server. */
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { afterEach, expect, test } from 'vitest';
import { passOf } from '../../src/project/unit-events.js';
import { verify } from '../../src/index.js';
import { linspace } from '../../src/numeric/arrays.js';
import { benchFilter, filterIn, outsideAnalyzer, QUICK, settled } from '../support/outside.js';
import { designOf } from '../support/planted.js';
import { cleanUp, scratch, startStation } from '../support/product.js';
import { readProject } from '../support/project.js';
import { smallS2p } from '../support/units.js';

afterEach(cleanUp);

const KEYS = { ...QUICK, limits: { returnLoss: 14 } };
const design = designOf(KEYS);
const [seed = 12, numRuns = 3] = process.env.MODEL_RUNS?.split(',').map(Number) ?? [];
const upload = (name, text) => ({ name, base64: Buffer.from(text).toString('base64') });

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
    'back',
    'split',
    'undo',
    'unpark',
    'simSwap',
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
  typed('answer', { whose: fc.constantFrom('this', 'another', 'lookalike') }),
  typed('temperature', { celsius: fc.constantFrom(-30, 70), drop: fc.constantFrom(undefined, undefined, true, false) }),
  typed('crew', { lot: fc.constant('L1'), operator: fc.constant('') }),
  typed('takeUp'),
  typed('lookBack'),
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
    const reply = await station.post({
      ...this.message,
      ...{ connect: { resource }, takeUp: { unit: model.unit }, lookBack: { unit: model.unit } }[type],
    });
    expect([200, 400]).toContain(reply.status);
    // A refusal is worded for the operator, and is never a slip of the code.
    expect((await reply.json()).error ?? '').not.toMatch(/undefined|null|not a function|worker/);
    const first = await station.state();
    if (reply.ok && (type === 'simulate' || (type === 'drop' && !before.replay))) {
      model.unitSinceMs = sentMs;
      expect(first.calibration).toMatchObject({ applied: [], wizard: null });
    }
    if (reply.ok && (type === 'simulate' || (type === 'nextUnit' && this.message.serial === '' && !before.replay)))
      expect(first).toMatchObject({ moves: [], notes: [], temperatures: [], ness: null, flipping: false });
    if (before.verdict) model.unit = before.unit;
    if (reply.ok && type === 'golden' && before.conditions?.simulated === false)
      model.mayHaveRealGolden ||= this.message.on;

    await sleep(first.verdict ? 60 : 250);
    const state = await station.state();
    if (state.capturedAtMs !== null) expect(state.capturedAtMs).toBeGreaterThanOrEqual(model.unitSinceMs);
    else expect(state.advice).toEqual([]);
    if (state.conditions?.simulated === false && !model.mayHaveRealGolden) expect(state.golden).toBeNull();
    if (
      !state.verdict ||
      state.identity.isPast ||
      state.ness ||
      state.flipping ||
      (await station.send({ type: 'save' })).error
    )
      return;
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
    const model = { unit: '', unitSinceMs: 0, mayHaveRealGolden: false, shown: new Map() };
    const real = { station, resource: (await outsideAnalyzer(design)).resource };
    await fc.asyncModelRun(() => ({ model, real }), sequence);
    expect(await station.stop()).toMatchObject({ status: 0, stderr: '' });

    const { project, units } = readProject(path('day'));
    expect([...project.damage, ...units.flatMap(({ damage }) => damage)]).toEqual([]);
    const taught = { real: new Set(), simulated: new Set() };
    for (const unit of units.filter(({ sweeps }) => sweeps > 0)) {
      seen[unit.origin]++;
      expect(unit.report().report.verdict.pass).toBe(passOf(unit));
      for (const { conditions, pass, number, sweep, known } of unit.all) {
        const { lessons = [], golden } = known() ?? {};
        expect(conditions.simulated).toBe(unit.origin === 'simulated');
        for (const learnt of [...lessons.map(({ after }) => after), ...(golden ? [golden] : [])])
          taught[unit.origin].add(String(learnt));
        if (!model.shown.has(number)) continue;
        expect([pass, verify(sweep(), design).pass]).toEqual([0, 1].map(() => model.shown.get(number)));
        seen.verdicts.add(pass);
      }
    }
    expect([...taught.real].filter((learnt) => taught.simulated.has(learnt))).toEqual([]);
    await cleanUp();
  });
  await fc.assert(property, { seed, numRuns, endOnFailure: true });
  expect([seen.real > 0, seen.simulated > 0, seen.verdicts.size]).toEqual([true, true, 2]);
}, 1_800_000);

/** An operator who swaps filters in any order, is truthful when asked, and often says nothing. */
class Shift {
  filters = [];
  /** What is on the cables. */
  on = null;

  async start(path) {
    this.analyzer = await outsideAnalyzer(design);
    this.analyzer.mount(null);
    this.flags = ['--design', path('d.json', JSON.stringify(KEYS)), '--instrument', this.analyzer.resource];
    this.data = ['--data', path('day')];
    this.station = await startStation(...this.flags, ...this.data);
  }

  async send(command) {
    expect((await this.station.send(command)).error).toBeUndefined();
  }

  async mount(filter, isSeenOpen = true) {
    if (isSeenOpen) {
      this.analyzer.mount(null);
      await settled(this.station);
    }
    this.analyzer.mount((this.on = filter));
    return settled(this.station);
  }

  newFilter(isDetuned) {
    const filter = benchFilter(design, 1000 * seed + Shift.count++, isDetuned ? -0.45 : 0);
    this.filters.push(Object.assign(filter, { isDetuned, serial: `F${filter.seed}` }));
    return filter;
  }
  static count = 0;

  /** Says which filter is on the cables, if the station wants to know. */
  async tell() {
    const { serial } = this.on;
    for (let tries = 0; tries < 3; tries++) {
      const state = await settled(this.station);
      if (state.identity.status === 'known' && state.serial === serial) return;
      this.seen.questions += Number(state.identity.status === 'asking');
      // The station may wait or ask. What it must not do is take the filter for another unit.
      if (state.identity.status === 'known') expect(state.serial).toBe('');
      await this.send(
        state.identity.status !== 'known' && state.serial === serial
          ? { type: 'answer', whose: 'this' }
          : { type: 'serial', serial },
      );
    }
    expect(await settled(this.station)).toMatchObject({ serial, identity: { status: 'known' } });
  }

  async do({ step, isDetuned, isSeenOpen, pick }) {
    const other = () => this.filters.filter((filter) => filter !== this.on).at(-1 - pick) ?? this.newFilter(isDetuned);
    if (!this.on || step === 'announce, then swap') {
      const filter = this.newFilter(isDetuned);
      await this.send({ type: 'nextUnit', serial: filter.serial });
      expect(await settled(this.station)).toMatchObject({ verdict: null });
      if (pick === 0 && this.on) await this.restart(isDetuned);
      expect(await this.mount(filter, isSeenOpen)).toMatchObject({ serial: filter.serial, moves: [] });
    } else if (step === 'swap, then announce') {
      await this.mount(this.newFilter(isDetuned), isSeenOpen);
      await this.send({ type: 'save' });
      await this.send({ type: 'nextUnit', serial: this.on.serial });
    } else if (step === 'swap in silence') {
      await this.mount(this.newFilter(isDetuned), isSeenOpen);
      if (pick === 0) await this.mount(other(), isSeenOpen);
    } else if (step === 'bring one back') {
      this.seen.returns++;
      await this.mount(other(), isSeenOpen);
    } else if (step === 'cut') {
      if (isSeenOpen) this.analyzer.mount(null);
      await settled(this.station);
      this.on.change('g2', this.on.isDetuned ? -0.45 : 0.45);
      this.on.isDetuned = !this.on.isDetuned;
      expect(await this.mount(this.on, false)).toMatchObject({ serial: this.on.serial, identity: { status: 'known' } });
    } else await this.restart(isSeenOpen, pick === 0 ? this.newFilter(isDetuned) : this.on);
    await this.tell();
  }

  async restart(resumes, filter = this.on) {
    this.seen.restarts++;
    await this.station.stop('SIGKILL');
    this.analyzer.mount((this.on = filter));
    this.station = await startStation(...(resumes ? ['--resume'] : this.flags), ...this.data);
    await settled(this.station);
  }
}

test('through swaps before and after Next unit, and restarts, no unit ever has another’s sweep', async () => {
  const step = fc.constantFrom(
    'announce, then swap',
    'swap, then announce',
    'swap in silence',
    'bring one back',
    'cut',
    'restart',
  );
  const steps = fc.array(fc.record({ step, isDetuned: flag, isSeenOpen: flag, pick: fc.nat(2) }), {
    minLength: 14,
    maxLength: 14,
  });
  const seen = { questions: 0, restarts: 0, returns: 0 };
  const property = fc.asyncProperty(fc.noBias(steps), async (sequence) => {
    const [path, shift] = [scratch(), Object.assign(new Shift(), { seen })];
    await shift.start(path);
    for (const each of sequence) await shift.do(each);
    await shift.station.stop('SIGKILL');
    const units = readProject(path('day')).units.filter(({ sweeps }) => sweeps > 0);
    expect(new Set(units.map(({ serial }) => serial)).size).toBe(units.length);
    for (const unit of units) {
      const own = unit.all.filter(({ isAside, showsFilter }) => showsFilter && !isAside);
      const [filter, ...others] = new Set(own.map(({ sweep }) => filterIn(sweep(), shift.filters, design)));
      expect([filter.serial, others]).toEqual([unit.serial, []]);
      expect(passOf(unit)).toBe(verify(filter.sweep(linspace(1.9e9, 2.1e9, 201)), design).pass);
    }
    await cleanUp();
  });
  await fc.assert(property, { seed, numRuns, endOnFailure: true });
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(0);
}, 1_800_000);
