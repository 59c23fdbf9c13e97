import { decibels } from '../../src/numeric/complex-vector.js';
import { PARAMETERS, type Parameter } from '../../src/sweep/sweep.js';
import { PRESET, type Channel } from './channel.js';
import { SimulatedInstrument } from './instrument.js';
import { calibrationCommands } from './simulated-pna-calibration.js';
import {
  choiceAt,
  choiceSetting,
  confirmed,
  numberAt,
  ScpiError,
  scpiInteger,
  scpiText,
  switchSetting,
  textAt,
  type Command,
} from './scpi-device.js';

const FIRST_TRACE = 'CH1_S11_1';

export class SimulatedPna extends SimulatedInstrument {
  #traces = new Map<string, Parameter>([[FIRST_TRACE, 'S11']]);
  #shown = new Map([[1, FIRST_TRACE]]);
  #selected = FIRST_TRACE;
  #source = 'IMM';
  #scope = 'ALL';
  #mode = 'CONT';
  #groups = 1;

  /** Old firmware refuses every command that is not confirmed on the E8363B. */
  constructor(channel: Channel, oldFirmware: boolean) {
    super(
      channel,
      {
        identity: `Agilent Technologies,E8363B,SIMULATED,${oldFirmware ? 'A.04.87' : 'A.07.50.67'}`,
        rangeHz: [10e6, 40e9],
        mostPoints: 16001,
        widestIfHz: 40e3,
      },
      oldFirmware,
    );
    this.device.add([
      ...this.#traceCommands(),
      ...this.#triggerCommands(),
      ...this.#dataCommands(),
      ...calibrationCommands(channel),
    ]);
  }

  protected get freeRunning(): boolean {
    return this.#source === 'IMM' && this.#mode === 'CONT';
  }

  protected set freeRunning(on: boolean) {
    [this.#source, this.#mode] = on ? ['IMM', 'CONT'] : ['MAN', 'HOLD'];
  }

  protected deleteTrace(): void {
    this.#delete([...this.#traces.keys()].at(-1) ?? '');
  }

  protected preset(): void {
    [this.#traces, this.#shown, this.#selected, this.#scope] = [
      new Map([[FIRST_TRACE, 'S11']]),
      new Map([[1, FIRST_TRACE]]),
      FIRST_TRACE,
      'ALL',
    ];
    [this.freeRunning, this.channel.corrected, this.channel.averaging] = [true, false, false];
    this.channel.set(PRESET);
  }

  #delete(name: string): void {
    this.#traces.delete(name);
    this.#shown = new Map([...this.#shown].filter(([, shown]) => shown !== name));
    if (this.#selected === name) this.#selected = '';
  }

  #traceCommands(): Command[] {
    const existing = (parameters: readonly string[]): string => {
      if (!this.#traces.has(textAt(parameters))) throw new ScpiError(106, 'Requested measurement not found');
      return textAt(parameters);
    };
    const define = (parameters: readonly string[]): void => {
      const parameter = PARAMETERS.find((each) => each === textAt(parameters, 1).toUpperCase());
      if (!parameter) throw new ScpiError(-224, 'Illegal parameter value');
      if (this.#traces.has(textAt(parameters))) throw new ScpiError(104, 'Duplicate measurement name');
      this.#traces.set(textAt(parameters), parameter);
    };
    const catalog = (): string => scpiText([...this.#traces].join(',') || 'NO CATALOG');
    const feed = (parameters: readonly string[], [, trace]: readonly number[]): void => {
      if (this.#shown.has(trace)) throw new ScpiError(110, 'Duplicate trace number');
      this.#shown.set(trace, existing(parameters));
    };
    return [
      ...confirmed([
        { header: 'CALCulate1:PARameter:CATalog', query: catalog },
        { header: 'CALCulate1:PARameter[:DEFine]', set: define },
        {
          header: 'CALCulate1:PARameter:SELect',
          set: (parameters) => (this.#selected = existing(parameters)),
          query: () => scpiText(this.#selected),
          confirmed: 'set',
        },
        { header: 'CALCulate1:PARameter:DELete[:NAME]', set: (parameters) => this.#delete(existing(parameters)) },
        switchSetting(
          'DISPlay:WINDow#[:STATe]',
          () => true,
          () => undefined,
        ),
        { header: 'DISPlay:WINDow#:TRACe#:FEED', set: feed },
      ]),
      { header: 'CALCulate1:PARameter:CATalog:EXTended', query: catalog },
      { header: 'CALCulate1:PARameter[:DEFine]:EXTended', set: define },
      {
        header: 'CALCulate1:PARameter:DELete:ALL',
        set: () => [...this.#traces.keys()].forEach((name) => this.#delete(name)),
      },
      { header: 'DISPlay:WINDow#:CATalog', query: () => scpiText([...this.#shown.keys()].join(',') || 'EMPTY') },
      { header: 'SYSTem:CHANnels:CATalog', query: () => '"1"' },
    ];
  }

  #triggerCommands(): Command[] {
    const { channel } = this;
    const setMode = (mode: string): void => {
      if (this.device.oldFirmware && !['HOLD', 'CONT'].includes(mode))
        throw new ScpiError(-224, 'Illegal parameter value');
      channel.abort();
      const sweeps = this.#source === 'IMM' ? ({ SING: 1, GRO: this.#groups }[mode] ?? 0) : 0;
      this.#mode = sweeps > 0 ? 'HOLD' : mode;
      if (sweeps > 0) channel.trigger(sweeps);
    };
    const initiate = (): void => {
      if (this.#source !== 'MAN') throw new ScpiError(-213, 'Init ignored');
      channel.trigger();
    };
    return [
      ...confirmed([
        switchSetting(
          'INITiate1:CONTinuous',
          () => this.#source === 'IMM',
          (on) => [(this.#source = on ? 'IMM' : 'MAN'), channel.abort()],
        ),
        { header: 'INITiate1[:IMMediate]', set: initiate },
        choiceSetting('SENSe1:SWEep:MODE', ['HOLD', 'CONTinuous', 'GROups', 'SINGle'], () => this.#mode, setMode),
      ]),
      choiceSetting(
        'TRIGger[:SEQuence]:SOURce',
        ['IMMediate', 'MANual', 'EXTernal'],
        () => this.#source,
        (source) => (this.#source = source),
      ),
      choiceSetting(
        'TRIGger[:SEQuence]:SCOPe',
        ['ALL', 'CURRent'],
        () => this.#scope,
        (scope) => (this.#scope = scope),
      ),
      {
        header: 'SENSe1:SWEep:GROups:COUNt',
        set: (parameters) => (this.#groups = numberAt(parameters, 0, 1, 1024)),
        query: () => scpiInteger(this.#groups),
      },
    ];
  }

  #dataCommands(): Command[] {
    const { channel } = this;
    const setFormat = (parameters: readonly string[]): void => {
      this.format =
        choiceAt(parameters, ['ASCii', 'REAL']) === 'ASC'
          ? 'ASC'
          : parameters[1] && numberAt(parameters, 1) === 64
            ? 64
            : 32;
    };
    const data = (parameters: readonly string[]): string | Buffer => {
      const isFormatted = choiceAt(parameters, ['SDATA', 'FDATA']) === 'FDATA';
      if (!this.#selected) throw new ScpiError(103, 'CALC measurement selection set to none');
      const parameter = this.#traces.get(this.#selected)!;
      return isFormatted ? this.encode(decibels(channel.read(this.freeRunning).s[parameter])) : this.trace(parameter);
    };
    const setSegments = (parameters: readonly string[]): void => {
      choiceAt(parameters, ['SSTOP']);
      const count = numberAt(parameters, 1, 1, 200);
      const width = (parameters.length - 2) / count;
      if (this.format !== 'ASC' || !Number.isInteger(width) || width < 4)
        throw new ScpiError(-161, 'Invalid block data');
      const segments = Array.from({ length: count }, (_, k) => ({
        points: Math.round(numberAt(parameters, 3 + k * width, 1, 16001)),
        startHz: numberAt(parameters, 4 + k * width, 10e6, 40e9),
        stopHz: numberAt(parameters, 5 + k * width, 10e6, 40e9),
      }));
      channel.set({ segments });
    };
    const table = (): number[] =>
      channel.stimulus.segments.flatMap(({ points, startHz, stopHz }) => [
        1,
        points,
        startHz,
        stopHz,
        channel.stimulus.ifBandwidthHz,
        0,
        channel.stimulus.powerDbm,
      ]);
    return [
      ...confirmed([
        {
          header: 'FORMat[:DATA]',
          set: setFormat,
          query: () => (this.format === 'ASC' ? 'ASC,+0' : `REAL,+${this.format}`),
        },
        { header: 'CALCulate1:DATA', query: data },
        { header: 'SENSe1:SEGMent:DELete:ALL', set: () => channel.set({ segments: [], type: 'LIN' }) },
        { header: 'SENSe1:SEGMent:LIST', set: setSegments, query: () => this.encode(table()), confirmed: 'set' },
      ]),
      ...['SENSe1', 'CALCulate1'].map((root) => ({
        header: `${root}:X[:VALues]`,
        query: () => this.encode(channel.frequencyHz),
      })),
    ];
  }
}
