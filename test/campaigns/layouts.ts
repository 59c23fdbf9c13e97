/** Random specifications, laid out and then made on a laminate that is off. The boards are solved by the product's own field model. */
import { sweepOf, TERMS } from '../../src/board/condensed.js';
import { FieldModel } from '../../src/board/field-model.js';
import { hzAt } from '../../src/circuit/frequency-map.js';
import { returnLossDb, rippleGrid } from '../../src/circuit/response.js';
import { InputError } from '../../src/errors.js';
import { designWithBoard, layOutIn } from '../../src/layout/drawn-design.js';
import { finished } from '../../src/layout/lay-out.js';
import { layoutAfterSweep } from '../../src/layout/next-layout.js';
import { linspace, range } from '../../src/numeric/arrays.js';
import { Random } from '../../src/numeric/random.js';
import { designFileOf } from '../../src/project/design-file.js';

const LIMIT_DB = 16;
/** Permittivity, height in mm, Q, and the least and the most GHz. */
const LAMINATES = [
  [4.4, 1.6, 55, 0.4, 1.5],
  [3.55, 0.813, 200, 1, 4.5],
  [2.2, 0.787, 240, 1.5, 5],
  [9.8, 0.635, 300, 2, 6],
];

function randomSpecification(random) {
  const [permittivity, height, unloadedQ, lowest, highest] = random.choice(LAMINATES);
  const [center, order] = [1e9 * random.uniform(lowest, highest), random.integer(2, 8)];
  const zeros = order >= 4 && order % 2 === 0 && random.uniform() < 0.4 ? [-1.8, 1.8] : [];
  return {
    center,
    bandwidth: center * random.uniform(unloadedQ < 100 ? 0.06 : 0.03, 0.08),
    unloadedQ,
    synthesis: { method: 'equiripple', bands: [[-1, 1]], orders: [order], returnLoss: 20, zeros },
    limits: { returnLoss: LIMIT_DB },
    board: { substrate: { permittivity, height } },
  };
}

export function twoBoards(keys, factor, etchMm) {
  const { design: bare, source } = designFileOf(JSON.stringify(keys), 'spec.json');
  const first = finished(layOutIn(source, bare));
  const { design } = designFileOf(designWithBoard(source, bare, first), 'drawn.yaml');
  const substrate = { ...design.board.substrate, permittivity: factor * design.board.substrate.permittivity };
  const made = (board, omega) => {
    const own = { ...board, substrate, etchMm };
    const circuit = new FieldModel(own, design.centerHz).solve(own, TERMS.whole);
    return sweepOf(
      circuit,
      omega.map((each) => hzAt(design, each)),
      design,
    );
  };
  const work = layoutAfterSweep(design, made(design.board, linspace(-5, 5, 501)));
  const second = 'trusted' in work ? null : finished(work);
  const { s } = made((second ?? first).board, rippleGrid(design.bands, design.order));
  return { first, second, secondDb: returnLossDb([s.S11, s.S21, s.S22]) };
}

export function layoutsCampaign(firstSeed, count, onMiss = () => {}) {
  const tally = { specifications: count, refused: 0, firstMeets: 0, secondMeets: 0, withinTwoSigma: 0 };
  for (const seed of range(firstSeed, firstSeed + count)) {
    const random = new Random(seed);
    const keys = randomSpecification(random);
    const [factor, etchMm] = [random.uniform(0.92, 1.08), random.uniform(-0.03, 0.03)];
    const name = `${seed}, ${keys.synthesis.orders} poles on ${keys.board.substrate.permittivity} × ${factor.toFixed(3)}`;
    try {
      const { first, second, secondDb } = twoBoards(keys, factor, etchMm);
      tally.firstMeets += Number(first.misses.length === 0);
      tally.secondMeets += Number(secondDb >= LIMIT_DB);
      const truth = { permittivity: factor * keys.board.substrate.permittivity, etchMm };
      const sigmas = Object.entries(truth).map(
        ([key, own]) => Math.abs(second?.found[key] - own) / second?.found.sigma[key],
      );
      tally.withinTwoSigma += Number(Math.max(...sigmas) < 2);
      if (Math.max(...sigmas) > 3)
        onMiss(`${name}: εr and etching are off by ${sigmas.map((own) => own.toFixed(1))} sigmas`);
      if (first.misses.length > 0 || secondDb < LIMIT_DB)
        onMiss(`${name}: ${first.misses[0] ?? ''} ${second ? `second ${secondDb.toFixed(1)} dB` : 'no correction'}`);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      tally.refused++;
      onMiss(`${name}: ${error.message}`);
    }
  }
  return tally;
}
