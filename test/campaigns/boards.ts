/** The simulator's physical boards, tuned as on the page. Their sweeps come from the field model, not from a matrix. */
import { TestSet } from '../../drivers/simulator/test-set.js';
import { mean, range } from '../../src/numeric/arrays.js';
import { Random } from '../../src/numeric/random.js';
import { readExample } from '../../src/project/design-file.js';
import { frequenciesOf, sweepPlanFor } from '../../src/station/sweep-plan.js';
import { Tuner } from '../../src/tuning/tuner.js';

export function tuneCopper(design, seed) {
  const [testSet, tuner, random] = [new TestSet(design, seed), new Tuner(design), new Random(seed)];
  const frequencyHz = frequenciesOf(sweepPlanFor(design).segments);
  const knobs = [];
  for (let applied = []; ;) {
    const { advice, verdict } = tuner.next(
      testSet.measure(frequencyHz, true, { ifBandwidthHz: 1e4, powerDbm: -10 }),
      applied,
    );
    applied = advice?.advice.slice(0, 1) ?? [];
    if (applied.length === 0 || knobs.length === 40)
      return { seed, knobs, passes: verdict.pass, endDb: advice?.returnLossDb };
    testSet.filter.change(applied[0].knob, applied[0].change * random.uniform(0.9, 1.1));
    knobs.push(applied[0].knob);
  }
}

export function boardsCampaign(firstSeed, count, onCase) {
  const { design } = readExample('triple-band-board');
  const results = range(firstSeed, firstSeed + count).map((seed) => tuneCopper(design, seed));
  results.forEach(onCase);
  return {
    boards: count,
    passed: results.filter(({ passes }) => passes).length,
    meanMoves: mean(results.map(({ knobs }) => knobs.length)),
  };
}
