/** How many moves a unit takes, with an operator who errs by a tenth and may slip. */
import { MatrixFilter } from '../../drivers/simulator/matrix-filter.js';
import { mean, range, sortedBy } from '../../src/numeric/arrays.js';
import { Random } from '../../src/numeric/random.js';
import { readExample } from '../../src/project/design-file.js';
import { frequenciesOf, sweepPlanFor } from '../../src/station/sweep-plan.js';
import { changeOf } from '../../src/tuning/changes.js';
import { Tuner } from '../../src/tuning/tuner.js';
import { plantedSweep, plantedUnit } from '../support/planted.js';
import { denseReturnLossDb } from '../support/reference.js';

const returnLossOf = (board) => denseReturnLossDb(board.matrix(), board.losses, board.design.bands);

/** Each is made in place of the advised move, and is reported as that move. */
const SLIPS = [
  ({ knob, change }) => ({ knob, change: -change }),
  ({ knob, change }) => ({ knob, change: change / 3 }),
  ({ knob, change }) => ({ knob, change: 2 * change }),
  ({ knob }) => ({ knob, change: 0 }),
  ({ knob, change }, like) => ({ knob: like(knob), change }),
];

/** A hand errs by a tenth and a curve by a fifth, and the least slip is by a factor of two. */
const TRUE_WITHIN = 1.5;

/** Each of `rounds` has the moves that were really `done`, and the `numbers` that its rows got in the list. */
function truthOf(list, rounds) {
  const wrong = rounds.flatMap(({ done, numbers }) => {
    const rows = list.filter(({ number }) => numbers.includes(number));
    return [...new Set([...done, ...rows].map(({ knob }) => knob))].flatMap((knob) => {
      const [real, listed] = [done, rows].map((moves) => changeOf(moves, knob));
      return real === listed || Math.abs(Math.log(listed / real)) < Math.log(TRUE_WITHIN) ? [] : { knob, real, listed };
    });
  });
  return { wrongRows: wrong, addedRows: list.filter(({ reported }) => reported === null).length };
}

/** With `oneAtATime`, as on the page: the first move, its report, and the next sweep. Else the whole plan each round. */
export function follow(board, random, { slipChance = 0, oneAtATime = false, mostRounds = 20, onRound }) {
  const { design } = board;
  const tuner = new Tuner(design);
  const unloadedQ = board.losses.map((loss) => design.centerHz / design.bandwidthHz / loss);
  const unit = { ...plantedUnit(design, random), unloadedQ };
  const like = (name) =>
    random.choice(design.knobs.filter((knob) => knob.name !== name && knob.name[0] === name[0])).name;
  const frequencyHz = frequenciesOf(sweepPlanFor(design).segments);
  const startDb = returnLossOf(board);
  const history = [];
  let [applied, moves, list] = [[], 0, []];
  for (let rounds = 0; ; rounds++) {
    const { advice, verdict } = tuner.next(
      plantedSweep(design, board.matrix(), random, { unit, frequencyHz }),
      applied,
    );
    const known = list.map(({ number }) => number);
    list = tuner.knowledge.memory?.moves ?? [];
    history.at(-1)?.numbers.push(...list.flatMap(({ number }) => (known.includes(number) ? [] : number)));
    onRound?.(returnLossOf(board), advice);
    applied = advice?.advice.slice(0, oneAtATime ? 1 : undefined) ?? [];
    if (applied.length === 0 || rounds === mostRounds)
      return { moves, rounds, passes: verdict.pass, startDb, endDb: returnLossOf(board), ...truthOf(list, history) };
    const done = applied.map((move) => {
      const { knob, change } = random.uniform() < slipChance ? random.choice(SLIPS)(move, like) : move;
      return { knob, change: change * random.uniform(0.9, 1.1) };
    });
    for (const { knob, change } of done) board.change(knob, change);
    history.push({ done, numbers: [] });
    moves += applied.length;
  }
}

/** A simulated unit with all its knobs put right but `wrong` of them, each of which is off by enough to matter. */
export function boardWithWrongKnobs(design, seed, wrong) {
  const [board, random] = [new MatrixFilter(design, seed), new Random(seed + 0.5e9)];
  const chosen = sortedBy(design.knobs, () => random.uniform()).slice(0, wrong);
  design.knobs.forEach((knob, k) => {
    const error =
      random.choice([-1, 1]) *
      (knob.entry[0] === knob.entry[1] ? random.uniform(0.2, 0.3) : random.uniform(0.08, 0.15));
    board.change(knob.name, board.room()[k][0] - knob.min + knob.value + (chosen.includes(knob) ? error : 0));
  });
  return board;
}

/** Boards of the triple and the quad band in turn, with one to four wrong gaps or spacings. */
export function movesCampaign(firstSeed, count, slipChance, onCase = () => {}, oneAtATime = false) {
  const designs = ['triple-band', 'quad-band'].map((name) => readExample(name).design);
  const results = range(firstSeed, firstSeed + count).map((seed) => {
    const wrong = 1 + (seed % 4);
    const board = boardWithWrongKnobs(designs[(seed >> 2) % 2], seed, wrong);
    const result = {
      seed,
      wrong,
      ...follow(board, new Random(seed), { slipChance, oneAtATime, mostRounds: oneAtATime ? 40 : 20 }),
    };
    onCase(result);
    return result;
  });
  return {
    boards: count,
    movesPerWrongKnob: mean(results.map(({ moves }) => moves)) / mean(results.map(({ wrong }) => wrong)),
    meanRounds: mean(results.map(({ rounds }) => rounds)),
    passed: results.filter(({ passes }) => passes).length,
    worse: results.filter(({ startDb, endDb }) => endDb < startDb).length,
    trueLists: results.filter(({ wrongRows }) => wrongRows.length === 0).length,
    addedRows: results.reduce((total, { addedRows }) => total + addedRows, 0),
  };
}

/** The simulator's own units, every knob of which is wrong, tuned as on the page. */
export function pageCampaign(example, firstSeed, count) {
  const { design } = readExample(example);
  const results = range(firstSeed, firstSeed + count).map((seed) =>
    follow(new MatrixFilter(design, seed), new Random(seed), { oneAtATime: true, mostRounds: 80 }),
  );
  return {
    example,
    knobs: design.knobs.length,
    moves: results.map(({ moves }) => moves),
    passed: results.filter(({ passes }) => passes).length,
  };
}
