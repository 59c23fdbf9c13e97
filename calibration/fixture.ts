import { InputError } from '../src/errors.js';
import { median } from '../src/numeric/arrays.js';
import { add, div, mul, ONE, scale, sqrt, sub } from '../src/numeric/complex.js';
import { magnitudes } from '../src/numeric/complex-vector.js';
import { pointAt, sameFrequencies, type Sweep } from '../src/sweep/sweep.js';
import type { TermTable } from './calibration.js';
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

/** Splits a 2x-thru into two equal halves. That is exact if each is symmetric, as a uniform line is. */
export function splitThru(thru: Sweep): TermTable {
  checkPasses(thru);
  const terms = Array.from(thru.frequencyHz, (_, k) => {
    const { S11, S21, S12, S22 } = pointAt(thru, k);
    const through = scale(add(S21, S12), 0.5);
    const reflection = div(scale(add(S11, S22), 0.5), add(ONE, through));
    // Near an odd number of half waves, the halves' reflections cancel and cannot be told.
    if (!(Math.hypot(reflection.re, reflection.im) < 0.3))
      throw new InputError(
        'the 2x-thru reflects too much to be split into symmetric halves; use TRL, or give the halves',
      );
    const pass = sqrt(mul(through, sub(ONE, mul(reflection, reflection))));
    const half = { S11: reflection, S21: pass, S12: pass, S22: reflection };
    return termsOfHalves(half, half);
  });
  return { method: 'fixture', frequencyHz: thru.frequencyHz, terms };
}
