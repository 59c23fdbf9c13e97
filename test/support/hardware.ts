/** What real copper has beyond a coupling matrix, for planting. The fit's model lacks a coupling's own slope and the housing's mode. */

export const EFFECTS = ['taps', 'slope', 'strays', 'leakage', 'mismatch'];

/** Every number of the effect that is `doubled` is two of its prior's sigmas from zero, as docs/methods.md gives those. */
export function plantedHardware(design, random, only, doubled) {
  const { order, target, bandwidthHz, centerHz } = design;
  const fraction = bandwidthHz / centerHz;
  const load = order + 1;
  const has = (effect, chance = 1) => (only ? only.includes(effect) : random.uniform() < chance);
  const drawn = (effect, sigma, prior) => {
    const value = has(effect) * random.normal(sigma);
    return effect === doubled ? 2 * prior * Math.sign(value) : value;
  };
  const taps = [0, 1].map(() => drawn('taps', Math.min(0.2, 1.5 * fraction), Math.min(0.3, 2.5 * fraction)));
  const common = drawn('slope', 0.7 * fraction, fraction);
  const shares = target.map((row, i) =>
    row.map((_, j) => (i === j || j - i === load ? 0 : i === 0 ? taps[0] : j === load ? taps[1] : common)),
  );
  const coupled = (i, j) => i !== j && target[i][j] !== 0;
  const named = (i, j) => design.entries.some(([a, b]) => a === i && b === j);
  const between = (i, j) => (i > 0 && j < load ? target.filter((_, k) => coupled(i, k) && coupled(k, j)).length : 0);
  const stray = (prior) => drawn('strays', prior, prior);
  const strays = target.map((row, i) =>
    row.map((_, j) => (j > i && !named(i, j) && between(i, j) > 0 ? stray(between(i, j) > 1 ? 0.04 : 0.015) : 0)),
  );
  if (!named(0, load)) strays[0][load] = drawn('leakage', 0.002, 0.003);
  const mismatch = [0, 1].map(() => {
    const [usual, angle] = [has('mismatch') * random.uniform(0, 0.03), random.uniform(-Math.PI, Math.PI)];
    const size = doubled === 'mismatch' ? 2 * 0.02 : usual;
    const place = random.choice([0, 1, random.uniform()]);
    return { reflection: [size * Math.cos(angle), size * Math.sin(angle)], place };
  });

  const hasOwnSlope = order > 1 && has('own slope', 0.15);
  if (hasOwnSlope) {
    const [i, j] = random.choice(design.entries.filter(([a, b]) => a > 0 && a < b && b < load)) ?? [0, 0];
    shares[i][j] += random.normal(0.5 * fraction);
  }
  // A box mode, well outside the sweep, that both feeds excite.
  const mode = has('mode', 0.15) && {
    diagonal: random.choice([-1, 1]) * random.uniform(8, 14),
    couplings: [0, 1].map(() => random.uniform(0.1, 0.3)),
  };

  function matrixAt(matrix, omega) {
    const at = (i, j) => matrix[i][j] * (1 + shares[i][j] * omega) + strays[i][j];
    const seen = matrix.map((row, i) => row.map((_, j) => at(Math.min(i, j), Math.max(i, j))));
    if (!mode) return seen;
    const column = [mode.couplings[0], ...new Array(order).fill(0), mode.couplings[1]];
    return seen
      .map((row, i) => row.toSpliced(load, 0, column[i]))
      .toSpliced(load, 0, column.toSpliced(load, 0, mode.diagonal));
  }
  return { matrixAt, mismatch, taps, common, strays, hasOwnSlope, mode };
}
