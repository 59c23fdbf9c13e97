import { decibels, magnitudes, type ComplexVector } from '../../src/numeric/complex-vector.js';
import { PARAMETERS } from '../../src/sweep/sweep.js';
import { PRESET, type Channel } from './channel.js';
import { SimulatedInstrument } from './instrument.js';
import {
  choiceAt,
  choiceSetting,
  confirmed,
  keptChoice,
  numberAt,
  ScpiError,
  scpiInteger,
  scpiText,
  switchSetting,
  textAt,
  type Command,
} from './scpi-device.js';
import { calibrationCommands } from './simulated-pna-calibration.js';
import { segmentCommands } from './simulated-pna-segments.js';
import { PnaTrigger } from './simulated-pna-trigger.js';
import { parameterAt, TraceList } from './trace-list.js';

const FIRST_TRACE = 'CH1_S11_1';
const IDENTITIES = {
  pna: 'Agilent Technologies,E8363B,SIMULATED,A.07.50.67',
  'old-pna': 'Agilent Technologies,E8363B,SIMULATED,A.04.87',
  p5004b: 'Keysight Technologies,P5004B,SIMULATED,A.19.30.21',
};

const degrees = ({ re, im }: ComplexVector): Float64Array =>
  re.map((real, k) => (Math.atan2(im[k], real) * 180) / Math.PI);
/** The display formats that have one number for a point. */
const SCALARS: Readonly<Record<string, (trace: ComplexVector) => Float64Array>> = {
  MLOG: decibels,
  MLIN: magnitudes,
  PHAS: degrees,
  REAL: ({ re }) => re,
  IMAG: ({ im }) => im,
};

export class SimulatedPna extends SimulatedInstrument {
  override readonly deviceNames: readonly string[];
  #traces = new TraceList(FIRST_TRACE);
  #shown = new Map([[1, FIRST_TRACE]]);
  readonly #trigger: PnaTrigger;

  /** Old firmware refuses every command that is not confirmed on the E8363B, and a P5004B those that its help omits. */
  constructor(channel: Channel, model: keyof typeof IDENTITIES) {
    const isNewer = model === 'p5004b';
    super(
      channel,
      {
        identity: IDENTITIES[model].replace('P5004B', channel.testSet.ports > 2 ? 'P5024B' : '$&'),
        rangeHz: isNewer ? [9e3, 20e9] : [10e6, 40e9],
        mostPoints: isNewer ? 100_003 : 16001,
        widestIfHz: 40e3,
      },
      model === 'old-pna',
    );
    this.deviceNames = isNewer ? ['inst0'] : ['hpib7,16', 'gpib0,16', 'inst0'];
    this.#trigger = new PnaTrigger(channel, model === 'old-pna');
    this.device.add([
      ...this.#traceCommands(),
      ...this.#trigger.commands(),
      ...this.#dataCommands(),
      ...segmentCommands(
        channel,
        (values) => this.encode(values),
        () => this.format === 'ASC',
      ),
      ...calibrationCommands(channel),
    ]);
    if (isNewer) this.device.remove(/PARameter(:SELect|\[:DEFine\])$/);
  }

  protected get freeRunning(): boolean {
    return this.#trigger.source === 'IMM' && this.#trigger.modes.get(1) === 'CONT';
  }

  protected set freeRunning(on: boolean) {
    this.#trigger.source = on ? 'IMM' : 'MAN';
    this.#trigger.modes.set(1, on ? 'CONT' : 'HOLD');
  }

  protected deleteTrace(): void {
    this.#traces.delete(this.#traces.of(1).at(-1));
  }

  protected override checkSelection(): void {
    void this.#traces.current;
  }

  protected preset(): void {
    [this.#traces, this.#shown] = [new TraceList(FIRST_TRACE), new Map([[1, FIRST_TRACE]])];
    this.#trigger.preset();
    [this.channel.corrected, this.channel.averaging, this.channel.isOutputOn] = [false, false, true];
    this.channel.set(PRESET);
  }

  #traceCommands(): Command[] {
    const [{ modes }, { ports }] = [this.#trigger, this.channel.testSet];
    const define: Command['set'] = (parameters, [channel]) => {
      this.#traces.define(textAt(parameters), parameterAt(parameters, ports, 1), channel);
      if (!modes.has(channel)) modes.set(channel, 'CONT');
    };
    const catalog: Command['query'] = (_, [channel]) => scpiText(this.#traces.catalog(channel) || 'NO CATALOG');
    const shown = (): number[] =>
      [...this.#shown].flatMap(([trace, name]) => (this.#traces.all.some((each) => each.name === name) ? [trace] : []));
    const feed: Command['set'] = (parameters, [, trace]) => {
      if (shown().includes(trace)) throw new ScpiError(110, 'Duplicate trace number');
      this.#shown.set(trace, this.#traces.find(textAt(parameters)).name);
    };
    return [
      ...confirmed([
        { header: 'CALCulate#:PARameter:CATalog', query: catalog },
        { header: 'CALCulate#:PARameter[:DEFine]', set: define },
        {
          header: 'CALCulate1:PARameter:SELect',
          set: (parameters) => (this.#traces.selected = this.#traces.find(textAt(parameters))),
          query: () => scpiText(this.#traces.selected?.name ?? ''),
          confirmed: 'set',
        },
        {
          header: 'CALCulate1:PARameter:DELete[:NAME]',
          set: (parameters) => this.#traces.delete(this.#traces.find(textAt(parameters))),
        },
        switchSetting(
          'DISPlay:WINDow#[:STATe]',
          () => true,
          () => undefined,
        ),
        { header: 'DISPlay:WINDow#:TRACe#:FEED', set: feed },
      ]),
      { header: 'CALCulate#:PARameter:CATalog:EXTended', query: catalog },
      { header: 'CALCulate#:PARameter[:DEFine]:EXTended', set: define },
      {
        header: 'CALCulate1:PARameter:MNUMber[:SELect]',
        set: (parameters) => (this.#traces.selected = this.#traces.find(numberAt(parameters))),
        query: () => scpiInteger(this.#traces.current.number),
      },
      {
        header: 'CALCulate1:PARameter:MODify[:EXTended]',
        set: (parameters) => (this.#traces.current.parameter = parameterAt(parameters, ports)),
      },
      {
        header: 'CALCulate1:PARameter:DELete:ALL',
        set: () => this.#traces.all.forEach((trace) => this.#traces.delete(trace)),
      },
      {
        header: 'SYSTem:MEASurement:CATalog',
        query: (parameters) =>
          scpiText(
            (parameters.length > 0 ? this.#traces.of(numberAt(parameters)) : this.#traces.all)
              .map(({ number }) => number)
              .join(','),
          ),
      },
      { header: 'DISPlay:WINDow#:CATalog', query: () => scpiText(shown().join(',') || 'EMPTY') },
      { header: 'SYSTem:CAPability:HARDware:PORTs:COUNt', query: () => scpiInteger(ports) },
    ];
  }

  #dataCommands(): Command[] {
    const { channel } = this;
    const pairFormat = keptChoice('MMEMory:STORe:TRACe:FORMat:SNP', ['AUTO', 'RI', 'MA', 'DB']);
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
      const { parameter, format } = this.#traces.current;
      return isFormatted && SCALARS[format]
        ? this.encode(SCALARS[format](this.values(parameter)))
        : this.trace(parameter);
    };
    /** By column: the frequencies, and then both parts of each parameter, in Touchstone's order. */
    const columns = (): string | Buffer => {
      const { frequencyHz, s } = channel.read(this.freeRunning);
      const parts = { RI: ['REAL', 'IMAG'], MA: ['MLIN', 'PHAS'] }[pairFormat.value()] ?? ['MLOG', 'PHAS'];
      return this.encode(
        [frequencyHz, ...PARAMETERS.flatMap((name) => parts.map((part) => SCALARS[part](s[name])))].flatMap(
          (column) => [...column],
        ),
      );
    };
    return [
      ...confirmed([
        {
          header: 'FORMat[:DATA]',
          set: setFormat,
          query: () => (this.format === 'ASC' ? 'ASC,+0' : `REAL,+${this.format}`),
        },
        { header: 'CALCulate1:DATA', query: data },
      ]),
      { header: 'CALCulate1:DATA:SNP[:PORTs]', query: columns },
      pairFormat,
      choiceSetting(
        'CALCulate1:FORMat',
        ['MLOGarithmic', 'MLINear', 'PHASe', 'REAL', 'IMAGinary', 'POLar', 'SMITh'],
        () => this.#traces.current.format,
        (format) => (this.#traces.current.format = format),
      ),
      keptChoice('SENSe1:AVERage:MODE', ['SWEep', 'POINt']),
      switchSetting(
        'SENSe1:CORRection:INTerpolate[:STATe]',
        () => channel.interpolates,
        (on) => [(channel.interpolates = on), channel.set({})],
      ),
      ...['SENSe1', 'CALCulate1'].map((root) => ({
        header: `${root}:X[:VALues]`,
        query: () => this.encode(channel.frequencyHz),
      })),
    ];
  }
}
