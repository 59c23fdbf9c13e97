import { knownFrom, Tracker, UNIT_DRIFT } from '../../src/extraction/tracker.js';
import { median } from '../../src/numeric/arrays.js';
import { plantedCase } from '../support/planted-cases.js';
import { plantedSweep } from '../support/planted.js';

/**
 * Right: trusted, with every entry within five stated sigmas (or 0.002) of the planted one. Flagged: not right, but
 * distrusted, or with the planted matrix among the alternatives that it lists. Silent: neither.
 */
export function outcomeOf(got, truth, { entries }) {
  const near = (matrix, slack) =>
    entries.every(([i, j]) => Math.abs(matrix[i][j] - truth[i][j]) <= Math.max(slack * got.sigma[i][j], 0.002));
  if (got.trusted && near(got.matrix, 5)) return 'right';
  return !got.trusted || got.alternatives.some((other) => near(other, 15)) ? 'flagged' : 'silent';
}

class Tally {
  outcomes = { right: 0, flagged: 0, silent: 0 };
  /** The errors of the right fits, in stated sigmas. */
  errors = [];

  add(got, truth, design) {
    const outcome = outcomeOf(got, truth, design);
    this.outcomes[outcome]++;
    for (const [i, j] of outcome === 'right' ? design.entries : [])
      this.errors.push(Math.abs(got.matrix[i][j] - truth[i][j]) / got.sigma[i][j]);
    return outcome;
  }

  get figures() {
    const withinTwoSigma = this.errors.filter((sigmas) => sigmas <= 2).length / this.errors.length;
    return { ...this.outcomes, withinTwoSigma, medianSigmas: median(this.errors) };
  }
}

/** With `isCopper` the filters are 1 to 25 % wide, and have what real hardware has. It also counts what each proposal won. */
export function extractionCampaign(firstSeed, count, onCase = () => {}, isCopper = false) {
  const [tally, proposals] = [new Tally(), {}];
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const planted = plantedCase(seed, isCopper);
    const tracker = new Tracker(planted.design);
    const got = tracker.next(planted.sweep);
    for (const { proposal, won } of tracker.account.tried) {
      proposals[proposal] ??= { tried: 0, won: 0 };
      proposals[proposal].tried++;
      proposals[proposal].won += Number(won);
    }
    onCase(seed, tally.add(got, planted.truth, planted.design), planted, got);
  }
  return { ...tally.figures, proposals };
}

/**
 * Units in copper, sweep after sweep. Between two sweeps a resonator or a coupling moves, mostly by little, or nothing does.
 * Before one sweep in five the tracker is replaced by one that has only what a project keeps, and half of those get the very
 * same sweep again.
 */
export function seriesCampaign(firstSeed, count, sweeps = 20, onCase = () => {}) {
  const tally = new Tally();
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const planted = plantedCase(seed, true);
    const { design, options, random } = planted;
    let { truth, sweep } = planted;
    let [tracker, kept] = [new Tracker(design), null];
    for (let k = 0; k < sweeps; k++) {
      const isResumed = kept && random.uniform() < 0.2;
      if (isResumed) {
        tracker = new Tracker(design);
        tracker.restart([kept.matrix, ...kept.alternatives], knownFrom(kept, UNIT_DRIFT));
      }
      if (k > 0 && !(isResumed && random.uniform() < 0.5)) {
        truth = moved(truth, design, random);
        sweep = plantedSweep(design, truth, random, options);
      }
      const got = tracker.next(sweep);
      if (got.trusted) kept = got;
      onCase(`${seed}, sweep ${k}`, tally.add(got, truth, design), planted, got);
    }
  }
  return tally.figures;
}

/** One entry goes some of the way to its target, and a little astray. */
function moved(matrix, { entries, designed, target }, random) {
  const [i, j] = random.choice(entries.slice(0, designed));
  const share = random.choice([0, 0.1, 0.3, 1]);
  const value = matrix[i][j] + share * (target[i][j] - matrix[i][j] + random.normal(i === j ? 0.05 : 0.01));
  return matrix.map((row, a) => row.map((old, b) => ((a === i && b === j) || (a === j && b === i) ? value : old)));
}
