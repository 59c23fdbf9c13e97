import type { Server as HttpServer } from 'node:http';
import { Server } from 'socket.io';
import { messageOf } from '../../src/errors.js';
import type { Frame, Reply } from '../protocol.js';
import { refusalOf } from './access.js';
import type { Bench } from './bench.js';
import { MOST_MESSAGE_BYTES } from './commands.js';
import { frameOf, setupOf } from './state.js';

const MOST_PAGES = 32;

/**
 * Keeps each page up to date. A page gets the newest frame once it has drawn the last, so a slow one only misses
 * frames.
 */
export function serveLive(
  http: HttpServer,
  bench: Bench,
  token: string | undefined,
  submit: (message: unknown) => Promise<Reply>,
): () => void {
  const senders = new Set<() => void>();
  const io = new Server(http, {
    transports: ['websocket'],
    serveClient: false,
    maxHttpBufferSize: MOST_MESSAGE_BYTES,
    pingInterval: 3000,
    pingTimeout: 10_000,
    allowRequest: (request, answer) => answer(null, refusalOf(request, token) === null && senders.size < MOST_PAGES),
  });
  let frame: Frame<Buffer> | null = null;
  let [changes, scheduled] = [0, false];
  bench.on('change', () => {
    frame = null;
    changes++;
    if (scheduled) return;
    scheduled = true;
    setImmediate(() => {
      scheduled = false;
      senders.forEach((send) => send());
    });
  });

  io.on('connection', (socket) => {
    let [sent, revision, drawing] = [-1, -1, false];
    const send = (): void => {
      if (drawing || sent === changes) return;
      sent = changes;
      try {
        const setup = revision === bench.revision ? undefined : setupOf(bench);
        socket.emit('frame', { ...(frame ??= frameOf(bench)), setup }, () => {
          drawing = false;
          send();
        });
        [revision, drawing] = [bench.revision, true];
      } catch (error) {
        // The page withdraws what it shows, and the next change brings another try.
        socket.emit('fault', messageOf(error));
      }
    };
    senders.add(send);
    socket.on('disconnect', () => senders.delete(send));
    socket.on(
      'command',
      (message: unknown, answer: unknown) =>
        void submit(message).then((reply) => typeof answer === 'function' && (answer as (reply: Reply) => void)(reply)),
    );
    send();
  });
  return () => io.engine.close();
}
