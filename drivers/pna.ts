/**
 * Agilent and Keysight PNA, written for the E8363B. A command that is not confirmed on that model is asked about first.
 */
import { linspace, sum } from '../src/numeric/arrays.js';
import type { Correction } from '../src/sweep/capture.js';
import type { SweepPlan } from '../src/station/analyzer.js';
import { frequenciesOf } from '../src/station/sweep-plan.js';
import { PARAMETERS, type Parameter } from '../src/sweep/sweep.js';
import { PnaCalibration } from './pna-calibration.js';
import { ScpiAnalyzer, type Panel, type Setup } from './scpi/scpi-analyzer.js';
import { Disturbed, type ScpiSession } from './scpi/session.js';
import { linearSweep, setLevels, setLinearSweep, STIMULUS, type InstrumentLimits } from './scpi/stimulus.js';
import { chained, listIn, scpiString, unquoted } from './scpi/syntax.js';

const LIMIT_QUERIES = [
  `${STIMULUS.start}? MIN`,
  `${STIMULUS.stop}? MAX`,
  `${STIMULUS.points}? MAX`,
  `${STIMULUS.ifBandwidth}? MAX`,
  `${STIMULUS.power}? MAX`,
];
const FORMAT = { 'FORM:DATA': 'REAL,64', 'FORM:BORD': 'SWAP' };
const HOLD = { 'INIT:CONT': 'OFF', 'SENS1:SWE:MODE': 'HOLD' };
/** Setting these is confirmed, but asking for them is not. */
const USUAL = {
  'FORM:DATA': 'ASC,0',
  'FORM:BORD': 'NORM',
  'INIT:CONT': 'ON',
  'SENS1:SWE:MODE': 'CONT',
  [STIMULUS.averaging]: 'OFF',
};
const CATALOG = 'CALC1:PAR:CAT?';
const UNCONFIRMED = {
  selected: 'CALC1:PAR:SEL?',
  source: 'TRIG:SOUR?',
  scope: 'TRIG:SCOP?',
  sweepTime: 'SENS1:SWE:TIME?',
  averageCount: 'SENS1:AVER:COUN?',
  axis: 'SENS1:X?',
  segments: 'SENS1:SEGM:LIST? SSTOP',
  corrected: 'SENS1:CORR:STAT?',
  indicator: 'CALC1:CORR:IND?',
  type: 'CALC1:CORR:TYPE?',
  extension: 'SENS1:CORR:EXT?',
};
const EXTENSIONS = ['SENS1:CORR:EXT:PORT1?', 'SENS1:CORR:EXT:PORT2?'];

const traceName = (parameter: Parameter): string => `gaptune_${parameter}`;
const select = (name: string): string => `CALC1:PAR:SEL ${scpiString(name)}`;

/** A receiver's parameter has a comma in it, so the list is searched by name and never paired up. */
function parameterOf(catalog: string, name: string): string | undefined {
  const items = listIn(catalog);
  return items.includes(name) ? items[items.indexOf(name) + 1] : undefined;
}

export class Pna extends ScpiAnalyzer {
  static readonly models = /^(E83\d\d|N33\d\d|N52\d\d)/;
  readonly calibration = new PnaCalibration(this);
  readonly queries = [
    ...LIMIT_QUERIES,
    ...[...Object.values(STIMULUS), ...Object.keys({ ...FORMAT, ...HOLD })].map((header) => `${header}?`),
    CATALOG,
    ...Object.values(UNCONFIRMED),
    ...EXTENSIONS,
    ...PnaCalibration.queries,
  ];
  #selected: string | undefined;
  #segmentTable: string | undefined;
  #turnedCorrectionOff = false;
  #wasLeftOnHold = false;

  constructor(session: ScpiSession, plan: SweepPlan) {
    super(session, plan, USUAL);
  }

  protected async setUp(): Promise<Setup> {
    const { session, settings, plan } = this;
    const [lowestHz, highestHz, mostPoints, widestIfHz, mostPowerDbm] = (await session.queryAll(LIMIT_QUERIES)).map(
      Number,
    );
    const limits = { lowestHz, highestHz, mostPoints, widestIfHz, mostPowerDbm };
    const wasCorrected = await this.#isCorrected();
    const linear = await linearSweep(plan, limits, settings, wasCorrected);

    await this.#defineTraces();
    if (!this.#wasLeftOnHold && (await session.knows(UNCONFIRMED.source))) await settings.original('TRIG:SOUR');
    await settings.original('SENS1:SWE:MODE');
    const hasScope = await session.knows(UNCONFIRMED.scope);
    for (const [header, value] of Object.entries({ ...HOLD, ...(hasScope ? { 'TRIG:SCOP': 'CURR' } : {}), ...FORMAT }))
      await settings.set(header, value);

    const segmented =
      plan.segments.length > 1 && (await session.knows(UNCONFIRMED.axis)) && (await this.#setSegments(limits));
    if (!segmented) await setLinearSweep(settings, linear);
    await setLevels(settings, plan, limits);
    this.#turnedCorrectionOff ||= wasCorrected === true && !(await this.#isCorrected());

    const averagesItself = plan.averages > 1 && (await session.knows(UNCONFIRMED.averageCount));
    const averaging: Record<string, string | number> = averagesItself
      ? { 'SENS1:AVER:COUN': plan.averages, [STIMULUS.averaging]: 'ON' }
      : { [STIMULUS.averaging]: 'OFF' };
    for (const [header, value] of Object.entries(averaging)) await settings.set(header, value);

    // The instrument may round a span to whole hertz, so what it says is what counts.
    const [startHz, stopHz, ifBandwidthHz] = (
      await session.queryAll([STIMULUS.start, STIMULUS.stop, STIMULUS.ifBandwidth].map((header) => `${header}?`))
    ).map(Number);
    if (!segmented && !(Math.abs(startHz - linear.startHz) <= 1 && Math.abs(stopHz - linear.stopHz) <= 1))
      throw new Disturbed('the analyzer did not take the span');
    const planned = segmented ? frequenciesOf(plan.segments) : linspace(startHz, stopHz, linear.points);
    const frequencyHz = segmented ? await session.queryDoubles(UNCONFIRMED.axis, planned.length) : planned;
    if (frequencyHz.some((hz, k) => Math.abs(hz - planned[k]) > 1))
      throw new Disturbed('the analyzer did not take the segments');
    // Full two-port correction sweeps twice, and a stepped point takes 0.3 ms at least.
    const estimate = 2 * planned.length * (1 / ifBandwidthHz + 3e-4);
    return {
      required: {
        ...HOLD,
        ...FORMAT,
        ...averaging,
        ...(segmented
          ? { [STIMULUS.type]: 'SEGM' }
          : {
              [STIMULUS.type]: 'LIN',
              [STIMULUS.start]: startHz,
              [STIMULUS.stop]: stopHz,
              [STIMULUS.points]: linear.points,
            }),
      },
      watched: [CATALOG, ...(await this.#correctionQueries())],
      trigger: hasScope ? 'INIT1:IMM' : 'INIT:IMM',
      triggers: averagesItself ? plan.averages : 1,
      readings: averagesItself ? 1 : plan.averages,
      restart: averagesItself ? 'SENS1:AVER:CLE' : undefined,
      sweepSeconds: (await session.knows(UNCONFIRMED.sweepTime))
        ? 2 * Number(await session.query(UNCONFIRMED.sweepTime))
        : estimate,
      frequencyHz,
      axisQuery: segmented ? UNCONFIRMED.axis : undefined,
      warnings:
        plan.segments.length > 1 && !segmented
          ? ['This firmware cannot report a segmented sweep’s frequencies, so one linear sweep covers the segments.']
          : [],
    };
  }

  protected traceQuery(parameter: Parameter): string {
    return chained([select(traceName(parameter)), 'CALC1:DATA? SDATA']);
  }

  protected hasTraces(panel: Panel): boolean {
    return PARAMETERS.every((parameter) => parameterOf(panel.get(CATALOG)!, traceName(parameter)) === parameter);
  }

  protected correctionIn(panel: Panel): Correction {
    const corrected = panel.get(UNCONFIRMED.corrected);
    if (corrected === undefined)
      return { state: 'unknown', text: 'unknown: this firmware does not tell; look at the analyzer’s status bar' };
    const indicator = unquoted(panel.get(UNCONFIRMED.indicator) ?? '');
    if (Number(corrected) === 0 || /^(NONE|INV)/.test(indicator)) return { state: 'off', text: 'off' };
    const type = unquoted(panel.get(UNCONFIRMED.type) ?? '');
    const isPartial = type !== '' && !/2.?P|two|TRL/i.test(type);
    const state =
      isPartial || indicator.startsWith('DELT') ? 'changed' : indicator.startsWith('INT') ? 'interpolated' : 'on';
    const extension = Number(panel.get(UNCONFIRMED.extension))
      ? `port extensions ${EXTENSIONS.map((query) => `${Number((Number(panel.get(query)) * 1e12).toFixed(2))} ps`).join(' and ')}`
      : '';
    return { state, text: [state, type, extension].filter((part) => part).join(', ') };
  }

  protected async restore(): Promise<void> {
    const { session, settings } = this;
    const catalog = await session.query(CATALOG);
    for (const name of PARAMETERS.map(traceName))
      if (parameterOf(catalog, name)) await session.write(`CALC1:PAR:DEL '${name}'`);
    if (this.#selected && parameterOf(catalog, this.#selected)) await session.write(select(this.#selected));
    if (this.#segmentTable)
      await session.write(
        `${STIMULUS.type} LIN`,
        'FORM:DATA ASC,0',
        'SENS1:SEGM:DEL:ALL',
        `SENS1:SEGM:LIST SSTOP,${this.#segmentTable}`,
      );
    await settings.restore([
      STIMULUS.start,
      STIMULUS.stop,
      STIMULUS.points,
      STIMULUS.type,
      STIMULUS.ifBandwidth,
      STIMULUS.power,
      'SENS1:AVER:COUN',
      STIMULUS.averaging,
      ...Object.keys(FORMAT),
      'TRIG:SCOP',
      'INIT:CONT',
      'TRIG:SOUR',
      'SENS1:SWE:MODE',
    ]);
    if (this.#turnedCorrectionOff) await session.write('SENS1:CORR:STAT ON');
  }

  async #isCorrected(): Promise<boolean | undefined> {
    return (await this.session.knows(UNCONFIRMED.corrected))
      ? Number(await this.session.query(UNCONFIRMED.corrected)) !== 0
      : undefined;
  }

  /** Ours are never shown, and have names of their own, so the operator's traces and windows stay as they are. */
  async #defineTraces(): Promise<void> {
    const { session } = this;
    const catalog = await session.query(CATALOG);
    if (this.#selected === undefined) {
      const name = (await session.knows(UNCONFIRMED.selected))
        ? unquoted(await session.query(UNCONFIRMED.selected))
        : '';
      this.#selected = (PARAMETERS.map(traceName).includes(name) ? '' : name) || listIn(catalog)[0] || '';
      // Traces of ours are left by a gaptune that was killed, and so is the hold.
      this.#wasLeftOnHold = parameterOf(catalog, traceName('S11')) !== undefined;
      if (this.#wasLeftOnHold) this.settings.assumeUsual();
    }
    for (const parameter of PARAMETERS) {
      const name = traceName(parameter);
      const present = parameterOf(catalog, name);
      if (present !== parameter)
        await session.command([
          ...(present ? [`CALC1:PAR:DEL '${name}'`] : []),
          `CALC1:PAR:DEF '${name}',${parameter}`,
        ]);
    }
    await session.command([select(traceName('S21'))]);
  }

  async #correctionQueries(): Promise<string[]> {
    if (!(await this.session.knows(UNCONFIRMED.corrected))) return [];
    const queries = [select(traceName('S21')), UNCONFIRMED.corrected];
    for (const query of [UNCONFIRMED.indicator, UNCONFIRMED.type, UNCONFIRMED.extension, ...EXTENSIONS])
      if (await this.session.knows(query)) queries.push(query);
    return queries;
  }

  /** False if the operator's own table could not be kept, or the analyzer has too few points. */
  async #setSegments({ mostPoints }: InstrumentLimits): Promise<boolean> {
    const { session, settings } = this;
    const { segments } = this.plan;
    if (sum(segments.map(({ points }) => points)) > mostPoints || !(await session.knows(UNCONFIRMED.segments)))
      return false;
    await settings.original(STIMULUS.type);
    // The table travels in the data format.
    await settings.set('FORM:DATA', 'ASC,0');
    const own = listIn(await session.query(UNCONFIRMED.segments));
    this.#segmentTable ??= own.length > 0 ? [Math.round(own.length / 7), ...own].join(',') : '';
    const rows = segments.map(({ startHz, stopHz, points }) => `1,${points},${startHz},${stopHz}`);
    await session.command(['SENS1:SEGM:DEL:ALL', `SENS1:SEGM:LIST SSTOP,${rows.length},${rows.join(',')}`]);
    await settings.set(STIMULUS.type, 'SEGM');
    await settings.set('FORM:DATA', FORMAT['FORM:DATA']);
    return true;
  }
}
