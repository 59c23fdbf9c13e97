import type { Duplex } from 'node:stream';
import { InstrumentError, messageOf } from '../../src/errors.js';

/** One connection to an instrument. It starts with no reply pending, and is thrown away after any failure. */
export interface Transport {
  /** Sends one whole message. */
  write(message: Buffer): Promise<void>;
  /**
   * The next piece of a reply, of any length. The caller keeps the deadline; `timeoutMs` is for links that need their
   * own.
   */
  read(timeoutMs: number): Promise<Buffer>;
  close(): Promise<void>;
  /** When its last message passed, on a link that is recorded or played back. */
  lastMs?(): number;
}

/** `signal` ends an attempt that is taking too long. */
export type Opener = (signal: AbortSignal) => Promise<Transport>;

export class TimeoutError extends InstrumentError {}

/** More than any reply: 100,001 complex points are 1.6 MB in binary, and 4 MB as text. */
export const MOST_REPLY_BYTES = 16 * 2 ** 20;

/** Waits for `work`, but no longer than `timeoutMs`, and not once `signal` aborts. */
export async function within<T>(timeoutMs: number, what: string, work: Promise<T>, signal?: AbortSignal): Promise<T> {
  let giveUp: (reason: Error) => void;
  const failure = new Promise<never>((_, reject) => (giveUp = reject));
  const timer = setTimeout(
    () => giveUp(new TimeoutError(`no answer to ${what} within ${Number((timeoutMs / 1000).toPrecision(2))} s`)),
    timeoutMs,
  );
  const onAbort = (): void => giveUp(signal!.reason as Error);
  if (signal?.aborted) onAbort();
  signal?.addEventListener('abort', onAbort);
  try {
    return await Promise.race([failure, work]);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', onAbort);
  }
}

/** A socket or a serial port as a transport. */
export function streamTransport(stream: Duplex, close: () => Promise<void>): Transport {
  let chunks: Buffer[] = [];
  let size = 0;
  let failure: Error | null = null;
  let wake = (): void => undefined;
  const fail = (cause: string): void => {
    failure ??= new InstrumentError(cause);
    wake();
  };
  stream.on('data', (chunk: Buffer) => {
    if ((size += chunk.length) > MOST_REPLY_BYTES) return fail('the instrument sends without end');
    chunks.push(chunk);
    wake();
  });
  stream
    .on('error', (error) => fail(`the link failed: ${messageOf(error)}`))
    .on('close', () => fail('the link was dropped'));
  return {
    write: (message) =>
      new Promise((resolve, reject) => {
        if (failure) reject(failure);
        else
          stream.write(message, (error) =>
            error ? reject(new InstrumentError(`the link failed: ${error.message}`)) : resolve(),
          );
      }),
    async read() {
      while (chunks.length === 0) {
        if (failure) throw failure;
        await new Promise<void>((resolve) => (wake = resolve));
      }
      const piece = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
      [chunks, size] = [[], 0];
      return piece;
    },
    close,
  };
}
