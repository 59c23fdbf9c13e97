/**
 * Planted filters in copper that a search once got wrong. They are frozen as files, so that no change to the generator can
 * replace them. Each has its design, its true matrix, and its sweep in millionths. One may also have what its unit was
 * fitted to `before` its last move.
 */
import { readdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { extract, knownFrom, Tracker, UNIT_DRIFT } from '../../src/extraction/tracker.js';
import { largestDifference, valuesAt } from '../../src/circuit/coupling-matrix.js';
import { linspace, median } from '../../src/numeric/arrays.js';
import { makeSweep } from '../../src/sweep/sweep.js';
import { outcomeOf } from '../campaigns/extraction.js';
import { designOf } from '../support/planted.js';

const FOLDER = new URL('../fixtures/hard/', import.meta.url);

function frozen(name) {
  const { design, truth, startHz, stopHz, millionths, before } = JSON.parse(
    gunzipSync(readFileSync(new URL(`${name}.json.gz`, FOLDER))),
  );
  const traces = Object.entries(millionths).map(([parameter, parts]) => {
    const [re, im] = parts.map((part) => Float64Array.from(part, (count) => count / 1e6));
    return [parameter, { re, im }];
  });
  const sweep = makeSweep(linspace(startHz, stopHz, millionths.S11[0].length), Object.fromEntries(traces));
  return { design: designOf(design), truth, sweep, before };
}

/** The search does not find these, or does not put them first. They are not wrong without a word, either. */
const MISSED = ['two-faint-resonators-in-noise', 'strong-taps-hide-a-weak-resonator'];
const NAMES = readdirSync(FOLDER).map((file) => file.replace('.json.gz', ''));

test.each(NAMES.filter((name) => !MISSED.includes(name)))(
  '%s is right, and not by a sigma that says nothing',
  (name) => {
    const { design, truth, sweep, before } = frozen(name);
    const tracker = new Tracker(design);
    if (before) tracker.restart([before.matrix], knownFrom(before, UNIT_DRIFT));
    const got = tracker.next(sweep);
    expect(outcomeOf(got, truth, design)).toBe('right');
    // The entries of two poles in heavy noise can hardly be known.
    expect(median(valuesAt(got.sigma, design.entries))).toBeLessThan(design.order === 2 ? 0.25 : 0.08);
  },
);

test.each(MISSED)('%s is refused, or has the truth among its solutions', (name) => {
  const { design, truth, sweep } = frozen(name);
  expect(outcomeOf(extract(sweep, design), truth, design)).not.toBe('silent');
});

test.each(['resumed-1', 'resumed-2', 'housing-mode'])(
  '%s: the same sweep again changes nothing, in a run or after a restart',
  (name) => {
    const { design, sweep } = frozen(name);
    const tracker = new Tracker(design);
    const first = tracker.next(sweep);
    let last = first;
    for (let round = 0; round < 4; round++) {
      if (round % 2 === 1) tracker.restart([last.matrix, ...last.alternatives], knownFrom(last, UNIT_DRIFT));
      last = tracker.next(sweep);
      for (const [i, j] of design.entries) {
        expect(Math.abs(last.matrix[i][j] - first.matrix[i][j])).toBeLessThan(0.3 * first.sigma[i][j]);
        expect(last.sigma[i][j] / first.sigma[i][j]).toBeGreaterThan(0.75);
      }
      if (round === 0) expect(largestDifference(last.matrix, first.matrix)).toBeLessThan(1e-4);
    }
  },
);
