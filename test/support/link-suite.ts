/** What every link has to do. Each kind of link runs this same suite. */
import { afterEach, expect, test } from 'vitest';
import { openAnalyzer } from '../../drivers/open-analyzer.js';
import { MatrixFilter } from '../../drivers/simulator/matrix-filter.js';
import { startSimulator } from '../../drivers/simulator/simulator.js';
import { InstrumentError } from '../../src/errors.js';
import { linspace } from '../../src/numeric/arrays.js';
import { Random } from '../../src/numeric/random.js';
import { readExample } from '../../src/project/design-file.js';
import { tabulateSweep } from '../../src/sweep/sweep.js';
import { plantedDevice, sweepError } from './devices.js';
import { cleanUp, later, startStation } from './product.js';
import { denseReturnLossDb } from './reference.js';

const { design } = readExample('triple-band');
export const planOf = (points, more) => ({
  segments: [{ startHz: 3e9, stopHz: 4e9, points }],
  maxPowerDbm: 0,
  averages: 1,
  ...more,
});

/** A simulator without noise or delay. `renew` puts another device on it, and gives the sweep to expect. */
export async function quietSimulator(options) {
  const simulator = await startSimulator(design, { timeScale: 0, ...options });
  later(() => simulator.close());
  const random = new Random(1);
  simulator.testSet.noisy = false;
  const renew = (grid) => {
    const device = (simulator.testSet.device = plantedDevice(random));
    return tabulateSweep(typeof grid === 'number' ? linspace(3e9, 4e9, grid) : grid, (_, hz) => device(hz));
  };
  const ask = async (message) => (await simulator.instrument.answer(message))?.toString('latin1').trim();
  return { ...simulator, faults: simulator.instrument.faults, renew, ask };
}

export async function connected(resource, plan, timing = { replyMs: 1500, probeMs: 1500 }) {
  const analyzer = await openAnalyzer(resource, plan, undefined, timing);
  later(() => analyzer.close().catch(() => {}));
  return analyzer;
}

/** `reach` gives the resource string by which to reach a simulator that serves `link`. */
export function linkSuite(link, reach = ({ resource }) => resource) {
  afterEach(cleanUp);
  const bench = async (points) => {
    const simulator = await quietSimulator({ link });
    return { ...simulator, analyzer: await connected(await reach(simulator), planOf(points)) };
  };

  test('carries 16,001 points, and replies that are split or hold line feeds', async () => {
    const { analyzer, renew, faults } = await bench(16001);
    const expected = renew(16001);
    for (const fault of ['split', 'line-feeds']) faults.inject(fault);
    expect(sweepError((await analyzer.capture()).sweep, expected)).toBeLessThan(1e-12);
  });

  test.each(['late', 'drop', 'mute'])(
    'after the fault "%s", fails within its deadline, and the next sweep is fresh',
    async (fault) => {
      const { analyzer, renew, faults, ask } = await bench(21);
      renew(21);
      await analyzer.capture();
      faults.delayMs = 1800;
      faults.inject(fault);
      await expect(analyzer.capture()).rejects.toThrow(InstrumentError);
      faults.inject('unmute');
      const expected = renew(21);
      expect(sweepError((await analyzer.capture()).sweep, expected)).toBeLessThan(1e-12);
      await analyzer.close();
      expect(await ask('INIT:CONT?;:SENS:SWE:POIN?')).toBe('1;+401');
    },
  );

  test('lets the station tune the simulated board', async () => {
    const simulator = await startSimulator(design, { link, seed: 2, timeScale: 0.2 });
    later(() => simulator.close());
    const station = await startStation('--instrument', await reach(simulator));
    const board = simulator.testSet.filter;
    for (let round = 0; round < 5; round++) {
      await expect.poll(async () => (await station.state()).outlook).not.toBeNull();
      const changes = (await station.state()).advice.map(({ knob, change }) => ({ knob, change }));
      for (const { knob, change } of changes) board.change(knob, change);
      if (changes.length > 0) await station.send({ type: 'report', changes });
    }
    const returnLossDb = (matrix) => denseReturnLossDb(matrix, board.losses, design.bands);
    expect(returnLossDb(new MatrixFilter(design, 2).matrix())).toBeLessThan(6);
    await expect.poll(async () => (await station.state()).verdict?.pass).toBe(true);
    const { limit } = (await station.state()).verdict.limits.find(({ name }) => name.startsWith('return loss'));
    // The feed lines' loss is part of what is measured, and adds a little.
    expect(returnLossDb(board.matrix())).toBeGreaterThan(limit - 0.3);
    expect(await station.stop()).toMatchObject({ status: 0, stderr: '' });
  });
}
