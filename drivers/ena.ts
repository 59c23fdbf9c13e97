/** Agilent and Keysight ENA, written for the E5071C and the E5062A. Its traces have numbers. */
import { range } from '../src/numeric/arrays.js';
import type { Correction } from '../src/sweep/capture.js';
import type { Parameter } from '../src/sweep/sweep.js';
import { ScpiAnalyzer, type Panel, type Setup } from './scpi/scpi-analyzer.js';
import { Disturbed } from './scpi/session.js';
import type { Setting } from './scpi/settings.js';
import { bandwidthRow, powerRow, type InstrumentLimits } from './scpi/stimulus.js';
import { chained } from './scpi/syntax.js';

export type EnaLimits = InstrumentLimits & { readonly mostTraces: number; readonly channels: number };

const COUNT = 'CALC1:PAR:COUN';
const ACTIVE = 'SERV:CHAN1:TRAC:ACT?';
const AXIS = 'SENS1:FREQ:DATA?';
/** It has no MIN and MAX queries to rely on, so these are the widest of each family, and each setting is read back. */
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
  protected readonly isText: boolean = false;
  /** Ours come after the operator's. Where there is no room, the last of those are borrowed. */
  #first = 1;

  protected limits(): Promise<EnaLimits> {
    const { model } = this.session;
    return Promise.resolve(
      /^E506[12]A/.test(model) ? LIMITS.E5062A : { ...LIMITS.E5071, mostTraces: /^E506/.test(model) ? 4 : 16 },
    );
  }

  protected async setUp(): Promise<Setup> {
    const { session, settings, plan, words, parameters, isText } = this;
    const limits = await this.limits();
    const optional = (header: string, value: string): Setting => ({ header, value, isOptional: true });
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
    settings.onLeaving('selection', () => session.write(`CALC1:PAR${Number(active) || 1}:SEL`));
    await settings.hold([
      { header: COUNT, value: (own) => Math.min(limits.mostTraces, Number(own) + parameters.length) },
    ]);
    this.#first = Number(settings.held.get(`${COUNT}?`)) - parameters.length + 1;
    await settings.hold(
      parameters.map((parameter) => ({ header: `CALC1:PAR${this.traceOf(parameter)}:DEF`, value: parameter })),
    );

    const span = await this.setSpan(limits);
    const frequencyHz = await session.queryDoubles(AXIS, span.frequencyHz.length, isText);
    if (frequencyHz.some((hz, k) => !(Math.abs(hz / span.frequencyHz[k] - 1) < 1e-8)))
      throw new Disturbed('the analyzer did not take the span');
    return {
      ...span,
      watched: await session.known(this.correctionQueries()),
      trigger: chained([...(present.includes('INIT1:CONT') ? [] : ['INIT']), 'TRIG:SING']),
    };
  }

  protected traceOf(parameter: Parameter): number {
    return this.#first + this.parameters.indexOf(parameter);
  }

  protected readTrace(parameter: Parameter, count: number): Promise<Float64Array> {
    return this.session.queryDoubles(chained([`CALC1:PAR${this.traceOf(parameter)}:SEL`, 'CALC1:DATA:SDAT?']), count);
  }

  /** They are settings that are held. */
  protected hasTraces(): boolean {
    return true;
  }

  protected correctionQueries(): string[] {
    return [`${this.words.correction}?`];
  }

  protected correctionIn(panel: Panel): Correction {
    const reply = panel.get(`${this.words.correction}?`);
    const state = reply === undefined ? 'unknown' : Number(reply) ? 'on' : 'off';
    return { state, text: state };
  }
}
