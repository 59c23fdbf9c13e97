import { inPlace, InputError } from '../errors.js';
import { orderOf, type CouplingMatrix } from '../circuit/coupling-matrix.js';
import { MAX_ORDER, type Node } from '../circuit/wiring.js';
import type { FilterSpecification, GivenRoots, Specification } from '../design/design.js';
import type { Target } from '../design/file/read-wiring.js';
import { synthesizeMultiplexer } from './multiplexer.js';
import { synthesizeNotch } from './notch.js';
import type { Band } from '../circuit/frequency-map.js';
import { response } from '../circuit/response.js';
import { largest, linspace, sum } from '../numeric/arrays.js';
import { complex, type Complex } from '../numeric/complex.js';
import { magnitudes } from '../numeric/complex-vector.js';
import { equalize, type Shape } from './equalize.js';
import { equiripple } from './equiripple.js';
import { inForm, zeroCapacity } from './forms.js';
import { meetMask, type Offer } from './mask/meet-mask.js';
import { epsilonOf, filteringFunction, inS, ratioAt, rootPairs, type FilteringFunction } from './polynomials.js';
import { evenRipple, pooledRoots, type PooledRoots } from './transform.js';
import { transversal } from './transversal.js';

export interface Synthesis {
  readonly matrix: CouplingMatrix;
  /** Its rows, if it is no plain filter's. Such a network has no one set of polynomials: the lists below are empty, and ε is NaN. */
  readonly nodes?: readonly Node[];
  /** The topology's other solutions. */
  readonly alternatives: CouplingMatrix[];
  readonly epsilon: number;
  /** Monic, ascending in s, as [re, im]. */
  readonly P: [number, number][];
  readonly F: [number, number][];
  readonly E: [number, number][];
  /** The final roots in Ω, as [re, im]. */
  readonly zeros: [number, number][];
  readonly reflectionZeros: [number, number][];
  readonly transformed?: PooledRoots;
  /** For a mask. */
  readonly offers?: readonly Offer[];
}

export const ofNetwork = (target: Target): Synthesis => ({
  ...target,
  alternatives: [],
  epsilon: NaN,
  P: [],
  F: [],
  E: [],
  zeros: [],
  reflectionZeros: [],
});

export function synthesize(specification: Specification): Synthesis {
  if (specification.method === 'notch') return ofNetwork(synthesizeNotch(specification));
  if (specification.method === 'multiplexer') {
    const channels = specification.channels.map(({ bands, specification: own }, k) => ({
      bands,
      ...inPlace(`channel L${k + 1}`, () => synthesize(own)),
    }));
    return ofNetwork(synthesizeMultiplexer(channels, specification.junction));
  }
  const { shape, ...more } = shapeOf(specification);
  const { matrix: start, poles } = transversal(shape);
  const [matrix, ...alternatives] = inForm(start, specification.topology, shape.zeros);
  for (const solution of [matrix, ...alternatives]) checkAgainst(shape, solution);
  return {
    matrix,
    alternatives,
    epsilon: epsilonOf(shape),
    P: inS(shape.zeros),
    F: inS(shape.reflectionZeros),
    E: inS(poles),
    zeros: rootPairs(shape.zeros),
    reflectionZeros: rootPairs(shape.reflectionZeros),
    ...more,
  };
}

export function shapeOf(
  specification: FilterSpecification,
): { shape: FilteringFunction } & Pick<Synthesis, 'transformed' | 'offers'> {
  return specification.method === 'mask'
    ? meetMask(specification.mask, specification.topology)
    : approximate(specification);
}

function approximate(specification: GivenRoots): { shape: FilteringFunction; transformed?: PooledRoots } {
  const { zeros, returnLossDb, topology } = specification;
  const order =
    specification.method === 'roots'
      ? specification.reflectionZeros.length
      : specification.method === 'transform'
        ? specification.order * specification.bands.length
        : sum(specification.orders);
  if (order > MAX_ORDER) throw new InputError(`the order is ${order}, above the limit of ${MAX_ORDER} poles`);
  const capacity = Math.min(order, zeroCapacity(topology, order));
  const checkCount = (count: number, most: number, holder: string): void => {
    if (count > most) throw new InputError(`there are ${count} zeros, but ${holder} can hold ${most}`);
  };
  const fromRipple = ({ zeros: final, ripple }: Shape): FilteringFunction => {
    checkCount(final.length, capacity, 'this topology');
    return filteringFunction(
      ripple.roots.flat().map((root) => complex(root)),
      final,
      Math.exp(largest(ripple.levels)),
      returnLossDb,
    );
  };

  if (specification.method === 'transform') {
    checkCount(zeros.length, specification.order, 'the prototype');
    checkZeros(zeros, [[-1, 1]]);
    const transformed = pooledRoots(
      specification.bands,
      specification.order,
      zeros.map(({ re }) => re),
    );
    return {
      shape: fromRipple(evenRipple(specification.bands, specification.order, transformed, capacity)),
      transformed,
    };
  }
  checkCount(zeros.length, capacity, 'this topology');
  if (specification.method === 'roots') {
    const { reflectionZeros } = specification;
    checkZeros(
      zeros,
      reflectionZeros.filter(({ im }) => im === 0).map(({ re }) => [re, re]),
    );
    return { shape: filteringFunction(reflectionZeros, zeros, ratioAt(specification, 1), returnLossDb) };
  }
  const { bands, orders } = specification;
  checkZeros(zeros, bands);
  const shape = specification.equalize
    ? equalize(bands, orders, zeros)
    : { zeros, ripple: equiripple(bands, orders, zeros) };
  if (!shape)
    throw new InputError(
      'equalize does not converge: these zeros cannot give every band the same return loss; add zeros between the bands, or change the orders',
    );
  return { shape: fromRipple(shape) };
}

function checkZeros(zeros: readonly Complex[], bands: readonly Band[]): void {
  for (const { re, im } of zeros) {
    const band = bands.find(([low, high]) => im === 0 && low <= re && re <= high);
    if (band) throw new InputError(`the zero at Ω = ${re} lies inside the passband ${band[0]} to ${band[1]}`);
    const copies = (imaginary: number): number =>
      zeros.filter((other) => other.re === re && other.im === imaginary).length;
    if (copies(im) !== copies(-im))
      throw new InputError(`the complex zero [${re}, ${im}] needs its partner [${re}, ${-im}]`);
  }
}

/** No matrix leaves unless its own response is that of the polynomials, at every root and in between. */
function checkAgainst(shape: FilteringFunction, matrix: CouplingMatrix): void {
  const roots = [...shape.reflectionZeros, ...shape.zeros].map(({ re }) => re).sort((a, b) => a - b);
  const between = roots.slice(1).map((root, k) => (root + roots[k]) / 2);
  const omega = new Float64Array([
    ...roots,
    ...between,
    ...linspace(roots[0] - 1, roots[roots.length - 1] + 1, 2 * orderOf(matrix)),
  ]);
  const [s11, s21] = response(matrix, 0, omega).map(magnitudes);
  const error = largest(
    omega.map((point, k) => {
      const ratio = shape.gain * ratioAt(shape, point);
      return Math.max(Math.abs(s21[k] - 1 / Math.hypot(1, ratio)), Math.abs(s11[k] - 1 / Math.hypot(1, 1 / ratio)));
    }),
  );
  if (!(error < 1e-4))
    throw new InputError(
      `the matrix misses its own polynomials by ${error.toPrecision(2)}, so it is withheld; this specification is too ill-conditioned, try a lower order or wider bands`,
    );
}
