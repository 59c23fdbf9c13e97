/**
 * A Chebyshev band-stop filter: a line of nodes a quarter wave apart, with a resonator hung on each. With one passband, each node also has
 * a susceptance that cancels its resonator there. That is a row of pass-reject cavities.
 */
import { matrixOf, type CouplingMatrix, type Entry } from '../circuit/coupling-matrix.js';
import { response } from '../circuit/response.js';
import { networkNodes } from '../circuit/wiring.js';
import type { NotchSpecification } from '../design/design.js';
import type { Target } from '../design/file/read-wiring.js';
import { InputError } from '../errors.js';
import { largest, linspace, maxBy, range } from '../numeric/arrays.js';
import { magnitudes, toDb } from '../numeric/complex-vector.js';
import { fixed } from '../sweep/units.js';

/** Beyond this many cavities the line's own loss and length matter more than the model knows. */
const MOST_RESONATORS = 12;

/** g₁ to g_N of the low-pass prototype, and then its load. */
export function prototypeElements(order: number, returnLossDb: number): number[] {
  const beta = 2 * Math.asinh(Math.sqrt(10 ** (returnLossDb / 10) - 1));
  const gamma = Math.sinh(beta / (2 * order));
  const a = (k: number): number => Math.sin(((2 * k - 1) * Math.PI) / (2 * order));
  const g = [(2 * a(1)) / gamma];
  for (let k = 2; k <= order; k++)
    g.push((4 * a(k - 1) * a(k)) / ((gamma ** 2 + Math.sin(((k - 1) * Math.PI) / order) ** 2) * g[k - 2]));
  return [...g, order % 2 === 1 ? 1 : 1 / Math.tanh(beta / 4) ** 2];
}

/** The prototype's frequency is `level` − `reach`/(Ω − `centre`). It is ±1 at the passbands' edges, and infinite in the stopband. */
function mappingOf({ bands, stopband }: NotchSpecification): { centre: number; reach: number; level: number } {
  const middle = (stopband[0] + stopband[1]) / 2;
  if (bands.length === 1) {
    const [low, high] = bands[0].map((edge) => 1 / (edge - middle));
    return { centre: middle, reach: 2 / (low - high), level: (low + high) / (low - high) };
  }
  // The nearer passband sets the width, about the middle of the stopband or of the gap: whichever leaves the stopband deeper in.
  const reachAbout = (own: number): number => Math.min(own - bands[0][1], bands[1][0] - own);
  const centre = maxBy(
    [...linspace(middle, (bands[0][1] + bands[1][0]) / 2, 21)],
    (own) => reachAbout(own) / Math.max(own - stopband[0], stopband[1] - own, 1e-9),
  );
  return { centre, reach: reachAbout(centre), level: 0 };
}

function notchMatrix(order: number, specification: NotchSpecification): CouplingMatrix {
  const { centre, reach, level } = mappingOf(specification);
  const g = prototypeElements(order, specification.returnLossDb);
  const line = [0, ...range(order + 2, 2 * order + 2), order + 1];
  const cells = [
    ...range(0, order + 1).map((k) => [line[k], line[k + 1], k < order ? 1 : 1 / Math.sqrt(g[order])]),
    ...range(1, order + 1).flatMap((k) => [
      [k, k, -centre + 0],
      [k, line[k], Math.sqrt(g[k - 1] * reach)],
      [line[k], line[k], g[k - 1] * level],
    ]),
  ];
  return matrixOf(
    2 * order,
    cells.map(([i, j]): Entry => [i, j]),
    cells.map((cell) => cell[2]),
  );
}

/** The least order that is deep enough over the whole stopband, with the design's loss. */
export function synthesizeNotch(specification: NotchSpecification): Target {
  const { stopband, depthDb, loss } = specification;
  let deepestDb = 0;
  for (let order = 1; order <= MOST_RESONATORS; order++) {
    const [matrix, nodes] = [notchMatrix(order, specification), networkNodes(order, 1, order)];
    deepestDb = -toDb(largest(magnitudes(response(matrix, loss, linspace(...stopband, 41), nodes)[1])));
    if (deepestDb >= depthDb) return { matrix, nodes };
  }
  throw new InputError(
    `${MOST_RESONATORS} resonators give only ${fixed(deepestDb, 1)} dB over this stopband; narrow it, move the passbands away, or raise the Q`,
  );
}
