/** Keysight FieldFox, in its network analyzer mode. It has one channel of four traces, and sweeps only linearly. */
import { InstrumentError } from '../src/errors.js';
import type { Correction } from '../src/sweep/capture.js';
import { holdNumberedTraces } from './scpi/numbered-traces.js';
import { ScpiAnalyzer, type Panel, type Setup } from './scpi/scpi-analyzer.js';
import { bandwidthRow, powerRow, type InstrumentLimits } from './scpi/stimulus.js';
import { chained, listIn, unquoted } from './scpi/syntax.js';

const MODE = 'INST?';
const METHOD = 'SENS:CORR:COLL:METH:TYPE?';
/** The widest of the family. Each setting is read back. */
const LIMITS: InstrumentLimits = {
  lowestHz: 30e3,
  highestHz: 54e9,
  mostPoints: 10_001,
  widestIfHz: 100e3,
  mostPowerDbm: 3,
};
const MOST_TRACES = 4;
/** Either of these options adds S12 and S22. */
const FULL_TWO_PORT = ['122', '211'];

export class FieldFox extends ScpiAnalyzer {
  static readonly dialect = 'fieldfox';
  static readonly models = /^N99\d\d/;
  static readonly signature = 'SENS:CORR:USER?';
  protected readonly words = { power: 'SOUR:POW', ifBandwidth: 'SENS:BWID', correction: 'SENS:CORR:USER' };
  protected override readonly stimulus = {
    start: 'SENS:FREQ:STAR',
    stop: 'SENS:FREQ:STOP',
    points: 'SENS:SWE:POIN',
    time: 'SENS:SWE:TIME',
  };
  #isOnePath = false;
  #first = 1;

  protected override get parameters(): readonly string[] {
    return super.parameters.slice(0, this.#isOnePath ? 2 : undefined);
  }

  protected async setUp(): Promise<Setup> {
    const { session, settings, plan, words } = this;
    // A change of mode turns the source on, and can lose a calibration. That is the operator's to decide.
    const mode = await session.query(MODE);
    if (unquoted(mode) !== 'NA')
      throw new InstrumentError(`the FieldFox is in its ${unquoted(mode)} mode; choose NA, and calibrate there`);
    settings.held.set(MODE, mode);
    const options = await session.tryQuery('*OPT?');
    this.#isOnePath = options !== null && !listIn(options).some((option) => FULL_TWO_PORT.includes(option));
    await settings.hold([
      { header: 'INIT:CONT', value: 0 },
      { header: 'FORM', value: 'ASC,0' },
      // Its "high" is all that the source gives, whatever the level says.
      { header: 'SOUR:POW:ALC', value: 'MAN' },
      powerRow(words.power, plan, LIMITS),
      bandwidthRow(words.ifBandwidth, plan, LIMITS),
      { header: 'SENS:AVER:COUN', value: 1 },
    ]);
    // It does not tell which trace is selected.
    this.#first = await holdNumberedTraces(settings, 'CALC', this.parameters, MOST_TRACES, 1);
    return {
      ...(await this.setSpan(LIMITS)),
      watched: await session.known([`${words.correction}?`, METHOD]),
      trigger: 'INIT:IMM',
    };
  }

  protected readTrace(parameter: string, count: number): Promise<Float64Array> {
    const select = `CALC:PAR${this.#first + this.parameters.indexOf(parameter)}:SEL`;
    return this.session.queryDoubles(chained([select, 'CALC:DATA:SDATA?']), count, true);
  }

  /** The factory's calibration ends at the instrument's own connectors, so it counts as none. */
  protected correctionIn(panel: Panel): Correction {
    const reply = panel.get(`${this.words.correction}?`);
    if (reply === undefined) return { state: 'unknown', text: 'unknown' };
    if (!Number(reply)) return { state: 'off', text: 'off: the factory’s calibration at most' };
    const method = unquoted(panel.get(METHOD) ?? '');
    const state = this.ports.length > 1 && /resp|SOLT1|1.?port/i.test(method) ? 'changed' : 'on';
    return { state, text: method ? `${state}, ${method}` : state };
  }
}
