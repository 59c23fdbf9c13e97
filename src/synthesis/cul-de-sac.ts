/**
 * The cul-de-sac form: a core of four resonators, 1, 2, N − 1 and N, with one negative coupling and no diagonal one, and a chain
 * that leads nowhere on each of 2 and N − 1. One chain holds the even modes of the filter, and the other the odd ones.
 */
import { matrixOf, orderOf, type CouplingMatrix, type Entry } from '../circuit/coupling-matrix.js';
import { InputError } from '../errors.js';
import { range } from '../numeric/arrays.js';
import { dot } from '../numeric/dense.js';

/** The chain with these modes, by Lanczos: each resonator's own entry, and its coupling to the one before. */
function chainOf(modes: readonly { own: number; coupling: number }[]): { own: number; coupling: number }[] {
  const basis: Float64Array[] = [];
  let next = Float64Array.from(modes, ({ coupling }) => coupling);
  return modes.map(() => {
    const coupling = Math.sqrt(dot(next, next));
    const vector = next.map((part) => part / coupling);
    basis.push(vector);
    next = vector.map((part, k) => part * modes[k].own);
    const own = dot(next, vector);
    for (const earlier of [...basis, ...basis]) {
      const share = dot(next, earlier);
      next = next.map((part, k) => part - share * earlier[k]);
    }
    return { own, coupling };
  });
}

export function culDeSac(transversal: CouplingMatrix): CouplingMatrix {
  const order = orderOf(transversal);
  const [even, odd] = [1, -1].map((sign) =>
    chainOf(
      range(1, order + 1)
        .filter((k) => sign * transversal[0][k] * transversal[k][order + 1] > 0)
        .map((k) => ({ own: transversal[k][k], coupling: Math.SQRT2 * transversal[0][k] })),
    ),
  );
  if (even.length < 2 || odd.length < 2) throw new InputError('a cul-de-sac needs four resonators or more');
  const cells = [
    [0, 1, even[0].coupling],
    [order, order + 1, even[0].coupling],
    [1, 1, even[0].own],
    [order, order, even[0].own],
    ...[even, odd].flatMap((chain, side) => {
      const node = (k: number): number => (side === 0 ? k + 1 : order - k);
      const core = chain[1].coupling / Math.SQRT2;
      return [
        [1, node(1), core],
        [node(1), order, side === 0 ? core : -core],
        ...range(1, chain.length).map((k) => [node(k), node(k), chain[k].own]),
        ...range(2, chain.length).map((k) => [node(k - 1), node(k), chain[k].coupling]),
      ];
    }),
  ];
  return matrixOf(
    order,
    cells.map(([i, j]): Entry => [i, j]),
    cells.map((cell) => cell[2]),
  );
}
