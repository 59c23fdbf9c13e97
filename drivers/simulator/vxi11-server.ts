import type { Socket } from 'node:net';
import {
  CORE,
  DEVICE_ERROR,
  FLAG_END,
  PORTMAPPER,
  PROCEDURE,
  record,
  RecordReader,
  type Field,
  type XdrReader,
} from '../transports/rpc.js';
import type { SimulatedInstrument } from './instrument.js';
import { listen, type Listener } from './listen.js';
import { ReplyQueue } from './reply-queue.js';

const MOST_WRITE_BYTES = 1024;
const FLAG_TERM_CHAR = 128;
const NOTHING = Buffer.alloc(0);

/** Null, for a procedure that it does not have. */
type Service = (procedure: number, call: XdrReader) => Promise<Field[] | null> | Field[] | null;

function serveRpc(socket: Socket, program: number, service: Service): void {
  const records = new RecordReader();
  let turn = Promise.resolve();
  const answerAll = async (chunk: Buffer): Promise<void> => {
    records.add(chunk);
    for (let call; (call = records.next());) {
      const [id, , , wanted, , procedure] = call.words(7);
      call.opaque();
      call.word();
      call.opaque();
      const results = wanted !== program ? null : procedure === 0 ? [] : await service(procedure, call);
      if (socket.writable)
        socket.write(record([id, 1, 0, 0, 0, results ? 0 : wanted === program ? 3 : 1, ...(results ?? [])]));
    }
  };
  socket.on('data', (chunk) => void (turn = turn.then(() => answerAll(chunk)).catch(() => void socket.destroy())));
}

export function serveVxi11(instrument: SimulatedInstrument, port: number): Promise<Listener> {
  return listen(port, (socket) => {
    const links = new Map<number, ReplyQueue>();
    let lastLink = 0;
    socket.on('close', () => links.forEach((queue) => queue.interrupt()));
    serveRpc(socket, CORE.program, async (procedure, call) => {
      if (procedure === PROCEDURE.createLink) {
        call.words(3);
        const name = call.opaque().toString().toLowerCase();
        if (!instrument.deviceNames.includes(name))
          return [name.includes(',') ? DEVICE_ERROR.invalidAddress : DEVICE_ERROR.unknownName, 0, 0, 0];
        links.set(++lastLink, new ReplyQueue(instrument, () => socket.destroySoon()));
        return [0, lastLink, 0, MOST_WRITE_BYTES];
      }
      const link = call.word();
      const queue = links.get(link);
      if (!queue) return [DEVICE_ERROR.badLink, 0, 0];
      if (procedure === PROCEDURE.write) {
        const [, , flags] = call.words(3);
        const bytes = call.opaque();
        queue.write(bytes, (flags & FLAG_END) !== 0);
        return [0, bytes.length];
      }
      if (procedure === PROCEDURE.read) {
        const [count, timeoutMs, , flags, termChar] = call.words(5);
        const stopByte = flags & FLAG_TERM_CHAR ? termChar : undefined;
        const piece = await queue.read(timeoutMs, count, stopByte);
        if (!piece) return [DEVICE_ERROR.timeout, 0, NOTHING];
        return [
          0,
          Number(piece.bytes.length === count) | (piece.bytes.at(-1) === stopByte ? 2 : 0) | (piece.isLast ? 4 : 0),
          piece.bytes,
        ];
      }
      if (procedure === PROCEDURE.readStatus) return [0, instrument.device.errors.length > 0 ? 4 : 0];
      if (procedure === PROCEDURE.clear) queue.clear();
      if (procedure === PROCEDURE.destroyLink) links.delete(link);
      return Object.values(PROCEDURE).includes(procedure) ? [0] : [8];
    });
  });
}

/** Tells clients the core port. It has to listen on port 111, which needs the rights for it. */
export function servePortmapper(corePort: number): Promise<Listener> {
  return listen(PORTMAPPER.port, (socket) =>
    serveRpc(socket, PORTMAPPER.program, (procedure, call) =>
      procedure === PORTMAPPER.getPort ? [call.word() === CORE.program ? corePort : 0] : null,
    ),
  );
}
