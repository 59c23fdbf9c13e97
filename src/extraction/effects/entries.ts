/** The design's entries. */
import { nodeSigns, valuesAt, withSigns, type Entry } from '../../circuit/coupling-matrix.js';
import { leakagePairs, nearPairs, wholeMatrix } from '../../circuit/parasitics.js';
import { hungResonators, neighboursOf, nodesOf, susceptanceRows } from '../../circuit/wiring.js';
import { STRIDE } from '../../circuit/workspace.js';
import { entryScaleOf, type Design } from '../../design/design.js';
import { maxBy, mean, median, range, sortedBy } from '../../numeric/arrays.js';
import type { Estimate, Fit } from '../posterior/estimate.js';
import type { Prior } from '../posterior/prior.js';
import { isNoiseOnly } from '../posterior/residual.js';
import { ANY_WORKMANSHIP, entryPriors, priorsOfBetterWork } from '../posterior/workmanship.js';
import type { Effect } from './effect.js';

/** Strays that the design names open directions that the data cannot see, so they are held near zero. */
export const NAMED_STRAY_SIGMA = 0.04;
/** Of a junction, or a node on a line whose length is some 15° off. */
const SUSCEPTANCE_SIGMA = 0.3;
/** Of one such node against the others, for lines that are alike within 7°. */
const OWN_SUSCEPTANCE_SIGMA = 0.12;
/** A coupling that only fixes the scale of a node. A line's impedance is right to a few per cent. */
const HELD_SIGMA = 0.02;
/** A resonator that is this uncertain hardly reaches the ports, and its next minimum is about this far off. */
const FAINT = { sigma: 0.01, step: 0.2 };
/** A coupling that is designed above `leastCoupling` has faded below this `share` of itself. The `most` faded are revived. */
const FADED = { leastCoupling: 0.1, share: 0.4, most: 3 };

export function entriesEffect(design: Design, straySigma = NAMED_STRAY_SIGMA): Effect {
  const { entries, designed } = design;
  const nodes = nodesOf(design);
  const unadvisedSigma = ([i, j]: Entry): number =>
    i === j
      ? SUSCEPTANCE_SIGMA
      : [i, j].some((node) => nodes[node].kind === 'nonResonant')
        ? HELD_SIGMA
        : straySigma * entryScaleOf(design);
  const priors = entryPriors(design, ANY_WORKMANSHIP).map((prior, k) =>
    k < designed ? prior : { ...prior, sigma: unadvisedSigma(entries[k]) },
  );
  const alike = susceptanceRows(design).filter((row) => nodes[entries[row][0]].kind === 'nonResonant');
  return {
    name: 'entries',
    size: entries.length,
    read: ({ values }) => values,
    written: (estimate, values) => ({ ...estimate, values }),
    priors: ({ values }) => (alike.length > 1 ? withSharedError(priors, alike, values) : priors),
    differentiate({ circuit, path, level }, at) {
      for (let e = 0; e < entries.length; e++, at += STRIDE) circuit.differentiateRow(path, e, level, at);
    },
    // A descent does not know how well a filter was made.
    excursions: (fit) => [{ start: fit, pull: priorsOfBetterWork(fit.values, design) }],
    proposals: [
      { name: 'all couplings back on target', first: 'well made', starts: (fit) => onTarget(fit, design) },
      { name: 'a faded coupling back on target', first: 'drawn', starts: (fit) => revived(fit, design) },
      { name: 'a faint resonator elsewhere', starts: (fit) => faintElsewhere(fit, design) },
      { name: 'two neighbours with each other’s tuning', first: 'drawn', starts: (fit) => retuned(fit, design) },
      {
        name: 'two zeros on each other’s resonator',
        first: 'tuning held',
        starts: (fit) => exchangedZeros(fit, design),
      },
      { name: 'two resonators in each other’s place', starts: (fit) => exchanged(fit, design) },
    ],
  };
}

/** The nodes of one line are made alike, so most of their susceptances' error is common to them. */
function withSharedError(priors: readonly Prior[], rows: readonly number[], values: readonly number[]): Prior[] {
  const trust = 1 / (1 + (OWN_SUSCEPTANCE_SIGMA / SUSCEPTANCE_SIGMA) ** 2 / rows.length);
  const shared = trust * mean(rows.map((row) => values[row] - priors[row].centre));
  return priors.map((prior, row) =>
    rows.includes(row) ? { ...prior, centre: prior.centre + shared, sigma: OWN_SUSCEPTANCE_SIGMA } : prior,
  );
}

/** Strays and taps trade against the couplings along a valley that has several hollows. A board's field model knows which it is in. */
function onTarget({ values, losses, feeds, parasitics }: Estimate, design: Design): Estimate[] {
  if (!parasitics.strays || (design.asDrawn ?? design.nodes)) return [];
  const coupled = valuesAt(design.target, design.entries).map((target, k) => (k < design.order ? values[k] : target));
  return [{ values: coupled, losses, feeds, parasitics: { ...parasitics, strays: undefined } }];
}

/**
 * Far off tune each inner resonator is a dip of its own, and only the depths tell which is whose. These starts exchange two
 * that are near in the circuit, with all inner couplings back on target.
 */
function retuned({ values, losses, feeds, parasitics, residual }: Fit, design: Design): Estimate[] {
  const { entries, order, target, centreOmega } = design;
  if (centreOmega === undefined || isNoiseOnly(residual)) return [];
  const coupled = entries.map(([i, j], k) => (i === j || i === 0 || j > order ? values[k] : target[i][j]));
  const pairs = range(1, order - 2).flatMap((a) => range(a + 1, Math.min(a + 3, order - 1)).map((b) => [a, b]));
  return [coupled, ...pairs.map(([a, b]) => coupled.with(a, values[b]).with(b, values[a]))].map((own) => ({
    values: own,
    losses: losses.map(() => median(losses)),
    feeds,
    parasitics: { ...parasitics, strays: undefined },
  }));
}

/**
 * A resonator that hangs on a node that does not resonate makes a zero at its own frequency. The sweep shows the zeros, but not
 * whose each is: with other susceptances and couplings, any order of them gives nearly the same response.
 */
function exchangedZeros({ values, losses, feeds, parasitics }: Estimate, design: Design): Estimate[] {
  const hung = hungResonators(design).map((node) => node - 1);
  return hung.flatMap((a, k) =>
    hung.slice(k + 1).map((b) => ({ values: values.with(a, values[b]).with(b, values[a]), losses, feeds, parasitics })),
  );
}

function faintElsewhere(fit: Fit, design: Design): Estimate[] {
  const { values, heldSigma, residual } = fit;
  const scale = entryScaleOf(design);
  const k = maxBy(range(0, design.order), (each) => heldSigma[each]);
  if (heldSigma[k] < FAINT.sigma * scale || isNoiseOnly(residual) || !fit.parasitics.strays) return [];
  return [-FAINT.step, FAINT.step].map((step) => ({ ...fit, values: values.with(k, values[k] + step * scale) }));
}

/**
 * A fit can do without a resonator that hardly shows, by letting a coupling to it fade. These starts have the couplings
 * around the faded ones back on target, and their resonators as they are, on target, or in each other's place.
 */
function revived({ values, losses, feeds, parasitics }: Estimate, design: Design): Estimate[] {
  const { entries, designed, order } = design;
  const target = valuesAt(design.target, entries);
  const inner = range(order, designed).filter(
    (k) =>
      entries[k][0] > 0 && entries[k][1] <= order && Math.abs(target[k]) > FADED.leastCoupling * entryScaleOf(design),
  );
  const faded = inner.filter((k) => values[k] / target[k] < FADED.share);
  if (faded.length === 0 || !parasitics.strays) return [];
  const pairs = sortedBy(faded, (k) => Math.abs(values[k]) - Math.abs(target[k]))
    .map((k) => entries[k])
    .slice(0, FADED.most);
  const nodes = pairs.flat();
  const coupled = values.map((value, k) =>
    k >= order && entries[k].some((node) => nodes.includes(node)) ? target[k] : value,
  );
  const tuned = coupled.map((value, k) => (nodes.includes(k + 1) ? target[k] : value));
  const swapped = pairs.map(([a, b]) => coupled.with(a - 1, values[b - 1]).with(b - 1, values[a - 1]));
  return [coupled, tuned, ...swapped].map((own) => ({
    values: own,
    losses: losses.map(() => median(losses)),
    feeds,
    parasitics: { ...parasitics, strays: undefined },
  }));
}

/**
 * Two resonators with the same neighbours, as in a box, can change places without changing the response at all. The sign of
 * the load is left to the search.
 */
function exchanged(estimate: Estimate, design: Design): Estimate[] {
  const { order, entries, target } = design;
  const neighbours = neighboursOf(design);
  const others = (node: number, other: number): string => String(neighbours[node].filter((n) => n !== other).sort());
  const matrix = wholeMatrix(design, estimate.values, estimate.parasitics);
  return range(1, order).flatMap((a) =>
    range(a + 1, order + 1)
      .filter((b) => others(a, b) === others(b, a))
      .map((b) => {
        const place = nodesOf(design).map((_, node) => (node === a ? b : node === b ? a : node));
        const turned = place.map((i) => place.map((j) => matrix[i][j]));
        const signed = withSigns(turned, nodeSigns(turned, target));
        const { strays, leakage } = estimate.parasitics;
        return {
          values: valuesAt(signed, entries),
          losses: estimate.losses.map((_, k) => estimate.losses[place[k + 1] - 1]),
          feeds: estimate.feeds,
          parasitics: {
            ...estimate.parasitics,
            strays: strays && valuesAt(signed, nearPairs(design)),
            leakage: leakage && valuesAt(signed, leakagePairs(design)),
          },
        };
      }),
  );
}
