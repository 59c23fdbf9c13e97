/** Cavity filters that are circuits of rods, with screws that bite harder as they go in. */
import { expect, test } from 'vitest';
import { Random } from '../../src/numeric/random.js';
import { Backlash } from '../../src/tuning/learn/backlash.js';
import { runsCampaign, screwsCampaign, tuneScrews } from '../campaigns/screws.js';

test('filters from one to three bandwidths out pass, within the screws’ ranges', () => {
  expect(screwsCampaign(1, 3)).toMatchObject({ passed: 3, pastRange: 0 });
});

test('resonators that are in dispute come in with the others, and are not left where no sweep shows them', () => {
  const rounds = [];
  tuneScrews(6110014, new Random(6110014 + 0.5e9).uniform(1, 3), {}, (found) => rounds.push(found));
  const disputed = rounds.findLast(({ extraction }) => extraction.ambiguity?.withheld.includes('6-6'));
  expect(disputed.advice.advice).toContainEqual(
    expect.objectContaining({ knob: 'r6', change: expect.toSatisfy((turns) => turns > 1) }),
  );
  expect(rounds.at(-1).verdict.pass).toBe(true);
});

test('a last fit that a round of large moves has left far behind does not mislead the next search', () => {
  expect(tuneScrews(6110036, new Random(6110036 + 0.5e9).uniform(1, 3)).passes).toBe(true);
});

test('a filter that is far out is never called hopeless before its screws are known', () => {
  const rounds = [];
  expect(tuneScrews(4, 3, {}, ({ advice }) => rounds.push(advice)).passes).toBe(true);
  expect(rounds[0].advice.map(({ purpose }) => purpose)).toContain('probe');
  expect(rounds.map(({ canMeetLimits }) => canMeetLimits)).not.toContain(false);
});

test('later units take fewer moves than the first', () => {
  const { passed, movesPerScrew } = runsCampaign(11, 1, 3);
  expect(passed).toBe(3);
  expect(movesPerScrew[2]).toBeLessThan(movesPerScrew[0] - 0.5);
});

test('slack is learnt at a reversal, and added to the next one alone', () => {
  const backlash = new Backlash();
  backlash.learn('r1', 1, 1);
  backlash.learn('r1', -0.3, -0.2);
  expect([0.05, -0.05].map((change) => backlash.commandFor('r1', change))).toEqual([expect.closeTo(0.15), -0.05]);
  expect(backlash.slackOf('r2')).toBeCloseTo(0.1);
});
