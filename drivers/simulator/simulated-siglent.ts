import { range } from '../../src/numeric/arrays.js';
import { PRESET, type Channel } from './channel.js';
import { SimulatedInstrument } from './instrument.js';
import { choiceAt, choiceSetting, ScpiError, scpiInteger, switchSetting } from './scpi-device.js';
import { parameterAt } from './trace-list.js';

const SNA5014A = {
  identity: 'Siglent Technologies,SNA5014A,SIMULATED,V1.0.0.2.15',
  rangeHz: [9e3, 8.5e9],
  mostPoints: 20_001,
  widestIfHz: 1e6,
  powerDbm: [-55, 10],
} as const;

const SOURCES = ['INTernal', 'EXTernal', 'MANual', 'BUS'];

/** It drives only the ports that its traces need, and gives a trigger source in its long form. */
export class SimulatedSiglent extends SimulatedInstrument {
  /** By number. */
  #traces = new Map([[1, 'S11']]);
  #driven: string[] = [];
  #source = 'INT';
  #isContinuous = true;

  constructor(channel: Channel) {
    super(channel, SNA5014A, false);
    const { ports } = channel.testSet;
    const parameterOf = ([trace]: readonly number[]): string => {
      if (!this.#traces.has(trace)) throw new ScpiError(-221, 'Settings conflict');
      return this.#traces.get(trace)!;
    };
    const trigger = (): void => {
      if (!['MAN', 'BUS'].includes(this.#source) || !this.#isContinuous) throw new ScpiError(-211, 'Trigger ignored');
      this.#driven = [...this.#traces.values()].map((parameter) => parameter[2]);
      channel.trigger();
    };
    const corrected = (parameter: string): string | Buffer =>
      this.#driven.includes(parameter[2])
        ? this.trace(parameter)
        : this.encode(range(0, 2 * channel.frequencyHz.length).fill(0));
    this.device.add([
      switchSetting(
        'DISPlay:WINDow1:TRACe#[:STATe]',
        ([trace]) => this.#traces.has(trace),
        (on, [trace]) => (on ? this.#traces.set(trace, this.#traces.get(trace) ?? 'S11') : this.#traces.delete(trace)),
      ),
      {
        header: 'CALCulate1:PARameter#:DEFine',
        query: (_, suffixes) => parameterOf(suffixes),
        set: (parameters, suffixes) => [
          parameterOf(suffixes),
          this.#traces.set(suffixes[0], parameterAt(parameters, ports)),
        ],
      },
      { header: 'SENSe1:DATA:CORRdata', query: (parameters) => corrected(parameterAt(parameters, ports)) },
      { header: 'SERVice:PORT:COUNt', query: () => scpiInteger(ports) },
      choiceSetting(
        'FORMat:DATA',
        ['ASCii', 'REAL', 'REAL32'],
        () => ({ ASC: 'ASCii', 32: 'REAL32', 64: 'REAL' })[this.format],
        (choice) => (this.format = choice === 'ASC' ? choice : choice === 'REAL' ? 64 : 32),
      ),
      {
        header: 'TRIGger[:SEQuence]:SOURce',
        query: () => SOURCES.find((source) => source.startsWith(this.#source))!,
        set: (parameters) => [(this.#source = choiceAt(parameters, SOURCES)), channel.abort()],
      },
      switchSetting(
        'INITiate1:CONTinuous',
        () => this.#isContinuous,
        (on) => (this.#isContinuous = on),
      ),
      { header: 'TRIGger[:SEQuence]:SINGle', set: trigger },
    ]);
  }

  protected get freeRunning(): boolean {
    return this.#source === 'INT' && this.#isContinuous;
  }

  protected set freeRunning(on: boolean) {
    [this.#source, this.#isContinuous] = [on ? 'INT' : 'BUS', true];
  }

  protected deleteTrace(): void {
    this.#traces.delete(2);
  }

  protected preset(): void {
    [this.#traces, this.freeRunning, this.channel.corrected] = [new Map([[1, 'S11']]), true, false];
    this.channel.set({ ...PRESET, stopHz: SNA5014A.rangeHz[1] });
  }
}
