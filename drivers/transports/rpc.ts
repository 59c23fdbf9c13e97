/** The parts of ONC RPC (RFC 5531) and XDR (RFC 4506) that VXI-11 uses, for the client and for the simulator. */
import { InstrumentError } from '../../src/errors.js';
import { MOST_REPLY_BYTES } from './transport.js';

export const PORTMAPPER = { port: 111, program: 100000, version: 2, getPort: 3 };
export const CORE = { program: 0x0607af, version: 1 };
export const PROCEDURE = {
  createLink: 10,
  write: 11,
  read: 12,
  readStatus: 13,
  clear: 15,
  remote: 16,
  local: 17,
  destroyLink: 23,
};
export const FLAG_END = 8;
export const DEVICE_ERROR = { unknownName: 3, badLink: 4, timeout: 15, invalidAddress: 21 };

export type Field = number | Buffer;

function xdr(field: Field): Buffer[] {
  const word = Buffer.alloc(4);
  word.writeUInt32BE((typeof field === 'number' ? field : field.length) >>> 0);
  return typeof field === 'number' ? [word] : [word, field, Buffer.alloc(-field.length & 3)];
}

/** The fields as one record of one fragment. */
export function record(fields: readonly Field[]): Buffer {
  const body = Buffer.concat(fields.flatMap(xdr));
  return Buffer.concat([...xdr(0x80000000 + body.length), body]);
}

export class XdrReader {
  #offset = 0;

  constructor(readonly bytes: Buffer) {}

  word(): number {
    return this.#take(4).readUInt32BE();
  }

  words(count: number): number[] {
    return Array.from({ length: count }, () => this.word());
  }

  opaque(): Buffer {
    const length = this.word();
    return this.#take(length + (-length & 3)).subarray(0, length);
  }

  #take(length: number): Buffer {
    if (this.#offset + length > this.bytes.length) throw new InstrumentError('a VXI-11 message is cut short');
    return this.bytes.subarray(this.#offset, (this.#offset += length));
  }
}

/** Joins fragments into records, wherever the stream was cut. */
export class RecordReader {
  #pending: Buffer = Buffer.alloc(0);
  #fragments: Buffer = Buffer.alloc(0);

  add(chunk: Buffer): void {
    this.#pending = Buffer.concat([this.#pending, chunk]);
  }

  next(): XdrReader | null {
    while (this.#pending.length >= 4) {
      const mark = this.#pending.readUInt32BE();
      const end = 4 + (mark & 0x7fffffff);
      if (end + this.#fragments.length > MOST_REPLY_BYTES)
        throw new InstrumentError('this is not VXI-11: a record is far too long');
      if (this.#pending.length < end) break;
      const joined = Buffer.concat([this.#fragments, this.#pending.subarray(4, end)]);
      this.#pending = this.#pending.subarray(end);
      this.#fragments = mark >>> 31 ? Buffer.alloc(0) : joined;
      if (mark >>> 31) return new XdrReader(joined);
    }
    return null;
  }
}
