/** Whole tunings of cavity filters, from screws that are far out. The filters are circuits of rods, not coupling matrices. */
import { CavityFilter } from '../../drivers/simulator/cavity-filter.js';
import { TestSet } from '../../drivers/simulator/test-set.js';
import { mean, range, sum } from '../../src/numeric/arrays.js';
import { Random } from '../../src/numeric/random.js';
import { readExample } from '../../src/project/design-file.js';
import { frequenciesOf, sweepPlanFor, wideReachHz } from '../../src/station/sweep-plan.js';
import { Tuner } from '../../src/tuning/tuner.js';

const { design: SCREWS_OUT } = readExample('screws-out');
const LEVELS = { ifBandwidthHz: 1000, powerDbm: -5 };

/** Follows all advice, round by round, with a hand that errs by up to 3 %. */
export function tuneScrews(seed, bandwidths, knowledge = {}, onRound = () => {}, design = SCREWS_OUT) {
  const [bench, random, tuner] = [new TestSet(design, seed), new Random(seed), new Tuner(design, knowledge)];
  bench.filter = new CavityFilter(design, seed, bandwidths * design.bandwidthHz);
  const frequencyHz = frequenciesOf(sweepPlanFor(design, wideReachHz(design)).segments);
  const settings = Object.fromEntries(design.knobs.map(({ name, value }) => [name, value]));
  let [applied, moves, isPastRange] = [[], 0, false];
  for (let rounds = 0; ; rounds++) {
    const found = tuner.next(bench.measure(frequencyHz, true, LEVELS), applied);
    onRound(found);
    applied = found.advice?.advice ?? [];
    if (applied.length === 0 || rounds === 15) {
      const { lessons, hardware } = tuner.knowledge;
      const why = found.extraction.doubt?.text ?? found.advice.notes.join(' ');
      return { seed, passes: found.verdict.pass, moves, rounds, isPastRange, why, learnt: { lessons, hardware } };
    }
    for (const { knob, change } of applied) {
      const { min, max } = design.knobs.find(({ name }) => name === knob);
      settings[knob] += change;
      isPastRange ||= settings[knob] < min - 1e-9 || settings[knob] > max + 1e-9;
      bench.filter.change(knob, change * random.uniform(0.97, 1.03));
    }
    moves += applied.length;
  }
}

/** Each filter is the first of its kind, one to three bandwidths out. */
export function screwsCampaign(firstSeed, count, onCase = () => {}) {
  const results = range(firstSeed, firstSeed + count).map((seed) => {
    const result = tuneScrews(seed, new Random(seed + 0.5e9).uniform(1, 3));
    onCase({ ...result, learnt: undefined });
    return result;
  });
  return {
    filters: count,
    passed: results.filter(({ passes }) => passes).length,
    pastRange: results.filter(({ isPastRange }) => isPastRange).length,
    movesPerScrew: mean(results.map(({ moves }) => moves)) / SCREWS_OUT.knobs.length,
    meanRounds: mean(results.map(({ rounds }) => rounds)),
  };
}

/** Runs of units of one kind, each of which starts from what those before have taught. */
export function runsCampaign(firstSeed, count, units = 10) {
  const runs = range(0, count).map((run) => {
    let learnt = {};
    return range(0, units).map((unit) => {
      const seed = firstSeed + run * units + unit;
      const result = tuneScrews(seed, new Random(seed + 0.5e9).uniform(1, 3), learnt);
      ({ learnt } = result);
      return result;
    });
  });
  const perScrew = (unit) => runs.map((run) => run[unit].moves / SCREWS_OUT.knobs.length);
  return {
    units: count * units,
    passed: sum(runs.flat().map(({ passes }) => Number(passes))),
    movesPerScrew: range(0, units).map((unit) => Number(mean(perScrew(unit)).toFixed(2))),
    mostOfLast: Math.max(...perScrew(units - 1)),
  };
}
