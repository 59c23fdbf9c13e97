/** Siglent SNA5000A and SNA6000A. They give any S-parameter of the ports that their traces drive. */
import type { Correction } from '../src/sweep/capture.js';
import { ScpiAnalyzer, type Panel, type Setup } from './scpi/scpi-analyzer.js';
import { optional } from './scpi/settings.js';
import { sameValue } from './scpi/syntax.js';
import { bandwidthRow, powerRow, type InstrumentLimits } from './scpi/stimulus.js';

/** The widest of the family. Each setting is read back. */
const LIMITS: InstrumentLimits = {
  lowestHz: 9e3,
  highestHz: 26.5e9,
  mostPoints: 20_001,
  widestIfHz: 1e6,
  mostPowerDbm: 10,
};
export class Siglent extends ScpiAnalyzer {
  static readonly dialect = 'siglent';
  static readonly models = /^SNA[56]\d{3}/;
  protected readonly words = {
    power: 'SOUR1:POW',
    ifBandwidth: 'SENS1:BWID',
    output: 'OUTP?',
    correction: 'SENS1:CORR:STAT',
  };
  protected override readonly portCountQuery = 'SERV:PORT:COUN?';

  protected async setUp(): Promise<Setup> {
    const { session, settings, plan, words, ports } = this;
    await settings.hold([
      { header: 'TRIG:SOUR', value: 'MAN', usual: 'INT' },
      { header: 'INIT1:CONT', value: 'ON', usual: 'ON' },
      optional('TRIG:POIN', 'OFF'),
      optional('FORM:DATA', 'ASC'),
      optional('SOUR1:POW:PORT:COUP', 'ON'),
      powerRow(words.power, plan, LIMITS),
      bandwidthRow(words.ifBandwidth, plan, LIMITS),
      optional('SENS1:AVER', 'OFF'),
    ]);
    // A trace has to be on before its parameter can be asked for.
    await settings.hold(ports.map((port) => ({ header: `DISP:WIND1:TRAC${port}`, value: 'ON', usual: 'ON' })));
    await settings.hold(ports.map((port) => ({ header: `CALC1:PAR${port}:DEF`, value: `S${port}${port}` })));
    return {
      ...(await this.setSpan(LIMITS)),
      watched: await session.known([`${words.correction}?`]),
      trigger: 'TRIG:SING',
    };
  }

  protected readTrace(parameter: string, count: number): Promise<Float64Array> {
    return this.session.queryDoubles(`SENS1:DATA:CORR? ${parameter}`, count, true);
  }

  protected correctionIn(panel: Panel): Correction {
    const reply = panel.get(`${this.words.correction}?`);
    const state = reply === undefined ? 'unknown' : sameValue(reply, 'OFF') ? 'off' : 'on';
    return { state, text: state };
  }
}
