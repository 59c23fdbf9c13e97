/**
 * Agilent and Keysight PNA, written for the E8363B, and the newer models that speak its dialect. A command that is not
 * confirmed on the E8363B is asked about first.
 */
import { range, sum } from '../src/numeric/arrays.js';
import type { Correction } from '../src/sweep/capture.js';
import { PnaCalibration, PORT_COUNT } from './pna-calibration.js';
import { AXIS, setSegments } from './pna-segments.js';
import { NamedTraces, type TraceWords } from './scpi/named-traces.js';
import { ScpiAnalyzer, type Panel, type Setup } from './scpi/scpi-analyzer.js';
import { optional, type Setting } from './scpi/settings.js';
import { bandwidthRow, powerRow, STIMULUS, SWEEP_TYPE, type InstrumentLimits } from './scpi/stimulus.js';
import { chained, listIn, unquoted } from './scpi/syntax.js';

const CLASSIC = /^(E83\d\d|N33\d\d|N52\d\d)/;
const TRACES: Record<'classic' | 'newer', TraceWords> = {
  classic: { catalog: 'CALC1:PAR:CAT?', define: (name, parameter) => `CALC1:PAR:DEF '${name}',${parameter}` },
  newer: {
    catalog: 'CALC1:PAR:CAT:EXT?',
    define: (name, parameter) => `CALC1:PAR:DEF:EXT '${name}','${parameter}'`,
    numbers: 'SYST:MEAS:CAT? 1',
  },
};
const CHANNELS = 'SYST:CHAN:CAT?';
const CORRECTION = {
  corrected: 'SENS1:CORR:STAT?',
  indicator: 'CALC1:CORR:IND?',
  type: 'CALC1:CORR:TYPE?',
  extension: 'SENS1:CORR:EXT?',
};
const EXTENSIONS = ['SENS1:CORR:EXT:PORT1?', 'SENS1:CORR:EXT:PORT2?'];
export class Pna extends ScpiAnalyzer {
  static readonly dialect = 'pna';
  static readonly models = /^(E83\d\d|N33\d\d|N52\d\d|E508\d|P50\d\d|P93\d\d|M937\d|M98\d\d)/;
  static readonly signature = 'SENS1:SWE:MODE?';
  readonly calibration = new PnaCalibration(this);
  protected readonly words = {
    power: 'SOUR1:POW1',
    ifBandwidth: 'SENS1:BAND',
    output: 'OUTP?',
    correction: 'SENS1:CORR:STAT',
  };
  protected override readonly portCountQuery = PORT_COUNT;
  protected override readonly mayTriggerPoints = true;
  readonly #traces = new NamedTraces(
    this.settings,
    TRACES[CLASSIC.test(this.session.model) ? 'classic' : 'newer'],
    this.parameters,
  );

  protected async setUp(): Promise<Setup> {
    const { session, settings, plan, words } = this;
    const wasKilled = await this.#traces.areLeftOver();
    const limits = await this.#limits();
    const triggering = await this.#triggering();
    if (wasKilled) for (const { header, usual } of triggering) if (usual) settings.assume(header, usual);
    const present = await settings.hold(triggering);
    await this.#traces.define();

    const averagesItself = plan.averages > 1 && (await session.knows('SENS1:AVER:COUN?'));
    await settings.hold([
      { header: 'FORM:DATA', value: 'REAL,64', usual: 'ASC,0' },
      { header: 'FORM:BORD', value: 'SWAP', usual: 'NORM' },
      powerRow(words.power, plan, limits),
      ...range(2, Math.max(2, this.ports.length) + 1).map((port) => ({
        ...powerRow(`SOUR1:POW${port}`, plan, limits),
        isOptional: true,
      })),
      bandwidthRow(words.ifBandwidth, plan, limits),
      { header: 'SENS1:AVER', value: averagesItself ? 'ON' : 'OFF', usual: 'OFF' },
      ...(averagesItself
        ? [{ header: 'SENS1:AVER:COUN', value: plan.averages }, optional('SENS1:AVER:MODE', 'SWE')]
        : []),
      optional('SENS1:CORR:INT', 'ON'),
    ]);
    const wantsSegments =
      plan.segments.length > 1 && sum(plan.segments.map(({ points }) => points)) <= limits.mostPoints;
    const span = await this.setSpan(limits, wantsSegments ? () => setSegments(settings, plan.segments) : undefined);
    await settings.hold([{ header: 'FORM:DATA', value: 'REAL,64' }]);
    const corrections = (await session.knows(CORRECTION.corrected))
      ? await session.known([...Object.values(CORRECTION), ...EXTENSIONS])
      : [];
    return {
      ...span,
      watched: [
        this.#traces.words.catalog,
        ...(corrections.length > 0 ? [this.#traces.select(this.mainParameter)] : []),
        ...corrections,
      ],
      trigger: present.includes('TRIG:SCOP') ? 'INIT1:IMM' : 'INIT:IMM',
      restartAverage: averagesItself ? 'SENS1:AVER:CLE' : undefined,
      axisQuery: settings.held.get(`${SWEEP_TYPE}?`) === 'SEGM' ? AXIS : undefined,
    };
  }

  protected readTrace(parameter: string, count: number): Promise<Float64Array> {
    return this.session.queryDoubles(chained([this.#traces.select(parameter), 'CALC1:DATA? SDATA']), count);
  }

  protected override hasTraces(panel: Panel): boolean {
    return this.#traces.areIn(panel.get(this.#traces.words.catalog)!);
  }

  protected correctionIn(panel: Panel): Correction {
    const corrected = panel.get(CORRECTION.corrected);
    if (corrected === undefined)
      return { state: 'unknown', text: 'unknown: this firmware does not tell; look at the analyzer’s status bar' };
    const indicator = unquoted(panel.get(CORRECTION.indicator) ?? '');
    if (Number(corrected) === 0 || /^(NONE|INV)/.test(indicator)) return { state: 'off', text: 'off' };
    const type = unquoted(panel.get(CORRECTION.type) ?? '');
    const ports =
      /\(([\d, ]+)\)/.exec(type)?.[1].split(',').map(Number) ?? range(1, Number(/([34]).?P/.exec(type)?.[1] ?? 2) + 1);
    const isFull = (this.ports.length > 1 ? /[234].?P|two|TRL/i : /[1-4].?P|one|two|TRL/i).test(type);
    const isPartial = type !== '' && !(isFull && this.ports.every((port) => ports.includes(port)));
    const state =
      isPartial || indicator.startsWith('DELT') ? 'changed' : indicator.startsWith('INT') ? 'interpolated' : 'on';
    const extension = Number(panel.get(CORRECTION.extension))
      ? `port extensions ${EXTENSIONS.map((query) => `${Number((Number(panel.get(query)) * 1e12).toFixed(2))} ps`).join(' and ')}`
      : '';
    return { state, text: [state, type, extension].filter((part) => part).join(', ') };
  }

  async #limits(): Promise<InstrumentLimits> {
    const { power, ifBandwidth } = this.words;
    const queries = [
      `${STIMULUS.start}? MIN`,
      ...[STIMULUS.stop, STIMULUS.points, ifBandwidth, power].map((header) => `${header}? MAX`),
      `${power}? MIN`,
    ];
    const [lowestHz, highestHz, mostPoints, widestIfHz, mostPowerDbm, leastPowerDbm] = (
      await this.session.queryAll(queries)
    ).map(Number);
    return { lowestHz, highestHz, mostPoints, widestIfHz, mostPowerDbm, leastPowerDbm };
  }

  /**
   * Any channel that is not on hold would take our trigger. The scope comes after the trigger's mode, so that it is put
   * back before: setting it to ALL clears that mode.
   */
  async #triggering(): Promise<Setting[]> {
    const { session, settings } = this;
    const catalog = await session.tryQuery(CHANNELS);
    if (catalog !== null) settings.held.set(CHANNELS, catalog);
    const channels = listIn(catalog ?? '1')
      .map(Number)
      .filter((channel) => channel > 0);
    return [
      ...channels.map((channel) => ({ header: `SENS${channel}:SWE:MODE`, value: 'HOLD', usual: 'CONT' })),
      (await session.knows('TRIG:SOUR?'))
        ? { header: 'TRIG:SOUR', value: 'MAN', usual: 'IMM' }
        : { header: 'INIT:CONT', value: 'OFF', usual: 'ON' },
      (await session.knows('SENS1:SWE:TRIG:MODE?'))
        ? optional('SENS1:SWE:TRIG:MODE', 'CHAN')
        : optional('SENS1:SWE:TRIG:POIN', 'OFF'),
      optional('TRIG:SCOP', 'CURR'),
    ];
  }
}
