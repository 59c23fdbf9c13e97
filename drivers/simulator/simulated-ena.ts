import { range } from '../../src/numeric/arrays.js';
import { PRESET, type Channel } from './channel.js';
import { SimulatedInstrument, type Model } from './instrument.js';
import { choiceSetting, numberSetting, ScpiError, scpiInteger, scpiNumber, switchSetting } from './scpi-device.js';
import { parameterAt } from './trace-list.js';

export type EnaModel = Model & { readonly mostTraces: number };

export const ENA_MODELS = {
  ena: {
    identity: 'Agilent Technologies,E5071C,SIMULATED,B.13.30',
    rangeHz: [9e3, 20e9],
    mostPoints: 20001,
    widestIfHz: 500e3,
    mostTraces: 16,
  },
  e5062a: {
    identity: 'Agilent Technologies,E5062A,SIMULATED,A.03.00',
    rangeHz: [300e3, 3e9],
    mostPoints: 1601,
    widestIfHz: 30e3,
    mostTraces: 4,
    powerDbm: [-5, 10],
  },
} satisfies Record<string, EnaModel>;

const CHANNELS = 4;

export class SimulatedEna extends SimulatedInstrument {
  /** In the place of a full calibration of all ports. */
  calibrationKind: string | null = null;
  #traces: string[] = ['S11'];
  #selected = 0;
  #source = 'INT';
  #isByPoint = false;
  #isCoupled = true;
  /** By channel. Only the first has data. */
  readonly #continuous = range(0, CHANNELS).map((k) => k === 0);

  constructor(
    channel: Channel,
    readonly model: EnaModel,
  ) {
    super(channel, model, false);
    const { ports } = channel.testSet;
    const channelOf = ([number]: readonly number[]): number => {
      if (number > CHANNELS) throw new ScpiError(-114, 'Header suffix out of range');
      return number - 1;
    };
    const trigger = (): void => {
      if (this.#source !== 'BUS' || !this.#continuous[0]) throw new ScpiError(-211, 'Trigger ignored');
      // The other channels sweep too, and uncoupled ports are as strong as they can be.
      if (this.#continuous.lastIndexOf(true) > 0 || !this.#isCoupled)
        channel.hottestDbm = Math.max(channel.hottestDbm, 3);
      if (!this.#isByPoint) channel.trigger();
    };
    this.device.add([
      numberSetting(
        'CALCulate1:PARameter:COUNt',
        [1, model.mostTraces],
        () => this.#traces.length,
        (count) => this.#resize(count),
        scpiInteger,
      ),
      {
        header: 'CALCulate1:PARameter#:DEFine',
        set: (parameters, suffixes) => (this.#traces[this.#indexOf(suffixes)] = parameterAt(parameters, ports)),
        query: (_, suffixes) => this.parameterOf(suffixes),
      },
      { header: 'CALCulate1:PARameter#:SELect', set: (_, suffixes) => (this.#selected = this.#indexOf(suffixes)) },
      { header: 'SERVice:PORT:COUNt', query: () => scpiInteger(ports) },
      { header: 'SERVice:SWEep:FREQuency:MINimum', query: () => scpiNumber(model.rangeHz[0]) },
      { header: 'SERVice:SWEep:FREQuency:MAXimum', query: () => scpiNumber(model.rangeHz[1]) },
      { header: 'SERVice:SWEep:POINts', query: () => scpiInteger(model.mostPoints) },
      { header: 'SERVice:CHANnel:TRACe:COUNt', query: () => scpiInteger(model.mostTraces) },
      {
        header: 'SENSe1:CORRection:TYPE#',
        query: () =>
          channel.corrected ? (this.calibrationKind ?? `SOLT${ports},${range(1, ports + 1).join()}`) : 'NONE,0,0',
      },
      { header: 'SERVice:CHANnel1:TRACe:ACTive', query: () => scpiInteger(this.#selected + 1) },
      { header: 'CALCulate1[:SELected]:DATA:SDATa', query: () => this.trace(this.#traces[this.#selected]) },
      { header: 'SENSe1:FREQuency:DATA', query: () => this.encode(channel.frequencyHz) },
      choiceSetting(
        'FORMat:DATA',
        ['ASCii', 'REAL', 'REAL32'],
        () => ({ ASC: 'ASC', 32: 'REAL32', 64: 'REAL' })[this.format],
        (choice) => (this.format = choice === 'ASC' ? choice : choice === 'REAL' ? 64 : 32),
      ),
      choiceSetting(
        'TRIGger[:SEQuence]:SOURce',
        ['INTernal', 'EXTernal', 'MANual', 'BUS'],
        () => this.#source,
        (source) => [(this.#source = source), channel.abort()],
      ),
      switchSetting(
        'TRIGger[:SEQuence]:POINt',
        () => this.#isByPoint,
        (on) => (this.#isByPoint = on),
      ),
      switchSetting(
        'SOURce1:POWer:PORT:COUPle',
        () => this.#isCoupled,
        (on) => (this.#isCoupled = on),
      ),
      switchSetting(
        'INITiate#:CONTinuous',
        (suffixes) => this.#continuous[channelOf(suffixes)],
        (on, suffixes) => (this.#continuous[channelOf(suffixes)] = on),
      ),
      { header: 'TRIGger[:SEQuence]:SINGle', set: trigger },
    ]);
  }

  protected parameterOf(suffixes: readonly number[]): string {
    return this.#traces[this.#indexOf(suffixes)];
  }

  protected get freeRunning(): boolean {
    return this.#source === 'INT' && this.#continuous[0];
  }

  protected set freeRunning(on: boolean) {
    [this.#source, this.#continuous[0]] = [on ? 'INT' : 'BUS', true];
  }

  protected deleteTrace(): void {
    this.#resize(Math.max(1, this.#traces.length - 1));
  }

  protected preset(): void {
    [this.#traces, this.#selected, this.freeRunning, this.channel.corrected] = [['S11'], 0, true, false];
    this.channel.set({ ...PRESET, stopHz: this.model.rangeHz[1] });
  }

  #indexOf([trace]: readonly number[]): number {
    if (trace < 1 || trace > this.#traces.length) throw new ScpiError(50, 'Specified trace does not exist');
    return trace - 1;
  }

  #resize(count: number): void {
    this.#traces = Array.from({ length: count }, (_, k) => this.#traces[k] ?? 'S11');
    this.#selected = Math.min(this.#selected, this.#traces.length - 1);
  }
}
