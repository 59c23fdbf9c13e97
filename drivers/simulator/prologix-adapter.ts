/** A Prologix adapter with the instrument at GPIB address 16. A pseudo-terminal can be bridged to its socket. */
import type { SimulatedInstrument } from './instrument.js';
import { MOST_MESSAGE_BYTES } from './conversation.js';
import { listen, type Listener } from './listen.js';
import { ReplyQueue } from './reply-queue.js';

export const GPIB_ADDRESS = 16;
const [LF, CR, ESCAPE, PLUS] = [10, 13, 27, 43];

export function servePrologix(instrument: SimulatedInstrument, port: number): Promise<Listener> {
  // The adapter and the instrument keep their state, whoever opens the port.
  const settings = new Map([
    ['addr', 1],
    ['auto', 1],
    ['read_tmo_ms', 500],
  ]);
  let cutOff = (): void => undefined;
  const queue = new ReplyQueue(instrument, () => cutOff());
  let reading = 0;
  return listen(port, (socket) => {
    const isAddressed = (): boolean => settings.get('addr') === GPIB_ADDRESS;
    const talk = async (): Promise<void> => {
      const own = reading;
      for (let piece; own === reading && (piece = await queue.read(Math.min(settings.get('read_tmo_ms')!, 3000)));) {
        if (socket.writable) socket.write(piece.bytes);
        if (piece.isLast) break;
      }
    };
    const obey = (line: Buffer, isCommand: boolean): void => {
      // Any input ends a read that is under way.
      reading++;
      queue.interrupt();
      if (!isCommand) {
        if (isAddressed()) queue.write(line, true);
        if (isAddressed() && settings.get('auto')) void talk();
        return;
      }
      const [name, value] = line.toString('latin1').trim().split(/\s+/);
      if (name === 'ver') socket.write('Prologix GPIB-USB Controller version 6.107 SIMULATED\r\n');
      else if (name === 'clr' && isAddressed()) queue.clear();
      else if (name === 'read' && isAddressed()) void talk();
      else if (settings.has(name) && value) settings.set(name, Number(value));
    };
    let [line, pluses, escaped] = [[] as number[], 0, false];
    socket.on('data', (chunk) => {
      // A serial port does not close when the bus fails; the reply just stops.
      cutOff = (): void => queue.clear();
      for (const byte of chunk) {
        if (!escaped && (byte === LF || byte === CR)) {
          if (line.length > 0) obey(Buffer.from(line), pluses === 2);
          [line, pluses] = [[], 0];
        } else if (!escaped && byte === PLUS) pluses += Number(line.length === 0);
        else if ((escaped || byte !== ESCAPE) && line.length < MOST_MESSAGE_BYTES) line.push(byte);
        escaped = !escaped && byte === ESCAPE;
      }
    });
  });
}
