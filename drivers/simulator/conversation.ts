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

/** Those whose reply is a trace, but no block of SCPI's. */
const TRACE_QUERY = /SDATA?\?|DATA:CORR\?|TRAC:DATA\?|OUTPDATA/i;

/** Still well formed, as a block of either kind or as text. */
function withoutLastPoint(reply: Buffer, head: number): Buffer {
  const text = reply.toString('latin1');
  if (text[0] !== '#') return Buffer.from(text.replace(/,\[[^[]*\]\n$|(,[^,\]]*){2}\n$/, '\n'), 'latin1');
  const body = text.slice(head, text[1] === 'A' ? -16 : -17);
  const { length } = body;
  return Buffer.from(
    text[1] === 'A'
      ? `#A${String.fromCharCode(length >> 8, length & 255)}${body}`
      : `#${String(length).length}${length}${body}\n`,
    'latin1',
  );
}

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
    const isBlock = /^#[1-9]/.test(reply.toString('latin1', 0, 2));
    const head = isBlock ? 2 + reply[1] - 48 : 4;
    const due = isBlock || TRACE_QUERY.test(message) ? faults.take(REPLY_FAULTS) : [];
    if (due.includes('line-feeds') && isBlock) {
      // The lowest byte of a little-endian double, which leaves its value all but unchanged.
      for (let k = head; k < reply.length - 1; k += 8) reply[k] = 10;
    }
    if (due.includes('short')) reply = withoutLastPoint(reply, head);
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
