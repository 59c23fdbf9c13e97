import { Conversation } from './conversation.js';
import type { SimulatedInstrument } from './instrument.js';

/** On GPIB and VXI-11 a reply waits in the instrument until it is read, and the next message discards it. */
export class ReplyQueue {
  #pieces: { bytes: Buffer; isLast: boolean }[] = [];
  #wake = (): void => undefined;
  readonly #conversation: Conversation;

  constructor(
    readonly instrument: SimulatedInstrument,
    drop: () => void,
  ) {
    this.#conversation = new Conversation(instrument, {
      drop,
      send: (bytes, isLast) => [this.#pieces.push({ bytes, isLast }), this.#wake()],
    });
  }

  write(bytes: Buffer, end: boolean): void {
    if (this.#pieces.length > 0) this.instrument.device.report(-410, 'Query INTERRUPTED');
    this.#pieces = [];
    this.#conversation.receive(bytes, end);
  }

  /**
   * Up to `count` bytes, and no further than `stopByte`. Null if nothing comes in time, or if `interrupt` is called.
   */
  async read(
    timeoutMs: number,
    count = Infinity,
    stopByte?: number,
  ): Promise<{ bytes: Buffer; isLast: boolean } | null> {
    if (this.#pieces.length === 0) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, Math.min(timeoutMs, 2 ** 31 - 1)).unref();
        this.#wake = (): void => resolve(clearTimeout(timer));
      });
    }
    const piece = this.#pieces.shift();
    if (!piece) return null;
    const length = Math.min(count, (stopByte === undefined ? 0 : piece.bytes.indexOf(stopByte) + 1) || Infinity);
    if (length >= piece.bytes.length) return piece;
    this.#pieces.unshift({ ...piece, bytes: piece.bytes.subarray(length) });
    return { bytes: piece.bytes.subarray(0, length), isLast: false };
  }

  interrupt(): void {
    this.#wake();
  }

  clear(): void {
    this.#pieces = [];
    this.#conversation.clear();
  }
}
