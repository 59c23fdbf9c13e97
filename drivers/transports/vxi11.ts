import { InstrumentError } from '../../src/errors.js';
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
} from './rpc.js';
import { openSocket } from './socket.js';
import { TimeoutError, within, type Transport } from './transport.js';

/** The PNA's name depends on its age. */
const DEVICE_NAMES = ['hpib7,16', 'gpib0,16', 'inst0'];
const CALL_MS = 4000;
const MOST_READ_BYTES = 2 ** 20;
const CAUSES: Readonly<Record<number, string>> = {
  4: 'the link is no longer valid',
  9: 'it has no link to spare',
  11: 'another client has locked it',
  17: 'an I/O error',
  21: 'the address is invalid',
  23: 'the call was aborted',
};

class RpcClient {
  #id = 0;
  busy = false;
  readonly #records = new RecordReader();

  constructor(
    readonly socket: Transport,
    readonly service: { program: number; version: number },
  ) {}

  async call(procedure: number, ...fields: Field[]): Promise<XdrReader> {
    const id = (this.#id = (this.#id + 1) >>> 0);
    this.busy = true;
    await this.socket.write(
      record([id, 0, 2, this.service.program, this.service.version, procedure, 0, 0, 0, 0, ...fields]),
    );
    let reply;
    while (!(reply = this.#records.next())) this.#records.add(await this.socket.read(CALL_MS));
    this.busy = false;
    const [echoed, type, denied] = reply.words(4);
    if (echoed !== id || type !== 1 || denied)
      throw new InstrumentError('a VXI-11 call was denied, or answered out of turn');
    reply.opaque();
    const status = reply.word();
    if (status !== 0) throw new InstrumentError(`a VXI-11 call was refused with RPC status ${status}`);
    return reply;
  }
}

function check(code: number): void {
  if (code === DEVICE_ERROR.timeout) throw new TimeoutError('the instrument did not answer in time');
  if (code !== 0)
    throw new InstrumentError(`the instrument reports VXI-11 error ${code}${CAUSES[code] ? `: ${CAUSES[code]}` : ''}`);
}

async function corePortOf(host: string, signal: AbortSignal): Promise<number> {
  const socket = await openSocket(host, PORTMAPPER.port, signal);
  try {
    const reply = await within(
      CALL_MS,
      'the portmapper',
      new RpcClient(socket, PORTMAPPER).call(PORTMAPPER.getPort, CORE.program, CORE.version, 6, 0),
      signal,
    );
    const port = reply.word();
    if (port === 0 || port > 65535)
      throw new InstrumentError(`${host} does not serve VXI-11; on a PNA, tick "SICL Enabled"`);
    return port;
  } finally {
    await socket.close();
  }
}

async function createLink(rpc: RpcClient, names: readonly string[]): Promise<{ link: number; mostWriteBytes: number }> {
  for (const name of names) {
    const [code, link, , mostWriteBytes] = (
      await rpc.call(PROCEDURE.createLink, process.pid, 0, 0, Buffer.from(name))
    ).words(4);
    if ([DEVICE_ERROR.unknownName, DEVICE_ERROR.invalidAddress, 1].includes(code)) continue;
    check(code);
    const cleared = (await rpc.call(PROCEDURE.clear, link, 0, 0, CALL_MS)).word();
    if (cleared !== 8) check(cleared);
    return { link, mostWriteBytes: mostWriteBytes || 1024 };
  }
  throw new InstrumentError(`the instrument has no VXI-11 device named ${names.join(' or ')}`);
}

/** With `corePort`, the portmapper is not asked. Without `device`, the usual names are tried. */
export async function openVxi11(
  host: string,
  corePort: number | undefined,
  device: string | undefined,
  signal: AbortSignal,
): Promise<Transport> {
  const socket = await openSocket(host, corePort ?? (await corePortOf(host, signal)), signal);
  const rpc = new RpcClient(socket, CORE);
  const { link, mostWriteBytes } = await within(
    CALL_MS,
    'create_link',
    createLink(rpc, device ? [device] : DEVICE_NAMES),
    signal,
  ).catch(async (error: unknown) => {
    await socket.close();
    throw error;
  });
  return {
    async write(message) {
      for (let sent = 0; sent < message.length;) {
        const piece = message.subarray(sent, sent + mostWriteBytes);
        const [code, taken] = (
          await rpc.call(
            PROCEDURE.write,
            link,
            CALL_MS,
            0,
            sent + piece.length === message.length ? FLAG_END : 0,
            piece,
          )
        ).words(2);
        check(code);
        if (taken === 0) throw new InstrumentError('the instrument takes no more data');
        sent += taken;
      }
    },
    async read(timeoutMs) {
      const reply = await rpc.call(PROCEDURE.read, link, MOST_READ_BYTES, Math.ceil(timeoutMs), 0, 0, 0);
      check(reply.words(2)[0]);
      return reply.opaque();
    },
    async close() {
      const leave = async (): Promise<void> => {
        await rpc.call(PROCEDURE.local, link, 0, 0, CALL_MS).catch(() => undefined);
        await rpc.call(PROCEDURE.destroyLink, link);
      };
      if (!rpc.busy) await within(500, 'destroy_link', leave()).catch(() => undefined);
      await socket.close();
    },
  };
}
