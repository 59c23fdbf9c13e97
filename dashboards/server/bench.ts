import { EventEmitter } from 'node:events';
import { join } from 'node:path';
import { correctCapture, type NamedCalibration } from '../../calibration/correct-capture.js';
import { InputError, messageOf } from '../../src/errors.js';
import { spreadIndices } from '../../src/numeric/arrays.js';
import { NO_KNOWLEDGE, type Knowledge } from '../../src/station/analysis.js';
import type { DesignFile } from '../../src/station/design-file.js';
import { safeName, timeStamp } from '../../src/station/files.js';
import type { Source } from '../../src/station/link.js';
import { Recorder } from '../../src/station/recorder.js';
import { isRecording, Recording } from '../../src/station/recording.js';
import { Replay } from '../../src/station/replay.js';
import type { ReplayItem } from '../../src/station/replay-items.js';
import { Station, type Measurement } from '../../src/station/station.js';
import { sweepPlanFor } from '../../src/station/sweep-plan.js';
import { CalibrationDesk } from './calibration-desk.js';
import { DataFolder } from './data-folder.js';
import type { Hardware, SimulatorHands } from './hardware.js';

export interface BenchOptions {
  readonly hardware: Hardware;
  readonly dataFolder: string;
  readonly recordFolder?: string;
  readonly calibrations?: readonly NamedCalibration[];
  /** Adds to what the first design's recording knows. */
  readonly knowledge?: (known: Knowledge) => Knowledge;
}

export type SourceChoice =
  'simulator' | { readonly resource: string } | { readonly items: readonly ReplayItem[] } | null;

const resourceOf = (choice: SourceChoice): string | undefined =>
  choice && choice !== 'simulator' && 'resource' in choice ? choice.resource : undefined;

/** What one dashboard has on its bench: a design with its station, a source, and calibrations. It emits "change". */
export class Bench extends EventEmitter {
  station!: Station;
  simulator: SimulatorHands | null = null;
  replay: Replay | null = null;
  memory: { label: string; measurement: Measurement } | null = null;
  /** Counts the changes of the design and of the data folder. */
  revision = 0;
  readonly folder: DataFolder;
  readonly desk: CalibrationDesk;
  #choice: SourceChoice = null;

  private constructor(
    public designFile: DesignFile,
    readonly options: BenchOptions,
  ) {
    super();
    this.folder = new DataFolder(options.dataFolder);
    this.desk = new CalibrationDesk(options.calibrations ?? [], this.folder, () => this.station.link);
  }

  static async open(designFile: DesignFile, options: BenchOptions): Promise<Bench> {
    const bench = new Bench(designFile, options);
    bench.station = await bench.#stationFor(designFile, options.recordFolder, options.knowledge);
    return bench;
  }

  /** Lets go of the present source, and takes up another. Gives what went wrong in letting go, if anything did. */
  async use(choice: SourceChoice): Promise<string | undefined> {
    const resource = resourceOf(choice);
    if (resource !== undefined) this.options.hardware.checkResource(resource);
    const wasUsed = this.station.sweeps > 0;
    const isSame = resource !== undefined && resource === resourceOf(this.#choice);
    const trouble = await this.#release();
    if (!choice) return trouble;
    // Another source has another filter on it. The same analyzer, connected again, has the same.
    if (wasUsed && !isSame) await this.station.nextUnit('');
    this.#choice = choice;
    await this.station.connect(await this.#sourceOf(choice));
    return trouble;
  }

  /** A file that has appeared. It joins the replay, if one is on. */
  offer(item: ReplayItem): void {
    this.replay?.append(item);
    this.emit('change');
  }

  async useDesign(designFile: DesignFile): Promise<string | undefined> {
    const choice = this.station.link && this.#choice;
    const replayed = this.replay?.items.filter(({ values }) => values === undefined);
    const trouble = await this.#release();
    await this.station.close();
    try {
      this.station = await this.#stationFor(designFile, this.#recordFolderFor(designFile));
    } catch (error) {
      this.station = await this.#stationFor(this.designFile, this.station.options.recorder?.past.folder);
      throw error;
    }
    [this.designFile, this.memory] = [designFile, null];
    this.revision++;
    await this.use(replayed ? (replayed.length > 0 ? { items: replayed } : null) : choice);
    return trouble;
  }

  hands(): SimulatorHands {
    if (!this.simulator) throw new InputError('the simulator is not running');
    return this.simulator;
  }

  async close(): Promise<void> {
    await this.desk.leave();
    await this.station.close().finally(() => this.simulator?.close());
  }

  async #release(): Promise<string | undefined> {
    await this.desk.leave();
    const trouble = await this.station.connect(null).then(() => undefined, messageOf);
    await this.simulator?.close();
    [this.simulator, this.replay] = [null, null];
    return trouble;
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

  async #stationFor(
    designFile: DesignFile,
    recordFolder?: string,
    extend = (known: Knowledge): Knowledge => known,
  ): Promise<Station> {
    const recorder = recordFolder === undefined ? undefined : await Recorder.open(recordFolder, designFile);
    try {
      return new Station(designFile.design, {
        recorder,
        knowledge: extend(recorder?.past.latestKnowledge() ?? NO_KNOWLEDGE),
        correct: (capture) => correctCapture(capture, this.desk.applied),
        onChange: () => this.emit('change'),
      });
    } catch (error) {
      await recorder?.close();
      throw error;
    }
  }

  async #sourceOf(choice: NonNullable<SourceChoice>): Promise<Source> {
    const { hardware } = this.options;
    const { design } = this.designFile;
    if (choice !== 'simulator' && 'items' in choice) {
      const replay = (this.replay = new Replay(choice.items));
      for (const k of spreadIndices(choice.items.length, 1000)) {
        const { values } = choice.items[k];
        if (values) this.station.unit.timeline.add(k + 1, values);
      }
      return { kind: 'replay', name: 'replay', open: () => Promise.resolve(replay) };
    }
    const { resource } = choice === 'simulator' ? (this.simulator = await hardware.startSimulator(design)) : choice;
    return {
      kind: choice === 'simulator' ? choice : 'instrument',
      name: resource,
      open: (signal) => hardware.openAnalyzer(resource, sweepPlanFor(design), signal),
    };
  }
}
