import { InputError } from '../errors.js';
import { abs, add, complex, conj, div, J, mul, ONE, scale, type Complex } from '../numeric/complex.js';
import { aberth, coefficientsOf, logDerivativeAt, productAt } from '../numeric/roots.js';

/** |S11/S21| = gain·|F/P|, with F and P monic and known by their roots in Ω. */
export interface FilteringFunction {
  readonly reflectionZeros: readonly Complex[];
  readonly zeros: readonly Complex[];
  readonly gain: number;
}

/** The function whose return loss is `returnLossDb` where |F/P| is `ratio`. */
export function filteringFunction(
  reflectionZeros: readonly Complex[],
  zeros: readonly Complex[],
  ratio: number,
  returnLossDb: number,
): FilteringFunction {
  const gain = 1 / (ratio * Math.sqrt(10 ** (returnLossDb / 10) - 1));
  if (!(gain > 0 && Number.isFinite(gain)))
    throw new InputError('a root lies at the upper band edge, where the return loss is set');
  return { reflectionZeros, zeros, gain };
}

export function isCanonical({ reflectionZeros, zeros }: FilteringFunction): boolean {
  return zeros.length === reflectionZeros.length;
}

/** ε in S21 = P/(εE), with E monic. */
export function epsilonOf(shape: FilteringFunction): number {
  return isCanonical(shape) ? Math.hypot(shape.gain, 1) : shape.gain;
}

export function ratioAt({ reflectionZeros, zeros }: Omit<FilteringFunction, 'gain'>, omega: number): number {
  return abs(productAt(reflectionZeros, complex(omega))) / abs(productAt(zeros, complex(omega)));
}

/** The roots of A + weight·B, for monic A and B that are given by their roots. */
function rootsOfSum(
  a: readonly Complex[],
  b: readonly Complex[],
  weight: Complex,
  near?: readonly Complex[],
): Complex[] {
  const starts =
    near ?? a.map(({ re, im }, k) => complex(re + 1e-3 * Math.sin(7 * k + 1), im + (k % 2 ? 0.03 : -0.02)));
  return aberth(starts, (z) => {
    const part = mul(weight, div(productAt(b, z), productAt(a, z)));
    return div(add(ONE, part), add(logDerivativeAt(a, z), mul(part, logDerivativeAt(b, z))));
  });
}

/** The roots of F + jP/gain. Each is a pole of S or the mirror image of one. Needs real reflection zeros. They are found sooner from `near` ones. */
export function modeRoots({ reflectionZeros, zeros, gain }: FilteringFunction, near?: readonly Complex[]): Complex[] {
  return rootsOfSum(reflectionZeros, zeros, complex(0, 1 / gain), near);
}

/** The poles of S, as the upper roots of FF* + PP*∕gain². Works for any reflection zeros. */
export function polesOf({ reflectionZeros, zeros, gain }: FilteringFunction): Complex[] {
  const doubled = (roots: readonly Complex[]): Complex[] => roots.flatMap((root) => [root, conj(root)]);
  return rootsOfSum(doubled(reflectionZeros), doubled(zeros), scale(ONE, gain ** -2))
    .sort((a, b) => b.im - a.im)
    .slice(0, reflectionZeros.length);
}

/** The monic polynomial in s = jΩ with these roots in Ω, ascending, as [re, im]. */
export function inS(roots: readonly Complex[]): [number, number][] {
  return coefficientsOf(roots.map((root) => mul(J, root))).map(({ re, im }) => [re + 0, im + 0]);
}

export function rootPairs(roots: readonly Complex[]): [number, number][] {
  return roots.map(({ re, im }): [number, number] => [re, im]).sort((a, b) => a[0] - b[0]);
}
