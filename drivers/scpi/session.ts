import { setTimeout as sleep } from 'node:timers/promises';
import { InstrumentError, quoted } from '../../src/errors.js';
import type { Connection } from '../connection.js';
import { TimeoutError } from '../transports/transport.js';
import { chained, doublesIn, isQuery, numbersIn, replyLength, splitOutsideQuotes } from './syntax.js';

/** The link is sound, but the instrument is not as it was set up. Setting up again may mend it. */
export class Disturbed extends InstrumentError {}

/** Longer than this, a sweep is polled: a Prologix adapter cannot wait, and a waiting instrument cannot be stopped. */
const LONGEST_BLOCKING_S = 0.7;
const POLL_MS = 25;
export const ERROR_QUERY = 'SYST:ERR?';
/** Only a command error shows that a query is unknown. Any other may pass, as when no trace is selected. */
const isCommandError = (text: string): boolean => /^-1\d\d/.test(text);

/** `values` are null if the reply had another format. */
export function checkedTrace(values: Float64Array | null, count: number): Float64Array {
  if (values?.length !== count)
    throw new Disturbed(
      `a trace came with ${values ? `${values.length} numbers instead of ${count}` : 'another data format'}`,
    );
  if (!values.every((value) => Math.abs(value) < 1e15))
    throw new Disturbed('a trace holds values that are not numbers');
  return values;
}

export class ScpiSession {
  /** The reply to *IDN?. */
  identity = '';
  /** Each query that was tried, with its first reply, or null if it got none. */
  readonly tried = new Map<string, string | null>();
  readonly #unknown = new Set<string>();

  constructor(readonly connection: Connection) {}

  get model(): string {
    return this.identity.split(',')[1]?.trim() ?? '';
  }

  async open(): Promise<void> {
    await this.connection.open();
    const identity = await this.query('*IDN?');
    if (identity.split(',').length < 4)
      this.connection.fail(new InstrumentError(`the reply to *IDN? is ${quoted(identity)}, which is no identity`));
    if (this.identity && identity !== this.identity)
      this.connection.fail(new InstrumentError(`another instrument answers now: ${identity}. Connect anew`));
    this.identity = identity;
  }

  write(...commands: string[]): Promise<void> {
    return this.connection.send(chained(commands), '\n');
  }

  async query(message: string, timeoutMs?: number): Promise<string> {
    return (await this.#ask(message, timeoutMs)).toString('latin1').trim();
  }

  /** One message, and a reply for each query in it. */
  async queryAll(commands: readonly string[]): Promise<string[]> {
    const replies = splitOutsideQuotes(await this.query(chained(commands)), ';');
    if (replies.length !== commands.filter(isQuery).length) throw new Disturbed('the analyzer left a query unanswered');
    return replies;
  }

  async queryDoubles(message: string, count: number, isText = false): Promise<Float64Array> {
    return checkedTrace((isText ? numbersIn : doublesIn)(await this.#ask(message)), count);
  }

  /**
   * The reply to a query that the instrument may not know, or null. An unknown query gets no reply at all, so it follows one
   * that always does. Silence alone proves nothing, and is an error.
   */
  async tryQuery(query: string): Promise<string | null> {
    if (this.#unknown.has(query)) return null;
    if (query !== ERROR_QUERY && !this.tried.has(ERROR_QUERY)) await this.tryQuery(ERROR_QUERY);
    const ask = async (timeoutMs?: number): Promise<string | null> =>
      /^[^;]*;(.*)$/s.exec(await this.query(chained(['*CLS', '*ESR?', query]), timeoutMs))?.[1] ?? null;
    let errors: string[] | undefined;
    const reply = await ask(this.connection.timing.probeMs).catch(async (error: unknown) => {
      if (!(error instanceof TimeoutError)) throw error;
      await this.open();
      if (query !== ERROR_QUERY && (errors = await this.errors()).some(isCommandError)) return null;
      errors = undefined;
      return ask(2 * this.connection.timing.replyMs);
    });
    if (!this.tried.get(query)) this.tried.set(query, reply);
    if (reply !== null) return reply;
    errors ??= query === ERROR_QUERY ? [] : await this.errors();
    if (errors.length === 0 || errors.some(isCommandError)) this.#unknown.add(query);
    return null;
  }

  async knows(query: string): Promise<boolean> {
    return typeof this.tried.get(query) === 'string' || (await this.tryQuery(query)) !== null;
  }

  /** Of these queries, those that it knows. */
  async known(queries: readonly string[]): Promise<string[]> {
    const known = [];
    for (const query of queries) if (await this.knows(query)) known.push(query);
    return known;
  }

  get hasErrorQueue(): boolean {
    return !this.#unknown.has(ERROR_QUERY);
  }

  /** Empties the error queue. */
  async errors(): Promise<string[]> {
    const errors: string[] = [];
    for (
      let reply;
      this.hasErrorQueue && errors.length < 30 && parseInt((reply = await this.query(ERROR_QUERY))) !== 0;
    )
      errors.push(reply);
    return errors;
  }

  /** Sends commands, waits for them, and throws what the instrument has to say against them. */
  async command(commands: readonly string[], timeoutMs?: number): Promise<void> {
    await this.query(chained(['*CLS', ...commands, '*OPC?']), timeoutMs);
    const errors = await this.errors();
    if (errors.length > 0) throw new Disturbed(`the analyzer refused ${commands.join('; ')}: ${errors.join('; ')}`);
  }

  /** Starts something that takes about `seconds`, and waits until it is complete. */
  async complete(command: string, seconds: number): Promise<void> {
    const limitMs = this.patienceMs(seconds);
    if (seconds <= LONGEST_BLOCKING_S) return void (await this.query(chained([command, '*OPC?']), limitMs));
    const giveUpMs = performance.now() + limitMs;
    await this.query(chained(['*ESR?', command, '*OPC']));
    while (!(parseInt(await this.query('*ESR?')) & 1)) {
      if (performance.now() > giveUpMs)
        throw new TimeoutError(`the sweep has not finished after ${Math.round(limitMs / 1000)} s`);
      await sleep(POLL_MS, undefined, { signal: this.connection.signal });
    }
  }

  /** Forgets its errors, and waits until it has taken all that was sent. */
  async settle(): Promise<void> {
    await this.query('*CLS;*ESR?');
  }

  /** How long to wait for something that should take `seconds`. */
  protected patienceMs(seconds: number): number {
    return 3000 * seconds + this.connection.timing.replyMs;
  }

  async #ask(message: string, timeoutMs?: number): Promise<Buffer> {
    await this.connection.send(message, '\n');
    return this.connection.receive(message, replyLength, timeoutMs);
  }
}
