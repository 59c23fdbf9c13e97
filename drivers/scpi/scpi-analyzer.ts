import { InstrumentError, messageOf } from '../../src/errors.js';
import { zeros } from '../../src/numeric/complex-vector.js';
import type { Analyzer, SweepPlan } from '../../src/station/analyzer.js';
import type { Capture, Correction } from '../../src/sweep/capture.js';
import { makeSweep, PARAMETERS, perParameter, type Parameter } from '../../src/sweep/sweep.js';
import { Disturbed, type ScpiSession } from './session.js';
import { Settings } from './settings.js';
import { STIMULUS } from './stimulus.js';
import { sameValue } from './syntax.js';

/** Replies, by the query that got them. */
export type Panel = ReadonlyMap<string, string>;

/** How a model has been set up. */
export interface Setup {
  /** Settings that have to hold, by header. */
  readonly required: Readonly<Record<string, string | number>>;
  /** Further commands for each look at the panel. Their replies have to be the same before and after a sweep. */
  readonly watched: readonly string[];
  readonly trigger: string;
  /** Triggers for one reading, if the instrument averages; and readings for one sweep, if we do. */
  readonly triggers: number;
  readonly readings: number;
  /** Sent before the triggers. */
  readonly restart?: string;
  readonly sweepSeconds: number;
  readonly frequencyHz: Float64Array;
  /** Where the panel does not fix the frequencies, this reads them again after each sweep. */
  readonly axisQuery?: string;
  readonly warnings: readonly string[];
}

const ATTEMPTS = 3;

/**
 * What SCPI analyzers share. The panel is read before and after each sweep, and the sweep is delivered only if it was
 * as set up both times and no error came between.
 */
export abstract class ScpiAnalyzer implements Analyzer {
  protected readonly settings: Settings;
  #setup: Setup | null = null;
  #levels = '';
  #touched = false;

  constructor(
    readonly session: ScpiSession,
    readonly plan: SweepPlan,
    usual: Readonly<Record<string, string>> = {},
  ) {
    this.settings = new Settings(session, usual);
  }

  /** Each query that the driver may send, for `doctor`. */
  abstract readonly queries: readonly string[];
  protected abstract setUp(): Promise<Setup>;
  protected abstract traceQuery(parameter: Parameter): string;
  protected abstract hasTraces(panel: Panel): boolean;
  protected abstract correctionIn(panel: Panel): Correction;
  protected abstract restore(): Promise<void>;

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
        this.withLink(AbortSignal.timeout(Math.max(connection.timing.replyMs, 1000)), async () => {
          await this.restore();
          await this.session.query('*CLS;*OPC?');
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

  async #sweep(retries: readonly string[]): Promise<Capture> {
    const { session } = this;
    const isNew = !this.#setup;
    this.#touched = true;
    const setup = (this.#setup ??= await this.setUp());
    const before = await this.#look(setup, ['*CLS']);
    const [powerDbm, ifBandwidthHz] = [STIMULUS.power, STIMULUS.ifBandwidth].map((header) =>
      Number(before.get(`${header}?`)),
    );
    if (isNew) this.#levels = `${powerDbm} ${ifBandwidthHz}`;
    if (this.#levels !== `${powerDbm} ${ifBandwidthHz}` || !(powerDbm <= this.plan.maxPowerDbm))
      throw new Disturbed('the power or the IF bandwidth was changed on the analyzer');

    const points = setup.frequencyHz.length;
    const s = perParameter(() => zeros(points));
    for (let reading = 0; reading < setup.readings; reading++) {
      if (setup.restart) await session.write(setup.restart);
      for (let k = 0; k < setup.triggers; k++) await session.complete(setup.trigger, setup.sweepSeconds);
      for (const name of PARAMETERS) {
        const pairs = await session.queryDoubles(this.traceQuery(name), 2 * points);
        for (let k = 0; k < points; k++) {
          s[name].re[k] += pairs[2 * k] / setup.readings;
          s[name].im[k] += pairs[2 * k + 1] / setup.readings;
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
    return {
      sweep: makeSweep(setup.frequencyHz, s),
      conditions: {
        instrument: session.identity,
        simulated: session.identity.includes('SIMULATED'),
        time: new Date().toISOString(),
        correction: this.correctionIn(after),
        settings: { ifBandwidthHz, powerDbm, averages: setup.triggers * setup.readings },
        warnings: [...setup.warnings, ...retries],
      },
    };
  }

  async #look({ required, watched }: Setup, first: readonly string[]): Promise<Panel> {
    const readable = [];
    for (const header of Object.keys(required)) if (await this.settings.isReadable(header)) readable.push(header);
    const headers = [...readable, STIMULUS.power, STIMULUS.ifBandwidth];
    const commands = [...first, ...headers.map((header) => `${header}?`), ...watched, 'SYST:ERR?'];
    const replies = await this.session.queryAll(commands);
    const panel = new Map(commands.filter((command) => command.endsWith('?')).map((query, k) => [query, replies[k]]));
    const astray = readable.find((header) => !sameValue(panel.get(`${header}?`)!, required[header]));
    if (astray)
      throw new Disturbed(`${astray} was ${panel.get(`${astray}?`)} on the analyzer, not ${required[astray]}`);
    if (!this.hasTraces(panel)) throw new Disturbed('one of our traces was deleted or changed on the analyzer');
    if (parseInt(replies.at(-1)!) !== 0) throw new Disturbed(`the analyzer reported the error ${replies.at(-1)}`);
    return panel;
  }
}
