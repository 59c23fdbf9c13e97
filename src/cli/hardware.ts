/** The drivers and the simulator, as the dashboard needs them. */
import type { Hardware } from '../../dashboards/server/hardware.js';
import { openAnalyzer } from '../../drivers/open-analyzer.js';
import { parseResource } from '../../drivers/resource.js';
import { FAULTS } from '../../drivers/simulator/faults.js';
import { PLANTS } from '../../drivers/simulator/plants.js';
import { startSimulator } from '../../drivers/simulator/simulator.js';
import { InputError, quoted } from '../errors.js';

function chosen<T extends string>(choices: readonly T[], text: string): T {
  if (!choices.includes(text as T)) throw new InputError(`${quoted(text)} is not one of ${choices.join(', ')}`);
  return text as T;
}

export function hardwareWith(seed: number): Hardware {
  return {
    checkResource: (resource) => void parseResource(resource),
    openAnalyzer,
    async startSimulator(design) {
      const simulator = await startSimulator(design, { seed });
      const { testSet, instrument, resource } = simulator;
      return {
        resource,
        state: () => ({
          connected: testSet.connection,
          shortedAfter: testSet.shortedAfter,
          connections: testSet.connections,
          faults: FAULTS,
          plants: PLANTS,
          planted: testSet.planted?.name ?? null,
        }),
        change: (knob, amount) => testSet.filter.change(knob, amount),
        connect: (what) => testSet.connect(chosen(testSet.connections, what)),
        short: (after) => void (testSet.shortedAfter = after),
        inject: (fault) => instrument.faults.inject(chosen(FAULTS, fault)),
        plant: (name) => testSet.plant(name === null ? null : chosen(PLANTS, name)),
        unplug() {
          testSet.nextFilter();
          [testSet.connected, testSet.shortedAfter] = ['open1', null];
          return () => void (testSet.connected = 'filter');
        },
        close: () => simulator.close(),
      };
    },
  };
}
