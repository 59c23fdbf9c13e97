/** The model of docs/methods.md in its plainest form: dense Gaussian elimination, sharing no code with the product. */

/** The ports' columns of A⁻¹, as rows of [re, im] pairs. The nodes from 1 to `order` resonate. */
export function denseFields(matrix, losses, omega, ports = [0, matrix.length - 1], order = matrix.length - 2) {
  const n = matrix.length;
  const re = matrix.map((row, i) => [...row, ...ports.map((port) => Number(i === port))]);
  const im = re.map((row) => row.map(() => 0));
  for (let i = 0; i < n; i++) {
    if (ports.includes(i)) im[i][i] = -1;
    if (i < 1 || i > order) continue;
    im[i][i] = -(losses[i - 1] ?? losses);
    re[i][i] += omega;
  }
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let i = k; i < n; i++) if (re[i][k] ** 2 + im[i][k] ** 2 > re[best][k] ** 2 + im[best][k] ** 2) best = i;
    [re[k], re[best], im[k], im[best]] = [re[best], re[k], im[best], im[k]];
    const norm = re[k][k] ** 2 + im[k][k] ** 2;
    const [pr, pi] = [re[k][k] / norm, -im[k][k] / norm];
    for (let j = k; j < n + ports.length; j++) [re[k][j], im[k][j]] = times([re[k][j], im[k][j]], [pr, pi]);
    for (let i = 0; i < n; i++) {
      const fr = re[i][k],
        fi = im[i][k];
      if (i === k || (fr === 0 && fi === 0)) continue;
      for (let j = k; j < n + ports.length; j++) {
        re[i][j] -= fr * re[k][j] - fi * im[k][j];
        im[i][j] -= fr * im[k][j] + fi * re[k][j];
      }
    }
  }
  return ports.map((_, p) => re.map((row, i) => [row[n + p], im[i][n + p]]));
}

export function times([ar, ai], [br, bi]) {
  return [ar * br - ai * bi, ar * bi + ai * br];
}

/** S11, S21 and S22 as [re, im]. */
export function denseResponse(matrix, losses, omega) {
  const [source, load] = denseFields(matrix, losses, omega);
  const reflection = ([re, im]) => [1 - 2 * im, 2 * re];
  return [reflection(source[0]), times(source.at(-1), [0, -2]), reflection(load.at(-1))];
}

export function denseMagnitudes(matrix, losses, omega) {
  return denseResponse(matrix, losses, omega).map(([re, im]) => Math.hypot(re, im));
}

/** The worst over the bands and both ports. */
export function denseReturnLossDb(matrix, losses, bands, points = 81) {
  const sizes = bands.flatMap(([low, high]) =>
    Array.from({ length: points }, (_, k) => {
      const [s11, , s22] = denseMagnitudes(
        matrix,
        losses,
        (low + high) / 2 - ((high - low) / 2) * Math.cos((Math.PI * k) / (points - 1)),
      );
      return Math.max(s11, s22);
    }),
  );
  return -20 * Math.log10(Math.max(...sizes));
}

/** S11, S21 and S22 behind a lossless reflection at port 1, by the usual rule for two networks in cascade. */
export function behind([s11, s21, s22], [re, im]) {
  const [back, passed] = [[-re, im], 1 - re * re - im * im];
  const loop = times(back, s11);
  const over = [1 - loop[0], loop[1]].map((part) => part / ((1 - loop[0]) ** 2 + loop[1] ** 2));
  const plus = ([ar, ai], [br, bi]) => [ar + br, ai + bi];
  return [
    plus([re, im], times(times([passed, 0], s11), over)),
    times(times([Math.sqrt(passed), 0], s21), over),
    plus(s22, times(times(times(s21, s21), back), over)),
  ];
}
