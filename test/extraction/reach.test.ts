/** The least sigma that other points of the posterior show, against the scatter of fits to many sweeps. */
import { expect, test } from 'vitest';
import { fitDataOf } from '../../src/extraction/fit-data.js';
import { Likelihood } from '../../src/extraction/posterior/likelihood.js';
import { Model } from '../../src/extraction/posterior/model.js';
import { search } from '../../src/extraction/search/search.js';
import { reachOf } from '../../src/extraction/trust/reach.js';
import { mean, range } from '../../src/numeric/arrays.js';
import { Random } from '../../src/numeric/random.js';
import { traceSweepOf } from '../../src/sweep/trace.js';
import { designOf, detuned, plantedSweep, plantedUnit } from '../support/planted.js';

const design = designOf({ synthesis: { method: 'equiripple', bands: [[-1, 1]], orders: [4], returnLoss: 20 } });
const random = new Random(3);
const [truth, unit] = [detuned(design, random, 0.2, 0.1), plantedUnit(design, random)];
const searches = range(0, 60).map(() =>
  search(new Model(design), fitDataOf(traceSweepOf(plantedSweep(design, truth, random, { unit })), design)),
);
const bare = searches.filter(({ solutions }) => !solutions[0].parasitics.strays);
const [fit] = bare[0].solutions;
const posterior = bare[0].posterior.with({ likelihood: Likelihood.ofNoise(1e-3) });

test.each([1, 5])(
  'where the cost is a parabola, entry %i held 4 sigmas out shows nearly its sigma, and no more',
  (index) => {
    const [i, j] = design.entries[index];
    const scatter = Math.sqrt(mean(bare.map(({ solutions: [own] }) => (own.values[index] - truth[i][j]) ** 2)));
    const heldAt = (sigmas) => {
      const extra = [{ index, centre: fit.values[index] + sigmas * fit.sigma[index], sigma: fit.sigma[index] / 100 }];
      return reachOf(
        posterior,
        fit,
        [posterior.descend(fit, { extra, tolerance: 0.01, startRms: 1e-5 }).estimate],
        fit.values,
      );
    };
    const reach = heldAt(4);
    expect(reach[index] / scatter).toBeGreaterThan(0.65);
    expect(reach[index] / scatter).toBeLessThan(1.2);
    reach.forEach((size, k) => expect(size).toBeLessThan(fit.sigma[k]));
    expect(heldAt(7)).toEqual(fit.values.map(() => 0));
  },
);
