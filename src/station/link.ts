import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, messageOf } from '../errors.js';
import type { Analyzer } from './analyzer.js';
import type { Capture } from '../sweep/capture.js';

/** Where sweeps come from. */
export interface Endpoint {
  readonly kind: 'instrument' | 'simulator' | 'replay';
  readonly name: string;
  open(signal: AbortSignal): Promise<Analyzer>;
}

export interface LinkState {
  readonly kind: Endpoint['kind'];
  readonly name: string;
  /** Stale: the last sweep no longer stands for the filter. `fault` then says why. */
  readonly status: 'connecting' | 'live' | 'held' | 'stale';
  readonly fault: string | null;
  readonly sweepsPerSecond: number;
}

/** Takes a sweep in. The next is measured meanwhile, but not handed over until this resolves. */
export type Consumer = (capture: Capture, startedMs: number) => Promise<void>;

const RETRY_MS = [100, 500, 1000, 2000];

/** The measuring loop on one source. It keeps sweeping, says what is wrong, and connects again by itself. */
export class Link {
  #analyzer: Analyzer | null = null;
  #status: LinkState['status'] = 'connecting';
  #fault: string | null = null;
  #periodMs = 0;
  #held = false;
  #turn: Promise<unknown> = Promise.resolve();
  readonly #stop = new AbortController();
  readonly #running: Promise<void>;

  constructor(
    readonly endpoint: Endpoint,
    private readonly consume: Consumer,
    private readonly onChange: () => void,
  ) {
    this.#running = this.#run();
  }

  get state(): LinkState {
    const { kind, name } = this.endpoint;
    const status = this.#held && this.#status === 'live' ? 'held' : this.#status;
    return {
      kind,
      name,
      status,
      fault: this.#fault,
      sweepsPerSecond: status === 'live' && this.#periodMs ? 1000 / this.#periodMs : 0,
    };
  }

  get held(): boolean {
    return this.#held;
  }

  hold(held: boolean): void {
    this.#held = held;
    this.onChange();
  }

  /** Has the analyzer to itself, between two sweeps. */
  borrow<T>(work: (analyzer: Analyzer, signal: AbortSignal) => Promise<T>): Promise<T> {
    const { signal } = this.#stop;
    const done = this.#turn.then(async () => {
      signal.throwIfAborted();
      return work((this.#analyzer ??= await this.endpoint.open(signal)), signal);
    });
    // The result is not kept: a chain of them would hold every sweep.
    this.#turn = done.then(
      () => undefined,
      () => undefined,
    );
    return done;
  }

  /** Has the analyzer set up anew before its next sweep. */
  reopen(): void {
    this.#turn = this.#turn.then(async () => {
      const analyzer = this.#analyzer;
      [this.#analyzer, this.#periodMs] = [null, 0];
      // If the link is down, the next sweep says so.
      await analyzer?.close().catch(() => undefined);
    });
  }

  /** Stops at once, even in mid-sweep, and gives the analyzer back as it was. */
  async close(): Promise<void> {
    this.#stop.abort();
    await this.#running;
    await this.#turn;
    await this.#analyzer?.close();
  }

  async #run(): Promise<void> {
    const { signal } = this.#stop;
    const isReplay = this.endpoint.kind === 'replay';
    const pause = (ms: number): Promise<void> => sleep(ms, undefined, { signal }).catch(() => undefined);
    let consuming = Promise.resolve();
    let [failures, lastMs] = [0, 0];
    while (!signal.aborted) {
      if (this.#held) {
        lastMs = 0;
        await pause(20);
        continue;
      }
      const startedMs = performance.now();
      const overdue = setTimeout(
        () => !isReplay && this.#status === 'live' && this.#set('stale', 'The analyzer is late with its sweep.'),
        2000 + 3 * (this.#periodMs || 10_000),
      );
      try {
        const capture = await this.borrow((analyzer) => analyzer.capture(signal)).finally(() => clearTimeout(overdue));
        await consuming;
        const nowMs = performance.now();
        if (lastMs) this.#periodMs = this.#periodMs ? 0.8 * this.#periodMs + 0.2 * (nowMs - lastMs) : nowMs - lastMs;
        [failures, lastMs] = [0, nowMs];
        if (this.#held) continue;
        consuming = this.consume(capture, startedMs).then(
          () => this.#set('live', null),
          (error: unknown) => this.#set('stale', messageOf(error)),
        );
        if (isReplay) await consuming;
      } catch (error) {
        await consuming;
        if (signal.aborted) break;
        this.#set(
          this.#status === 'connecting' && !(error instanceof InputError) ? 'connecting' : 'stale',
          messageOf(error),
        );
        lastMs = 0;
        if (!isReplay) await pause(RETRY_MS[Math.min(failures++, RETRY_MS.length - 1)]);
      }
    }
    await consuming;
  }

  #set(status: LinkState['status'], fault: string | null): void {
    [this.#status, this.#fault] = [status, fault];
    this.onChange();
  }
}
