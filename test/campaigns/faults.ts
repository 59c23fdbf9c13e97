/** Detuned cavity filters with one fault each, and sound ones. They are circuits of rods, behind cables and noise. */
import { CavityFilter } from '../../drivers/simulator/cavity-filter.js';
import { PLANTS } from '../../drivers/simulator/plants.js';
import { TestSet } from '../../drivers/simulator/test-set.js';
import { range } from '../../src/numeric/arrays.js';
import { Random } from '../../src/numeric/random.js';
import { readExample } from '../../src/project/design-file.js';
import { frequenciesOf, sweepPlanFor } from '../../src/station/sweep-plan.js';
import { Tuner } from '../../src/tuning/tuner.js';
import { designOf } from '../support/planted.js';

const LEVELS = { ifBandwidthHz: 1000, powerDbm: -5 };
/** The kind that each plant should be named as, where that is not its own name. */
const KINDS = {
  'missing-coupling': 'coupling',
  'reversed-coupling': 'coupling',
  drift: 'unsteady',
  isolator: 'one-way',
  amplifier: 'one-way',
};

const withScrews = (order, keys) =>
  designOf({
    unloadedQ: 2500,
    ...keys,
    knobs: Object.fromEntries(
      range(1, order + 1).map((k) => [`r${k}`, { tunes: `${k}-${k}`, value: 0, unit: 'turn', min: -4, max: 4 }]),
    ),
  });
const synthesized = (order, zeros, topology) => ({
  method: 'equiripple',
  bands: [[-1, 1]],
  orders: [order],
  returnLoss: 22,
  zeros,
  topology,
});

export const DESIGNS = [
  readExample('cavity-8').design,
  withScrews(5, { center: 9e8, bandwidth: 2.5e7, synthesis: synthesized(5, [1.6], { triplets: [2] }) }),
  withScrews(6, { center: 3.5e9, bandwidth: 1e8, synthesis: synthesized(6, [-1.7, 1.7], 'folded') }),
];

/** Every screw is off: a resonator by up to an eighth of the bandwidth, and a coupling by up to 5 %. */
export function faultyUnit(seed, name, design = DESIGNS[seed % DESIGNS.length]) {
  const [bench, random] = [new TestSet(design, seed), new Random(seed)];
  bench.filter = new CavityFilter(design, seed, 0);
  for (const knob of design.knobs)
    bench.filter.change(knob.name, random.uniform(-1, 1) * (knob.entry[0] === knob.entry[1] ? 0.1 : 1));
  bench.plant(name);
  return { bench, design, sweep: () => bench.measure(frequenciesOf(sweepPlanFor(design).segments), true, LEVELS) };
}

/** The rms by which two fits' resonators and couplings differ. */
const apart = (a, b) =>
  Math.sqrt(a.flat().reduce((total, value, k) => total + (value - b.flat()[k]) ** 2, 0) / a.length);

/** Advice is misled if it is for a broken unit, or rests on another matrix than it would without the fault. */
export function faultsCampaign(firstSeed, count, onMiss = () => {}) {
  const tally = { units: count, placed: 0, misled: 0, falseAlarms: 0, table: {} };
  for (const seed of range(firstSeed, firstSeed + count)) {
    const name = PLANTS[seed % PLANTS.length];
    const { bench, design, sweep } = faultyUnit(seed, name);
    const { where } = bench.planted;
    const found = new Tuner(design).next(sweep());
    bench.plant(null);
    const sound = new Tuner(design).next(sweep());
    const [kind, { faults }] = [KINDS[name] ?? name, found.verdict];
    const isPlaced = faults.length > 0 && faults.every((fault) => fault.kind === kind && fault.where === where);
    const isMisled =
      found.advice?.advice.length > 0 &&
      (['low-q', 'coupling', 'shorted'].includes(kind) ||
        apart(found.extraction.matrix, sound.extraction.matrix) > 0.05);
    const named = faults.map((fault) => fault.kind).join() || (found.extraction.trusted ? 'nothing' : 'distrusted');
    const cell = named === kind && !isPlaced ? `${named}, elsewhere` : named;
    (tally.table[name] ??= {})[cell] = (tally.table[name][cell] ?? 0) + 1;
    tally.placed += Number(isPlaced);
    tally.misled += Number(isMisled);
    tally.falseAlarms += Number(sound.verdict.faults.length > 0);
    if (!isPlaced || isMisled)
      onMiss(
        `${seed} ${name} at ${where}: ${cell}${isMisled ? ', with advice' : ''}; ${found.extraction.fitRms} ${found.extraction.warnings[0]}`,
      );
    if (sound.verdict.faults.length > 0) onMiss(`${seed} is sound: ${sound.verdict.faults[0].text}`);
  }
  return tally;
}
