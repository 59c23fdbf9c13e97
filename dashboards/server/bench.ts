import { EventEmitter } from 'node:events';
import type { NamedCalibration } from '../../calibration/correct-capture.js';
import { InstrumentError, messageOf, present } from '../../src/errors.js';
import { MAX_POWER_DBM } from '../../src/design/design.js';
import type { BenchEntry } from '../../src/project/benches.js';
import { isExample, type DesignFile } from '../../src/project/design-file.js';
import { LOOK_MS, type Project } from '../../src/project/project.js';
import { watchFolder } from '../../src/station/folder-watch.js';
import { Logbook } from '../../src/station/logbook.js';
import type { Motor } from '../../src/station/motor.js';
import type { Replay } from '../../src/station/replay.js';
import { fileItem, portsFor, replayItems } from '../../src/station/replay-items.js';
import { Station } from '../../src/station/station.js';
import type { Measurement } from '../../src/station/unit.js';
import type { Capture } from '../../src/sweep/capture.js';
import type { Hand } from '../../src/tuning/learn/lesson.js';
import { benchSourceOf, filesOf, resourceOf, startSimulation, storedChoice } from './bench-source.js';
import type { BenchSource, SourceChoice } from './bench-source.js';
import type { Calibrator } from './calibrator.js';
import { DataFolder } from './data-folder.js';
import type { Hardware, SimulatorControls } from './hardware.js';

/** A NanoVNA does not tell its span, and gets one that all of them have. */
const SURVEY = { spanHz: [50e6, 900e6], points: 801, mostMs: 180_000 };

export interface BenchOptions {
  readonly hardware: Hardware;
  readonly dataFolder: string;
  readonly project: Project;
  /** The user has named neither a design nor a source. */
  readonly isFresh?: boolean;
  readonly hand?: Hand;
}

/** A design with its station, and the trace that the operator keeps beside the live one. Another design makes another. */
interface BenchDesign {
  readonly designFile: DesignFile;
  readonly station: Station;
  memory: { readonly label: string; readonly measurement: Measurement } | null;
}

/** What one dashboard has on its bench: a design and a source. It emits "change". */
export class Bench extends EventEmitter {
  design: BenchDesign;
  /** Counts the changes of what the page is told only when it changes. */
  revision = 0;
  isFresh: boolean;
  /** What was on the bench before this run. */
  readonly last: (BenchEntry & { readonly time: string }) | undefined;
  readonly folder: DataFolder;
  /** Only the command line can give it one. */
  motor: Motor | null = null;
  /** A sweep of a filter that has no design yet. */
  survey: Capture | null = null;
  /** The analyzer or the simulator that files have taken the place of. It is gone back to when they are cleared. */
  parked: BenchSource | null = null;
  /** It stays after a disconnection, for the same analyzer to be connected again. */
  #source: BenchSource | null = null;
  /** Each analyzer keeps its calibrations while another source is in use. */
  readonly #calibrations = new Map<string, readonly NamedCalibration[]>();
  #stopWatching: (() => void) | undefined;
  readonly #timer: NodeJS.Timeout;

  constructor(
    designFile: DesignFile,
    readonly options: BenchOptions,
  ) {
    super();
    const { project, dataFolder, isFresh = false } = options;
    [this.folder, this.isFresh, this.last] = [new DataFolder(dataFolder), isFresh, project.benches.last()];
    this.design = this.#open(designFile);
    this.station.logbook.ignoresSimulatedGolden = isFresh;
    this.#timer = setInterval(() => project.saveSoon() && this.emit('change'), LOOK_MS).unref();
  }

  get project(): Project {
    return this.options.project;
  }

  get station(): Station {
    return this.design.station;
  }

  get simulator(): SimulatorControls | null {
    return this.#connected?.simulation?.controls ?? null;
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

  /**
   * Lets go of the present source, and takes up another. Gives what went wrong in letting go, if anything did. If it
   * `insists`, the last unit there is expected, and another filter raises a question.
   */
  async use(
    choice: SourceChoice,
    calibrations?: readonly NamedCalibration[],
    insists = false,
  ): Promise<string | undefined> {
    const resource = resourceOf(choice);
    if (resource !== undefined) this.options.hardware.checkResource(resource);
    const isFiles = choice !== 'simulator' && resource === undefined;
    const live = this.#connected?.replay === null ? this.#connected : this.parked;
    const trouble = await (isFiles ? this.#release() : this.disconnect());
    this.parked = isFiles ? live : null;
    const simulation =
      choice === 'simulator' ? await startSimulation(this.station.design, this.options.hardware) : null;
    this.#connect(choice, calibrations ?? this.#calibrations.get(resource ?? '') ?? [], simulation, insists);
    return trouble;
  }

  /** Stops all measuring. */
  async disconnect(): Promise<string | undefined> {
    const simulations = [this.#connected, this.parked].map((each) => each?.simulation?.controls);
    const trouble = await this.#release();
    this.parked = null;
    for (const simulator of simulations) await simulator?.close();
    return trouble;
  }

  /** Closes the files, and goes back to the source that they took the place of. */
  async unpark(): Promise<void> {
    const { choice, source, simulation } = present(this.parked, 'no analyzer was in use before these files');
    await this.#release();
    this.parked = null;
    this.#connect(choice, source.calibrations, simulation, true);
  }

  /** Takes up the design, the source, the calibrations and the unit of an earlier run. */
  async resume({ revision, source, calibrations, crew }: BenchEntry): Promise<string | undefined> {
    const { designs, benches } = this.project;
    const [designFile, kept] = [designs.fileOf(revision), benches.calibrations(calibrations)];
    const files = typeof source === 'object' && source && 'paths' in source ? source : undefined;
    const items = replayItems(files?.paths ?? [], designFile, files?.ports);
    const trouble = await this.disconnect();
    if (revision !== this.station.logbook.revision.key) await this.useDesign(designFile);
    [this.station.logbook.crew, this.isFresh] = [crew, false];
    this.revision++;
    await this.use(files || !source ? { items, files } : (source as SourceChoice), kept, true);
    return trouble;
  }

  /** Notes what is on the bench, for the next run. The demonstration that nobody asked for is not noted. */
  remember(): void {
    const { designFile, station } = this.design;
    const { benches } = this.project;
    const own = this.parked ?? this.#source;
    if (this.isFresh || !own) return;
    const { revision, crew } = station.logbook;
    const calibrations = own.simulation ? [] : benches.calibrationKeys(own.source.calibrations);
    const entry = { revision: revision.key, source: storedChoice(own.choice), calibrations, crew };
    benches.keep(entry, own.choice === 'simulator' && isExample(designFile));
    this.project.saveSoon();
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

  /**
   * The analyzer stays, with its calibrations. So do the files, unless they are of the drawing before. A revision of the
   * same drawing keeps the simulated filter too. A recording is of its own design, and does not stay.
   */
  async useDesign(designFile: DesignFile): Promise<string | undefined> {
    const [old, { logbook: before, intake }, { memory }] = [this.#connected, this.station, this.design];
    const trouble = await this.#release();
    await this.station.close();
    this.design = this.#open(designFile);
    const { logbook } = this.station;
    const isKin = logbook.revision.family === before.revision.family;
    const isSameDrawing = isKin && logbook.hasDrawing(before.revision.key);
    [logbook.crew, this.isFresh] = [before.crew, false];
    if (isKin) [this.design.memory, this.station.intake.wish] = [memory, intake.wish];
    logbook.ignoresSimulatedGolden = isKin && before.ignoresSimulatedGolden;
    this.revision++;
    for (const each of isSameDrawing ? [] : [old, this.parked]) await each?.simulation?.controls.close();
    if (!isSameDrawing && this.parked?.simulation) this.parked = null;
    if (!old) return (this.remember(), trouble);
    if (!old.replay) {
      const isKept = !old.simulation || isSameDrawing;
      const simulation = isKept ? old.simulation : await startSimulation(designFile.design, this.options.hardware);
      this.#connect(old.choice, isKept ? old.source.calibrations : [], simulation, isSameDrawing);
      return trouble;
    }
    const isOtherBoard = isKin && !isSameDrawing;
    const items = isOtherBoard ? [] : old.replay.items.filter(({ isRecorded }) => !isRecorded);
    const files = filesOf(old.choice);
    if (items.length > 0 || files?.watch !== undefined)
      this.#connect({ items, files }, old.source.calibrations, null, false);
    else this.remember();
    return isOtherBoard
      ? 'The files were of the drawing before, and are closed. Open a sweep of the new board.'
      : trouble;
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    this.#stopWatching?.();
    const trouble = await this.disconnect();
    await this.station.close();
    if (trouble !== undefined) throw new InstrumentError(trouble);
  }

  #connect(
    choice: SourceChoice,
    calibrations: readonly NamedCalibration[],
    simulation: BenchSource['simulation'],
    insists: boolean,
  ): void {
    const { watch, ports } = filesOf(choice) ?? {};
    if (watch !== undefined) {
      this.#stopWatching?.();
      this.#stopWatching = watchFolder(watch, (path) => {
        this.replay?.append(fileItem(path, portsFor(this.station.design, ports)));
        this.emit('change');
      });
    }
    const { station, folder, options } = this;
    this.#source = benchSourceOf(choice, calibrations, simulation, {
      design: station.design,
      hardware: options.hardware,
      folder,
    });
    station.connect(this.#source.source, insists);
    if (choice !== 'simulator' && this.isFresh) [this.isFresh, this.revision] = [false, this.revision + 1];
    this.remember();
  }

  /** Ends the measuring loop, and leaves a simulator running. */
  async #release(): Promise<string | undefined> {
    const resource = resourceOf(this.#source?.choice);
    await this.calibrator?.close().catch(() => undefined);
    if (resource !== undefined) this.#calibrations.set(resource, this.#source!.source.calibrations);
    return this.station.disconnect().then(() => undefined, messageOf);
  }

  #open(designFile: DesignFile): BenchDesign {
    const station = new Station(new Logbook(this.project, designFile), () => this.emit('change'), this.options.hand);
    return { designFile, station, memory: null };
  }
}
