import { Conversation } from './conversation.js';
import type { SimulatedInstrument } from './instrument.js';
import { listen, type Listener } from './listen.js';

export function serveSocket(instrument: SimulatedInstrument, port: number): Promise<Listener> {
  return listen(
    port,
    (socket) => {
      const conversation = new Conversation(instrument, {
        send: (piece) => socket.writable && socket.write(piece),
        drop: () => socket.destroySoon(),
      });
      // A client may send its commands and hang up at once. They are still carried out, and answered.
      socket
        .on('data', (bytes) => conversation.receive(bytes))
        .on('end', () => void conversation.settled().then(() => socket.end()));
    },
    true,
  );
}
