import fc from 'fast-check';
import { expect } from 'vitest';
import { InputError } from '../../src/errors.js';
import { Random } from '../../src/numeric/random.js';

/** A property over seeded generators. The seed is fixed, so a failure repeats. */
export const forSeeds = (runs, check) =>
  fc.assert(
    fc.property(fc.nat(), (seed) => void check(new Random(seed))),
    { seed: 20121, numRuns: runs, endOnFailure: true },
  );

export const PIECES = [
  '',
  ' ',
  '\n',
  '\r',
  '\t',
  ',',
  ';',
  '"',
  '#',
  '!',
  '-',
  '0',
  '9999999999',
  '1e999',
  'NaN',
  '[',
  ']',
  '{',
  '}',
  ':',
  '*a',
  '&a',
  '\0',
  'é',
  '__proto__',
  'null',
];

/**
 * Mutates a valid file in a few places. The parser has to give a result that passes `check`, or an error that names the
 * file.
 */
export function expectSurvivesMutation(valid, file, parse, check, runs = 300) {
  const edit = fc.record({
    at: fc.nat(valid.length),
    cut: fc.oneof(fc.nat(3), fc.nat(60)),
    piece: fc.constantFrom(...PIECES),
  });
  const outcomes = new Set();
  const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 4 }), (edits) => {
    const text = edits.reduce(
      (mutated, { at, cut, piece }) => mutated.slice(0, at) + piece + mutated.slice(at + cut),
      valid,
    );
    let result;
    try {
      result = parse(Buffer.from(text), file);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      outcomes.add('error');
      return void expect(error.message).toContain(file);
    }
    outcomes.add('result');
    check(result);
  });
  fc.assert(property, { seed: 7, numRuns: runs });
  expect(outcomes).toEqual(new Set(['error', 'result']));
}
