import { EventEmitter } from 'node:events';
import { join } from 'node:path';
import type { NamedCalibration } from '../../calibration/correct-capture.js';
import { InstrumentError, messageOf } from '../../src/errors.js';
import { MAX_POWER_DBM } from '../../src/filter/design.js';
import type { Capture } from '../../src/sweep/capture.js';
import type { DesignFile } from '../../src/station/design-file.js';
import { safeName, timeStamp } from '../../src/station/files.js';
import { Recorder } from '../../src/station/recorder.js';
import { isRecording, Recording } from '../../src/station/recording.js';
import type { Replay } from '../../src/station/replay.js';
import type { ReplayItem } from '../../src/station/replay-items.js';
import { Station, type StationOptions } from '../../src/station/station.js';
import type { Measurement } from '../../src/station/unit.js';
import { benchSourceOf, resourceOf, type BenchSource, type SourceChoice } from './bench-source.js';
import type { Calibrator } from './calibrator.js';
import { DataFolder } from './data-folder.js';
import type { Hardware, SimulatorControls } from './hardware.js';

/** A NanoVNA does not tell its span, and gets one that all of them have. */
const SURVEY = { spanHz: [50e6, 900e6], points: 801, mostMs: 180_000 };

export interface BenchOptions {
  readonly hardware: Hardware;
  readonly dataFolder: string;
  readonly recordFolder?: string;
  /** The user has named neither a design nor a source. */
  readonly isFresh?: boolean;
  /** For the first design. */
  readonly knowledge?: StationOptions['knowledge'];
}

/** A design with its station, and the trace that the operator keeps beside the live one. Another design makes another. */
interface BenchDesign {
  readonly designFile: DesignFile;
  readonly station: Station;
  memory: { readonly label: string; readonly measurement: Measurement } | null;
}

/** What one dashboard has on its bench: a design and a source. It emits "change". */
export class Bench extends EventEmitter {
  design!: BenchDesign;
  /** Counts the changes of the design and of the data folder. */
  revision = 0;
  readonly folder: DataFolder;
  /** A sweep of a filter that has no design yet. */
  survey: Capture | null = null;
  /** It stays after a disconnection, for the same analyzer to be connected again. */
  #source: BenchSource | null = null;

  private constructor(readonly options: BenchOptions) {
    super();
    this.folder = new DataFolder(options.dataFolder);
  }

  static async open(designFile: DesignFile, options: BenchOptions): Promise<Bench> {
    const bench = new Bench(options);
    bench.design = await bench.#open(designFile, options.recordFolder, options.knowledge);
    return bench;
  }

  get station(): Station {
    return this.design.station;
  }

  get simulator(): SimulatorControls | null {
    return this.#connected?.simulator ?? null;
  }

  get replay(): Replay | null {
    return this.#connected?.replay ?? null;
  }

  get calibrator(): Calibrator | null {
    return this.#source?.calibrator ?? null;
  }

  get #connected(): BenchSource | null {
    return this.#source?.source.link ? this.#source : null;
  }

  /** Lets go of the present source, and takes up another. Gives what went wrong in letting go, if anything did. */
  async use(choice: SourceChoice, calibrations?: readonly NamedCalibration[]): Promise<string | undefined> {
    const { hardware } = this.options;
    const resource = resourceOf(choice);
    if (resource !== undefined) hardware.checkResource(resource);
    const isSameAnalyzer = resource !== undefined && resource === resourceOf(this.#source?.choice);
    const trouble = await this.disconnect();
    const kept = calibrations ?? (isSameAnalyzer ? this.#source!.source.calibrations : []);
    this.#source = await benchSourceOf(choice, kept, { design: this.station.design, hardware, folder: this.folder });
    this.station.connect(this.#source.source, isSameAnalyzer && this.station.source !== null);
    return trouble;
  }

  async disconnect(): Promise<string | undefined> {
    const { simulator } = this;
    await this.calibrator?.close().catch(() => undefined);
    const trouble = await this.station.disconnect().then(() => undefined, messageOf);
    await simulator?.close();
    return trouble;
  }

  /** One sweep, over the span that the operator has set unless another is given. It is no part of any unit. */
  async takeSurvey(resource: string, spanHz?: readonly [number, number]): Promise<void> {
    const { hardware } = this.options;
    hardware.checkResource(resource);
    await this.disconnect();
    const [startHz, stopHz] = spanHz ?? SURVEY.spanHz;
    const plan = {
      segments: [{ startHz, stopHz, points: SURVEY.points }],
      keepsSpan: !spanHz,
      maxPowerDbm: MAX_POWER_DBM,
      averages: 1,
    };
    const signal = AbortSignal.timeout(SURVEY.mostMs);
    const analyzer = await hardware.openAnalyzer(resource, plan, signal);
    try {
      this.survey = await analyzer.capture(signal);
    } finally {
      await analyzer.close();
    }
  }

  /** A file that has appeared. It joins the replay, if one is on. */
  offer(item: ReplayItem): void {
    this.replay?.append(item);
    this.emit('change');
  }

  /** The analyzer and the files stay, with their calibrations. A recording is of its own design, and does not. */
  async useDesign(designFile: DesignFile): Promise<string | undefined> {
    const old = this.#connected;
    const items = old?.replay?.items.filter(({ isRecorded }) => !isRecorded);
    const trouble = await this.disconnect();
    await this.station.close();
    try {
      this.design = await this.#open(designFile, this.#recordFolderFor(designFile));
      this.revision++;
    } catch (error) {
      this.design = await this.#open(this.design.designFile, this.station.options.recorder?.past.folder);
      throw error;
    } finally {
      if (old && items?.length !== 0)
        await this.use(items ? { items } : old.choice, old.simulator ? [] : old.source.calibrations);
    }
    return trouble;
  }

  async close(): Promise<void> {
    const trouble = await this.disconnect();
    await this.station.close();
    if (trouble !== undefined) throw new InstrumentError(trouble);
  }

  /** A recording holds one design, so any other gets a folder of its own within the first. */
  #recordFolderFor({ design }: DesignFile): string | undefined {
    const { recordFolder } = this.options;
    if (recordFolder === undefined) return undefined;
    const own = join(recordFolder, `design-${safeName(design.name)}`);
    const suits = (folder: string): boolean => {
      try {
        if (isRecording(folder)) new Recording(folder).checkDesign(design);
        return true;
      } catch {
        return false;
      }
    };
    return [recordFolder, own].find(suits) ?? `${own}-${timeStamp()}`;
  }

  async #open(
    designFile: DesignFile,
    recordFolder?: string,
    knowledge?: BenchOptions['knowledge'],
  ): Promise<BenchDesign> {
    const recorder = recordFolder === undefined ? undefined : await Recorder.open(recordFolder, designFile);
    try {
      const station = new Station(designFile.design, { recorder, knowledge, onChange: () => this.emit('change') });
      return { designFile, station, memory: null };
    } catch (error) {
      await recorder?.close();
      throw error;
    }
  }
}
