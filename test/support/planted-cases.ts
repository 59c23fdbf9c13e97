/** A random filter, with its errors, its cables and one sweep of it. */
import { Random } from '../../src/numeric/random.js';
import { EFFECTS, plantedHardware } from './hardware.js';
import { detuned, plantedSweep, plantedUnit } from './planted.js';
import { KINDS, randomDesign } from './random-designs.js';

/** Of filters in copper, every third has one effect at twice its prior. */
export function plantedCase(seed, isCopper, doubled = seed % 3 === 0 ? EFFECTS[Math.floor(seed / 21) % 5] : null) {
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
  if (isCopper) options.hardware = plantedHardware(design, random, undefined, doubled);
  options.unit = plantedUnit(design, random, options.delaySeconds);
  return {
    kind,
    doubled: isCopper ? doubled : null,
    random,
    design,
    truth,
    detune,
    options,
    sweep: plantedSweep(design, truth, random, options),
  };
}
