import { add, div, mul, ONE, product, sub, ZERO, type Complex } from '../../src/numeric/complex.js';
import type { TwoPort } from '../../src/sweep/sweep.js';

export const line = (through: Complex): TwoPort => ({ S11: ZERO, S21: through, S12: through, S22: ZERO });

export function cascade(a: TwoPort, b: TwoPort): TwoPort {
  const echo = sub(ONE, mul(a.S22, b.S11));
  return {
    S11: add(a.S11, div(product(a.S21, a.S12, b.S11), echo)),
    S21: div(mul(a.S21, b.S21), echo),
    S12: div(mul(a.S12, b.S12), echo),
    S22: add(b.S22, div(product(b.S21, b.S12, a.S22), echo)),
  };
}
