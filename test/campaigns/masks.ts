/** Masks that are drawn around known filters. Both the drawing and the judging use the dense solver. */
import { dissipation, hzAt } from '../../src/circuit/frequency-map.js';
import { largest, linspace, range } from '../../src/numeric/arrays.js';
import { Random } from '../../src/numeric/random.js';
import { designOf } from '../support/planted.js';
import { denseResponse } from '../support/reference.js';

/** The least and the most of S11's and of S21's loss over a span of Ω. */
function lossesDb(design, [from, to]) {
  const loss = dissipation(design, design.unloadedQ);
  const points = [...linspace(from, to, 300)].map((omega) => denseResponse(design.target, loss, omega));
  const [reflection, through] = [0, 1].map((trace) =>
    points.map((point) => -20 * Math.log10(Math.hypot(...point[trace]))),
  );
  return { returnLoss: Math.min(...reflection), least: Math.min(...through), most: largest(through) };
}

function knownFilter(random) {
  const count = random.choice([1, 1, 1, 2, 3]);
  const widths = range(0, 2 * count - 1).map(() => random.uniform(0.6, 1.4));
  const total = widths.reduce((a, b) => a + b);
  const edges = range(0, 2 * count).map((k) => (2 * widths.slice(0, k).reduce((a, b) => a + b, 0)) / total - 1);
  const bands = range(0, count).map((k) => edges.slice(2 * k, 2 * k + 2));
  const orders = bands.map(() => (count === 1 ? random.integer(3, 12) : random.integer(2, 4)));
  const gaps = bands.slice(1).map(([next], k) => [bands[k][1], next]);
  const zeros = [
    ...gaps.map(([low, high]) => low + (high - low) * random.uniform(0.4, 0.6)),
    ...range(0, random.integer(0, count === 1 ? 4 : 2)).map(
      () => random.choice([-1, 1]) * (1 + 0.1 * 15 ** random.uniform()),
    ),
  ].slice(0, orders.reduce((a, b) => a + b) - 2);
  const share = 0.01 * 8 ** random.uniform();
  const keys = { center: 2e9, bandwidth: 2e9 * share, unloadedQ: Math.round(random.uniform(30, 200) / share) };
  const synthesis = { method: 'equiripple', bands, orders, zeros, returnLoss: random.uniform(16, 26) };
  return { keys, gaps, zeros, design: designOf({ ...keys, synthesis }) };
}

/** The known filter keeps each limit with 0.2 to 1 dB to spare, or a tenth of that for its loss. */
export function maskAround(seed) {
  const random = new Random(seed);
  const { keys, gaps, zeros, design } = knownFilter(random);
  const spare = () => random.uniform(0.2, 1);
  const spans = [
    ...gaps.map(([low, high]) => [0.65 * low + 0.35 * high, 0.35 * low + 0.65 * high]),
    ...[-1, 1].flatMap((side) => {
      const near = 1 + 0.12 * 8 ** random.uniform();
      const steps = random.uniform() < 0.5 ? [near, near + 3] : [near, near + 0.6, near + 3];
      return steps.slice(1).map((far, k) => [side * steps[k], side * far].sort((a, b) => a - b));
    }),
  ];
  const inBands = design.bands.map((band) => lossesDb(design, band));
  const limits = {
    returnLoss: inBands.map(({ returnLoss }) => returnLoss - spare()),
    insertionLoss: inBands.map(({ most }) => most + spare() / 10),
    rejection: spans
      .map(([from, to]) => ({ from, to, atLeast: Math.min(120, lossesDb(design, [from, to]).least - spare()) }))
      .filter(({ atLeast }) => atLeast > 0.5),
  };
  const bands = design.bands.map((band) => band.map((omega) => `${hzAt(design, omega)} Hz`));
  return {
    order: design.order,
    mask: { ...keys, bands, limits, synthesis: { method: 'mask', mostZeros: zeros.length } },
  };
}

export function masksCampaign(firstSeed, count, onMiss = () => {}) {
  const tally = { masks: count, met: 0, withFewerPoles: 0 };
  for (const seed of range(firstSeed, firstSeed + count)) {
    const { order, mask } = maskAround(seed);
    try {
      const found = designOf(mask);
      const holds =
        found.bands.every((band, k) => {
          const { returnLoss, most } = lossesDb(found, band);
          return returnLoss > mask.limits.returnLoss[k] - 0.01 && most < mask.limits.insertionLoss[k] + 0.001;
        }) &&
        mask.limits.rejection.every(({ from, to, atLeast }) => lossesDb(found, [from, to]).least > atLeast - 0.01);
      tally.met += Number(holds && found.order <= order);
      tally.withFewerPoles += Number(holds && found.order < order);
      if (!holds || found.order > order)
        onMiss(`${seed}: ${found.order} poles for ${order}${holds ? '' : ', and it misses'}`);
    } catch (error) {
      onMiss(`${seed}: ${order} poles; ${error.message}`);
    }
  }
  return tally;
}
