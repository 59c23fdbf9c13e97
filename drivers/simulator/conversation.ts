import { setTimeout as sleep } from 'node:timers/promises';
import { REPLY_FAULTS } from './faults.js';
import type { SimulatedInstrument } from './instrument.js';

/** Where one client's replies go. */
export interface Outlet {
  send(piece: Buffer, isLast: boolean): void;
  drop(): void;
}

/** The PNA's input queue holds about this much. */
export const MOST_MESSAGE_BYTES = 31_000;

/** One client's messages, answered in order. This is where a reply meets the faults of the link. */
export class Conversation {
  #input = '';
  #turn = Promise.resolve();
  #cleared = new AbortController();

  constructor(
    readonly instrument: SimulatedInstrument,
    readonly outlet: Outlet,
  ) {}

  /** A message ends at a line feed or, on a link that has one, at END. */
  receive(bytes: Buffer, end = false): void {
    const messages = (this.#input + bytes.toString('latin1')).split('\n');
    this.#input = end ? '' : messages.pop()!;
    if (this.#input.length > MOST_MESSAGE_BYTES) {
      this.#input = '';
      this.instrument.device.report(-223, 'Too much data');
    }
    const { signal } = this.#cleared;
    for (const message of messages.filter((text) => text.trim())) {
      this.#turn = this.#turn
        .then(() => this.#answer(message.trim(), signal))
        .catch(() => (signal.aborted ? undefined : this.outlet.drop()));
    }
  }

  /** Resolves once all that was received has been carried out. */
  settled(): Promise<void> {
    return this.#turn;
  }

  /** Device clear: what is waiting, in either direction, is forgotten. */
  clear(): void {
    this.#cleared.abort();
    [this.#input, this.#turn, this.#cleared] = ['', Promise.resolve(), new AbortController()];
  }

  async #answer(message: string, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    let reply = await this.instrument.execute(message);
    signal.throwIfAborted();
    if (!reply) return;
    const { faults } = this.instrument;
    const head = reply[0] === 35 ? 2 + reply[1] - 48 : 0;
    const due = head ? faults.take(REPLY_FAULTS) : [];
    if (due.includes('line-feeds')) {
      // The lowest byte of a little-endian double, which leaves its value all but unchanged.
      for (let k = head; k < reply.length - 1; k += 8) reply[k] = 10;
    }
    if (due.includes('short')) {
      const count = String(Math.max(0, reply.length - head - 17));
      reply = Buffer.concat([
        Buffer.from(`#${count.length}${count}`),
        reply.subarray(head, head + Number(count)),
        Buffer.from('\n'),
      ]);
    }
    if (due.includes('late')) await sleep(faults.delayMs, undefined, { signal, ref: false });
    if (due.includes('drop')) {
      this.outlet.send(reply.subarray(0, faults.random.integer(1, reply.length - 1)), false);
      return this.outlet.drop();
    }
    const cuts = due.includes('split')
      ? [1, 2, head - 1, faults.random.integer(head, reply.length - 1), reply.length - 1]
      : [];
    let sent = 0;
    for (const cut of cuts.filter((each, k) => each > (cuts[k - 1] ?? 0))) {
      this.outlet.send(reply.subarray(sent, (sent = cut)), false);
      await sleep(1, undefined, { signal });
    }
    this.outlet.send(reply.subarray(sent), true);
  }
}
