import { InputError } from '../src/errors.js';
import { median } from '../src/numeric/arrays.js';
import { add, complex, div, mul, ONE, scale, sqrt, sub, ZERO } from '../src/numeric/complex.js';
import { magnitudes } from '../src/numeric/complex-vector.js';
import { measuredDelaySeconds } from '../src/sweep/group-delay.js';
import { pointAt, sameFrequencies, type Sweep, type TwoPort } from '../src/sweep/sweep.js';
import type { TermTable } from './calibration.js';
import { earlyPart, resolves } from './echoes.js';
import { termsOfHalves, turnedRound } from './error-terms.js';

function checkPasses(sweep: Sweep): void {
  if (sweep.missing.length > 0)
    throw new InputError(`a fixture needs all four parameters, and this lacks ${sweep.missing.join(' and ')}`);
  if (sweep.frequencyHz.length < 2) throw new InputError('a fixture needs two frequencies or more');
  if (median(magnitudes(sweep.s.S21)) < 0.1) throw new InputError('this passes too little to be a fixture');
}

/** Port 1 of each half faces the analyzer. */
export function fixtureHalves(first: Sweep, second: Sweep): TermTable {
  [first, second].forEach(checkPasses);
  if (!sameFrequencies(first.frequencyHz, second.frequencyHz))
    throw new InputError('the two halves have different frequencies');
  return {
    method: 'fixture',
    frequencyHz: first.frequencyHz,
    terms: Array.from(first.frequencyHz, (_, k) => termsOfHalves(pointAt(first, k), turnedRound(pointAt(second, k)))),
  };
}

/** A sweep that begins below this many cycles of the thru's delay shows the impedance of its line. */
const NEAR_DC_CYCLES = 0.1;

const NARROW =
  'The 2x-thru’s sweep is too narrow or too coarse to tell its two ends apart, so only its delay and loss are removed, and the launches’ reflections stay. Sweep it wider, or use TRL.';
const FAR_FROM_DC =
  'The 2x-thru’s sweep does not begin near zero frequency, so results refer to the impedance of its line, as with TRL.';

/** From the impedance at a half's inner end, which reflects `step` against the system's, back to the system's. */
function steppedBack({ S11, S21, S22 }: TwoPort, step: number): TwoPort {
  const echo = add(ONE, scale(S22, step));
  const pass = div(scale(S21, Math.sqrt(1 - step ** 2)), echo);
  return {
    S11: sub(S11, div(scale(mul(S21, S21), step), echo)),
    S21: pass,
    S12: pass,
    S22: div(add(S22, complex(step)), echo),
  };
}

/**
 * Splits a 2x-thru at its middle, in the time domain, after IEEE 370. What each port reflects before the wave has been
 * to the middle and back is its own half's. The rest of each half follows from the whole. `remark` says what it could not do.
 */
export function splitThru(thru: Sweep): { calibration: TermTable; remark: string | null } {
  checkPasses(thru);
  const { frequencyHz } = thru;
  const points = Array.from(frequencyHz, (_, k) => pointAt(thru, k));
  const seconds = median(measuredDelaySeconds(frequencyHz, thru.s.S21));
  const isResolved = resolves(frequencyHz, seconds);
  const outer = (['S11', 'S22'] as const).map((name) =>
    isResolved
      ? earlyPart(
          frequencyHz,
          points.map((point) => point[name]),
          seconds,
        )
      : points.map(() => ZERO),
  );
  const isNearDc = frequencyHz[0] * seconds < NEAR_DC_CYCLES;
  const step = isNearDc ? (outer[0][0].re + outer[1][0].re) / 2 : 0;
  const terms = points.map(({ S11, S21, S12, S22 }, k) => {
    const through = scale(add(S21, S12), 0.5);
    const inner = [sub(S22, outer[1][k]), sub(S11, outer[0][k])].map((late) =>
      isResolved ? div(late, through) : ZERO,
    );
    const pass = sqrt(mul(through, sub(ONE, mul(inner[0], inner[1]))));
    const [left, right] = [0, 1].map((port) =>
      steppedBack({ S11: outer[port][k], S21: pass, S12: pass, S22: inner[port] }, step),
    );
    return termsOfHalves(left, turnedRound(right));
  });
  return {
    calibration: { method: 'fixture', frequencyHz, terms },
    remark: !isResolved ? NARROW : isNearDc ? null : FAR_FROM_DC,
  };
}
