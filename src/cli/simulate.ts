import { startSimulator, type SimulatorOptions } from '../../drivers/simulator/simulator.js';
import { servePortmapper } from '../../drivers/simulator/vxi11-server.js';
import { InputError } from '../errors.js';
import { aborted, interruption } from './exit.js';
import { print } from './output.js';
import { designNamed } from './settings.js';

export async function run(options: SimulatorOptions & { design: string; portmapper?: boolean }): Promise<void> {
  if (options.portmapper && options.link !== 'vxi11') throw new InputError('--portmapper needs --link vxi11');
  const signal = interruption();
  const simulator = await startSimulator(designNamed(options.design).design, options);
  try {
    const portmapper = options.portmapper ? await servePortmapper(simulator.port) : null;
    print(simulator.resource);
    await aborted(signal);
    await portmapper?.close();
  } finally {
    await simulator.close();
  }
}
