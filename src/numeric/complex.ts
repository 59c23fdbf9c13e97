/** Complex scalars, for code outside the inner loops. */
export interface Complex {
  readonly re: number;
  readonly im: number;
}

export const complex = (re: number, im = 0): Complex => ({ re, im });
export const ZERO = complex(0);
export const ONE = complex(1);
export const J = complex(0, 1);

export const add = (a: Complex, b: Complex): Complex => complex(a.re + b.re, a.im + b.im);
export const sub = (a: Complex, b: Complex): Complex => complex(a.re - b.re, a.im - b.im);
export const mul = (a: Complex, b: Complex): Complex => complex(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
export const scale = (a: Complex, factor: number): Complex => complex(a.re * factor, a.im * factor);
export const neg = (a: Complex): Complex => scale(a, -1);
export const conj = (a: Complex): Complex => complex(a.re, -a.im);
export const abs2 = (a: Complex): number => a.re * a.re + a.im * a.im;
export const abs = (a: Complex): number => Math.sqrt(abs2(a));
export const arg = (a: Complex): number => Math.atan2(a.im, a.re);
export const distance = (a: Complex, b: Complex): number => abs(sub(a, b));
export const inv = (a: Complex): Complex => scale(conj(a), 1 / abs2(a));
export const div = (a: Complex, b: Complex): Complex => mul(a, inv(b));
export const polar = (size: number, radians: number): Complex =>
  complex(size * Math.cos(radians), size * Math.sin(radians));
export const product = (...factors: Complex[]): Complex => factors.reduce(mul, ONE);

/** The root with a non-negative real part. */
export function sqrt(a: Complex): Complex {
  const larger = Math.sqrt((abs(a) + Math.abs(a.re)) / 2);
  if (larger === 0) return ZERO;
  const smaller = a.im / (2 * larger);
  return a.re >= 0 ? complex(larger, smaller) : complex(Math.abs(smaller), a.im < 0 ? -larger : larger);
}

/** The square root of `a` that lies on the side of `hint`. */
export function sqrtNear(a: Complex, hint: Complex): Complex {
  const root = sqrt(a);
  return root.re * hint.re + root.im * hint.im < 0 ? neg(root) : root;
}
