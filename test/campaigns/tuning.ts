import { MatrixFilter } from '../../drivers/simulator/matrix-filter.js';
import { response, rippleGrid } from '../../src/circuit/response.js';
import { largest, mean, range, sumOfSquares } from '../../src/numeric/arrays.js';
import { magnitudes } from '../../src/numeric/complex-vector.js';
import { minimize, normalEquations } from '../../src/numeric/least-squares.js';
import { Random } from '../../src/numeric/random.js';
import { readExample } from '../../src/project/design-file.js';
import { Tuner } from '../../src/tuning/tuner.js';
import { plantedSweep, plantedUnit } from '../support/planted.js';
import { denseReturnLossDb } from '../support/reference.js';

const scalpel = readExample('triple-band-scalpel').design;
const withSpacings = {
  ...scalpel,
  knobs: scalpel.knobs.map((knob) => (knob.moves === 'next-board' ? { ...knob, moves: 'both' } : knob)),
};

const returnLossOf = (board, matrix = board.matrix()) => denseReturnLossDb(matrix, board.losses, board.design.bands);

/**
 * Follows all advice with a hand that errs by a tenth, until there is none or the goal is met. Gives the rounds used.
 */
function tuneBoard(board, random, { rounds, goalDb = Infinity }) {
  const { design } = board;
  const tuner = new Tuner(design, {}, 'best');
  const unit = {
    ...plantedUnit(design, random),
    unloadedQ: board.losses.map((loss) => design.centerHz / design.bandwidthHz / loss),
  };
  let applied = [];
  for (let used = 0; used < rounds; used++) {
    if (returnLossOf(board) >= goalDb) return used;
    const { advice } = tuner.next(plantedSweep(design, board.matrix(), random, { unit }), applied);
    if (advice?.advice.length === 0) return used;
    applied = advice?.advice ?? [];
    for (const { knob, change } of applied) board.change(knob, change * random.uniform(0.9, 1.1));
  }
  return rounds;
}

/**
 * The best that the knobs allow, found with the board's hidden truth from several starts. The design's own figure is
 * the most.
 */
function bestReturnLoss(board, random) {
  const room = board.room();
  const bounds = { lower: room.map(([least]) => least), upper: room.map(([, most]) => most) };
  const grid = rippleGrid(board.design.bands, board.design.order, 5);
  const sizes = (x) =>
    response(board.matrix(x), board.losses, grid).flatMap((trace, t) => (t === 1 ? [] : [...magnitudes(trace)]));
  const ideal = returnLossOf(board, board.design.target);
  let best = -Infinity;
  for (let start = 0; start < 5 && best < ideal; start++) {
    let x = Float64Array.from(room, ([least, most]) =>
      Math.min(most, Math.max(least, start && random.uniform(least < 0 ? -0.15 : 0, least < 0 ? 0 : 0.5))),
    );
    for (const power of [2, 6, 20]) {
      const worst = largest(sizes(x));
      const residual = (at) => sizes(at).map((size) => (size / worst) ** power);
      const linearize = (at) => {
        const here = residual(at);
        const columns = room.map(([least, most], k) =>
          least === most
            ? here.map(() => 0)
            : residual(at.with(k, at[k] + 1e-6)).map((value, d) => (value - here[d]) / 1e-6),
        );
        return normalEquations(columns, here);
      };
      x = minimize({ cost: (at) => sumOfSquares(residual(at)), linearize }, x, {
        iterations: 25,
        damping: 0.1,
        tolerance: (cost) => 1e-3 * cost,
        bounds,
      }).x;
    }
    best = Math.max(best, returnLossOf(board, board.matrix(x)));
  }
  return Math.min(best, ideal);
}

/** Gaps can only be widened. On even seeds the spacings are fixed; on odd ones they move both ways. */
export function tuningCampaign(firstSeed, count, onCase = () => {}) {
  const tally = { boards: count, worse: 0, withinOneDb: 0, meanRounds: 0, worstShortfallDb: 0 };
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const random = new Random(seed);
    const board = new MatrixFilter(seed % 2 ? withSpacings : scalpel, seed);
    const [startDb, bestDb] = [returnLossOf(board), bestReturnLoss(board, random)];
    const rounds = tuneBoard(board, random, { rounds: 8 });
    const endDb = returnLossOf(board);
    tally.worse += Number(endDb < startDb);
    tally.withinOneDb += Number(endDb >= bestDb - 1);
    tally.meanRounds += rounds / count;
    tally.worstShortfallDb = Math.max(tally.worstShortfallDb, bestDb - endDb);
    onCase({ seed, startDb, bestDb, endDb, rounds });
  }
  return tally;
}

/** How many rounds of advice bring simulated units of an example within 1 dB of its design. Seven count as a miss. */
export function roundsCampaign(example, firstSeed, count) {
  const { design } = readExample(example);
  const used = range(firstSeed, firstSeed + count).map((seed) => {
    const board = new MatrixFilter(design, seed);
    return tuneBoard(board, new Random(seed), { rounds: 7, goalDb: returnLossOf(board, design.target) - 1 });
  });
  return {
    units: count,
    missed: used.filter((rounds) => rounds === 7).length,
    meanRounds: mean(used),
    mostRounds: largest(used),
  };
}
