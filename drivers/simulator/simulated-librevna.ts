import { PARAMETERS } from '../../src/sweep/sweep.js';
import { PRESET, type Channel } from './channel.js';
import { SimulatedInstrument } from './instrument.js';
import { keptChoice, numberAt, oneOf, ScpiError, textAt, type Command } from './scpi-device.js';

const MODEL = {
  identity: 'LibreVNA,LibreVNA-GUI,SIMULATED,1.6.1',
  rangeHz: [100e3, 6e9],
  mostPoints: 4501,
  widestIfHz: 50e3,
  powerDbm: [-40, 0],
} as const;

type NumberSetting = 'startHz' | 'stopHz' | 'points' | 'ifBandwidthHz' | 'powerDbm';

const truth = (is: boolean): string => (is ? 'TRUE' : 'FALSE');

/** Its program: each reply is a line of its own, and there is no error queue. A calibration is never turned off by a span. */
export class SimulatedLibreVna extends SimulatedInstrument {
  protected freeRunning = true;
  #isRunning = true;
  readonly #traces = new Map<string, { parameter: string; type: string; isPaused: boolean }>(
    PARAMETERS.map((parameter) => [parameter, { parameter, type: 'OVERWRITE', isPaused: false }]),
  );

  constructor(channel: Channel) {
    super(channel, MODEL, false);
    this.device.remove(/^(?!SIM|\*(IDN|CLS|ESR|OPC))/);
    this.device.add([...this.#settings(), ...this.#traceCommands()]);
    channel.stretchesCalibration = true;
  }

  override async answer(message: string): Promise<Buffer | null> {
    const replies = [];
    for (const unit of message.split(';')) replies.push(await super.answer(unit));
    // Errors show only in *ESR?.
    this.device.errors.length = 0;
    return replies.some(Boolean) ? Buffer.concat(replies.filter((reply) => reply !== null)) : null;
  }

  /** Its traces are the operator's, and a sweep is refused without them. So a hand changes the points instead. */
  protected deleteTrace(): void {
    this.channel.set({ points: this.channel.stimulus.points + 1 });
  }

  protected preset(): void {
    this.channel.set({ ...PRESET, stopHz: MODEL.rangeHz[1] });
  }

  #settings(): Command[] {
    const { channel } = this;
    const number = (header: string, name: NumberSetting, [least, most]: readonly number[]): Command => ({
      header,
      query: () => String(channel.stimulus[name]),
      set: (parameters) => {
        const value = Math.max(least, Math.min(most, numberAt(parameters)));
        const { startHz, stopHz } = channel.stimulus;
        const dragged = { startHz: { stopHz: Math.max(value, stopHz) }, stopHz: { startHz: Math.min(value, startHz) } };
        channel.set({ [name]: value, ...dragged[name as keyof typeof dragged] });
      },
    });
    const limits = {
      MINFrequency: MODEL.rangeHz[0],
      MAXFrequency: MODEL.rangeHz[1],
      MAXPoints: MODEL.mostPoints,
      MAXIFBW: MODEL.widestIfHz,
      MINPOWer: MODEL.powerDbm[0],
      MAXPOWer: MODEL.powerDbm[1],
    };
    const setSingle = (parameters: readonly string[]): void => {
      this.freeRunning = oneOf(['TRUE', 'FALSE'], parameters) === 'FALSE';
      // The sweep that a change of mode starts is over before anyone asks.
      this.#isRunning = this.freeRunning;
      if (!this.freeRunning) channel.trigger();
    };
    return [
      ...Object.entries(limits).map(([node, value]) => ({
        header: `DEVice:INFo:LIMits:${node}`,
        query: () => String(value),
      })),
      { header: 'DEVice:CONNect', query: () => '206039903350' },
      keptChoice('DEVice:MODE', ['VNA', 'GEN', 'SA']),
      keptChoice('VNA:SWEEP', ['FREQUENCY', 'POWER']),
      {
        header: 'VNA:SWEEPTYPE',
        query: () => channel.stimulus.type,
        set: (parameters) => channel.set({ type: oneOf(['LIN', 'LOG'] as const, parameters) }),
      },
      number('VNA:FREQuency:START', 'startHz', MODEL.rangeHz),
      number('VNA:FREQuency:STOP', 'stopHz', MODEL.rangeHz),
      number('VNA:ACQuisition:POINTS', 'points', [2, MODEL.mostPoints]),
      number('VNA:ACQuisition:IFBW', 'ifBandwidthHz', [6, MODEL.widestIfHz]),
      number('VNA:STIMulus:LVL', 'powerDbm', MODEL.powerDbm),
      {
        header: 'VNA:ACQuisition:AVG',
        query: () => String(channel.averageCount),
        set: (parameters) => (channel.averaging = (channel.averageCount = numberAt(parameters, 0, 1, 99)) > 1),
      },
      { header: 'VNA:ACQuisition:SINGLE', query: () => truth(!this.freeRunning), set: setSingle },
      { header: 'VNA:ACQuisition:FINished', query: () => truth(!channel.isSweeping) },
      { header: 'VNA:ACQuisition:RUN', query: () => truth(this.#isRunning), set: () => (this.#isRunning = true) },
      { header: 'VNA:ACQuisition:STOP', set: () => (this.#isRunning = false) },
      { header: 'VNA:CALibration:ACTIVE', query: () => (channel.corrected ? 'SOLT_12' : 'None') },
    ];
  }

  #traceCommands(): Command[] {
    const named = (parameters: readonly string[]): { parameter: string; type: string; isPaused: boolean } => {
      const trace = this.#traces.get(textAt(parameters).split(' ')[0]);
      if (!trace) throw new ScpiError(-100, 'No such trace');
      return trace;
    };
    const second = (parameters: readonly string[]): string => textAt(parameters).split(' ')[1];
    const data = (parameters: readonly string[]): string => {
      const { re, im } = this.values(named(parameters).parameter);
      // Without noise, two sweeps still differ in their last bits.
      const dither = 1 + 1e-15 * (this.channel.sweeps % 16);
      return Array.from(
        this.channel.frequencyHz,
        (hz, k) => `[${hz.toExponential(5)},${re[k] * dither},${im[k] * dither}]`,
      ).join();
    };
    return [
      { header: 'VNA:TRACe:LIST', query: () => [...this.#traces.keys()].join() },
      { header: 'VNA:TRACe:DATA', query: data },
      { header: 'VNA:TRACe:PAUSE', set: (parameters) => (named(parameters).isPaused = true) },
      { header: 'VNA:TRACe:PAUSED', query: (parameters) => truth(named(parameters).isPaused) },
      {
        header: 'VNA:TRACe:PARAMeter',
        query: (parameters) => named(parameters).parameter,
        set: (parameters) => (named(parameters).parameter = oneOf(PARAMETERS, [second(parameters)])),
      },
      {
        header: 'VNA:TRACe:TYPE',
        query: (parameters) => named(parameters).type,
        set: (parameters) =>
          (named(parameters).type = oneOf(['OVERWRITE', 'MAXHOLD', 'MINHOLD'], [second(parameters)])),
      },
    ];
  }
}
