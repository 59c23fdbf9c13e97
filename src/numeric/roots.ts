import { abs, abs2, complex, div, mul, ONE, sub, ZERO, type Complex } from './complex.js';

/**
 * All roots of a polynomial at once, by Aberth's iteration. The polynomial is known only through `newtonStep`,
 * p(z)/p′(z), so it can stay in a well-conditioned form. The starts must differ from each other.
 */
export function aberth(starts: readonly Complex[], newtonStep: (z: Complex) => Complex, tolerance = 1e-14): Complex[] {
  const roots = [...starts];
  const done = roots.map(() => false);
  for (let sweep = 0; sweep < 300 && done.includes(false); sweep++) {
    for (let k = 0; k < roots.length; k++) {
      if (done[k]) continue;
      const z = roots[k];
      let re = 0;
      let im = 0;
      for (let other = 0; other < roots.length; other++) {
        if (other === k) continue;
        const dr = z.re - roots[other].re;
        const di = z.im - roots[other].im;
        re += dr / (dr * dr + di * di);
        im -= di / (dr * dr + di * di);
      }
      const newton = newtonStep(z);
      const step = div(newton, sub(ONE, mul(newton, complex(re, im))));
      if (Number.isFinite(abs2(step))) roots[k] = sub(z, step);
      done[k] = !(abs(step) > tolerance * (1 + abs(z)));
    }
  }
  return roots;
}

/** The monic polynomial with these roots, in ascending powers. */
export function coefficientsOf(roots: readonly Complex[]): Complex[] {
  return roots.reduce(
    (terms, root) => [ZERO, ...terms].map((shifted, k) => sub(shifted, mul(root, terms[k] ?? ZERO))),
    [ONE],
  );
}

/** The value at z of the monic polynomial with these roots. */
export function productAt(roots: readonly Complex[], z: Complex): Complex {
  return roots.reduce((value, root) => mul(value, sub(z, root)), ONE);
}

/** Σ 1/(z − root): the polynomial's derivative over its value. */
export function logDerivativeAt(roots: readonly Complex[], z: Complex): Complex {
  let re = 0;
  let im = 0;
  for (const root of roots) {
    const dr = z.re - root.re;
    const di = z.im - root.im;
    re += dr / (dr * dr + di * di);
    im -= di / (dr * dr + di * di);
  }
  return complex(re, im);
}

/** Where a function that is positive at `low` and negative at `high` crosses zero. Neither end is evaluated. */
export function bisect(falling: (x: number) => number, low: number, high: number, halvings = 64): number {
  for (let k = 0; k < halvings; k++) {
    const middle = (low + high) / 2;
    if (falling(middle) > 0) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}
