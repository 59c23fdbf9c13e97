/** Random filters of every kind of topology that extraction claims to handle. */
import { entryName } from '../../src/circuit/coupling-matrix.js';
import { range } from '../../src/numeric/arrays.js';
import { designOf } from './planted.js';

const single = (order, zeros, topology) => ({
  method: 'equiripple',
  bands: [[-1, 1]],
  orders: [order],
  returnLoss: 20,
  zeros,
  topology,
});

/** Zeros outside the passband, well apart from each other. */
const outerZeros = (random, count) =>
  range(0, count).map((k) => random.choice([-1, 1]) * (1.15 + 0.22 * k + random.uniform(0, 0.12)));

function couplingsOfSynthesis(synthesis) {
  const { entries, order, target } = designOf({ synthesis });
  return Object.fromEntries(entries.map(([i, j]) => [entryName([i, j], { order }), target[i][j]]));
}

/** A triplet whose first two resonators are turned by the angle that uncouples them becomes a box. */
function boxed(random) {
  const order = random.integer(4, 9);
  const first = random.integer(1, order - 3);
  const { target } = designOf({ synthesis: single(order, outerZeros(random, 1), { triplets: [first] }) });
  const [p, q] = [first + 1, first + 2];
  const angle = Math.atan((2 * target[p][q]) / (target[p][p] - target[q][q])) / 2;
  const turn = (row) =>
    row
      .with(p, Math.cos(angle) * row[p] + Math.sin(angle) * row[q])
      .with(q, Math.cos(angle) * row[q] - Math.sin(angle) * row[p]);
  const half = target.map(turn);
  const matrix = half.map((_, i) => turn(half.map((row) => row[i])));
  const named = matrix.flatMap((row, i) =>
    row.flatMap((value, j) => (j >= i && Math.abs(value) > 1e-9 ? [[entryName([i, j], { order }), value]] : [])),
  );
  return { couplings: Object.fromEntries(named) };
}

function cascade(random) {
  const topology = { triplets: [], quadruplets: [] };
  const zeros = [];
  let next = random.integer(1, 2);
  for (let section = random.integer(1, 3), k = 0; k < section; k++) {
    const place = 1.15 + 0.3 * k + random.uniform(0, 0.12);
    const quadruplet = random.uniform() < 0.5;
    topology[quadruplet ? 'quadruplets' : 'triplets'].push(next);
    zeros.push(...(quadruplet ? [-place, place] : [random.choice([-1, 1]) * place]));
    next += (quadruplet ? 3 : 2) + random.integer(0, 1);
  }
  return { synthesis: single(next + random.integer(0, 1), zeros, topology) };
}

function multiBand(random) {
  const count = random.integer(2, 6);
  const pitch = 2 / (count - 0.55);
  const bands = range(0, count).map((k) => [-1 + k * pitch, -1 + (k + 0.45) * pitch]);
  const zeros = bands.slice(1).flatMap(([low]) => [low - 0.37 * pitch, low - 0.18 * pitch]);
  const synthesis = {
    method: 'equiripple',
    bands,
    orders: bands.map(() => random.integer(3, 4)),
    returnLoss: 20,
    zeros,
  };
  return { center: 3.56e9, bandwidth: 4e8, unloadedQ: random.choice([500, 1000]), synthesis };
}

export const KINDS = {
  'in line': (random) => ({ synthesis: single(random.integer(2, 14), []) }),
  folded: (random) => ({ synthesis: single(random.integer(6, 12), outerZeros(random, random.integer(1, 4))) }),
  cascade,
  box: boxed,
  'source to load': (random) => {
    const order = random.integer(2, 4);
    return {
      synthesis: single(
        order,
        outerZeros(random, order).map((zero) => 1.8 * zero),
      ),
    };
  },
  stray: (random) => {
    const order = random.integer(5, 9);
    const first = random.integer(1, order - 2);
    return { couplings: couplingsOfSynthesis(single(order, [])), stray: [`${first}-${first + 2}`] };
  },
  'multi-band': multiBand,
};

/** With a `fraction` of bandwidth, the Q is scaled so that the filter is as lossy as it would be at its usual one. */
export function randomDesign(kind, random, fraction) {
  const keys = { center: 2e9, bandwidth: 6e7, unloadedQ: random.choice([1000, 3000, 8000]), ...KINDS[kind](random) };
  const bandwidth = fraction ? fraction * keys.center : keys.bandwidth;
  return designOf({ ...keys, bandwidth, unloadedQ: (keys.unloadedQ * keys.bandwidth) / bandwidth });
}
