/** The messages of HiSLIP 1.0, after IVI-6.1. Each has a header of 16 bytes. */
import { InstrumentError } from '../../src/errors.js';
import { MOST_REPLY_BYTES } from './transport.js';

export const HISLIP_PORT = 4880;
/** Version 1.0, in the upper half of a parameter. */
export const VERSION = 0x0100_0000;
/** After opening and after a device clear. Each message's is two more than the last one's. */
export const FIRST_ID = 0xffff_ff00;

export const TYPE = {
  initialize: 0,
  initialized: 1,
  fatalError: 2,
  error: 3,
  data: 6,
  dataEnd: 7,
  clearComplete: 8,
  cleared: 9,
  remoteLocal: 10,
  remoteLocalDone: 11,
  mostBytes: 15,
  mostBytesTold: 16,
  asyncInitialize: 17,
  asyncInitialized: 18,
  asyncClear: 19,
  asyncCleared: 23,
};

export interface Message {
  readonly type: number;
  readonly control: number;
  readonly parameter: number;
  readonly payload: Buffer;
}

const HEADER_BYTES = 16;

export function message(type: number, control = 0, parameter = 0, payload: Buffer = Buffer.alloc(0)): Buffer {
  const header = Buffer.from([72, 83, type, control, ...new Uint8Array(12)]);
  header.writeUInt32BE(parameter >>> 0, 4);
  header.writeUInt32BE(payload.length, 12);
  return Buffer.concat([header, payload]);
}

export function sizePayload(bytes: number): Buffer {
  const payload = Buffer.alloc(8);
  payload.writeBigUInt64BE(BigInt(bytes));
  return payload;
}

export class MessageReader {
  #bytes: Buffer = Buffer.alloc(0);

  add(chunk: Buffer): void {
    this.#bytes = this.#bytes.length > 0 ? Buffer.concat([this.#bytes, chunk]) : chunk;
  }

  /** The next whole message, or null if more has to come. */
  next(): Message | null {
    const bytes = this.#bytes;
    if (bytes.length < HEADER_BYTES) return null;
    const length = Number(bytes.readBigUInt64BE(8));
    if (bytes.toString('latin1', 0, 2) !== 'HS' || length > MOST_REPLY_BYTES)
      throw new InstrumentError('what answers on this port does not speak HiSLIP');
    if (bytes.length < HEADER_BYTES + length) return null;
    this.#bytes = bytes.subarray(HEADER_BYTES + length);
    return {
      type: bytes[2],
      control: bytes[3],
      parameter: bytes.readUInt32BE(4),
      payload: bytes.subarray(HEADER_BYTES, HEADER_BYTES + length),
    };
  }
}
