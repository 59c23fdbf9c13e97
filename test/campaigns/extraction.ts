import { extract } from '../../src/extraction/tracker.js';
import { Random } from '../../src/numeric/random.js';
import { plantedHardware } from '../support/hardware.js';
import { detuned, plantedSweep } from '../support/planted.js';
import { KINDS, randomDesign } from '../support/random-designs.js';

export function plantedCase(seed, isCopper) {
  const random = new Random(seed);
  const kind = Object.keys(KINDS)[seed % Object.keys(KINDS).length];
  const design = randomDesign(kind, random, isCopper ? 0.01 * 25 ** random.uniform() : undefined);
  const large = design.order > 16;
  const detune = random.choice(large ? [0.002, 0.03, 0.1] : [0.002, 0.1, 0.3, 0.5]);
  const truth = detuned(design, random, detune, Math.min(detune, 0.2));
  for (const [i, j] of design.entries.slice(design.designed)) truth[i][j] = truth[j][i] = random.uniform(-0.06, 0.06);
  const options = {
    noise: random.choice(large ? [1e-4, 1e-3] : [1e-4, 1e-3, 1e-3, 3e-3, 1e-2]),
    delaySeconds: random.choice([1e-9, 3e-9, 1e-8]),
    span: random.uniform(2, 4),
    onePath: design.order <= 8 && random.uniform() < 0.2,
  };
  if (isCopper) options.hardware = plantedHardware(design, random);
  return { kind, design, truth, detune, options, sweep: plantedSweep(design, truth, random, options) };
}

/**
 * Right: trusted, with every entry within five stated sigmas (or 0.002) of the planted one. Flagged: not right, but
 * distrusted, or with the planted matrix among the alternatives that it lists. Silent: neither. With `isCopper`
 * the filters are 1 to 25 % wide, and have what real hardware has.
 */
export function extractionCampaign(firstSeed, count, onCase = () => {}, isCopper = false) {
  const tally = { right: 0, flagged: 0, silent: 0, errors: 0, withinTwoSigma: 0 };
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const planted = plantedCase(seed, isCopper);
    const { design, truth } = planted;
    const got = extract(planted.sweep, design);
    const near = (matrix, slack) =>
      design.entries.every(
        ([i, j]) => Math.abs(matrix[i][j] - truth[i][j]) <= Math.max(slack * got.sigma[i][j], 0.002),
      );
    const outcome = !got.trusted
      ? 'flagged'
      : near(got.matrix, 5)
        ? 'right'
        : got.alternatives.some((other) => near(other, 15))
          ? 'flagged'
          : 'silent';
    tally[outcome]++;
    for (const [i, j] of outcome === 'right' ? design.entries : []) {
      tally.errors++;
      tally.withinTwoSigma += Number(Math.abs(got.matrix[i][j] - truth[i][j]) <= 2 * got.sigma[i][j]);
    }
    onCase(seed, outcome, planted, got);
  }
  return tally;
}
