import { InputError, InstrumentError, messageOf } from '../../src/errors.js';
import { linspace, range } from '../../src/numeric/arrays.js';
import { zeros, type ComplexVector } from '../../src/numeric/complex-vector.js';
import type { Analyzer, SweepPlan } from '../../src/station/analyzer.js';
import type { Capture, Correction } from '../../src/sweep/capture.js';
import { sweepOfTraces } from '../../src/sweep/sweep.js';
import { parametersAmong } from '../../src/sweep/trace.js';
import { formatHz } from '../../src/sweep/units.js';
import { Disturbed, ERROR_QUERY, type ScpiSession } from './session.js';
import { Settings } from './settings.js';
import {
  linearSweep,
  spanTable,
  STIMULUS,
  SWEEP_TYPE,
  type InstrumentLimits,
  type OwnSweep,
  type StimulusWords,
} from './stimulus.js';
import { isQuery, sameValue } from './syntax.js';

/** Replies, by the query that got them. */
export type Panel = ReadonlyMap<string, string>;

/** How a model has been set up, beside the settings that are held. */
export interface Setup {
  /** Further commands for each look at the panel. Their replies have to be the same before and after a sweep. */
  readonly watched: readonly string[];
  /** A function of the parameter, on an analyzer that sweeps each by itself. */
  readonly trigger: string | ((parameter: string) => string);
  /** If the instrument averages: the command that starts that anew. Else we do. */
  readonly restartAverage?: string;
  readonly frequencyHz: Float64Array;
  /** Where the panel does not fix the frequencies, this reads them again after each sweep. */
  readonly axisQuery?: string;
  readonly warnings: readonly string[];
}

/** How a dialect spells these. Some have no switch for their output, or none for their correction. */
export interface Words {
  readonly power: string;
  readonly ifBandwidth: string;
  readonly output?: string;
  readonly correction?: string;
}

type Prepared = Setup & { readonly sweepSeconds: number; readonly leastSeconds: number };

const ATTEMPTS = 3;
/** A sweep that is said to be complete within this share of its time may not have been made. */
const EARLY_SHARE = 0.25;

/**
 * What SCPI analyzers share. The panel is read before and after each sweep, and the sweep is delivered only if it was
 * as set up both times, no error came between, and it is new.
 */
export abstract class ScpiAnalyzer implements Analyzer {
  readonly settings: Settings;
  protected abstract readonly words: Words;
  protected readonly stimulus: StimulusWords = STIMULUS;
  /** Asks how many test ports it has, in a family that can have more than two. */
  protected readonly portCountQuery?: string;
  /** Whether a trigger can complete after less than a sweep, unless a setting that may not be readable forbids it. */
  protected readonly mayTriggerPoints: boolean = false;
  #setup: Prepared | null = null;
  #own: OwnSweep | null = null;
  /** Ours: it is off, or may be, because of our span. Theirs: it is on, and is to be left on. */
  #correction: 'ours' | 'theirs' | null = null;
  #touched = false;

  constructor(
    readonly session: ScpiSession,
    readonly plan: SweepPlan,
  ) {
    this.settings = new Settings(session);
  }

  /** The numbers of the ports that are swept. */
  protected get ports(): number[] {
    return range(1, (this.plan.ports ?? 2) + 1);
  }

  protected get parameters(): readonly string[] {
    return parametersAmong(this.ports.length);
  }

  /** The transmission whose correction stands for all, or S11 if there is none. */
  protected get mainParameter(): string {
    return this.parameters[1] ?? 'S11';
  }

  protected abstract setUp(): Promise<Setup>;
  /** Pairs of a real and an imaginary part. */
  protected abstract readTrace(parameter: string, count: number): Promise<Float64Array>;
  protected abstract correctionIn(panel: Panel): Correction;
  /** For traces that are not among the held settings. */
  protected hasTraces?(panel: Panel): boolean;

  async capture(signal?: AbortSignal): Promise<Capture> {
    const retries: string[] = [];
    for (;;) {
      try {
        return await this.withLink(signal, () => this.#sweep(retries));
      } catch (error) {
        this.#setup = null;
        if (!(error instanceof Disturbed) || retries.length + 1 >= ATTEMPTS) throw error;
        retries.push(`The sweep was taken again, since ${error.message}.`);
      }
    }
  }

  async close(): Promise<void> {
    const { connection } = this.session;
    try {
      if (!this.#touched) return;
      const leave = (): Promise<void> =>
        this.withLink(undefined, async () => {
          await this.settings.restore();
          await this.session.settle();
        });
      // A link that died unnoticed gets one fresh try.
      const wasOpen = connection.isOpen;
      await leave().catch((error: unknown) => (wasOpen ? leave() : Promise.reject(error as Error)));
      this.#touched = false;
    } catch (error) {
      throw new InstrumentError(
        `the analyzer’s settings could not be put back, and it may be left on hold: ${messageOf(error)}`,
      );
    } finally {
      await connection.close();
    }
  }

  async withLink<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
    this.session.connection.signal = signal;
    if (!this.session.connection.isOpen) {
      this.#setup = null;
      await this.session.open();
    }
    return work();
  }

  /** A calibration has just been made or chosen. Putting the old stimulus back would undo it, so the present one stays. */
  keepStimulus(more: readonly string[] = []): void {
    const { start, stop, points } = this.stimulus;
    this.settings.adopt([SWEEP_TYPE, start, stop, points, this.words.power, this.words.ifBandwidth, ...more]);
    [this.#setup, this.#own, this.#correction] = [null, null, null];
  }

  /**
   * Sets the span, as one linear sweep unless `instead` gives other frequencies. That can turn correction off, so it is
   * turned on again where the calibration allows, now and on leaving.
   */
  protected async setSpan(
    limits: InstrumentLimits,
    instead?: () => Promise<Float64Array | null>,
  ): Promise<Pick<Setup, 'frequencyHz' | 'warnings'>> {
    const { session, settings, plan, stimulus } = this;
    const isCorrected = await this.#isCorrected();
    const [startHz, stopHz, points] = (
      await session.queryAll([stimulus.start, stimulus.stop, stimulus.points].map((header) => `${header}?`))
    ).map(Number);
    const own = (this.#own ??= { startHz, stopHz, points, isCorrected });
    const asked = linearSweep(plan, limits, own);
    const linear = { ...asked, points: limits.pointChoices?.find((each) => each >= asked.points) ?? asked.points };
    const correct = (): Promise<void> => session.write(`${this.words.correction} ON`);
    settings.onLeaving('correction', async () => {
      if (this.#correction && !(await this.#isCorrected())) await correct();
    });

    // Unless our span did it, someone wants it off.
    this.#correction = isCorrected || this.#correction === 'ours' ? 'ours' : null;
    if (stimulus.linear) await settings.hold([stimulus.linear]);
    const other = await instead?.();
    if (!other) await settings.hold(spanTable(linear, stimulus));
    if (this.#correction && !(await this.#isCorrected())) await correct();
    if (this.#correction && (await this.#isCorrected())) this.#correction = 'theirs';
    const isLost = this.#correction === 'ours';
    const held = (header: string): number => Number(settings.held.get(`${header}?`));
    return {
      frequencyHz: other ?? linspace(held(stimulus.start), held(stimulus.stop), linear.points),
      warnings: [
        ...(isLost
          ? [
              `This sweep is beyond the calibration. The analyzer was set to ${formatHz(own.startHz)} to ${formatHz(own.stopHz)}.`,
            ]
          : []),
        ...(plan.segments.length > 1 && !other ? ['On this analyzer, one linear sweep covers the segments.'] : []),
      ],
    };
  }

  async #isCorrected(): Promise<boolean | undefined> {
    const reply = await this.#tryQuery(this.words.correction && `${this.words.correction}?`);
    return reply === null ? undefined : !sameValue(reply, 'OFF');
  }

  /** Null, too, for a query that this dialect lacks. */
  async #tryQuery(query: string | undefined): Promise<string | null> {
    return query ? this.session.tryQuery(query) : null;
  }

  async #prepare(): Promise<Prepared> {
    const { settings, words, stimulus } = this;
    settings.held.clear();
    // Someone may have turned it off to protect what is connected, so it is not for us to turn on.
    const output = await this.#tryQuery(words.output);
    if (output !== null && sameValue(output, 'OFF'))
      throw new InstrumentError('the analyzer’s RF output is off; turn it on');
    if (output !== null) settings.held.set(words.output!, output);
    const { length } = this.ports;
    const own = length > 2 ? Number((await this.#tryQuery(this.portCountQuery)) ?? 2) : length;
    if (own < length)
      throw new InputError(
        `the design sweeps ${length} ports, and this analyzer has ${own}; take "ports" out of its "sweep", and measure a channel at a time`,
      );
    this.#touched = true;
    const setup = await this.setUp();
    const reported = Number((await this.#tryQuery(stimulus.time && `${stimulus.time}?`)) ?? NaN);
    const dwellSeconds = setup.frequencyHz.length / Number(settings.held.get(`${words.ifBandwidth}?`));
    return {
      ...setup,
      // Full correction sweeps once for each port, and a stepped point takes 0.3 ms at least.
      sweepSeconds: Math.max(2, length) * (reported >= 0 ? reported : dwellSeconds + 3e-4 * setup.frequencyHz.length),
      leastSeconds: EARLY_SHARE * (reported >= 0 ? reported : this.mayTriggerPoints ? dwellSeconds : 0),
    };
  }

  async #sweep(retries: readonly string[]): Promise<Capture> {
    const { session, words } = this;
    const setup = (this.#setup ??= await this.#prepare());
    const before = await this.#look(setup, ['*CLS']);
    const points = setup.frequencyHz.length;
    const { averages } = this.plan;
    const readings = setup.restartAverage ? 1 : averages;
    const s: Record<string, ComplexVector> = {};
    for (let reading = 0; reading < readings; reading++) {
      if (setup.restartAverage) await session.write(setup.restartAverage);
      for (const name of this.parameters) {
        if (name === 'S11' || typeof setup.trigger === 'function')
          for (let k = 0; k < averages / readings; k++) await this.#trigger(setup, name);
        const [pairs, { re, im }] = [await this.readTrace(name, 2 * points), (s[name] ??= zeros(points))];
        for (let k = 0; k < points; k++) {
          re[k] += pairs[2 * k] / readings;
          im[k] += pairs[2 * k + 1] / readings;
        }
      }
    }
    if (
      setup.axisQuery &&
      (await session.queryDoubles(setup.axisQuery, points)).some((hz, k) => hz !== setup.frequencyHz[k])
    )
      throw new Disturbed('the segments were changed on the analyzer');
    const after = await this.#look(setup, []);
    const changed = [...before.keys()].find((query) => before.get(query) !== after.get(query));
    if (changed) throw new Disturbed(`${changed.slice(0, -1)} changed on the analyzer during the sweep`);
    const [powerDbm, ifBandwidthHz] = [words.power, words.ifBandwidth].map((header) => Number(after.get(`${header}?`)));
    return {
      sweep: sweepOfTraces(setup.frequencyHz, Object.entries(s)),
      conditions: {
        instrument: session.identity,
        simulated: session.identity.includes('SIMULATED'),
        time: new Date().toISOString(),
        correction: this.correctionIn(after),
        settings: { ifBandwidthHz, powerDbm, averages },
        warnings: [...setup.warnings, ...retries],
      },
    };
  }

  /** A sweep that ends too soon is made again and compared. Noise makes no two true sweeps alike to the last bit. */
  async #trigger({ trigger, sweepSeconds, leastSeconds, frequencyHz }: Prepared, parameter: string): Promise<void> {
    const command = typeof trigger === 'string' ? trigger : trigger(parameter);
    const { connection } = this.session;
    const startedMs = connection.clockMs;
    await this.session.complete(command, sweepSeconds);
    if (connection.clockMs - startedMs >= 1000 * leastSeconds) return;
    const read = (): Promise<Float64Array> => this.readTrace(parameter, 2 * frequencyHz.length);
    const first = await read();
    await this.session.complete(command, sweepSeconds);
    if ((await read()).filter((value, k) => value === first[k]).length >= frequencyHz.length)
      throw new Disturbed('a trigger brought no new sweep; check the analyzer’s trigger mode and its other channels');
  }

  async #look({ watched }: Setup, first: readonly string[]): Promise<Panel> {
    const {
      session,
      settings: { held },
    } = this;
    const commands = [...first, ...held.keys(), ...watched, ...(session.hasErrorQueue ? [ERROR_QUERY] : [])];
    const replies = await session.queryAll(commands);
    const panel = new Map(commands.filter(isQuery).map((query, k) => [query, replies[k]]));
    for (const [query, reply] of held)
      if (panel.get(query) !== reply)
        throw new Disturbed(`${query.slice(0, -1)} was ${panel.get(query)} on the analyzer, not ${reply}`);
    if (this.hasTraces?.(panel) === false)
      throw new Disturbed('one of our traces was deleted or changed on the analyzer');
    if (parseInt(panel.get(ERROR_QUERY) ?? '0') !== 0)
      throw new Disturbed(`the analyzer reported the error ${panel.get(ERROR_QUERY)}`);
    return panel;
  }
}
