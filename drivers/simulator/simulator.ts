import type { Design } from '../../src/filter/design.js';
import { sweepPlanFor } from '../../src/station/sweep-plan.js';
import { Channel } from './channel.js';
import type { SimulatedInstrument } from './instrument.js';
import { LOOPBACK, type Listener } from './listen.js';
import { GPIB_ADDRESS, servePrologix } from './prologix-adapter.js';
import { SimulatedEna } from './simulated-ena.js';
import { serveNanoVna } from './simulated-nanovna.js';
import { SimulatedPna } from './simulated-pna.js';
import { serveSocket } from './socket-server.js';
import { TestSet } from './test-set.js';
import { serveVxi11 } from './vxi11-server.js';

export interface SimulatorOptions {
  readonly seed?: number;
  readonly port?: number;
  readonly model?: 'pna' | 'old-pna' | 'ena' | 'nanovna';
  /** A NanoVNA has its own. */
  readonly link?: 'socket' | 'vxi11' | 'prologix';
  /** 0 makes sweeps take no time. */
  readonly timeScale?: number;
}

export interface Simulator extends Listener {
  readonly resource: string;
  readonly testSet: TestSet;
  readonly instrument: SimulatedInstrument;
}

/** An analyzer on loopback, calibrated and set to the design's span, with a filter that misses its specification. */
export async function startSimulator(
  design: Design,
  { seed = 1, port = 0, model = 'pna', link = 'socket', timeScale = 1 }: SimulatorOptions = {},
): Promise<Simulator> {
  const testSet = new TestSet(design, seed);
  const channel = new Channel(testSet, timeScale);
  const { segments } = sweepPlanFor(design);
  channel.set({ startHz: segments[0].startHz, stopHz: segments.at(-1)!.stopHz, points: 401, ifBandwidthHz: 10e3 });
  [channel.calSet, channel.corrected] = [{ name: 'Factory' }, true];
  const instrument = model === 'ena' ? new SimulatedEna(channel) : new SimulatedPna(channel, model === 'old-pna');
  const listener = await (model === 'nanovna'
    ? serveNanoVna(channel, instrument.faults, port)
    : { socket: serveSocket, vxi11: serveVxi11, prologix: servePrologix }[link](instrument, port));
  const resource = {
    socket: `TCPIP::${LOOPBACK}::${listener.port}::SOCKET`,
    vxi11: `TCPIP::${LOOPBACK},${listener.port}::hpib7,16::INSTR`,
    prologix: `PRLGX-TCPIP::${LOOPBACK}::${listener.port}::${GPIB_ADDRESS}::INSTR`,
    nanovna: `NANOVNA::${LOOPBACK}::${listener.port}::SOCKET`,
  }[model === 'nanovna' ? model : link];
  return { ...listener, resource, testSet, instrument };
}
