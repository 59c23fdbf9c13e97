/** What real copper has beyond a coupling matrix, for planting. The fit's model lacks the last two effects. */

export function plantedHardware(design, random, only) {
  const { order, target, bandwidthHz, centerHz } = design;
  const fraction = bandwidthHz / centerHz;
  const load = order + 1;
  const has = (effect, chance = 1) => (only ? only.includes(effect) : random.uniform() < chance);
  const taps = [0, 1].map(() => has('taps') * random.normal(Math.min(0.2, 1.5 * fraction)));
  const common = has('slope') * random.normal(0.7 * fraction);
  const shares = target.map((row, i) =>
    row.map((_, j) => (i === j || j - i === load ? 0 : i === 0 ? taps[0] : j === load ? taps[1] : common)),
  );
  const coupled = (i, j) => i !== j && target[i][j] !== 0;
  const named = (i, j) => design.entries.some(([a, b]) => a === i && b === j);
  const isNear = (i, j) => i > 0 && j < load && target.some((_, k) => coupled(i, k) && coupled(k, j));
  const strays = target.map((row, i) =>
    row.map((_, j) => (j > i && !named(i, j) && isNear(i, j) ? has('strays') * random.normal(0.01) : 0)),
  );
  if (!named(0, load)) strays[0][load] = has('leakage') * random.normal(0.002);
  const mismatch = [0, 1].map(() => {
    const [size, angle] = [has('mismatch') * random.uniform(0, 0.03), random.uniform(-Math.PI, Math.PI)];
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
  return { matrixAt, mismatch, taps, common, strays, hasOwnSlope, hasMode: Boolean(mode) };
}
