import { PRESET, type Channel } from './channel.js';
import { SimulatedInstrument } from './instrument.js';
import {
  choiceAt,
  keptChoice,
  numberAt,
  numberSetting,
  ScpiError,
  scpiNumber,
  switchSetting,
  textAt,
} from './scpi-device.js';
import { parameterAt, TraceList } from './trace-list.js';

const RANGE_HZ = [9e3, 8.5e9] as const;
const LABELS = { NONE: 'CAL OFF', MAST: 'CAL', INT: 'CAI', DELT: 'CA?' };

const inQuotes = (text: string): string => `'${text}'`;

export class SimulatedZnb extends SimulatedInstrument {
  #traces = new TraceList('Trc1');
  /** By channel. Only the first has data. */
  readonly #continuous = new Map([[1, true]]);
  readonly #source = keptChoice('TRIGger1[:SEQuence]:SOURce', ['IMMediate', 'EXTernal', 'MANual']);

  constructor(channel: Channel) {
    super(
      channel,
      {
        identity: `Rohde-Schwarz,ZNB8-${channel.testSet.ports}Port,SIMULATED,3.12`,
        rangeHz: RANGE_HZ,
        mostPoints: 100_001,
        widestIfHz: 1e6,
        powerDbm: [-55, 10],
      },
      false,
    );
    const { ports } = channel.testSet;
    const offsets = new Array<string>(ports).fill('0,CPAD');
    let count = 1;
    const initiate = (): void => {
      if (this.#continuous.get(1)) throw new ScpiError(-213, 'Init ignored');
      channel.hottestDbm = Math.max(
        channel.hottestDbm,
        channel.stimulus.powerDbm + Math.max(...offsets.map(parseFloat)),
      );
      if (this.#source.value() === 'IMM') channel.trigger(count);
    };
    const named = (parameters: readonly string[]): ReturnType<TraceList['find']> =>
      this.#traces.find(textAt(parameters));
    this.device.add([
      { header: 'INSTrument:PORT:COUNt', query: () => String(ports) },
      { header: 'SYSTem:LANGuage', query: () => inQuotes('SCPI') },
      { header: 'SYSTem:FREQuency', query: (parameters) => scpiNumber(numberAt(parameters, 0, ...RANGE_HZ)) },
      {
        header: 'CONFigure:CHANnel:CATalog',
        query: () => inQuotes([...this.#continuous.keys()].map((number) => `${number},Ch${number}`).join(',')),
      },
      {
        header: 'CALCulate#:PARameter:SDEFine',
        set: (parameters, [number]) => {
          const trace = this.#traces.define(textAt(parameters), parameterAt(parameters, ports, 1), number);
          if (number === 1) this.#traces.selected = trace;
          if (!this.#continuous.has(number)) this.#continuous.set(number, true);
        },
      },
      { header: 'CALCulate#:PARameter:CATalog', query: (_, [number]) => inQuotes(this.#traces.catalog(number)) },
      {
        header: 'CALCulate1:PARameter:SELect',
        set: (parameters) => (this.#traces.selected = named(parameters)),
        query: () => inQuotes(this.#traces.selected?.name ?? ''),
      },
      { header: 'CALCulate1:PARameter:DELete', set: (parameters) => this.#traces.delete(named(parameters)) },
      {
        header: 'CALCulate1:DATA',
        query: (parameters) => (choiceAt(parameters, ['SDATa']), this.trace(this.#traces.current.parameter)),
      },
      { header: 'CALCulate1:DATA:STIMulus', query: () => this.encode(channel.frequencyHz) },
      {
        header: 'FORMat[:DATA]',
        set: (parameters) =>
          (this.format =
            choiceAt(parameters, ['ASCii', 'REAL']) === 'ASC' ? 'ASC' : numberAt(parameters, 1) === 64 ? 64 : 32),
        query: () => (this.format === 'ASC' ? 'ASC,0' : `REAL,${this.format}`),
      },
      this.#source,
      switchSetting(
        'INITiate#:CONTinuous',
        ([number]) => this.#continuous.get(number) ?? false,
        (on, [number]) => [this.#continuous.set(number, on), channel.abort()],
      ),
      { header: 'INITiate1[:IMMediate]', set: initiate },
      numberSetting(
        'SENSe1:SWEep:COUNt',
        [1, 1000],
        () => count,
        (sweeps) => (count = Math.round(sweeps)),
        String,
      ),
      {
        header: 'SOURce1:POWer#:OFFSet',
        set: (parameters, [port]) =>
          (offsets[Math.min(port, ports) - 1] =
            `${numberAt(parameters)},${choiceAt(parameters, ['CPADd', 'ONLY'], 1)}`),
        query: (_, [port]) => offsets[Math.min(port, ports) - 1],
      },
      { header: 'SENSe1:CORRection:SSTate', query: () => inQuotes(LABELS[channel.indicator]) },
    ]);
  }

  protected get freeRunning(): boolean {
    return this.#continuous.get(1)! && this.#source.value() === 'IMM';
  }

  protected set freeRunning(on: boolean) {
    this.#continuous.set(1, on);
  }

  protected deleteTrace(): void {
    this.#traces.delete(this.#traces.of(1).at(-1));
  }

  protected preset(): void {
    [this.#traces, this.freeRunning, this.channel.corrected] = [new TraceList('Trc1'), true, false];
    this.channel.set({ ...PRESET, stopHz: RANGE_HZ[1] });
  }
}
