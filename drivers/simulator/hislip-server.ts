import type { Socket } from 'node:net';
import { message, MessageReader, sizePayload, TYPE, VERSION, type Message } from '../transports/hislip-message.js';
import { Conversation } from './conversation.js';
import type { SimulatedInstrument } from './instrument.js';
import { listen, type Listener } from './listen.js';

export const HISLIP_NAME = 'hislip0';
/** Small, so that a client has to split its long messages. */
const MOST_MESSAGE_BYTES = 256;
const [BAD_HEADER, BAD_GREETING, UNKNOWN_TYPE] = [1, 3, 1];

/** In synchronized mode: a reply carries the id of the message that asked for it. */
class Session {
  readonly #conversation: Conversation;
  #lastId = 0;
  #isReplyOut = false;

  constructor(
    readonly instrument: SimulatedInstrument,
    main: Socket,
  ) {
    this.#conversation = new Conversation(instrument, {
      drop: () => main.destroySoon(),
      send: (piece, isLast) => {
        this.#isReplyOut ||= isLast;
        if (main.writable) main.write(message(isLast ? TYPE.dataEnd : TYPE.data, 0, this.#lastId, piece));
      },
    });
  }

  /** The answer, if it takes one. */
  take({ type, control, parameter, payload }: Message): Buffer | null {
    if (type === TYPE.data || type === TYPE.dataEnd) {
      if (payload.length > MOST_MESSAGE_BYTES) return message(TYPE.error, 4, 0, Buffer.from('Message too large'));
      if (this.#isReplyOut !== (control === 1)) this.instrument.device.report(-410, 'Query INTERRUPTED');
      [this.#lastId, this.#isReplyOut] = [parameter, false];
      this.#conversation.receive(payload, type === TYPE.dataEnd);
      return null;
    }
    if (type === TYPE.asyncClear) {
      this.#conversation.clear();
      this.#isReplyOut = false;
      return message(TYPE.asyncCleared);
    }
    if (type === TYPE.clearComplete) return message(TYPE.cleared);
    if (type === TYPE.mostBytes) return message(TYPE.mostBytesTold, 0, 0, sizePayload(MOST_MESSAGE_BYTES));
    if (type === TYPE.remoteLocal) return message(TYPE.remoteLocalDone);
    return message(TYPE.error, UNKNOWN_TYPE, 0, Buffer.from('Unrecognized message type'));
  }
}

export function serveHislip(instrument: SimulatedInstrument, port: number): Promise<Listener> {
  const sessions = new Map<number, Session>();
  let lastSession = 0;
  return listen(port, (socket) => {
    const reader = new MessageReader();
    let session: Session | undefined;
    const refuse = (code: number, text: string): void =>
      void socket.end(message(TYPE.fatalError, code, 0, Buffer.from(text)));
    const greet = ({ type, parameter, payload }: Message): Buffer | null => {
      if (type === TYPE.initialize && payload.toString().toLowerCase() === HISLIP_NAME) {
        const id = (lastSession = (lastSession + 1) & 0xffff);
        sessions.set(id, (session = new Session(instrument, socket)));
        socket.on('close', () => sessions.delete(id));
        return message(TYPE.initialized, 0, VERSION | id);
      }
      if (type === TYPE.asyncInitialize && (session = sessions.get(parameter))) return message(TYPE.asyncInitialized);
      refuse(BAD_GREETING, 'No such instrument or session');
      return null;
    };
    socket.on('data', (chunk) => {
      reader.add(chunk);
      try {
        for (let heard; socket.writable && (heard = reader.next());) {
          const answer = session ? session.take(heard) : greet(heard);
          if (answer) socket.write(answer);
        }
      } catch {
        refuse(BAD_HEADER, 'Poorly formed message header');
      }
    });
  });
}
