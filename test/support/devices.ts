import { polar } from '../../src/numeric/complex.js';
import { PARAMETERS } from '../../src/sweep/sweep.js';

/** A two-port whose four parameters all differ, so that no swap of them goes unseen. */
export function plantedDevice(random) {
  const waves = PARAMETERS.map((name) => [
    name,
    random.uniform(0.1, 0.7),
    random.uniform(-3, 3),
    random.uniform(0, 2e-9),
  ]);
  return (hz) =>
    Object.fromEntries(
      waves.map(([name, size, phase, seconds]) => [name, polar(size, phase - 2 * Math.PI * hz * seconds)]),
    );
}

/** The largest difference of two sweeps. Infinite if their frequencies differ. */
export function sweepError(a, b, names = PARAMETERS) {
  if (
    a.frequencyHz.length !== b.frequencyHz.length ||
    a.frequencyHz.some((hz, k) => Math.abs(hz - b.frequencyHz[k]) > 1)
  )
    return Infinity;
  return Math.max(
    ...names.map((name) =>
      a.s[name].re.reduce(
        (most, re, k) => Math.max(most, Math.hypot(re - b.s[name].re[k], a.s[name].im[k] - b.s[name].im[k])),
        0,
      ),
    ),
  );
}
