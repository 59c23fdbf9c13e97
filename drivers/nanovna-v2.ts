/** NanoVNA V2 and LiteVNA, with their binary protocol. They measure S11 and S21, raw. */
import { InputError, InstrumentError } from '../src/errors.js';
import type { Segment } from '../src/design/design.js';
import { complex, div, type Complex } from '../src/numeric/complex.js';
import { zeros } from '../src/numeric/complex-vector.js';
import type { Analyzer, SweepPlan } from '../src/station/analyzer.js';
import type { Capture } from '../src/sweep/capture.js';
import { makeSweep } from '../src/sweep/sweep.js';
import type { Connection } from './connection.js';
import { fixedPowerWarnings } from './nanovna.js';
import { linearSweep } from './scpi/stimulus.js';

export const V2 = {
  indicate: 0x0d,
  read: 0x10,
  readFifo: 0x18,
  /** Plus the base-2 logarithm of the value's size. */
  write: 0x20,
  registers: { start: 0x00, step: 0x10, points: 0x20, repeats: 0x22, mode: 0x26, fifo: 0x30, variant: 0xf0 },
  recordBytes: 32,
  /** In the protocol's register, where a real one has 1. */
  simulatedMark: 0xee,
};
/** It ends any command that was cut short. */
export const RESET = new Array<number>(8).fill(0);
const MS_PER_POINT = 35;
const MOST_RECORDS = 255;
/** A full queue drops points, so a sweep may take several rounds to be whole. */
const MOST_ROUNDS = 6;
const BOOT_LOADER = 0xff;
const GIVE_SCREEN_BACK = 2;

interface Device {
  readonly identity: string;
  readonly highestHz: number;
  readonly mostPoints: number;
  /** Old firmware spoils a sweep's first point. */
  readonly spoiltPoints: number;
}

function written(register: number, value: number, bytes: 1 | 2 | 8): number[] {
  const word = Buffer.alloc(8);
  word.writeBigUInt64LE(BigInt(value));
  return [V2.write + Math.log2(bytes), register, ...word.subarray(0, bytes)];
}

export class NanoVnaV2 implements Analyzer {
  #device: Device | null = null;

  constructor(
    readonly connection: Connection,
    readonly plan: SweepPlan,
  ) {}

  async capture(signal?: AbortSignal): Promise<Capture> {
    const { plan } = this;
    const device = await this.#connect(signal);
    const whole = linearSweep(plan, { lowestHz: 50e3, highestHz: device.highestHz, mostPoints: Infinity });
    const points: { hz: number; waves: Complex[] }[] = [];
    for (const segment of plan.segments.length > 1 ? plan.segments : [whole])
      points.push(...(await this.#measure(segment, device)));
    const [S11, S21] = [0, 1].map((wave) => {
      const trace = zeros(points.length);
      points.forEach(({ waves }, k) => ([trace.re[k], trace.im[k]] = [waves[wave].re, waves[wave].im]));
      return trace;
    });
    return {
      sweep: makeSweep(
        Float64Array.from(points, ({ hz }) => hz),
        { S11, S21 },
      ),
      conditions: {
        instrument: device.identity,
        simulated: device.identity.includes('SIMULATED'),
        time: new Date().toISOString(),
        correction: { state: 'off', text: 'off: it sends raw data, whatever is calibrated on it' },
        settings: { averages: plan.averages },
        warnings: fixedPowerWarnings(plan),
      },
    };
  }

  async close(): Promise<void> {
    try {
      if (!this.#device) return;
      await this.#connect(undefined);
      await this.#ask([...written(V2.registers.mode, GIVE_SCREEN_BACK, 1), V2.indicate], 1);
    } finally {
      await this.connection.close();
    }
  }

  async #connect(signal: AbortSignal | undefined): Promise<Device> {
    this.connection.signal = signal;
    if (this.connection.isOpen && this.#device) return this.#device;
    if (!this.connection.isOpen) await this.connection.open();
    const [variant, protocol, hardware, major, minor] = await this.#ask(
      [...RESET, ...[0, 1, 2, 3, 4].flatMap((k) => [V2.read, V2.registers.variant + k])],
      5,
    );
    if (major === BOOT_LOADER)
      this.connection.fail(new InstrumentError('the NanoVNA is in its boot loader; switch it off and on'));
    const isLite = variant === 2 && hardware === 2 && major >= 2;
    return (this.#device = {
      identity: `${isLite ? 'LiteVNA' : 'NanoVNA V2'}, hardware ${hardware}, firmware ${major}.${minor}${protocol === V2.simulatedMark ? ' SIMULATED' : ''}`,
      highestHz: isLite ? 6.3e9 : hardware >= 4 ? 4.4e9 : 3e9,
      mostPoints: isLite ? 65_535 : 1023,
      spoiltPoints: Number(256 * major + minor <= 257),
    });
  }

  async #ask(bytes: readonly number[], length: number, timeoutMs?: number): Promise<Buffer> {
    await this.connection.send(Buffer.from(bytes).toString('latin1'), '');
    return this.connection.receive('the NanoVNA', () => length, timeoutMs);
  }

  /** The step is whole hertz, so the last point may fall a little short of the stop. */
  async #measure(
    { startHz, stopHz, points }: Segment,
    { mostPoints, spoiltPoints }: Device,
  ): Promise<{ hz: number; waves: Complex[] }[]> {
    const [firstHz, stepHz] = [Math.round(startHz), Math.floor((stopHz - startHz) / (points - 1))];
    if (stepHz < 1) throw new InputError('a NanoVNA needs a span that rises by whole hertz');
    const spoilt = firstHz > stepHz ? spoiltPoints : 0;
    const { averages } = this.plan;
    const measured = Array.from({ length: points }, (_, k) => ({
      hz: firstHz + k * stepHz,
      waves: [complex(0), complex(0)],
    }));
    for (let from = 0; from < points; from += mostPoints - spoilt) {
      for (let reading = 0; reading < averages; reading++) {
        const scan = await this.#scan(
          firstHz + (from - spoilt) * stepHz,
          stepHz,
          Math.min(mostPoints, points - from + spoilt),
        );
        scan.slice(spoilt).forEach((waves, k) => {
          const point = measured[from + k];
          point.waves = point.waves.map(({ re, im }, w) =>
            complex(re + waves[w].re / averages, im + waves[w].im / averages),
          );
        });
      }
    }
    return measured;
  }

  /** It has no trigger and sweeps for ever. So the queue is cleared, and read until every point has come. */
  async #scan(startHz: number, stepHz: number, points: number): Promise<Complex[][]> {
    const { start, step, points: count, repeats, fifo } = V2.registers;
    const read = (records: number, lead: number[] = []): Promise<Buffer> =>
      this.#ask(
        [...lead, V2.readFifo, fifo, records],
        V2.recordBytes * records,
        this.connection.timing.replyMs + MS_PER_POINT * records,
      );
    // The first record may have been begun before the queue was cleared.
    await read(1, [
      ...written(start, startHz, 8),
      ...written(step, stepHz, 8),
      ...written(count, points, 2),
      ...written(repeats, 1, 2),
      ...written(fifo, 0, 1),
    ]);
    const scan = new Map<number, Complex[]>();
    for (let taken = 0; scan.size < points;) {
      if (taken > MOST_ROUNDS * Math.max(points, 20))
        this.connection.fail(new InstrumentError(`the NanoVNA’s scan lacks ${points - scan.size} of ${points} points`));
      const records = await read(Math.min(MOST_RECORDS, Math.max(points - scan.size, Math.ceil(points / 8))));
      for (let at = 0; at < records.length; at += V2.recordBytes, taken++) {
        const [forward, ...others] = [0, 8, 16].map((offset) =>
          complex(records.readInt32LE(at + offset), records.readInt32LE(at + offset + 4)),
        );
        const index = records.readUInt16LE(at + 24);
        if (index >= points || (forward.re === 0 && forward.im === 0))
          this.connection.fail(new InstrumentError('the NanoVNA sent a record that is not of this scan'));
        scan.set(
          index,
          others.map((wave) => div(wave, forward)),
        );
      }
    }
    return Array.from({ length: points }, (_, index) => scan.get(index)!);
  }
}
