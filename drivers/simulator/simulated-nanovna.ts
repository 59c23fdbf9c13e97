import { setTimeout as sleep } from 'node:timers/promises';
import { linspace } from '../../src/numeric/arrays.js';
import type { Channel } from './channel.js';
import type { Faults } from './faults.js';
import { listen, type Listener } from './listen.js';

const LEVELS = { ifBandwidthHz: 40e3, powerDbm: -15 };
const SECONDS_PER_POINT = 3e-4;

/** A NanoVNA's shell on a socket. A pseudo-terminal can be bridged to it. */
export function serveNanoVna(channel: Channel, faults: Faults, port: number): Promise<Listener> {
  const { testSet, timeScale, corrected } = channel;
  const reply = async ([name, ...words]: string[]): Promise<string[]> => {
    if (name === 'version') return ['1.2.40 SIMULATED'];
    if (name === 'bandwidth') return ['bandwidth 0 (4000Hz)'];
    const [startHz, stopHz, points, mask] = words.map(Number);
    if (name === 'sweep') {
      if (words.length === 3) channel.set({ startHz, stopHz, points });
      const own = channel.stimulus;
      return words.length > 0 ? [] : [[own.startHz, own.stopHz, own.points].map(Math.round).join(' ')];
    }
    if (name !== 'scan') return ['', 'pause', 'resume'].includes(name) ? [] : [`${name}?`];
    if (!(startHz > 0 && stopHz > startHz && points >= 2 && points <= 401 && mask === 7))
      return ['usage: scan {start(Hz)} {stop(Hz)} [points] [outmask]'];
    channel.set({ points });
    const { frequencyHz, s } = testSet.measure(
      linspace(startHz, stopHz, Math.round(points)).map(Math.round),
      corrected,
      LEVELS,
    );
    await sleep(
      1000 * timeScale * points * SECONDS_PER_POINT + (faults.take(['late']).length > 0 ? faults.delayMs : 0),
    );
    const lines = Array.from(
      frequencyHz,
      (hz, k) =>
        `${hz} ${[s.S11.re[k], s.S11.im[k], s.S21.re[k], s.S21.im[k]].map((value) => value.toFixed(9)).join(' ')} `,
    );
    return faults.take(['short']).length > 0 ? lines.slice(1) : lines;
  };
  return listen(port, (socket) => {
    let input = '';
    let turn = Promise.resolve();
    socket.on('data', (chunk) => {
      const lines = (input + chunk.toString('latin1').replaceAll('\n', '').replaceAll('\0', '')).split('\r');
      input = lines.pop()!.slice(-200);
      for (const line of lines) {
        turn = turn.then(async () => {
          faults.onMessage();
          const text = [line, ...(await reply(line.trim().split(/\s+/))), 'ch> '].join('\r\n');
          if (!faults.mute && socket.writable) socket.write(text);
        });
      }
    });
  });
}
