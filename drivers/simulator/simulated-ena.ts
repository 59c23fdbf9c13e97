import { PARAMETERS, type Parameter } from '../../src/sweep/sweep.js';
import { PRESET, type Channel } from './channel.js';
import { SimulatedInstrument } from './instrument.js';
import { choiceSetting, numberSetting, ScpiError, scpiInteger, switchSetting, textAt } from './scpi-device.js';

export class SimulatedEna extends SimulatedInstrument {
  #traces: Parameter[] = ['S11'];
  #selected = 0;
  #source = 'INT';
  #continuous = true;

  constructor(channel: Channel) {
    super(
      channel,
      {
        identity: 'Agilent Technologies,E5071C,SIMULATED,B.13.30',
        rangeHz: [9e3, 20e9],
        mostPoints: 20001,
        widestIfHz: 500e3,
      },
      false,
    );
    const indexOf = ([trace]: readonly number[]): number => {
      if (trace < 1 || trace > this.#traces.length) throw new ScpiError(50, 'Specified trace does not exist');
      return trace - 1;
    };
    const define = (parameters: readonly string[], suffixes: readonly number[]): void => {
      const parameter = PARAMETERS.find((each) => each === textAt(parameters).toUpperCase());
      if (!parameter) throw new ScpiError(-224, 'Illegal parameter value');
      this.#traces[indexOf(suffixes)] = parameter;
    };
    const trigger = (): void => {
      if (this.#source !== 'BUS' || !this.#continuous) throw new ScpiError(-211, 'Trigger ignored');
      channel.trigger();
    };
    this.device.add([
      numberSetting(
        'CALCulate1:PARameter:COUNt',
        [1, 16],
        () => this.#traces.length,
        (count) => this.#resize(count),
        scpiInteger,
      ),
      { header: 'CALCulate1:PARameter#:DEFine', set: define, query: (_, suffixes) => this.#traces[indexOf(suffixes)] },
      { header: 'CALCulate1:PARameter#:SELect', set: (_, suffixes) => (this.#selected = indexOf(suffixes)) },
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
        'INITiate1:CONTinuous',
        () => this.#continuous,
        (on) => (this.#continuous = on),
      ),
      { header: 'TRIGger[:SEQuence]:SINGle', set: trigger },
    ]);
  }

  protected get freeRunning(): boolean {
    return this.#source === 'INT' && this.#continuous;
  }

  protected set freeRunning(on: boolean) {
    [this.#source, this.#continuous] = [on ? 'INT' : 'BUS', true];
  }

  protected deleteTrace(): void {
    this.#resize(Math.max(1, this.#traces.length - 1));
  }

  protected preset(): void {
    [this.#traces, this.#selected, this.freeRunning, this.channel.corrected] = [['S11'], 0, true, false];
    this.channel.set({ ...PRESET, stopHz: 20e9 });
  }

  #resize(count: number): void {
    this.#traces = Array.from({ length: count }, (_, k) => this.#traces[k] ?? 'S11');
    this.#selected = Math.min(this.#selected, this.#traces.length - 1);
  }
}
