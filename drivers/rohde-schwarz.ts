/** Rohde & Schwarz ZNB, ZNL and ZVA. */
import { InstrumentError } from '../src/errors.js';
import type { Correction } from '../src/sweep/capture.js';
import { NamedTraces } from './scpi/named-traces.js';
import { ScpiAnalyzer, type Panel, type Setup } from './scpi/scpi-analyzer.js';
import { Disturbed } from './scpi/session.js';
import { optional } from './scpi/settings.js';
import { bandwidthRow, powerRow } from './scpi/stimulus.js';
import { listIn, unquoted } from './scpi/syntax.js';

const CATALOG = 'CALC1:PAR:CAT?';
const CHANNELS = 'CONF:CHAN:CAT?';
const [CORRECTED, LABEL] = ['SENS1:CORR?', 'SENS1:CORR:SST?'];
export class RohdeSchwarz extends ScpiAnalyzer {
  static readonly dialect = 'znb';
  static readonly models = /^(ZN[ABCDL]|ZV[ABLT])/;
  static readonly signature = 'SYST:FREQ? MIN';
  protected readonly words = {
    power: 'SOUR1:POW',
    ifBandwidth: 'SENS1:BAND',
    output: 'OUTP1?',
    correction: 'SENS1:CORR',
  };
  protected override readonly portCountQuery = 'INST:PORT:COUN?';
  readonly #traces = new NamedTraces(
    this.settings,
    {
      catalog: CATALOG,
      define: (name, parameter) => `CALC1:PAR:SDEF '${name}','${parameter}'`,
    },
    this.parameters,
  );

  protected async setUp(): Promise<Setup> {
    const { session, settings, plan, words } = this;
    const language = unquoted((await session.tryQuery('SYST:LANG?')) ?? 'SCPI');
    if (!/^(SCPI|DEF)/i.test(language))
      throw new InstrumentError(`the analyzer is set to imitate another (${language}); choose its own remote language`);
    const [lowestHz, highestHz] = (await session.queryAll([RohdeSchwarz.signature, 'SYST:FREQ? MAX'])).map(Number);
    const limits = {
      lowestHz,
      highestHz,
      mostPoints: /^ZV/.test(session.model) ? 60_001 : 100_001,
      widestIfHz: 500e3,
      mostPowerDbm: 0,
    };
    // Pairs of a number and a name.
    const others = listIn((await session.tryQuery(CHANNELS)) ?? '').filter(
      (item, k) => k % 2 === 0 && Number(item) > 1,
    );
    if (await this.#traces.areLeftOver()) settings.assume('INIT1:CONT', 'ON');
    await settings.hold([
      { header: 'INIT1:CONT', value: 'OFF' },
      ...others.map((channel) => optional(`INIT${channel}:CONT`, 'OFF')),
      optional('INIT1:SCOP', 'SING'),
      { header: 'TRIG1:SEQ:SOUR', value: 'IMM' },
      optional('SENS1:SWE:COUN', '1'),
      { header: 'FORM', value: 'REAL,64' },
      { header: 'FORM:BORD', value: 'SWAP' },
      ...[...new Set([1, 2, ...this.ports])].map((port) => optional(`SOUR1:POW${port}:OFFS`, '0,CPAD')),
      powerRow(words.power, plan, limits),
      bandwidthRow(words.ifBandwidth, plan, limits),
      { header: 'SENS1:AVER:STAT', value: 'OFF' },
    ]);
    await this.#traces.define();
    const span = await this.setSpan(limits);
    const stimulus = await session.queryDoubles('CALC1:DATA:STIM?', span.frequencyHz.length);
    if (stimulus.some((hz, k) => !(Math.abs(hz - span.frequencyHz[k]) <= 1)))
      throw new Disturbed('the analyzer did not take the span');
    return { ...span, watched: [CATALOG, ...(await session.known([CORRECTED, LABEL]))], trigger: 'INIT1:IMM' };
  }

  /** The reply to a query in the same message as its setting is undefined. Asking for the selection proves it too. */
  protected async readTrace(parameter: string, count: number): Promise<Float64Array> {
    await this.session.write(this.#traces.select(parameter));
    const pairs = await this.session.queryDoubles('CALC1:DATA? SDAT', count);
    if (
      !unquoted(await this.session.query('CALC1:PAR:SEL?'))
        .toUpperCase()
        .endsWith(`_${parameter}`)
    )
      throw new Disturbed('another trace was selected on the analyzer');
    return pairs;
  }

  protected override hasTraces(panel: Panel): boolean {
    return this.#traces.areIn(panel.get(CATALOG)!);
  }

  protected correctionIn(panel: Panel): Correction {
    const label = unquoted(panel.get(LABEL) ?? 'Cal');
    if (!panel.has(CORRECTED)) return { state: 'unknown', text: 'unknown' };
    const isOff = !Number(panel.get(CORRECTED)) || /off|^$/i.test(label);
    const state = isOff
      ? 'off'
      : /^(cai|cal int)/i.test(label)
        ? 'interpolated'
        : /^cal$/i.test(label)
          ? 'on'
          : 'changed';
    return { state, text: state };
  }
}
