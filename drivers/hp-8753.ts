/** HP and Agilent 8753, 8719, 8720 and 8722, on GPIB. They are older than SCPI. */
import { InstrumentError } from '../src/errors.js';
import type { SweepPlan } from '../src/station/analyzer.js';
import type { Correction } from '../src/sweep/capture.js';
import type { Framing } from './connection.js';
import { ScpiAnalyzer, type Panel, type Setup } from './scpi/scpi-analyzer.js';
import { checkedTrace, Disturbed, type ScpiSession } from './scpi/session.js';
import { StepwiseSession } from './scpi/stepwise-session.js';
import { bandwidthRow, powerRow, type InstrumentLimits } from './scpi/stimulus.js';
import { replyLength } from './scpi/syntax.js';

/** A choice has no header. Each of its options is a command, whose query gives 1 if it is the one in force. */
const choice = (...options: string[]): string => options.join('|');
const PARAMETER = choice('S11', 'S21', 'S12', 'S22', 'AR', 'BR', 'AB', 'MEASA', 'MEASB', 'MEASR');
const SWITCHES = ['AVERO', 'CORR', 'CORI'];
const FULL_CALIBRATIONS = ['CALIFUL2?', 'CALITRL2?'];
const TRIPPED = 'POWT?';
const HIGHEST_HZ: Readonly<Record<string, number>> = { 8753: 6e9, 8719: 13.51e9, 8720: 20.05e9, 8722: 40e9 };

/** An array is "#A", two bytes of length, and the bytes. No line feed follows. */
const arrayLength: Framing = (bytes) =>
  bytes[0] !== 35 ? replyLength(bytes) : bytes.length < 4 ? null : 4 + bytes.readUInt16BE(2);

class HpSession extends StepwiseSession {
  protected nextError(): Promise<string> {
    return this.ask('OUTPERRO');
  }

  protected override send(command: string): Promise<void> {
    const [header, value] = command.split(' ');
    if (header.includes('|')) return super.send(`${value};`);
    // No space may come before ON or OFF.
    if (SWITCHES.includes(header)) return super.send(`${header}${value === 'ON' || Number(value) ? 'ON' : 'OFF'};`);
    return super.send(`${command};`);
  }

  protected override async ask(query: string, timeoutMs?: number): Promise<string> {
    if (!query.includes('|')) return super.ask(`${query};`, timeoutMs);
    const options = query.slice(0, -1).split('|');
    for (const option of options.slice(0, -1)) if (Number(await this.ask(`${option}?`, timeoutMs))) return option;
    return options.at(-1)!;
  }

  /** Its OPC? comes before the command that it waits for. */
  override async complete(command: string, seconds: number): Promise<void> {
    await this.write(command);
    await this.ask('OPC?;SING', this.patienceMs(seconds));
  }

  override async queryDoubles(query: string, count: number): Promise<Float64Array> {
    await this.send(`FORM3;${query}`);
    const reply = await this.connection.receive(query, arrayLength);
    const isArray = reply.toString('latin1', 0, 2) === '#A' && reply.length % 8 === 4;
    return checkedTrace(
      isArray ? Float64Array.from({ length: reply.length >> 3 }, (_, k) => reply.readDoubleBE(4 + 8 * k)) : null,
      count,
    );
  }
}

export class Hp8753 extends ScpiAnalyzer {
  static readonly dialect = 'hp8753';
  static readonly models = /^87(53|19|2[02])[A-E]/;
  protected readonly words = { power: 'POWE', ifBandwidth: 'IFBW', correction: 'CORR' };
  protected override readonly stimulus = {
    linear: { header: choice('LINFREQ', 'LOGFREQ', 'LISFREQ', 'POWS', 'CWTIME'), value: 'LINFREQ' },
    start: 'STAR',
    stop: 'STOP',
    points: 'POIN',
    time: 'SWET',
  };

  constructor(session: ScpiSession, plan: SweepPlan) {
    super(new HpSession(session), plan);
  }

  protected override get parameters(): readonly string[] {
    return super.parameters.slice(0, /ET$/.test(this.session.model) ? 2 : undefined);
  }

  get #limits(): InstrumentLimits {
    const family = this.session.model.slice(0, 4);
    return {
      lowestHz: /^87[12]/.test(family) ? 50e6 : 30e3,
      highestHz: HIGHEST_HZ[family] ?? Infinity,
      mostPoints: 1601,
      pointChoices: [3, 11, 21, 51, 101, 201, 401, 801, 1601],
      widestIfHz: 3000,
      mostPowerDbm: 10,
    };
  }

  protected async setUp(): Promise<Setup> {
    const { session, settings, plan, words, parameters } = this;
    if (Number(await session.tryQuery(TRIPPED)))
      throw new InstrumentError('the analyzer’s RF output is off, or has tripped; turn it on');
    const parameter = await session.query(`${PARAMETER}?`);
    await settings.hold([
      { header: choice('HOLD', 'CONT'), value: 'HOLD' },
      { header: choice('EXTTOFF', 'EXTTON', 'EXTTPOIN', 'MANTRIG'), value: 'EXTTOFF', isOptional: true },
      powerRow(words.power, plan, this.#limits),
      bandwidthRow(words.ifBandwidth, plan, this.#limits),
      { header: 'AVERO', value: 'OFF' },
      // Without interpolation, any other span turns correction off.
      { header: 'CORI', value: 'ON', isOptional: true },
    ]);
    settings.assume(PARAMETER, parameter);
    // POWE is that of the port which the selected parameter drives.
    for (const each of parameters) {
      await session.write(each);
      if ((await session.query(`${words.power}?`)) !== settings.held.get(`${words.power}?`))
        throw new InstrumentError('the analyzer’s ports have different powers; set "port power" to coupled');
    }
    return {
      ...(await this.setSpan(this.#limits)),
      watched: await session.known([`${words.correction}?`, ...FULL_CALIBRATIONS, TRIPPED]),
      // A channel holds one parameter, so each gets a sweep of its own.
      trigger: (each) => each,
    };
  }

  protected async readTrace(parameter: string, count: number): Promise<Float64Array> {
    const pairs = await this.session.queryDoubles('OUTPDATA', count);
    if (!Number(await this.session.query(`${parameter}?`)))
      throw new Disturbed('another parameter was selected on the analyzer');
    return pairs;
  }

  protected correctionIn(panel: Panel): Correction {
    const isSet = (query: string): boolean => Number(panel.get(query)) === 1;
    const state = !isSet('CORR?') ? 'off' : FULL_CALIBRATIONS.some(isSet) ? 'on' : 'changed';
    return { state, text: state };
  }
}
