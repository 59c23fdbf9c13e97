/** Designs that are started from one sweep of a copper filter in tune, against what its designer meant. */
import { hzAt, omegaAt } from '../../src/circuit/frequency-map.js';
import { identify } from '../../src/identification/identify.js';
import { range, sortedBy } from '../../src/numeric/arrays.js';
import { Random } from '../../src/numeric/random.js';
import { plantedHardware } from '../support/hardware.js';
import { plantedNetwork } from '../support/networks.js';
import { detuned, plantedSweep } from '../support/planted.js';
import { randomDesign } from '../support/random-designs.js';
import { tunedMatrix } from '../support/tuned.js';

const KINDS = ['in line', 'folded', 'cascade', 'multi-band'];

/** It has taps, slopes, strays, leakage and mismatch, a bandwidth of 1 to 10 %, and a span of 1.7 to 4 bandwidths. */
export function copperFilter(seed, isTuned) {
  const random = new Random(seed);
  const design = randomDesign(KINDS[seed % KINDS.length], random, 0.01 * 10 ** random.uniform());
  const options = {
    noise: 1e-4,
    span: random.uniform(1.7, 4),
    points: 801,
    hardware: plantedHardware(design, random),
  };
  const matrix = isTuned ? tunedMatrix(design, options.hardware) : design.target;
  return { design, sweep: plantedSweep(design, detuned(design, random, 0.005, 0.005, matrix), random, options) };
}

/** A zero is found if it is within a twentieth of the bandwidth, or twice that for each bandwidth that it lies further out. */
function hasZeros(found, design) {
  const [own, meant] = [found, design].map((each) =>
    sortedBy(
      each.specification.zeros.map(({ re }) => omegaAt(design, hzAt(each, re))),
      (omega) => omega,
    ),
  );
  const holds =
    own.length === meant.length &&
    own.every((omega, k) => Math.abs(omega - meant[k]) < 0.1 * Math.max(1, meant[k] ** 2));
  return { holds, text: [own, meant].map((zeros) => zeros.map((omega) => omega.toFixed(2)).join(' ')).join(' for ') };
}

/** Unless it `isTuned`, a filter's entries are the target's, and its strays spoil its match and move its zeros. */
export function startsCampaign(firstSeed, count, onMiss = () => {}, isTuned = true) {
  const tally = { filters: count, order: 0, zeros: 0, trusted: 0 };
  for (const seed of range(firstSeed, firstSeed + count)) {
    const { design, sweep } = copperFilter(seed, isTuned);
    try {
      const found = identify(sweep, 'found');
      const [hasOrder, zeros] = [found.design.order === design.order, hasZeros(found.design, design)];
      tally.order += Number(hasOrder);
      tally.zeros += Number(hasOrder && zeros.holds);
      tally.trusted += Number(found.trusted);
      if (!hasOrder || !zeros.holds)
        onMiss(
          `${seed}: order ${found.design.order} of ${design.order}; zeros ${zeros.text}; ${found.fitRms?.toFixed(4)}`,
        );
    } catch (error) {
      onMiss(`${seed}: order ${design.order}; ${error.message}`);
    }
  }
  return tally;
}

/** Duplexers and multiplexers that are circuits of rods, with each resonator off by up to a twentieth of its channel. */
export function channelStartsCampaign(firstSeed, count, onMiss = () => {}) {
  const tally = { multiplexers: count, orders: 0, trusted: 0, trustedWithWrongOrders: 0 };
  for (const seed of range(firstSeed, firstSeed + count)) {
    const { design, sweep } = plantedNetwork(seed, seed % 4 === 0 ? 'multiplexer' : 'duplexer', [0.02, 0.1]);
    const outline = ({ specification: { channels } }) =>
      String(channels.map(({ specification }) => specification.orders));
    try {
      const found = identify(sweep, 'found');
      const isRight = outline(found.design) === outline(design);
      tally.orders += Number(isRight);
      tally.trusted += Number(found.trusted);
      tally.trustedWithWrongOrders += Number(found.trusted && !isRight);
      if (!isRight || !found.trusted)
        onMiss(`${seed}: ${outline(found.design)} for ${outline(design)}; trusted ${found.trusted}, ${found.fitRms}`);
    } catch (error) {
      onMiss(`${seed}: ${outline(design)}; ${error.message}`);
    }
  }
  return tally;
}
