import { setTimeout as sleep } from 'node:timers/promises';
import { complex, mul, polar } from '../../src/numeric/complex.js';
import { pointAt } from '../../src/sweep/sweep.js';
import { V2 } from '../nanovna-v2.js';
import type { Channel } from './channel.js';
import type { Faults } from './faults.js';
import { listen, type Listener } from './listen.js';

const LEVELS = { ifBandwidthHz: 10e3, powerDbm: -10 };
const SECONDS_PER_POINT = 1e-3;
/** Variant, protocol, hardware and firmware. That of the V2 spoils each sweep's first point. */
const VERSIONS = { 'nanovna-v2': [2, V2.simulatedMark, 4, 1, 1], litevna: [2, V2.simulatedMark, 2, 2, 2] };

function lengthOf(code: number): number {
  if (code >= V2.write && code <= V2.write + 3) return 2 + 2 ** (code - V2.write);
  return code === V2.readFifo ? 3 : code >= V2.read && code <= V2.read + 2 ? 2 : 1;
}

/** A NanoVNA V2 or a LiteVNA on a socket. It sweeps for ever, so a reading begins anywhere in a sweep. */
export function serveNanoVnaV2(
  { testSet, timeScale }: Channel,
  faults: Faults,
  model: keyof typeof VERSIONS,
  port: number,
): Promise<Listener> {
  const registers = Buffer.alloc(264);
  registers.set(VERSIONS[model], V2.registers.variant);
  let position = 0;
  const records = async (count: number): Promise<Buffer> => {
    const [startHz, stepHz] = [V2.registers.start, V2.registers.step].map((at) =>
      Number(registers.readBigUInt64LE(at)),
    );
    const points = Math.max(1, registers.readUInt16LE(V2.registers.points));
    // A full queue drops a point.
    position += faults.take(['short']).length;
    const indices = Array.from({ length: count }, () => position++ % points);
    const sweep = testSet.measure(
      Float64Array.from(indices, (index) => Math.max(1, startHz + index * stepHz)),
      false,
      LEVELS,
    );
    const bytes = Buffer.alloc(V2.recordBytes * count);
    indices.forEach((index, k) => {
      const [forward, { S11, S21 }] = [polar(1e9, index), pointAt(sweep, k)];
      const isSpoilt = index === 0 && model === 'nanovna-v2';
      [complex(1), isSpoilt ? complex(0.5) : S11, S21].forEach((ratio, wave) => {
        const { re, im } = mul(ratio, forward);
        [re, im].forEach((part, half) =>
          bytes.writeInt32LE(Math.round(part) | 0, V2.recordBytes * k + 8 * wave + 4 * half),
        );
      });
      bytes.writeUInt16LE(index, V2.recordBytes * k + 24);
    });
    if (timeScale > 0) await sleep(1000 * timeScale * count * SECONDS_PER_POINT);
    return bytes;
  };
  const reply = async ([code, register, ...value]: Buffer): Promise<Buffer | null> => {
    if (code === V2.indicate) return Buffer.from('2');
    if (code === V2.readFifo) return records(value[0]);
    if (code >= V2.read && code <= V2.read + 2)
      return Buffer.from(registers.subarray(register, register + 2 ** (code - V2.read)));
    if (register === V2.registers.fifo) position = faults.random.integer(0, 1000);
    else if (register < V2.registers.variant) registers.set(value, register);
    return null;
  };
  return listen(port, (socket) => {
    let input = Buffer.alloc(0);
    let turn = Promise.resolve();
    socket.on('data', (chunk) => {
      faults.onMessage();
      for (
        input = Buffer.concat([input, chunk]);
        input.length > 0 && input.length >= lengthOf(input[0]);
        input = input.subarray(lengthOf(input[0]))
      ) {
        const command = input.subarray(0, lengthOf(input[0]));
        turn = turn.then(async () => {
          const bytes = await reply(command);
          if (bytes && !faults.mute && socket.writable) socket.write(bytes);
        });
      }
    });
  });
}
