import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { valuesAt } from '../../src/circuit/coupling-matrix.js';
import { hzAt } from '../../src/circuit/frequency-map.js';
import { shortedAfter } from '../../src/circuit/ness.js';
import { nearPairs } from '../../src/circuit/parasitics.js';
import { advise } from '../../src/index.js';
import { Random } from '../../src/numeric/random.js';
import { NessMode } from '../../src/station/ness-mode.js';
import { parseSweep } from '../../src/sweep/parse-sweep.js';
import { parseDesign } from '../../src/synthesis/parse-design.js';
import { lessonBetween, unreportedMoves } from '../../src/tuning/learn/review.js';
import { Sensitivity } from '../../src/tuning/learn/sensitivity.js';
import { nessGuide, reflectionAtCentre } from '../../src/tuning/ness-guide.js';
import { roundsCampaign, tuningCampaign } from '../campaigns/tuning.js';
import { COUPLINGS, gapped, MHZ_PER_MM, movesOf, unitOf } from '../support/gapped.js';
import { plantedHardware } from '../support/hardware.js';
import { designOf, plantedSweep, plantedUnit } from '../support/planted.js';
import { denseReturnLossDb } from '../support/reference.js';

test('without knobs, advice is in MHz and per cent, most useful first', () => {
  const design = designOf({ couplings: COUPLINGS });
  const { advice } = unitOf(design, [0, 0, -0.3], {
    matrix: designOf({ couplings: { ...COUPLINGS, '1-2': 0.911 / 1.04 } }).target,
  }).next();
  expect(advice).toMatchObject([
    {
      knob: '3-3',
      unit: 'MHz',
      change: expect.closeTo((2e9 - hzAt(design, -0.3)) / 1e6, 1),
      reason: 'resonator 3 is 9 MHz low',
    },
    { knob: '1-2', unit: '%', change: expect.closeTo(4, 0.5) },
  ]);
});

test('a tuned filter gets no advice, and a distrusted one gets none either', () => {
  const design = gapped();
  expect(unitOf(design, []).next()).toMatchObject({ advice: [], canMeetLimits: true });
  expect(advise(plantedSweep(design, design.target, new Random(1), { span: 0.4 }), design)).toMatchObject({
    trusted: false,
    advice: [],
    predictedReturnLossDb: null,
  });
});

test.each([
  ['in full', {}, 0.2],
  ['in whole steps', { step: 0.08 }, 0.16],
  ['a little short, if it cannot be undone', { moves: 'increase' }, 0.14],
])('a gap is to be changed %s', (_, keys, change) => {
  expect(movesOf(unitOf(gapped(keys), [0, -0.19]).next())[0]).toEqual([
    'g2',
    expect.closeTo(change - (keys.step ? 0 : 0.008), 2),
  ]);
});

test('no move leaves a knob’s range, goes the forbidden way, or touches the next board', () => {
  expect(
    Math.max(
      ...unitOf(gapped({ min: 0.9, max: 1.1 }), [0, -0.3])
        .next()
        .advice.map(({ change }) => Math.abs(change)),
    ),
  ).toBeLessThanOrEqual(0.1);
  expect(
    unitOf(gapped({ moves: 'increase' }), [0, 0.3, -0.2])
      .next()
      .advice.map(({ change }) => Math.sign(change)),
  ).not.toContain(-1);
  expect(unitOf(gapped({ moves: 'next-board' }), [0, 0.3]).next()).toMatchObject({ advice: [], canMeetLimits: false });
});

test('knobs that cannot meet the specification say so before the first cut, and predict what they reach', () => {
  const design = gapped();
  const matrix = designOf({ couplings: { ...COUPLINGS, '2-3': 0.5 } }).target;
  const unit = unitOf(design, [0.1, -0.1, 0, 0.2], { matrix });
  const first = unit.next();
  expect(first).toMatchObject({
    canMeetLimits: false,
    notes: [expect.stringMatching(/cannot meet.*coupling 2-3 is 29 % weak/)],
  });
  for (const { knob, change } of first.advice) unit.offsets[knob[1] - 1] += change;
  expect(unit.next(first.advice).returnLossDb).toBeCloseTo(first.predictedReturnLossDb, 0);
  expect(first.predictedReturnLossDb).toBeGreaterThan(denseReturnLossDb(matrix, 1 / 90, design.bands) - 0.3);
});

describe('learning', () => {
  function afterFirstMove(act, gain = 1) {
    const unit = unitOf(gapped(), [0, 0.3, 0, 0], { gain });
    unit.next();
    act(unit.offsets);
    return { unit, advice: unit.next([{ knob: 'g2', change: -0.1 }]) };
  }

  test('a change teaches the true slope, and that carries to the next unit', () => {
    const { unit, advice } = afterFirstMove((offsets) => (offsets[1] -= 0.1), 0.7);
    expect(movesOf(advice)).toEqual([['g2', expect.closeTo(-0.2, 1.6)]]);
    const next = unitOf(gapped(), [0, 0.3, 0, 0], { gain: 0.7, knowledge: { lessons: unit.tuner.knowledge.lessons } });
    // The curve alone gives −0.21. One move of one unit is not believed in full, since hands err and units differ.
    expect(movesOf(next.next())).toEqual([['g2', expect.closeTo(-0.29, 1.5)]]);
  });

  test.each([
    ['not made', () => {}, /g2 was reported as changed, but resonator 2 did not move/],
    ['made on the wrong knob', (offsets) => (offsets[2] -= 0.1), /Was g3 changed instead of g2/],
    ['made the wrong way', (offsets) => (offsets[1] += 0.1), /g2 seems to have been changed the wrong way/],
    ['half made', (offsets) => (offsets[1] -= 0.05), /only in part: the sweep shows -0.05\d? mm, not -0.1 mm/],
    ['made twice', (offsets) => (offsets[1] -= 0.2), /too far: the sweep shows -0.(19|2) mm/],
  ])('a change that was %s is pointed out, and not taken for the knob’s slope', (_, act, note) => {
    const { unit, advice } = afterFirstMove(act);
    expect(advice.notes.join(' ')).toMatch(note);
    const { sensitivity } = unit.tuner;
    expect(sensitivity.gainOf(1, sensitivity.lessons[0].after)).toBeCloseTo(1, 0.8);
  });

  test('a fit that has only turned two resonators into each other shows no move, and a real one of that size does', () => {
    const knobs = { c: { tunes: '2-3', value: 0, unit: 'turn', min: -4, max: 4 } };
    const design = designOf({ couplings: COUPLINGS, knobs });
    const matrix = design.target.with(2, design.target[2].with(2, 1.2)).with(3, design.target[3].with(3, -1.2));
    // A rotation of two inner resonators changes no response.
    const [cos, sin] = [Math.cos(0.04), Math.sin(0.04)];
    const turn = (row) => row.with(2, cos * row[2] + sin * row[3]).with(3, cos * row[3] - sin * row[2]);
    const turned = matrix.map((_, i) => turn(matrix.map((row) => turn(row)[i])));
    const moved = matrix.with(2, matrix[2].with(3, turned[2][3]));
    const readingOf = (own) => ({
      values: valuesAt(own, design.entries),
      scatter: design.entries.map(() => 1e-4),
      sigma: design.entries.map(() => 1e-3),
      parasitics: { strays: valuesAt(own, nearPairs(design)) },
    });
    const movesTo = (after) =>
      unreportedMoves(new Sensitivity(design, []), lessonBetween(design, readingOf(matrix), after), after, ['c']);
    expect([turned, moved].map((own) => movesTo(readingOf(own)))).toMatchObject([[], [{ knob: 'c' }]]);
  });

  test('an unknown knob is refused by name', () => {
    expect(() => unitOf(gapped(), []).next([{ knob: 'g9', change: 1 }])).toThrow(/no knob "g9"/);
  });
});

test('the advice holds still, follows the move in hand, and moves on when that is complete', () => {
  const unit = unitOf(gapped(), [0, 0.3, -0.2, 0]);
  const first = unit.next();
  expect([unit.next(), unit.next()]).toEqual([first, first]);
  unit.offsets[1] = 0.1;
  expect(unit.next()).toMatchObject({
    active: { knob: 'g2', change: first.advice[0].change },
    advice: [{ knob: 'g2', change: expect.closeTo(-0.1, 2) }, { knob: 'g3' }],
  });
  unit.offsets[1] = 0.01;
  expect(unit.next()).toMatchObject({ active: { knob: 'g3' }, finished: { knob: 'g2' } });
  expect(unit.next([{ knob: 'g2', change: -0.29 }]).notes).toEqual([]);
  expect(unit.tuner.knowledge.lessons).toHaveLength(1);
});

test.each([
  ['triple-band', 3],
  ['quad-band', 3],
  ['cavity-8', 4],
])('simulated units of %s come within 1 dB of their design in %d rounds on average', (name, rounds) => {
  const { missed, meanRounds } = roundsCampaign(name, 1, 4);
  expect(missed).toBe(0);
  expect(meanRounds).toBeLessThanOrEqual(rounds);
});

test('a slice of the one-way campaign ends no worse, and near the best', () => {
  expect(tuningCampaign(1, 4)).toMatchObject({ worse: 0, withinOneDb: 4 });
});

describe('against full-wave data and a golden unit', () => {
  const fixture = (name) => readFileSync(new URL(`../fixtures/fullwave/${name}`, import.meta.url));
  const adviceOn = (name) =>
    advise(parseSweep(fixture(name), name), parseDesign(fixture('design.json'), 'design.json'), {
      golden: parseSweep(fixture('nominal.s2p'), 'nominal.s2p'),
    });

  test('a gap that is 0.36 mm too narrow comes first, and is no etching error', () => {
    expect(adviceOn('variant-2.s2p')).toMatchObject({
      advice: expect.objectContaining({ 0: expect.objectContaining({ knob: 'g2', change: expect.closeTo(0.36, 1) }) }),
      overEtchMm: null,
    });
  });

  test('a unit that meets its limits gets no advice, however far it is from its target', () => {
    expect(
      advise(parseSweep(fixture('nominal.s2p'), 'nominal.s2p'), parseDesign(fixture('design.json'), 'design.json')),
    ).toMatchObject({ advice: [], canMeetLimits: true });
  });

  test('0.04 mm of over-etch is told as such', () => {
    expect(adviceOn('variant-7.s2p').overEtchMm).toBeCloseTo(0.04, 1.5);
  });
});

test('a common shift is told from a local error, and both go into the next board', () => {
  const { commonShiftHz, overEtchMm, nextBoard } = unitOf(gapped(), [0.2, 0.2, 0.2, 0.26]).next();
  expect(overEtchMm).toBeNull();
  expect(commonShiftHz / 1e6).toBeCloseTo(0.2 * MHZ_PER_MM, 0);
  expect(nextBoard.map(({ next }) => next)).toEqual([0.8, 0.8, 0.8, 0.74].map((mm) => expect.closeTo(mm, 2)));
  expect(nextBoard[3].local).toBeCloseTo(0.055, 2);
});

test.each([
  [{}, /on tune, and its delay is right/],
  [{ '2-2': 0.2 }, /^Raise resonator 2/],
  [{ '2-2': -0.2 }, /^Lower resonator 2/],
  [{ '1-2': 1.1 }, /^Weaken coupling 1-2/],
  [{ '1-2': 0.8 }, /^Strengthen coupling 1-2/],
  [{ '1-2': 0.75 }, /no knob moves coupling 1-2, so go on/, gapped()],
])('Ness’s method, through a cable, on the error %j', (error, text, design = designOf({ couplings: COUPLINGS })) => {
  const random = new Random(1);
  const unit = plantedUnit(design, random, 5e-9);
  const shorted = (step) =>
    plantedSweep(design, shortedAfter(designOf({ couplings: { ...COUPLINGS, ...error } }).target, step), random, {
      unit,
      noise: 1e-4,
    });
  expect(nessGuide(shorted(2), design, 2, reflectionAtCentre(shorted(0), design)).text).toMatch(text);
});

test('Ness’s method takes the feed line only from a sweep in which no resonator shows', () => {
  const [design, random] = [designOf({ couplings: COUPLINGS }), new Random(1)];
  const options = { unit: plantedUnit(design, random, 5e-9), noise: 1e-3, hardware: plantedHardware(design, random) };
  const shorted = (step) => plantedSweep(design, shortedAfter(design.target, step), random, options);
  const mode = new NessMode(design);
  mode.goTo(0);
  for (const step of [design.order + 1, 2, 1]) {
    mode.take(shorted(step));
    expect(mode.guide).toMatchObject({ done: false, text: expect.stringMatching(/still shows/) });
  }
  mode.take(shorted(0));
  expect(mode.guide.done).toBe(true);
  // The first resonator is freed before the click.
  mode.take(shorted(1));
  mode.goTo(1, shorted(1));
  expect(Math.abs(mode.guide.phaseErrorDegrees)).toBeLessThan(20);
});
