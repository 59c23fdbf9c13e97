/**
 * Thru, reflect and line (Engen and Hoer, 1979). The planes lie in the middle of the thru, and the line sets the
 * impedance.
 */
import { InputError } from '../src/errors.js';
import { quantile } from '../src/numeric/arrays.js';
import {
  abs,
  add,
  arg,
  complex,
  div,
  inv,
  mul,
  neg,
  ONE,
  product,
  scale,
  sqrtNear,
  sub,
  ZERO,
  type Complex,
} from '../src/numeric/complex.js';
import { pointAt, type Sweep, type TwoPort } from '../src/sweep/sweep.js';
import { formatHz } from '../src/sweep/units.js';
import type { TermTable } from './calibration.js';
import { correctReflection, termsOfHalves, type PathTerms } from './error-terms.js';

/** Noise and drift stay well below the first. Switch terms can make a line seem to gain by the second times their imbalance. */
const IMBALANCE = { most: 0.03, gain: 3 };
const NO_SWITCH_TERMS =
  'the thru and the line differ by direction, as raw data does. Give the analyzer’s switch terms with --switch-terms, or measure with its correction on';

/** A transfer matrix by rows. Networks in a chain multiply. */
type Transfer = readonly [Complex, Complex, Complex, Complex];

const times = ([a, b, c, d]: Transfer, [e, f, g, h]: Transfer): Transfer => [
  add(mul(a, e), mul(b, g)),
  add(mul(a, f), mul(b, h)),
  add(mul(c, e), mul(d, g)),
  add(mul(c, f), mul(d, h)),
];
const determinant = ([a, b, c, d]: Transfer): Complex => sub(mul(a, d), mul(b, c));
const over = ([a, b, c, d]: Transfer, divisor: Complex): Transfer => [
  div(a, divisor),
  div(b, divisor),
  div(c, divisor),
  div(d, divisor),
];
const inverse = (t: Transfer): Transfer => over([t[3], neg(t[1]), neg(t[2]), t[0]], determinant(t));
const transferOf = ({ S11, S21, S12, S22 }: TwoPort): Transfer =>
  over([sub(mul(S21, S12), mul(S11, S22)), S11, neg(S22), ONE], S21);
const scatteringOf = (t: Transfer): TwoPort => ({
  S11: div(t[1], t[3]),
  S21: inv(t[3]),
  S12: div(determinant(t), t[3]),
  S22: neg(div(t[2], t[3])),
});

/** Within this of 0° or 180°, the line is too like the thru. */
const LEAST_LINE_DEGREES = 15;

export interface TrlStandards {
  readonly thru: Sweep;
  /** The same reflection at both ports. */
  readonly reflect: Sweep;
  readonly line: Sweep;
  /** For raw data: the forward switch term as S21, and the reverse one as S12. Corrected data needs none. */
  readonly switchTerms?: Sweep;
}

function withoutSwitch({ S11, S21, S12, S22 }: TwoPort, forward: Complex, reverse: Complex): TwoPort {
  const divisor = sub(ONE, product(S21, S12, forward, reverse));
  return {
    S11: div(sub(S11, product(S21, S12, forward)), divisor),
    S21: div(sub(S21, product(S22, S21, forward)), divisor),
    S12: div(sub(S12, product(S11, S12, reverse)), divisor),
    S22: div(sub(S22, product(S21, S12, reverse)), divisor),
  };
}

/** The idle port's reflection, seen through the far half, becomes part of the load match and the tracking. */
function withSwitch(path: PathTerms, far: PathTerms, term: Complex): PathTerms {
  const echo = sub(ONE, mul(far.directivity, term));
  return {
    ...path,
    loadMatch: add(path.loadMatch, div(mul(far.reflectionTracking, term), echo)),
    transmissionTracking: div(path.transmissionTracking, echo),
  };
}

/** S12 over S21 is the same for the thru and the line, unless a port's match depends on the direction. */
function imbalanceOf({ thru, line }: TrlStandards): number {
  const ratio = ({ S21, S12 }: TwoPort): Complex => div(S12, S21);
  return quantile(
    thru.frequencyHz.map((_, k) => abs(sub(div(ratio(pointAt(line, k)), ratio(pointAt(thru, k))), ONE))),
    0.9,
  );
}

export function trl(standards: TrlStandards, reflectKind: 'open' | 'short'): TermTable {
  const { frequencyHz } = standards.thru;
  const imbalance = standards.switchTerms ? 0 : imbalanceOf(standards);
  if (imbalance > IMBALANCE.most) throw new InputError(NO_SWITCH_TERMS);
  const terms = Array.from(frequencyHz, (hz, k) => {
    const { S21: forwardSwitch, S12: reverseSwitch } = standards.switchTerms
      ? pointAt(standards.switchTerms, k)
      : { S21: ZERO, S12: ZERO };
    const [thru, line, reflect] = [standards.thru, standards.line, standards.reflect].map((sweep) =>
      withoutSwitch(pointAt(sweep, k), forwardSwitch, reverseSwitch),
    );
    // The columns of the left half are the eigenvectors of line·thru⁻¹. That fixes it up to one factor.
    const [m11, m12, m21, m22] = times(transferOf(line), inverse(transferOf(thru)));
    const gap = sub(m22, m11);
    const q = scale(add(gap, sqrtNear(add(mul(gap, gap), scale(mul(m12, m21), 4)), gap)), 0.5);
    const shape: Transfer = [ONE, div(m12, q), neg(div(m21, q)), ONE];
    const pass = add(m11, mul(m12, shape[2]));
    if (!(Math.abs(Math.sin(arg(pass))) > Math.sin((LEAST_LINE_DEGREES * Math.PI) / 180))) {
      throw new InputError(
        `at ${formatHz(hz)} the line is within ${LEAST_LINE_DEGREES}° of the thru, or of half a wave more; use a line about a quarter wave longer`,
      );
    }
    if (abs(pass) > 1.02 || (arg(pass) > 0 && abs(pass) > 1.0005))
      throw new InputError(
        IMBALANCE.gain * imbalance > abs(pass) - 1
          ? NO_SWITCH_TERMS
          : 'the line has less loss than the thru: the two were swapped',
      );
    const halves = (left: Transfer): ReturnType<typeof termsOfHalves> =>
      termsOfHalves(scatteringOf(left), scatteringOf(times(inverse(left), transferOf(thru))));
    // The reflect reads too large by that factor at one port, and too small at the other.
    const rough = halves(shape);
    const atFirst = correctReflection(rough.forward, reflect.S11);
    const actual = sqrtNear(
      mul(atFirst, correctReflection(rough.reverse, reflect.S22)),
      complex(reflectKind === 'open' ? 1 : -1),
    );
    if (!(abs(actual) > 0.5))
      throw new InputError(`at ${formatHz(hz)} the reflect hardly reflects: connect it to both ports`);
    const { forward, reverse } = halves(times(shape, [div(atFirst, actual), ZERO, ZERO, ONE]));
    return {
      forward: withSwitch(forward, reverse, forwardSwitch),
      reverse: withSwitch(reverse, forward, reverseSwitch),
    };
  });
  return { method: 'trl', frequencyHz, terms };
}
