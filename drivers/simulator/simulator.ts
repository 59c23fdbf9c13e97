import type { Design } from '../../src/design/design.js';
import { firstPlanFor } from '../../src/station/sweep-plan.js';
import { Channel } from './channel.js';
import { HISLIP_NAME, serveHislip } from './hislip-server.js';
import type { SimulatedInstrument } from './instrument.js';
import { LOOPBACK, type Listener } from './listen.js';
import type { LINKS, MODELS } from './models.js';
import type { Plant } from './plants.js';
import { GPIB_ADDRESS, servePrologix } from './prologix-adapter.js';
import { SimulatedCopperMountain } from './simulated-copper-mountain.js';
import { ENA_MODELS, SimulatedEna } from './simulated-ena.js';
import { SimulatedFieldFox } from './simulated-fieldfox.js';
import { HP_MODELS, SimulatedHp8753 } from './simulated-hp-8753.js';
import { SimulatedLibreVna } from './simulated-librevna.js';
import { SimulatedSiglent } from './simulated-siglent.js';
import { serveNanoVnaV2 } from './simulated-nanovna-v2.js';
import { SimulatedZnb } from './simulated-znb.js';
import { serveNanoVna } from './simulated-nanovna.js';
import { SimulatedPna } from './simulated-pna.js';
import { serveSocket } from './socket-server.js';
import { TestSet } from './test-set.js';
import { serveVxi11 } from './vxi11-server.js';

export interface SimulatorOptions {
  readonly seed?: number;
  readonly port?: number;
  readonly model?: (typeof MODELS)[number];
  /** A NanoVNA has its own. */
  readonly link?: (typeof LINKS)[number];
  readonly plant?: Plant;
  /** 0 makes sweeps take no time. */
  readonly timeScale?: number;
}

export interface Simulator extends Listener {
  readonly resource: string;
  readonly testSet: TestSet;
  readonly instrument: SimulatedInstrument;
}

/** These are played with four ports for a design that sweeps more than two. */
const FOUR_PORTS = ['p5004b', 'ena', 'znb', 'cmt', 'siglent'];

function instrumentOf(model: SimulatorOptions['model'], channel: Channel): SimulatedInstrument {
  if (model === 'ena' || model === 'e5062a') return new SimulatedEna(channel, ENA_MODELS[model]);
  if (model === 'fieldfox') return new SimulatedFieldFox(channel);
  if (model === 'hp8753' || model === 'hp8720') return new SimulatedHp8753(channel, HP_MODELS[model]);
  if (model === 'siglent') return new SimulatedSiglent(channel);
  if (model === 'librevna') return new SimulatedLibreVna(channel);
  if (model === 'znb') return new SimulatedZnb(channel);
  if (model === 'cmt') return new SimulatedCopperMountain(channel);
  return new SimulatedPna(channel, model === 'old-pna' || model === 'p5004b' ? model : 'pna');
}

/** An analyzer on loopback, calibrated and set to the design's span, with a filter that misses its specification. */
export async function startSimulator(
  design: Design,
  {
    seed = 1,
    port = 0,
    model = (design.sweep.ports ?? 2) > 2 ? 'p5004b' : 'pna',
    link = model in HP_MODELS ? 'prologix' : 'socket',
    timeScale = 1,
    plant,
  }: SimulatorOptions = {},
): Promise<Simulator> {
  const testSet = new TestSet(design, seed, (design.sweep.ports ?? 2) > 2 && FOUR_PORTS.includes(model) ? 4 : 2);
  testSet.plant(plant ?? null);
  const channel = new Channel(testSet, timeScale);
  const { segments } = firstPlanFor(design);
  channel.set({ startHz: segments[0].startHz, stopHz: segments.at(-1)!.stopHz, points: 401, ifBandwidthHz: 10e3 });
  [channel.calSet, channel.corrected] = [{ name: 'Factory' }, true];
  if (model === 'e5062a') {
    const highestHz = ENA_MODELS.e5062a.rangeHz[1];
    channel.set({ powerDbm: -5, ...(channel.stimulus.stopHz > highestHz && { startHz: 1e9, stopHz: highestHz }) });
  }
  const instrument = instrumentOf(model, channel);
  const isV2 = model === 'nanovna-v2' || model === 'litevna';
  const listener = await (isV2
    ? serveNanoVnaV2(channel, instrument.faults, model, port)
    : model === 'nanovna'
      ? serveNanoVna(channel, instrument.faults, port)
      : { socket: serveSocket, vxi11: serveVxi11, hislip: serveHislip, prologix: servePrologix }[link](
          instrument,
          port,
        ));
  const resource = {
    socket: `TCPIP::${LOOPBACK}::${listener.port}::SOCKET`,
    vxi11: `TCPIP::${LOOPBACK},${listener.port}::${instrument.deviceNames[0]}::INSTR`,
    hislip: `TCPIP::${LOOPBACK}::${HISLIP_NAME},${listener.port}::INSTR`,
    prologix: `PRLGX-TCPIP::${LOOPBACK}::${listener.port}::${GPIB_ADDRESS}::INSTR`,
    nanovna: `NANOVNA::${LOOPBACK}::${listener.port}::SOCKET`,
  }[isV2 || model === 'nanovna' ? 'nanovna' : link];
  return { ...listener, resource, testSet, instrument };
}
