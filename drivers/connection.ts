import { InstrumentError } from '../src/errors.js';
import { MOST_REPLY_BYTES, TimeoutError, within, type Opener, type Transport } from './transports/transport.js';

export interface Timing {
  /** For an ordinary reply, and between two pieces of a long one. */
  readonly replyMs: number;
  /** For a query that the firmware may not know. After it, the error queue tells an unknown query from a slow one. */
  readonly probeMs: number;
}

const DEFAULT_TIMING: Timing = { replyMs: 5000, probeMs: 2000 };

/** The length of the whole reply that `bytes` begins, or null if that is not known yet. */
export type Framing = (bytes: Buffer) => number | null;

const MOST_LOGGED = 2000;
/** A reply that trickles in may take this many times the usual wait. */
const LONGEST_REPLY = 12;

/**
 * A link on which every wait has a deadline. Any failure closes it, so that a late reply can never be taken for the
 * answer to the next question.
 */
export class Connection {
  /** The latest traffic. */
  readonly log: string[] = [];
  /** Ends any wait. */
  signal: AbortSignal | undefined;
  #transport: Transport | null = null;
  #closing = Promise.resolve();
  readonly #startMs = performance.now();

  constructor(
    private readonly opener: Opener,
    readonly timing = DEFAULT_TIMING,
  ) {}

  get isOpen(): boolean {
    return this.#transport !== null;
  }

  /** For a driver that goes by how long something took. It then decides the same when its dialogue is played back. */
  get clockMs(): number {
    return this.#transport?.lastMs?.() ?? performance.now();
  }

  async open(): Promise<void> {
    await this.close();
    const attempt = new AbortController();
    const opening = this.opener(attempt.signal);
    try {
      this.#transport = await within(
        Math.max(this.timing.replyMs, 1000),
        'the attempt to connect',
        opening,
        this.signal,
      );
      this.#note('= open');
    } catch (error) {
      attempt.abort();
      void opening.then(
        (late) => late.close(),
        () => undefined,
      );
      throw error;
    }
  }

  async send(message: string, end: string): Promise<void> {
    this.#note(`> ${message}`);
    await this.#guarded(message, this.timing.replyMs, (transport) =>
      transport.write(Buffer.from(message + end, 'latin1')),
    );
  }

  /** `asked` names the question, for messages. `pauseMs` is the longest wait within a reply. */
  async receive(
    asked: string,
    framing: Framing,
    timeoutMs = this.timing.replyMs,
    pauseMs = this.timing.replyMs,
  ): Promise<Buffer> {
    const giveUpMs = performance.now() + timeoutMs + LONGEST_REPLY * this.timing.replyMs;
    const pieces: Buffer[] = [];
    let [size, length] = [0, null as number | null];
    while (length === null || size < length) {
      const waitMs = size === 0 ? timeoutMs : pauseMs;
      const piece = await this.#guarded(asked, waitMs, (transport) => transport.read(waitMs));
      pieces.push(piece);
      size += piece.length;
      if (length === null) pieces.splice(0, pieces.length, Buffer.concat(pieces));
      length ??= framing(pieces[0]);
      if (Math.max(size, length ?? 0) > MOST_REPLY_BYTES)
        this.fail(new InstrumentError(`the reply to ${asked} has no end`));
      if (performance.now() > giveUpMs) this.fail(new TimeoutError(`the reply to ${asked} comes too slowly`));
    }
    if (size > length) this.fail(new InstrumentError(`more came than the reply to ${asked}`));
    const reply = pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
    this.#note(`< ${reply[0] === 35 ? `block of ${size} bytes` : reply.toString('latin1', 0, 400).trimEnd()}`);
    return reply;
  }

  fail(error: unknown): never {
    this.#note(`! ${String(error)}`);
    void this.close();
    throw error;
  }

  close(): Promise<void> {
    if (this.#transport) this.#closing = this.#transport.close().catch(() => undefined);
    this.#transport = null;
    return this.#closing;
  }

  async #guarded<T>(what: string, timeoutMs: number, work: (transport: Transport) => Promise<T>): Promise<T> {
    if (!this.#transport) throw new InstrumentError('the link is closed');
    return within(
      timeoutMs,
      what.length > 60 ? `${what.slice(0, 60)}…` : what,
      work(this.#transport),
      this.signal,
    ).catch((error: unknown) => this.fail(error));
  }

  #note(line: string): void {
    if (this.log.length >= MOST_LOGGED) this.log.splice(0, MOST_LOGGED / 4);
    this.log.push(`${((performance.now() - this.#startMs) / 1000).toFixed(3)} ${line}`);
  }
}
