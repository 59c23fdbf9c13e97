/** GPIB through a Prologix adapter, on its serial port or its network socket. */
import { TimeoutError, within, type Transport } from './transport.js';

const ESCAPE = 27;
const SPECIAL = new Set([10, 13, ESCAPE, 43]);
/** The adapter gives up a read after 3 s at most, and says nothing. */
const READ_AGAIN_MS = 3200;

export async function openPrologix(line: Transport, address: number, signal: AbortSignal): Promise<Transport> {
  const tell = (...commands: string[]): Promise<void> =>
    line.write(Buffer.from(commands.map((command) => `++${command}\n`).join('')));
  try {
    // The line end finishes whatever was cut off. All that comes before the adapter's name is an old reply.
    await line.write(Buffer.from('\n'));
    await tell(
      'savecfg 0',
      'mode 1',
      'auto 0',
      'eoi 1',
      'eos 3',
      'eot_enable 0',
      'read_tmo_ms 3000',
      `addr ${address}`,
      'clr',
      'ver',
    );
    for (let heard = ''; !/(Prologix|GPIB)[^\n]*\n$/i.test(heard);) {
      heard =
        heard.slice(-200) +
        (await within(4000, 'the Prologix adapter’s ++ver', line.read(4000), signal)).toString('latin1');
    }
  } catch (error) {
    await line.close();
    throw error;
  }
  let asked = false;
  let closed = false;
  return {
    write(message) {
      asked = false;
      const escaped = [...message.subarray(0, -1)].flatMap((byte) => (SPECIAL.has(byte) ? [ESCAPE, byte] : [byte]));
      return line.write(Buffer.from([...escaped, 10]));
    },
    async read(timeoutMs) {
      const piece = line.read(timeoutMs);
      piece.catch(() => undefined);
      for (;;) {
        if (!asked) await tell('read eoi');
        asked = true;
        try {
          return await within(READ_AGAIN_MS, '++read', piece);
        } catch (error) {
          if (closed || !(error instanceof TimeoutError)) throw error;
          asked = false;
        }
      }
    },
    async close() {
      closed = true;
      await within(200, '++loc', tell('loc')).catch(() => undefined);
      await line.close();
    },
  };
}
