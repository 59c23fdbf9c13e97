import { setTimeout as sleep } from 'node:timers/promises';
import type { Station } from '../../src/station/station.js';
import { isUnplugged } from '../../src/verification/verdict.js';
import type { SimulatorControls } from './hardware.js';

/** A person takes seconds. The simulator is quicker, but waits for a station that is busy with a fit, up to the most. */
const OPEN_MS = { least: 300, most: 5000 };

/** Swaps the simulated filter as a person does: unplug, wait, mount. It returns once the cables are open. */
export function swapSimulated(simulator: SimulatorControls, station: Station): void {
  const mount = simulator.unplug();
  const isSeenOpen = (): boolean => station.shown !== null && isUnplugged(station.shown.capture.sweep, station.design);
  void (async (): Promise<void> => {
    const untilMs = performance.now() + OPEN_MS.most;
    do await sleep(OPEN_MS.least, undefined, { ref: false });
    while (!isSeenOpen() && performance.now() < untilMs);
    mount();
  })();
}
