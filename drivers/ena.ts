/** Agilent and Keysight ENA, written for the E5071C. */
import { InstrumentError } from '../src/errors.js';
import { range } from '../src/numeric/arrays.js';
import type { Correction } from '../src/sweep/capture.js';
import { PARAMETERS, type Parameter } from '../src/sweep/sweep.js';
import { ScpiAnalyzer, type Panel, type Setup } from './scpi/scpi-analyzer.js';
import { Disturbed } from './scpi/session.js';
import { linearSweep, setLevels, setLinearSweep, STIMULUS } from './scpi/stimulus.js';
import { chained } from './scpi/syntax.js';

const FIXED = {
  'FORM:DATA': 'REAL',
  'FORM:BORD': 'SWAP',
  'TRIG:SOUR': 'BUS',
  'INIT1:CONT': 'ON',
  [STIMULUS.averaging]: 'OFF',
};
const COUNT = 'CALC1:PAR:COUN';
const AXIS = 'SENS1:FREQ:DATA?';
const CORRECTED = 'SENS1:CORR:STAT?';
const MOST_TRACES = 16;
/** The widest of the family. It has no MIN and MAX queries to rely on, so each setting is read back instead. */
const LIMITS = { lowestHz: 9e3, highestHz: 20e9, mostPoints: 20001, widestIfHz: 500e3, mostPowerDbm: 10 };

export class Ena extends ScpiAnalyzer {
  static readonly models = /^E50[67]\d/;
  readonly queries = [
    ...[...new Set([...Object.values(STIMULUS), ...Object.keys(FIXED)]), COUNT].map((header) => `${header}?`),
    CORRECTED,
    AXIS,
  ];
  /** Our four traces come after the operator's. */
  #first = 1;

  protected async setUp(): Promise<Setup> {
    const { session, settings, plan } = this;
    const tellsCorrection = await session.knows(CORRECTED);
    const linear = await linearSweep(
      plan,
      LIMITS,
      settings,
      tellsCorrection ? Number(await session.query(CORRECTED)) !== 0 : undefined,
    );
    this.#first = Number(await settings.original(COUNT)) + 1;
    const last = this.#first + 3;
    if (last > MOST_TRACES)
      throw new InstrumentError(
        `channel 1 has ${this.#first - 1} traces; gaptune needs four more, and ${MOST_TRACES} are possible`,
      );
    for (const [header, value] of Object.entries({ ...FIXED, [COUNT]: last })) await settings.set(header, value);
    await session.command(PARAMETERS.map((parameter, k) => `CALC1:PAR${this.#first + k}:DEF ${parameter}`));
    await setLinearSweep(settings, linear);
    await setLevels(settings, plan, LIMITS);
    const [startHz, stopHz, ifBandwidthHz] = (
      await session.queryAll([STIMULUS.start, STIMULUS.stop, STIMULUS.ifBandwidth].map((header) => `${header}?`))
    ).map(Number);
    const frequencyHz = await session.queryDoubles(AXIS, linear.points);
    if (
      ![startHz - linear.startHz, stopHz - linear.stopHz, frequencyHz[0] - startHz, frequencyHz.at(-1)! - stopHz].every(
        (error) => Math.abs(error) <= 1,
      )
    )
      throw new Disturbed('the analyzer did not take the span');
    return {
      required: {
        ...FIXED,
        [COUNT]: last,
        [STIMULUS.type]: 'LIN',
        [STIMULUS.start]: startHz,
        [STIMULUS.stop]: stopHz,
        [STIMULUS.points]: linear.points,
      },
      watched: [
        ...range(this.#first, last + 1).map((trace) => `CALC1:PAR${trace}:DEF?`),
        ...(tellsCorrection ? [CORRECTED] : []),
      ],
      trigger: 'TRIG:SING',
      triggers: 1,
      readings: plan.averages,
      sweepSeconds: 2 * linear.points * (1 / ifBandwidthHz + 1e-4),
      frequencyHz,
      warnings: plan.segments.length > 1 ? ['On an ENA, one linear sweep covers the segments.'] : [],
    };
  }

  protected traceQuery(parameter: Parameter): string {
    return chained([`CALC1:PAR${this.#first + PARAMETERS.indexOf(parameter)}:SEL`, 'CALC1:DATA:SDAT?']);
  }

  protected hasTraces(panel: Panel): boolean {
    return PARAMETERS.every((parameter, k) => panel.get(`CALC1:PAR${this.#first + k}:DEF?`) === parameter);
  }

  protected correctionIn(panel: Panel): Correction {
    const state = !panel.has(CORRECTED) ? 'unknown' : Number(panel.get(CORRECTED)) ? 'on' : 'off';
    return { state, text: state };
  }

  protected async restore(): Promise<void> {
    await this.session.write('CALC1:PAR1:SEL');
    await this.settings.restore([
      COUNT,
      STIMULUS.start,
      STIMULUS.stop,
      STIMULUS.points,
      STIMULUS.type,
      STIMULUS.ifBandwidth,
      STIMULUS.power,
      ...Object.keys(FIXED),
    ]);
  }
}
