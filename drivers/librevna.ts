/** LibreVNA, through the SCPI server of its program, version 1.6 or later. */
import { setTimeout as sleep } from 'node:timers/promises';
import { InstrumentError } from '../src/errors.js';
import type { SweepPlan } from '../src/station/analyzer.js';
import type { Correction } from '../src/sweep/capture.js';
import { ScpiAnalyzer, type Panel, type Setup } from './scpi/scpi-analyzer.js';
import { checkedTrace, Disturbed, type ScpiSession } from './scpi/session.js';
import { StepwiseSession } from './scpi/stepwise-session.js';
import { bandwidthRow, powerRow, type InstrumentLimits } from './scpi/stimulus.js';
import { TimeoutError } from './transports/transport.js';

const [SINGLE, TRACES, CALIBRATION] = ['VNA:ACQ:SINGLE', 'VNA:TRAC:LIST?', 'VNA:CAL:ACTIVE?'];
const LIMITS = {
  lowestHz: 'MINF',
  highestHz: 'MAXF',
  mostPoints: 'MAXP',
  widestIfHz: 'MAXIFBW',
  leastPowerDbm: 'MINPOW',
  mostPowerDbm: 'MAXPOW',
};
/** The bits of *ESR? for a command that was not understood, and for one that failed. */
const REFUSED = 32 | 16;
const POLL_MS = 10;
/** It may give its frequencies with six digits. */
const AXIS_TOLERANCE = 1e-5;

/** What makes the trace of a parameter's name show that parameter's latest sweep. */
const liveTrace = (parameter: string): [string, string][] => [
  [`VNA:TRAC:PARAM? ${parameter}`, parameter],
  [`VNA:TRAC:TYPE? ${parameter}`, 'OVERWRITE'],
  [`VNA:TRAC:PAUSED? ${parameter}`, 'FALSE'],
];

class LibreSession extends StepwiseSession {
  protected async nextError(): Promise<string> {
    return Number(await this.ask('*ESR?')) & REFUSED ? '-100,"A command was refused"' : '0';
  }

  override async complete(command: string, seconds: number): Promise<void> {
    const limitMs = this.patienceMs(seconds);
    const giveUpMs = performance.now() + limitMs;
    await this.write(command);
    while ((await this.ask('VNA:ACQ:FIN?')) !== 'TRUE') {
      if (performance.now() > giveUpMs)
        throw new TimeoutError(`the sweep has not finished after ${Math.round(limitMs / 1000)} s`);
      await sleep(POLL_MS, undefined, { signal: this.connection.signal });
    }
  }
}

export class LibreVna extends ScpiAnalyzer {
  static readonly dialect = 'librevna';
  static readonly models = /^LibreVNA/;
  protected readonly words = { power: 'VNA:STIM:LVL', ifBandwidth: 'VNA:ACQ:IFBW' };
  protected override readonly stimulus = {
    linear: { header: 'VNA:SWEEPTYPE', value: 'LIN' },
    start: 'VNA:FREQ:START',
    stop: 'VNA:FREQ:STOP',
    points: 'VNA:ACQ:POINTS',
  };
  protected override readonly mayTriggerPoints = true;
  #frequencyHz: Float64Array = new Float64Array();

  constructor(session: ScpiSession, plan: SweepPlan) {
    super(new LibreSession(session), plan);
  }

  async #checkReady(): Promise<void> {
    const { session } = this;
    const [serial, mode, traces] = await session.queryAll(['DEV:CONN?', 'DEV:MODE?', TRACES]);
    if (/not connected/i.test(serial)) throw new InstrumentError('the LibreVNA’s program has no device connected');
    if (mode !== 'VNA') throw new InstrumentError('the LibreVNA is not in its VNA mode; choose that');
    for (const parameter of this.parameters)
      for (const [query, reply] of liveTrace(parameter))
        if (!traces.split(',').includes(parameter) || (await session.query(query)) !== reply)
          throw new InstrumentError(
            `the LibreVNA’s program needs a trace named ${parameter} that shows ${parameter}, and is neither paused nor set to hold`,
          );
  }

  protected async setUp(): Promise<Setup> {
    const { session, settings, plan, words, stimulus } = this;
    await this.#checkReady();
    const limits = {} as Record<keyof typeof LIMITS, number> satisfies InstrumentLimits;
    for (const [name, node] of Object.entries(LIMITS))
      limits[name as keyof typeof LIMITS] = Number(await session.query(`DEV:INF:LIM:${node}?`));
    const wasRunning = (await session.query('VNA:ACQ:RUN?')) === 'TRUE';
    settings.onLeaving('running', () => session.write(wasRunning ? 'VNA:ACQ:RUN' : 'VNA:ACQ:STOP'));
    // Every change starts a sweep, so the power comes first.
    await settings.hold([
      powerRow(words.power, plan, limits),
      { header: 'VNA:SWEEP', value: 'FREQUENCY' },
      bandwidthRow(words.ifBandwidth, plan, limits),
      { header: 'VNA:ACQ:AVG', value: 1 },
      { header: SINGLE, value: 'TRUE' },
    ]);
    const { frequencyHz, warnings } = await this.setSpan(limits);
    this.#frequencyHz = frequencyHz;
    for (const [query, reply] of this.parameters.flatMap(liveTrace)) settings.held.set(query, reply);
    const [ownStartHz, ownStopHz] = [stimulus.start, stimulus.stop].map((name) => Number(settings.originals.get(name)));
    const isWider = frequencyHz[0] < ownStartHz || frequencyHz.at(-1)! > ownStopHz;
    return {
      frequencyHz,
      warnings:
        isWider && !/^none/i.test(await session.query(CALIBRATION))
          ? [...warnings, 'This sweep is wider than the LibreVNA was set to. Check that its calibration covers it.']
          : warnings,
      watched: [CALIBRATION],
      trigger: `${SINGLE} TRUE`,
    };
  }

  /** A trace is a list of [frequency,real,imaginary]. */
  protected async readTrace(parameter: string, count: number): Promise<Float64Array> {
    const reply = await this.session.query(`VNA:TRAC:DATA? ${parameter}`);
    const numbers = Float64Array.from(reply.replace(/[[\]]/g, '').split(','), parseFloat);
    const pairs = checkedTrace(
      numbers.filter((_, k) => k % 3 > 0),
      count,
    );
    if (this.#frequencyHz.some((hz, k) => !(Math.abs(numbers[3 * k] / hz - 1) < AXIS_TOLERANCE)))
      throw new Disturbed(`the trace ${parameter} is not of this sweep’s frequencies`);
    return pairs;
  }

  /** Its kind comes with its ports, as in SOLT_12. */
  protected correctionIn(panel: Panel): Correction {
    const name = panel.get(CALIBRATION)!;
    const [kind, ports = ''] = name.split('_');
    if (/^(none)?$/i.test(kind)) return { state: 'off', text: 'off' };
    const isFull = /^(SOLT|TRL|OSL)/i.test(kind) && this.ports.every((port) => ports.includes(String(port)));
    const state = isFull && (this.ports.length === 1 || !/^OSL/i.test(kind)) ? 'on' : 'changed';
    return { state, text: `${state}, ${name}` };
  }
}
