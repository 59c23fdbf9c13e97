/** What the simulated SCPI analyzers share: the common commands, the stimulus, data formats, and the SIMulate branch. */
import { setTimeout as sleep } from 'node:timers/promises';
import { zeros, type ComplexVector } from '../../src/numeric/complex-vector.js';
import { traceNamed } from '../../src/sweep/sweep.js';
import type { Channel, Stimulus } from './channel.js';
import { FAULTS, Faults, type Fault } from './faults.js';
import {
  choiceSetting,
  confirmed,
  numberAt,
  numberSetting,
  oneOf,
  ScpiDevice,
  ScpiError,
  scpiInteger,
  scpiNumber,
  switchSetting,
  textAt,
  type Command,
} from './scpi-device.js';

export interface Model {
  readonly identity: string;
  readonly rangeHz: readonly [number, number];
  readonly mostPoints: number;
  readonly widestIfHz: number;
  readonly powerDbm?: readonly [number, number];
}

export abstract class SimulatedInstrument {
  readonly device: ScpiDevice;
  readonly faults = new Faults();
  /** By which VXI-11 reaches it. */
  readonly deviceNames: readonly string[] = ['inst0'];
  protected format: 'ASC' | 32 | 64 = 'ASC';
  protected swapped = false;

  constructor(
    readonly channel: Channel,
    model: Model,
    oldFirmware: boolean,
  ) {
    this.device = new ScpiDevice(oldFirmware);
    this.device.add([
      ...confirmed([...this.#common(model), ...this.#stimulus(model), ...this.#simulation()]),
      ...this.#unconfirmed(model),
    ]);
  }

  protected abstract freeRunning: boolean;
  protected abstract deleteTrace(): void;
  protected abstract preset(): void;

  /** Throws on a model whose correction can be reached only through a selected trace. */
  protected checkSelection(): void {}

  execute(message: string): Promise<Buffer | null> {
    for (const fault of this.faults.onMessage()) this.#suffer(fault);
    if (this.faults.mute && !/^:?SIM/i.test(message)) return Promise.resolve(null);
    const { slow, slowMs } = this.faults;
    return slow?.test(message) ? sleep(slowMs).then(() => this.answer(message)) : this.answer(message);
  }

  /** The same without the faults. */
  answer(message: string): Promise<Buffer | null> {
    return this.device.execute(message);
  }

  protected encode(values: ArrayLike<number>): string | Buffer {
    if (this.format === 'ASC') return Array.from(values, scpiNumber).join(',');
    const width = this.format / 8;
    const count = String(width * values.length);
    const body = Buffer.from((width === 8 ? Float64Array : Float32Array).from(values).buffer);
    if (!this.swapped) body[width === 8 ? 'swap64' : 'swap32']();
    return Buffer.concat([Buffer.from(`#${count.length}${count}`), body]);
  }

  /** A port that has nothing on it shows nothing. */
  protected values(parameter: string): ComplexVector {
    const sweep = this.channel.read(this.freeRunning);
    return traceNamed(sweep, parameter) ?? zeros(sweep.frequencyHz.length);
  }

  protected trace(parameter: string): string | Buffer {
    const { re, im } = this.values(parameter);
    const pairs = new Float64Array(2 * re.length);
    // A real analyzer keeps its traces in single precision. Without noise, two sweeps still differ in their last bits.
    const dither = 1 + 1e-15 * (this.channel.sweeps % 16);
    const keep = this.channel.testSet.noisy ? Math.fround : (value: number): number => value * dither;
    for (let k = 0; k < re.length; k++) [pairs[2 * k], pairs[2 * k + 1]] = [keep(re[k]), keep(im[k])];
    return this.encode(pairs);
  }

  #suffer(fault: Fault): void {
    const { channel } = this;
    const { startHz, stopHz } = channel.stimulus;
    if (fault === 'error') this.device.report(143, 'Phaselock has been lost');
    if (fault === 'stall') channel.stallMs = this.faults.delayMs;
    if (fault === 'free-run') this.freeRunning = true;
    if (fault === 'span') channel.set({ startHz: startHz + (stopHz - startHz) / 10, type: 'LIN' });
    if (fault === 'format') this.format = this.faults.random.choice(['ASC', 32] as const);
    if (fault === 'byte-order') this.swapped = false;
    if (fault === 'delete-trace') this.deleteTrace();
    if (fault === 'correction-off') channel.corrected = false;
  }

  #common({ identity }: Model): Command[] {
    const { device, channel } = this;
    let armed = 0;
    const readEvents = (): string => scpiInteger([device.events, (device.events = 0)][0]);
    return [
      { header: '*IDN', query: () => identity },
      { header: '*OPT', query: () => '"0"' },
      { header: '*CLS', set: () => ([device.errors.length, device.events, armed] = [0, 0, armed + 1]) },
      { header: '*RST', set: () => [this.preset(), (this.format = 'ASC')] },
      { header: '*WAI', set: () => channel.idle() },
      {
        header: '*OPC',
        query: () => channel.idle().then(() => '+1'),
        set() {
          const own = armed;
          void channel.idle().then(() => (device.events |= Number(own === armed)));
        },
      },
      { header: '*ESR', query: readEvents },
      { header: '*STB', query: () => scpiInteger(device.errors.length > 0 ? 4 : 0) },
      { header: 'SYSTem:ERRor[:NEXT]', query: () => device.errors.shift() ?? '+0,"No error"' },
      { header: 'SYSTem:PRESet', set: () => this.preset() },
      choiceSetting(
        'FORMat:BORDer',
        ['NORMal', 'SWAPped'],
        () => (this.swapped ? 'SWAP' : 'NORM'),
        (choice) => (this.swapped = choice === 'SWAP'),
      ),
    ];
  }

  #stimulus({ rangeHz, mostPoints, widestIfHz, powerDbm = [-27, 3] }: Model): Command[] {
    const { channel } = this;
    const listed = [1, 10, 100, 1e3, 1e4, 1e5]
      .flatMap((decade) => [1, 1.5, 2, 3, 5, 7].map((factor) => factor * decade))
      .concat(35e3, widestIfHz)
      .sort((a, b) => a - b);
    return [
      numberSetting(
        'SENSe1:FREQuency:STARt',
        rangeHz,
        () => channel.frequencyHz[0],
        (startHz) => channel.set({ startHz, stopHz: Math.max(startHz, channel.stimulus.stopHz) }),
      ),
      numberSetting(
        'SENSe1:FREQuency:STOP',
        rangeHz,
        () => channel.frequencyHz.at(-1)!,
        (stopHz) => channel.set({ stopHz, startHz: Math.min(stopHz, channel.stimulus.startHz) }),
      ),
      numberSetting(
        'SENSe1:SWEep:POINts',
        [2, mostPoints],
        () => channel.frequencyHz.length,
        (points) => channel.set({ points: Math.round(points) }),
        scpiInteger,
      ),
      ...['BANDwidth', 'BWIDth'].map((name) =>
        numberSetting(
          `SENSe1:${name}[:RESolution]`,
          [1, widestIfHz],
          () => channel.stimulus.ifBandwidthHz,
          (hz) => channel.set({ ifBandwidthHz: listed.find((each) => each >= hz) }),
        ),
      ),
      numberSetting(
        'SOURce1:POWer#[:LEVel][:IMMediate][:AMPLitude]',
        powerDbm,
        ([port]) => (port === 2 ? channel.stimulus.secondPowerDbm : null) ?? channel.stimulus.powerDbm,
        (dbm, [port]) =>
          channel.set(
            port === 2 && channel.stimulus.secondPowerDbm !== null ? { secondPowerDbm: dbm } : { powerDbm: dbm },
          ),
      ),
      choiceSetting(
        'SENSe1:SWEep:TYPE',
        ['LINear', 'LOGarithmic', 'SEGMent'],
        () => channel.stimulus.type,
        (type) => channel.set({ type: type as Stimulus['type'] }),
      ),
      switchSetting(
        'SENSe1:AVERage[:STATe]',
        () => channel.averaging,
        (on) => [(channel.averaging = on), channel.restartAverage()],
      ),
    ];
  }

  #unconfirmed({ rangeHz }: Model): Command[] {
    const { channel } = this;
    const centre = (): number => (channel.stimulus.startHz + channel.stimulus.stopHz) / 2;
    const span = (): number => channel.stimulus.stopHz - channel.stimulus.startHz;
    const place = (centreHz: number, spanHz: number): void => {
      const half = Math.min(spanHz / 2, centreHz - rangeHz[0], rangeHz[1] - centreHz);
      channel.set({ startHz: centreHz - half, stopHz: centreHz + half });
    };
    const correct = (on: boolean): void => {
      this.checkSelection();
      if (on && !channel.canCorrect) throw new ScpiError(168, 'No valid calibration');
      channel.corrected = on;
    };
    return [
      ...['SENSe1', 'CALCulate1'].map((root) =>
        switchSetting(`${root}:CORRection[:STATe]`, () => (this.checkSelection(), channel.corrected), correct),
      ),
      numberSetting(
        'SENSe1:AVERage:COUNt',
        [1, 65536],
        () => channel.averageCount,
        (count) => (channel.averageCount = Math.round(count)),
        scpiInteger,
      ),
      { header: 'SENSe1:AVERage:CLEar', set: () => channel.restartAverage() },
      // It is always as fast as it can be.
      {
        header: 'SENSe1:SWEep:TIME',
        query: () => scpiNumber(channel.sweepSeconds),
        set: (parameters) => numberAt(parameters, 0, 0, 86_400),
      },
      switchSetting(
        'OUTPut1[:STATe]',
        () => channel.isOutputOn,
        (on) => (channel.isOutputOn = on),
      ),
      numberSetting('SENSe1:FREQuency:CENTer', rangeHz, centre, (hz) => place(hz, span())),
      numberSetting('SENSe1:FREQuency:SPAN', [0, rangeHz[1]], span, (hz) => place(centre(), hz)),
      { header: 'ABORt', set: () => channel.abort() },
    ];
  }

  /** The hands of a script. They change the bench, and tell nothing about it. */
  #simulation(): Command[] {
    const { testSet } = this.channel;
    return [
      {
        header: 'SIMulate:KNOB',
        set: (parameters) => testSet.filter.change(textAt(parameters), numberAt(parameters, 1)),
      },
      { header: 'SIMulate:CONNect', set: (parameters) => testSet.connect(oneOf(testSet.connections, parameters)) },
      { header: 'SIMulate:FAULt', set: (parameters) => this.faults.inject(oneOf(FAULTS, parameters)) },
    ];
  }
}
