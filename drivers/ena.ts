/** Agilent and Keysight ENA, written for the E5071C and the E5062A. Its traces have numbers. */
import { InstrumentError } from '../src/errors.js';
import { range } from '../src/numeric/arrays.js';
import type { Correction } from '../src/sweep/capture.js';
import { holdNumberedTraces } from './scpi/numbered-traces.js';
import { ScpiAnalyzer, type Panel, type Setup } from './scpi/scpi-analyzer.js';
import { Disturbed } from './scpi/session.js';
import { optional } from './scpi/settings.js';
import { bandwidthRow, powerRow, type InstrumentLimits } from './scpi/stimulus.js';
import { chained, unquoted } from './scpi/syntax.js';

export type EnaLimits = InstrumentLimits & { readonly mostTraces: number; readonly channels: number };

const ACTIVE = 'SERV:CHAN1:TRAC:ACT?';
const AXIS = 'SENS1:FREQ:DATA?';
/** The widest of each family, for what its SERVice branch does not tell. Each setting is read back. */
const LIMITS: Record<'E5071' | 'E5062A', EnaLimits> = {
  E5071: {
    lowestHz: 5,
    highestHz: 20e9,
    mostPoints: 20001,
    widestIfHz: 500e3,
    mostPowerDbm: 10,
    mostTraces: 16,
    channels: 16,
  },
  E5062A: {
    lowestHz: 300e3,
    highestHz: 3e9,
    mostPoints: 1601,
    widestIfHz: 30e3,
    mostPowerDbm: 10,
    mostTraces: 4,
    channels: 4,
  },
};

const ASKED_LIMITS = [
  ['lowestHz', 'SERV:SWE:FREQ:MIN?'],
  ['highestHz', 'SERV:SWE:FREQ:MAX?'],
  ['mostPoints', 'SERV:SWE:POIN?'],
  ['mostTraces', 'SERV:CHAN:TRAC:COUN?'],
] as const;

export class Ena extends ScpiAnalyzer {
  static readonly dialect: string = 'ena';
  static readonly models: RegExp = /^E50[67]\d/;
  static readonly signature: string = 'CALC1:PAR1:DEF?';
  protected readonly words = {
    power: 'SOUR1:POW',
    ifBandwidth: 'SENS1:BAND',
    output: 'OUTP?',
    correction: 'SENS1:CORR:STAT',
  };
  protected override readonly portCountQuery = 'SERV:PORT:COUN?';
  protected readonly isText: boolean = false;
  #first = 1;

  protected get familyLimits(): EnaLimits {
    const { model } = this.session;
    return /^E506[12]A/.test(model) ? LIMITS.E5062A : { ...LIMITS.E5071, mostTraces: /^E506/.test(model) ? 4 : 16 };
  }

  async #limits(): Promise<EnaLimits> {
    const limits = { ...this.familyLimits };
    for (const [name, query] of ASKED_LIMITS) limits[name] = Number(await this.session.tryQuery(query)) || limits[name];
    if (limits.mostTraces < this.parameters.length)
      throw new InstrumentError(
        `${this.parameters.length} traces are needed, and the analyzer is set up for ${limits.mostTraces} in a channel; raise that in its channel and trace set-up`,
      );
    return limits;
  }

  protected async setUp(): Promise<Setup> {
    const { session, settings, plan, words, parameters, isText } = this;
    const limits = await this.#limits();
    const active = (await session.tryQuery(ACTIVE)) ?? '1';
    const present = await settings.hold([
      { header: 'TRIG:SOUR', value: 'BUS' },
      optional('INIT1:CONT', 'ON'),
      ...range(2, limits.channels + 1).map((channel) => optional(`INIT${channel}:CONT`, 'OFF')),
      optional('TRIG:POIN', 'OFF'),
      ...(isText
        ? [optional('FORM:DATA', 'ASC')]
        : [
            { header: 'FORM:DATA', value: 'REAL' },
            { header: 'FORM:BORD', value: 'SWAP' },
          ]),
      optional('SOUR1:POW:PORT:COUP', 'ON'),
      powerRow(words.power, plan, limits),
      bandwidthRow(words.ifBandwidth, plan, limits),
      { header: 'SENS1:AVER', value: 'OFF' },
    ]);
    this.#first = await holdNumberedTraces(settings, 'CALC1', parameters, limits.mostTraces, Number(active) || 1);

    const span = await this.setSpan(limits);
    const frequencyHz = await session.queryDoubles(AXIS, span.frequencyHz.length, isText);
    if (frequencyHz.some((hz, k) => !(Math.abs(hz / span.frequencyHz[k] - 1) < 1e-8)))
      throw new Disturbed('the analyzer did not take the span');
    return {
      ...span,
      watched: await session.known([`${words.correction}?`, this.#typeQuery]),
      trigger: chained([...(present.includes('INIT1:CONT') ? [] : ['INIT']), 'TRIG:SING']),
    };
  }

  protected traceOf(parameter: string): number {
    return this.#first + this.parameters.indexOf(parameter);
  }

  protected readTrace(parameter: string, count: number): Promise<Float64Array> {
    return this.session.queryDoubles(chained([`CALC1:PAR${this.traceOf(parameter)}:SEL`, 'CALC1:DATA:SDAT?']), count);
  }

  get #typeQuery(): string {
    return `SENS1:CORR:TYPE${this.traceOf(this.mainParameter)}?`;
  }

  /** The kind of a trace's calibration comes with its ports, as in SOLT2,1,2. A mere response is not enough. */
  protected correctionIn(panel: Panel): Correction {
    const reply = panel.get(`${this.words.correction}?`);
    const plain = reply === undefined ? 'unknown' : Number(reply) ? 'on' : 'off';
    const [kind, ...ports] = unquoted(panel.get(this.#typeQuery) ?? '').split(/\s*,\s*/);
    if (plain !== 'on' || kind === '') return { state: plain, text: plain };
    if (kind === 'NONE') return { state: 'off', text: 'off' };
    const isFull = /^(SOLT|TRL)/.test(kind) && this.ports.every((port) => ports.map(Number).includes(port));
    const state = isFull ? 'on' : 'changed';
    return { state, text: `${state}, ${kind}` };
  }
}
