/** HiSLIP, with no VISA. One socket carries the messages, and a second the device clear. */
import { InstrumentError, quoted } from '../../src/errors.js';
import { FIRST_ID, message, MessageReader, sizePayload, TYPE, VERSION, type Message } from './hislip-message.js';
import { openSocket } from './socket.js';
import { MOST_REPLY_BYTES, within, type Transport } from './transport.js';

const OPEN_MS = 4000;
/** Two letters that name the client's maker. These belong to none. */
const VENDOR = 0x7878;
/** A reply may carry this in the place of its query's id. */
const ANY_ID = 0xffff_ffff;
const GO_TO_LOCAL = 6;
const OVERLAPPED = 1;

class Lane {
  readonly #reader = new MessageReader();

  constructor(readonly socket: Transport) {}

  /** The next message of these types. Others, such as a request for service, are passed over. */
  async next(...types: number[]): Promise<Message> {
    for (;;) {
      let heard;
      while (!(heard = this.#reader.next())) this.#reader.add(await this.socket.read(OPEN_MS));
      if (types.includes(heard.type)) return heard;
      if (heard.type === TYPE.fatalError || heard.type === TYPE.error)
        throw new InstrumentError(
          `the instrument reports HiSLIP error ${heard.control}: ${quoted(heard.payload.toString('latin1'))}`,
        );
    }
  }

  async ask(request: Buffer, type: number): Promise<Message> {
    await this.socket.write(request);
    return this.next(type);
  }
}

/** `name` is the instrument's own, such as hislip0. */
export async function openHislip(host: string, port: number, name: string, signal: AbortSignal): Promise<Transport> {
  const lanes: Lane[] = [];
  const openLane = async (): Promise<Lane> => lanes[lanes.push(new Lane(await openSocket(host, port, signal))) - 1];
  const hangUp = async (): Promise<void> => void (await Promise.all(lanes.map(({ socket }) => socket.close())));
  const greet = async (): Promise<{ mostWriteBytes: number; isOverlapped: boolean }> => {
    const main = await openLane();
    const hello = message(TYPE.initialize, 0, VERSION | VENDOR, Buffer.from(name));
    const session = (await main.ask(hello, TYPE.initialized)).parameter & 0xffff;
    const side = await openLane();
    await side.ask(message(TYPE.asyncInitialize, 0, session), TYPE.asyncInitialized);
    const { payload } = await side.ask(
      message(TYPE.mostBytes, 0, 0, sizePayload(MOST_REPLY_BYTES)),
      TYPE.mostBytesTold,
    );
    await side.ask(message(TYPE.asyncClear), TYPE.asyncCleared);
    const { control } = await main.ask(message(TYPE.clearComplete), TYPE.cleared);
    // Some count the header in, and some do not.
    const mostWriteBytes = Math.max(1, (payload.length === 8 ? Number(payload.readBigUInt64BE()) : 256) - 16);
    return { mostWriteBytes, isOverlapped: (control & OVERLAPPED) !== 0 };
  };
  const { mostWriteBytes, isOverlapped } = await within(OPEN_MS, 'HiSLIP’s greeting', greet(), signal).catch(
    async (error: unknown) => {
      await hangUp();
      throw error;
    },
  );
  const [main, side] = lanes;
  let lastId = FIRST_ID - 2;
  // Unless it is told that its last reply has been read, the instrument reports an interrupted query.
  let isDelivered = false;
  return {
    async write(bytes) {
      for (let sent = 0; sent < bytes.length;) {
        const piece = bytes.subarray(sent, (sent += mostWriteBytes));
        lastId = (lastId + 2) >>> 0;
        await main.socket.write(
          message(sent < bytes.length ? TYPE.data : TYPE.dataEnd, Number(isDelivered), lastId, piece),
        );
        isDelivered = false;
      }
    },
    async read() {
      for (;;) {
        const { type, parameter, payload } = await main.next(TYPE.data, TYPE.dataEnd);
        // An overlapped instrument counts its replies by itself.
        if (!isOverlapped && parameter !== lastId && parameter !== ANY_ID) continue;
        isDelivered = type === TYPE.dataEnd;
        if (payload.length > 0) return payload;
      }
    },
    async close() {
      const toLocal = side.ask(message(TYPE.remoteLocal, GO_TO_LOCAL, lastId), TYPE.remoteLocalDone);
      await within(200, 'the return to local', toLocal).catch(() => undefined);
      await hangUp();
    },
  };
}
