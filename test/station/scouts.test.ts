/** Threads run built code, so this takes the fit from dist/ too. */
import { afterEach, expect, test } from 'vitest';
import { useScouts } from '../../dist/src/extraction/search/scouting.js';
import { Tracker } from '../../dist/src/extraction/tracker.js';
import { ScoutThreads } from '../../dist/src/station/scout-threads.js';
import { plantedCase } from '../support/planted-cases.js';

/** A thread may be slow to start. This only ends a test whose scouts never report. */
const MOST_ROUNDS = 50;
const CASES = [11, 12, 13, 14, 15, 16, 17].map((seed) => plantedCase(seed, true));

function fitsWith(scouts, cases = CASES) {
  useScouts(scouts);
  return cases.map(({ design, sweep }) => {
    const tracker = new Tracker(design);
    return [tracker.next(sweep), tracker.account];
  });
}

afterEach(() => useScouts(null));

test.each([1, 3])('with %i scouts a fit is the same to the last digit, and so is what it tried', async (count) => {
  const [alone, scouts] = [fitsWith(null), new ScoutThreads(count, 0)];
  try {
    for (let round = 0; round < MOST_ROUNDS && scouts.trails < 30; round++) expect(fitsWith(scouts)).toEqual(alone);
    expect(scouts.trails).toBeGreaterThanOrEqual(30);
  } finally {
    await scouts.close();
  }
});

test('a search whose scouts have ended does their work itself', async () => {
  const [cases, scouts] = [CASES.slice(0, 2), new ScoutThreads(1, 0)];
  for (let round = 0; round < MOST_ROUNDS && scouts.trails === 0; round++) fitsWith(scouts, cases);
  await scouts.close();
  const { trails } = scouts;
  expect(trails).toBeGreaterThan(0);
  expect(fitsWith(scouts, cases)).toEqual(fitsWith(null, cases));
  expect(scouts.trails).toBe(trails);
});
