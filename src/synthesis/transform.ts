/** The multi-band transformation of Mohan, Singh and Biswas (2012). */
import { InputError } from '../errors.js';
import type { Band } from '../circuit/frequency-map.js';
import { minBy, range } from '../numeric/arrays.js';
import { complex } from '../numeric/complex.js';
import { equalize, isolations, type Shape } from './equalize.js';
import { equiripple } from './equiripple.js';

export interface PooledRoots {
  readonly zeros: number[];
  readonly reflectionZeros: number[];
}

const ascending = (values: number[]): number[] => values.sort((a, b) => a - b);

/** The prototype's roots, mapped into every band and pooled. */
export function pooledRoots(bands: readonly Band[], order: number, zeros: readonly number[]): PooledRoots {
  bands.forEach(([low], k) => {
    if (Math.abs(low + bands[bands.length - 1 - k][1]) > 1e-3)
      throw new InputError(
        'the transform method needs bands that are symmetric about the centre frequency; the equiripple method takes any',
      );
  });
  const [reflectionZeros] = equiripple(
    [[-1, 1]],
    [order],
    zeros.map((zero) => complex(zero)),
  ).roots;
  const intoBands = (roots: readonly number[], atInfinity: number): number[] =>
    ascending(
      bands.slice(Math.floor(bands.length / 2)).flatMap(([inner, outer]) => {
        if (inner < 0) return roots.map((root) => outer * root);
        const half = (outer - inner) / 2;
        const upper = roots.map((root) => half * root + Math.sqrt((half * root) ** 2 + inner * outer));
        return [...upper, ...upper.map((root) => -root), ...range(0, atInfinity).map(() => 0)];
      }),
    );
  return { zeros: intoBands(zeros, order - zeros.length), reflectionZeros: intoBands(reflectionZeros, 0) };
}

/**
 * The step that the paper does by trial and error. Zeros within a passband are dropped, and so are all but two of
 * those at the centre. In their place, pairs go to the weakest point between the bands for as long as that improves
 * the isolation. Last, all roots move until the ripple is even. No more than `capacity` zeros are used.
 */
export function evenRipple(bands: readonly Band[], order: number, pooled: PooledRoots, capacity: number): Shape {
  const orders = bands.map(() => order);
  const outside = pooled.zeros.filter((zero) => !bands.some(([low, high]) => low <= zero && zero <= high));
  const offCentre = outside.filter((zero) => zero !== 0);
  const central = outside.filter((zero) => zero === 0).slice(0, Math.max(0, Math.min(2, capacity - offCentre.length)));
  const plain = (zeros: number[]): Shape => {
    const roots = zeros.map((zero) => complex(zero));
    return { zeros: roots, ripple: equiripple(bands, orders, roots) };
  };
  const weakest = (shape: Shape): { omega: number; nepers: number } =>
    minBy(isolations(bands, shape), ({ nepers }) => nepers);

  const tried = [plain([...offCentre, ...central])];
  while (bands.length > 1 && tried[0].zeros.length + 2 <= Math.min(capacity, pooled.zeros.length)) {
    const { omega, nepers } = weakest(tried[0]);
    const next = plain([...tried[0].zeros.map(({ re }) => re), omega, -omega]);
    if (weakest(next).nepers <= nepers) break;
    tried.unshift(next);
  }
  // Where the levels cannot be made equal, the worst band meets the return loss and the others exceed it.
  return equalize(bands, orders, tried[0].zeros) ?? tried[0];
}
