/** The twelve-term error model. Every method of calibration ends in these terms. */
import { add, div, mul, ONE, product, sub, ZERO, type Complex } from '../src/numeric/complex.js';
import type { TwoPort } from '../src/sweep/sweep.js';

export const TERM_NAMES = [
  'directivity',
  'sourceMatch',
  'reflectionTracking',
  'loadMatch',
  'transmissionTracking',
  'isolation',
] as const;
export type TermName = (typeof TERM_NAMES)[number];

/** The errors while one port drives. */
export type PathTerms = Readonly<Record<TermName, Complex>>;
export type PortTerms = Pick<PathTerms, 'directivity' | 'sourceMatch' | 'reflectionTracking'>;

export interface ErrorTerms {
  readonly forward: PathTerms;
  readonly reverse: PathTerms;
}

export function correctReflection({ directivity, sourceMatch, reflectionTracking }: PortTerms, raw: Complex): Complex {
  const offset = sub(raw, directivity);
  return div(offset, add(reflectionTracking, mul(sourceMatch, offset)));
}

const reflected = (path: PathTerms, raw: Complex): Complex => div(sub(raw, path.directivity), path.reflectionTracking);
const transmitted = (path: PathTerms, raw: Complex): Complex =>
  div(sub(raw, path.isolation), path.transmissionTracking);

export function correctTwoPort({ forward, reverse }: ErrorTerms, raw: TwoPort): TwoPort {
  const [n11, n21, n12, n22] = [
    reflected(forward, raw.S11),
    transmitted(forward, raw.S21),
    transmitted(reverse, raw.S12),
    reflected(reverse, raw.S22),
  ];
  const [first, second] = [add(ONE, mul(n11, forward.sourceMatch)), add(ONE, mul(n22, reverse.sourceMatch))];
  const determinant = sub(mul(first, second), product(n21, n12, forward.loadMatch, reverse.loadMatch));
  return {
    S11: div(sub(mul(n11, second), product(forward.loadMatch, n21, n12)), determinant),
    S21: div(mul(n21, sub(second, mul(n22, forward.loadMatch))), determinant),
    S12: div(mul(n12, sub(first, mul(n11, reverse.loadMatch))), determinant),
    S22: div(sub(mul(n22, first), product(reverse.loadMatch, n21, n12)), determinant),
  };
}

/** With S11 and S21 alone, everything but the far port's load match can be removed. */
export function correctForward({ forward }: ErrorTerms, raw: TwoPort): TwoPort {
  const S11 = correctReflection(forward, raw.S11);
  return {
    S11,
    S21: mul(transmitted(forward, raw.S21), sub(ONE, mul(forward.sourceMatch, S11))),
    S12: ZERO,
    S22: ZERO,
  };
}

/** The terms that remove two networks. Port 2 of `left` and port 1 of `right` face the device. */
export function termsOfHalves(left: TwoPort, right: TwoPort): ErrorTerms {
  return {
    forward: {
      directivity: left.S11,
      sourceMatch: left.S22,
      reflectionTracking: mul(left.S21, left.S12),
      loadMatch: right.S11,
      transmissionTracking: mul(left.S21, right.S21),
      isolation: ZERO,
    },
    reverse: {
      directivity: right.S22,
      sourceMatch: right.S11,
      reflectionTracking: mul(right.S21, right.S12),
      loadMatch: left.S22,
      transmissionTracking: mul(left.S12, right.S12),
      isolation: ZERO,
    },
  };
}

export function turnedRound({ S11, S21, S12, S22 }: TwoPort): TwoPort {
  return { S11: S22, S21: S12, S12: S21, S22: S11 };
}
