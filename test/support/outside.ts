/** An analyzer that is not the station's own, with a hand that swaps the filters on it. */
import { expect } from 'vitest';
import { MatrixFilter } from '../../drivers/simulator/matrix-filter.js';
import { startSimulator } from '../../drivers/simulator/simulator.js';
import { range, sumOfSquares } from '../../src/numeric/arrays.js';
import { magnitudes } from '../../src/numeric/complex-vector.js';
import { Random } from '../../src/numeric/random.js';
import { responseSweep } from '../../src/circuit/response.js';
import { designOf } from './planted.js';
import { later } from './product.js';
import { reworded } from './reworded.js';
import { SMALL } from './units.js';

export const QUICK = { ...SMALL, limits: { returnLoss: 17 }, sweep: { points: 201, ifBandwidth: 2e4 } };

/** A filter whose resonators are tuned, but for resonator 2 if it is `detuned`, and whose couplings are within 0.4 %. It remembers every state that it had. */
export function benchFilter(design, seed, detuned = 0) {
  const made = new MatrixFilter(design, seed);
  const matrix = design.target.map((row, i) => row.with(i, 0.04 * made.matrix()[i][i] + (i === 2 ? detuned : 0)));
  const random = new Random(seed);
  for (const [i, j] of design.entries.slice(design.order)) matrix[i][j] = matrix[j][i] *= random.uniform(0.996, 1.004);
  const states = [structuredClone(matrix)];
  return {
    seed,
    states,
    losses: made.losses,
    sweep: (frequencyHz) => responseSweep(matrix, made.losses, design, frequencyHz),
    change(knob, mm) {
      const k = Number(knob.slice(1));
      matrix[k][k] -= mm;
      states.push(structuredClone(matrix));
    },
  };
}

/** Which of the filters a sweep was of, by the nearest of all their states. */
export function filterIn(sweep, filters, design) {
  const seen = magnitudes(sweep.s.S11);
  const distances = filters.map(({ states, losses }) =>
    Math.min(
      ...states.map((matrix) => {
        const own = magnitudes(responseSweep(matrix, losses, design, sweep.frequencyHz).s.S11);
        const scale = seen[0] / own[0];
        return sumOfSquares(range(0, own.length).map((k) => scale * own[k] - seen[k]));
      }),
    ),
  );
  return filters[distances.indexOf(Math.min(...distances))];
}

/** The simulator behind a socket that gives it a serial number, so that the station takes it for a real analyzer. */
export async function outsideAnalyzer(design = designOf(QUICK)) {
  const simulator = await startSimulator(design, { seed: 5, timeScale: 0.2 });
  later(() => simulator.close());
  const { testSet } = simulator;
  return {
    resource: await reworded(simulator, (text) => text.replace('SIMULATED', 'MY4302123')),
    testSet,
    /** Null leaves the cables open. */
    mount(filter) {
      testSet.filter = filter ?? testSet.filter;
      testSet.connected = filter ? 'filter' : 'open1';
    },
  };
}

/** Waits until the station has taken in sweeps that began after now, and gives its state. */
export async function settled(station) {
  const { sweeps } = await station.state();
  await expect.poll(async () => (await station.state()).sweeps).toBeGreaterThanOrEqual(sweeps + 4);
  return station.state();
}
