import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { MatrixFilter } from '../../drivers/simulator/matrix-filter.js';
import { buildOf } from '../../src/extraction/extraction.js';
import { extract } from '../../src/extraction/tracker.js';
import { valuesAt } from '../../src/circuit/coupling-matrix.js';
import { advise, verify } from '../../src/index.js';
import { range } from '../../src/numeric/arrays.js';
import { Random } from '../../src/numeric/random.js';
import { readExample } from '../../src/project/design-file.js';
import { parseSweep } from '../../src/sweep/parse-sweep.js';
import { parseDesign } from '../../src/synthesis/parse-design.js';
import { limitsGoal } from '../../src/tuning/plan/goal.js';
import { amended } from '../../src/tuning/learn/amendments.js';
import { Sensitivity } from '../../src/tuning/learn/sensitivity.js';
import { Tuner } from '../../src/tuning/tuner.js';
import { boardWithWrongKnobs, movesCampaign, pageCampaign } from '../campaigns/moves.js';
import { COUPLINGS, gapped, movesOf, unitOf } from '../support/gapped.js';
import { designOf, detuned, plantedSweep, plantedUnit } from '../support/planted.js';

test('a slice of the campaign takes about a move for each wrong knob, and outlasts its slips', () => {
  expect(movesCampaign(1, 12, 0)).toMatchObject({
    passed: 12,
    movesPerWrongKnob: expect.toSatisfy((share) => share <= 1.3),
  });
  expect(movesCampaign(1, 8, 0.2)).toMatchObject({ passed: 8, worse: 0 });
});

test('a move on the wrong knob is listed, even where a neighbour’s pull half hides it', () => {
  expect(movesCampaign(6310019, 1, 0.2)).toMatchObject({ trueLists: 1, addedRows: 1 });
});

test.each([1, 2, 3])('after a round of many moves, the next plan has room for their errors (unit %i)', (seed) => {
  const { design } = readExample('triple-band');
  const [board, random, tuner] = [new MatrixFilter(design, seed), new Random(seed), new Tuner(design)];
  const unit = plantedUnit(design, random);
  const sweep = () => plantedSweep(design, board.matrix(), random, { unit });
  const first = tuner.next(sweep(), []).advice.advice;
  for (const { knob, change } of first) board.change(knob, change * random.uniform(0.8, 1.2));
  const { advice, verdict } = tuner.next(sweep(), first);
  const { limit } = verdict.limits.find(({ name }) => name.startsWith('return loss'));
  expect(advice.predictedReturnLossDb).toBeGreaterThan(limit + 0.8);
});

test('screws of unknown pitch, one at a time, take little more than a move each', () => {
  expect(pageCampaign('cavity-8', 1, 2)).toMatchObject({
    passed: 2,
    moves: [0, 1].map(() => expect.toSatisfy((count) => count < 24)),
  });
});

describe('on a wide board that openEMS solved', () => {
  const fixture = (name) => readFileSync(new URL(`../fixtures/triple-band/${name}`, import.meta.url));
  const design = parseDesign(fixture('design.json'), 'design.json');
  const [drawn, cut] = ['drawn', 'cut'].map((name) => parseSweep(fixture(`openems-${name}.s2p`), name));

  test('the fit is trusted, with slopes and strays that the design does not name', () => {
    const { trusted, fitRms, slopes, parasitics } = extract(drawn, design);
    expect([trusted, fitRms < 0.006, slopes[1][2] < 0, parasitics.strays.length > 8]).toEqual([true, true, true, true]);
  });

  test('its three cut gaps come first against the golden board, each within a fifth', () => {
    const first = advise(cut, design, { golden: drawn }).advice.slice(0, 3);
    const cuts = { g3: 0.26, g9: -0.2, g11: 0.2 };
    expect(first.map(({ knob }) => knob).sort()).toEqual(Object.keys(cuts).sort());
    for (const { knob, change } of first) expect(Math.abs(change / cuts[knob] + 1)).toBeLessThan(0.2);
  });

  test('the hardware is kept for the next unit', () => {
    const tuner = new Tuner(design);
    const { parasitics } = tuner.next(drawn).extraction;
    expect(tuner.knowledge.hardware).toMatchObject({ slope: parasitics.slope, strays: parasitics.strays });
  });
});

test('a unit that passes gets no advice, unless the best response is asked for', () => {
  const design = gapped({}, { limits: { returnLoss: 14 } });
  expect(unitOf(design, [0, 0.06]).next()).toMatchObject({ advice: [], options: [{ moves: 0 }, { moves: 1 }] });
  expect(movesOf(unitOf(design, [0, 0.06], { wish: 'best' }).next())[0]).toEqual(['g2', expect.closeTo(-0.06, 1.7)]);
});

test('each further move is offered with what it buys, and each move says where it leaves the response', () => {
  const design = { ...readExample('triple-band').design, limits: { returnLossDb: 9, rejection: [] } };
  const board = boardWithWrongKnobs(design, 3, 4);
  const { advice, options, predictedReturnLossDb } = advise(
    plantedSweep(design, board.matrix(), new Random(1)),
    design,
  );
  expect(options[0]).toEqual({ moves: advice.length, returnLossDb: predictedReturnLossDb });
  expect(options.at(-1).returnLossDb).toBeGreaterThan(options[0].returnLossDb + 2);
  expect(options.map(({ moves }) => moves)).toEqual(
    [...new Set(options.map(({ moves }) => moves))].sort((a, b) => a - b),
  );
  expect(advice.at(-1).returnLossDb).toBe(predictedReturnLossDb);
});

test('a move that looks worse before the next one mends it says so', () => {
  const { advice, returnLossDb } = unitOf(gapped(), [0, -0.1, 0.1, 0.1]).next();
  const before = [returnLossDb, ...advice.map((move) => move.returnLossDb)];
  expect(advice.map(({ looksWorse }) => looksWorse)).toEqual(
    advice.map((move, k) => move.returnLossDb < before[k] - 0.3),
  );
  expect(advice.some(({ looksWorse }) => looksWorse)).toBe(true);
});

test('of two knobs that would do, the cheaper is taken, and a screw before a cut', () => {
  const curve = [
    [0, 1.97e9],
    [2, 2.03e9],
  ];
  const choice = (cut, screw) =>
    unitOf(
      designOf({
        couplings: COUPLINGS,
        knobs: {
          cut: { tunes: '2-2', value: 1, unit: 'mm', curve, ...cut },
          screw: { tunes: '2-2', value: 1, unit: 'turn', curve, ...screw },
        },
      }),
      [0, -0.2],
    )
      .next()
      .advice.map(({ knob }) => knob);
  expect([choice({ moves: 'increase' }), choice({ cost: 1 }, { cost: 5 })]).toEqual([['screw'], ['cut']]);
});

describe('every kind of limit', () => {
  const limits = {
    returnLoss: 18,
    insertionLoss: 1.2,
    ripple: 0.25,
    groupDelayVariation: '9 ns',
    rejection: [{ from: 2, to: 2.4, atLeast: 19 }],
    bandEdges: { within: '1 MHz' },
    resonator: '2 MHz',
  };

  test('has the derivatives of its own residuals', () => {
    const design = designOf({ couplings: COUPLINGS, limits });
    const goal = limitsGoal(
      design,
      buildOf({ unloadedQ: [3e3, 3e3, 3e3, 3e3], parasitics: { taps: [0.1, 0], slope: [0.05] } }, design),
      0.1,
      5,
    );
    const values = valuesAt(detuned(design, new Random(1), 0.1, 0.05), design.entries);
    const { columns } = goal.linearize(values, range(0, values.length));
    values.forEach((value, row) => {
      const [below, above] = [-1e-6, 1e-6].map((step) => goal.residuals(values.with(row, value + step)));
      expect([...columns[row]]).toEqual([...above].map((high, d) => expect.closeTo((high - below[d]) / 2e-6, 3)));
    });
  });

  test.each([
    ['ripple', 0.25],
    ['groupDelayVariation', '9 ns'],
    ['bandEdges', { within: '1 MHz' }],
    ['resonator', '2 MHz'],
  ])('is tuned for, until the verdict passes: %s', (key, limit) => {
    const design = gapped({}, { limits: { returnLoss: 3, insertionLoss: 5, [key]: limit } });
    const unit = unitOf(design, [0.15, 0.3, 0.15, 0.15]);
    expect(verify(unit.sweep(), design).pass).toBe(false);
    for (let [round, moves] = [0, []]; round < 3; round++) {
      moves = unit.next(moves).advice;
      for (const { knob, change } of moves) unit.offsets[knob[1] - 1] += change;
    }
    expect(verify(unit.sweep(), design).pass).toBe(true);
  });

  test('that no knob can meet is named', () => {
    expect(unitOf(gapped({}, { limits: { ripple: 0.01 } }), []).next()).toMatchObject({
      advice: [],
      canMeetLimits: false,
      notes: [expect.stringContaining('ripple')],
    });
  });
});

test('a knob that keeps going the wrong way keeps its sign, and in the end is no longer advised', () => {
  const unit = unitOf(gapped({ min: -9, max: 9 }, { limits: { returnLoss: 20 } }), [0, 0.06]);
  let advice = unit.next();
  for (let slip = 0; slip < 3; slip++) {
    expect(movesOf(advice)[0]).toEqual(['g2', expect.closeTo(-unit.offsets[1], 1.3)]);
    unit.offsets[1] -= advice.advice[0].change;
    advice = unit.next(advice.advice.slice(0, 1));
  }
  expect(advice.advice.map(({ knob }) => knob)).not.toContain('g2');
  expect(advice.notes.join()).toContain('g2 keeps going the other way');
});

describe('the moves made', () => {
  const design = gapped();
  const gainOf = ({ lessons }) => new Sensitivity(design, lessons).gainOf(1, valuesAt(design.target, design.entries));

  /** 0.1 mm was made, and reported as 0.14. */
  function misreported() {
    const unit = unitOf(design, [0, 0.3]);
    unit.next();
    unit.offsets[1] -= 0.1;
    expect(unit.next([{ knob: 'g2', change: -0.14 }]).made).toMatchObject([{ number: 1, knob: 'g2', change: -0.14 }]);
    expect(gainOf(unit.tuner.knowledge)).toBeCloseTo(0.73, 1);
    return unit.tuner.knowledge;
  }

  test.each([
    [{ type: 'correct', number: 1, change: -0.1 }, [{ change: -0.1 }]],
    [{ type: 'take back', number: 1 }, []],
    [{ type: 'reset', knob: 'g2' }, [{ change: -0.14 }]],
  ])('lose what they taught with %j', (amendment, moves) => {
    const knowledge = amended(misreported(), amendment, design);
    expect(knowledge.memory.moves).toMatchObject(moves);
    expect(gainOf(knowledge)).toBeCloseTo(1, 1.7);
  });

  test('are refused by a number that they do not have', () => {
    expect(() => amended(misreported(), { type: 'take back', number: 7 }, design)).toThrow(
      /no move 7; its moves are 1/,
    );
  });
});
