/**
 * All that passes over a link, as lines of text, and the same played back. A line has the time in seconds, "=" for an
 * opening, ">" for what is sent or "<" for what comes, and then a line of text, or "base64:" and any other bytes.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { InstrumentError } from '../src/errors.js';
import type { Opener } from './transports/transport.js';

const LINE = /^(\d+\.\d+) ([=<>])(?: (.*))?$/;
const BYTES = 'base64:';

const written = (bytes: Buffer): string =>
  /^(?!base64:)[ -~]+\n$/.test(bytes.toString('latin1'))
    ? bytes.toString('latin1', 0, bytes.length - 1)
    : BYTES + bytes.toString('base64');

export function recorded(open: Opener, lines: string[]): Opener {
  const startMs = performance.now();
  let lastMs = 0;
  const note = (text: string): void => {
    lastMs = Math.round(performance.now() - startMs);
    lines.push(`${(lastMs / 1000).toFixed(3)} ${text}`);
  };
  return async (signal) => {
    const transport = await open(signal);
    let isOpen = true;
    note('=');
    return {
      write: (message) => (note(`> ${written(message)}`), transport.write(message)),
      read: (timeoutMs) => transport.read(timeoutMs).then((piece) => (isOpen && note(`< ${written(piece)}`), piece)),
      close: () => ((isOpen = false), transport.close()),
      // A dialogue that is played back keeps its own time.
      lastMs: () => transport.lastMs?.() ?? lastMs,
    };
  };
}

/** Plays the instrument's part, as slowly as it did. A message other than the recorded one is an error. */
export function replayed(lines: readonly string[]): Opener {
  const events = lines.flatMap((line) => {
    const [, seconds, way, text = ''] = LINE.exec(line) ?? [];
    return way ? [{ ms: Math.round(1000 * Number(seconds)), way, text }] : [];
  });
  let next = 0;
  const expect = (way: string, text = ''): Promise<void> => {
    const event = events[next++];
    return event?.way === way && event.text === text
      ? Promise.resolve()
      : Promise.reject(
          new InstrumentError(`the dialogue has "${event?.way} ${event?.text}" where the driver has "${way} ${text}"`),
        );
  };
  return async () => {
    await expect('=');
    return {
      write: (message) => expect('>', written(message)),
      async read() {
        if (events[next]?.way !== '<') return new Promise(() => {});
        const { ms, text } = events[next++];
        if (ms - events[next - 2].ms > 1) await sleep(ms - events[next - 2].ms);
        return text.startsWith(BYTES)
          ? Buffer.from(text.slice(BYTES.length), 'base64')
          : Buffer.from(`${text}\n`, 'latin1');
      },
      close: () => Promise.resolve(),
      lastMs: () => events[next - 1].ms,
    };
  };
}
