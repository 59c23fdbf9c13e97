import { openAnalyzer } from '../../drivers/open-analyzer.js';
import { PANEL_FAULTS, REPLY_FAULTS } from '../../drivers/simulator/faults.js';
import { startSimulator } from '../../drivers/simulator/simulator.js';
import { InstrumentError } from '../../src/errors.js';
import { linspace } from '../../src/numeric/arrays.js';
import { Random } from '../../src/numeric/random.js';
import { readExample } from '../../src/project/design-file.js';
import { plantedDevice, sweepError } from '../support/devices.js';

const PLAN = { segments: [{ startHz: 3e9, stopHz: 4e9, points: 51 }], maxPowerDbm: 0, averages: 1 };
const FAULTS = [...REPLY_FAULTS, ...PANEL_FAULTS, 'mute'];
/** Far past every deadline that the driver has here. */
const HANG_MS = 30_000;

/**
 * Each sweep is of another non-reciprocal device, so one that is old, mixed or swapped shows. One in eight meets a
 * fault at a random message. A sweep that says that its correction is off has to be the raw data.
 */
export async function soak(options, seed, count, onSweep = () => {}) {
  const random = new Random(seed);
  const simulator = await startSimulator(readExample('triple-band').design, { ...options, timeScale: 0.05 });
  const {
    testSet,
    instrument: { faults, channel },
  } = simulator;
  [testSet.noisy, faults.delayMs] = [false, 200];
  const timing = { replyMs: 5000, probeMs: 5000 };
  const analyzer = await openAnalyzer(simulator.resource, PLAN, undefined, timing);
  const frequencyHz = linspace(3e9, 4e9, 51);
  // Some get each command in a message of its own.
  const messages = /^(hp|libre)/.test(options.model) ? 50 : 7;
  const tally = { delivered: 0, refused: 0, wrong: 0, hangs: 0, faults: 0 };
  while (tally.delivered < count && tally.hangs === 0 && tally.refused < count + 100) {
    testSet.device = plantedDevice(random);
    if (tally.delivered > 0 && random.uniform() < 1 / 8) {
      faults.inject(random.choice(FAULTS), random.integer(0, messages));
      tally.faults++;
    }
    const limit = AbortSignal.timeout(HANG_MS);
    try {
      const { sweep, conditions } = await analyzer.capture(limit);
      tally.wrong += Number(
        !(
          sweepError(sweep, testSet.measure(frequencyHz, conditions.correction.state !== 'off', channel.stimulus)) <
          // Text has twelve digits.
          1e-10
        ),
      );
      onSweep(++tally.delivered);
      // Once it is set up, short deadlines keep the faults cheap.
      timing.replyMs = 120;
    } catch (error) {
      if (!limit.aborted && !(error instanceof InstrumentError)) throw error;
      tally[limit.aborted ? 'hangs' : 'refused']++;
      faults.inject('unmute');
    }
    if (random.uniform() < 0.3) channel.corrected = true;
  }
  await analyzer.close().catch(() => {});
  await simulator.close();
  return tally;
}
