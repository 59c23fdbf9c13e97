/** Runs one campaign in full: `run.ts NAME [COUNT] [FIRST SEED]`. Exits 1 if it misses its aim. */
import { LINKS } from '../../drivers/simulator/models.js';
import { cleanUp } from '../support/product.js';
import { boardsCampaign } from './boards.js';
import { damageCampaign } from './damage.js';
import { extractionCampaign, seriesCampaign } from './extraction.js';
import { faultsCampaign } from './faults.js';
import { fuzzCampaign } from './fuzz.js';
import { identityCampaign } from './identity.js';
import { killCampaign } from './kills.js';
import { layoutsCampaign } from './layouts.js';
import { masksCampaign } from './masks.js';
import { movesCampaign, pageCampaign } from './moves.js';
import { networksCampaign } from './networks.js';
import { runsCampaign, screwsCampaign } from './screws.js';
import { soak } from './soak.js';
import { channelStartsCampaign, startsCampaign } from './starts.js';
import { roundsCampaign, tuningCampaign } from './tuning.js';

const heapMb = () => (
  globalThis.gc(),
  Math.round((process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers) / 1e5) / 10
);

const tellMiss = (at, outcome, { kind }, got) =>
  outcome !== 'right' && console.log(`seed ${at}, ${kind}: ${outcome}; ${got.warnings[0] ?? ''}`);

function judgedFits(tally, leastRight) {
  const { right, flagged, silent, withinTwoSigma } = tally;
  return [
    tally,
    right >= leastRight * (right + flagged) && silent === 0 && withinTwoSigma >= 0.9 && withinTwoSigma <= 0.99,
  ];
}

const CAMPAIGNS = {
  extraction: (count = 2000, seed = 1) => judgedFits(extractionCampaign(seed, count, tellMiss), 0.99),
  copper: (count = 4000, seed = 1) => judgedFits(extractionCampaign(seed, count, tellMiss, true), 0.985),
  series: (count = 500, seed = 1) => judgedFits(seriesCampaign(seed, count, 20, tellMiss), 0.985),
  moves(count = 200, seed = 1) {
    const tell = (board) => (board.passes && board.wrongRows.length === 0) || console.log(JSON.stringify(board));
    const [careful, slipping] = [0, 0.2].map((chance) => movesCampaign(seed, count, chance, tell));
    const oneAtATime = movesCampaign(seed, count, 0.2, tell, true);
    return [
      { careful, slipping, oneAtATime },
      careful.movesPerWrongKnob <= 1.3 &&
        slipping.passed >= 0.99 * count &&
        Math.min(slipping.trueLists, oneAtATime.trueLists) >= 0.99 * count &&
        careful.worse + slipping.worse + careful.addedRows === 0,
    ];
  },
  page(count = 20, seed = 1) {
    const tallies = ['triple-band', 'cavity-8'].map((example) => pageCampaign(example, seed, count));
    return [tallies, tallies.every(({ passed }) => passed === count)];
  },
  tuning(count = 200, seed = 1) {
    const tally = tuningCampaign(
      seed,
      count,
      (board) => board.endDb < Math.max(board.startDb, board.bestDb - 1) && console.log(JSON.stringify(board)),
    );
    return [tally, tally.worse === 0 && tally.withinOneDb >= 0.95 * count];
  },
  rounds(count = 50, seed = 1) {
    const tallies = ['triple-band', 'quad-band', 'cavity-8'].map((example) => ({
      example,
      ...roundsCampaign(example, seed, count),
    }));
    return [
      tallies,
      tallies.every(
        ({ example, missed, meanRounds }) => missed === 0 && meanRounds <= (example === 'cavity-8' ? 3.5 : 3),
      ),
    ];
  },
  screws(count = 200, seed = 1) {
    const tally = screwsCampaign(seed, count, (unit) => unit.passes || console.log(JSON.stringify(unit)));
    return [tally, tally.passed === count && tally.pastRange === 0];
  },
  runs(count = 10, seed = 1) {
    const tally = runsCampaign(seed, count);
    return [tally, tally.passed === tally.units && tally.movesPerScrew.at(-1) <= 2.5];
  },
  faults(count = 1000, seed = 1) {
    const tally = faultsCampaign(seed, count, console.log);
    return [tally, tally.placed >= 0.95 * count && tally.misled === 0 && tally.falseAlarms <= 0.005 * count];
  },
  starts(count = 200, seed = 1) {
    const [tuned, asMade] = [true, false].map((isTuned) => startsCampaign(seed, count, console.log, isTuned));
    return [{ tuned, asMade }, tuned.order >= 0.95 * count && tuned.zeros >= 0.8 * count];
  },
  channels(count = 100, seed = 1) {
    const tally = channelStartsCampaign(seed, count, console.log);
    return [tally, tally.orders >= 0.9 * count && tally.trustedWithWrongOrders === 0];
  },
  networks(count = 1000, seed = 1) {
    const tally = networksCampaign(seed, count, console.log);
    return [tally, tally.right >= 0.97 * count && tally.silent === 0];
  },
  masks(count = 300, seed = 1) {
    const tally = masksCampaign(seed, count, console.log);
    return [tally, tally.met === count];
  },
  layouts(count = 100, seed = 1) {
    const tally = layoutsCampaign(seed, count, console.log);
    const drawn = count - tally.refused;
    return [tally, tally.firstMeets >= 0.95 * drawn && tally.secondMeets >= 0.9 * drawn];
  },
  boards(count = 50, seed = 1) {
    const tally = boardsCampaign(seed, count, (board) => board.passes || console.log(JSON.stringify(board)));
    return [tally, tally.passed >= 0.95 * count];
  },
  fuzz(count = 20_000, seed = 1) {
    const tally = fuzzCampaign(seed, count);
    return [tally, tally.faults === 0 && tally.slowestMs <= 2000];
  },
  async soak(count = 10_000, seed = 1) {
    const tallies = {};
    const models = ['hp8753', 'librevna', 'fieldfox', 'siglent'];
    for (const options of [...LINKS.map((link) => ({ link })), ...models.map((model) => ({ model }))]) {
      const memoryMb = [];
      tallies[options.link ?? options.model] = {
        ...(await soak(options, seed, count, (done) => done % (count / 5) === 0 && memoryMb.push(heapMb()))),
        memoryMb,
      };
    }
    return [
      tallies,
      Object.values(tallies).every(
        ({ delivered, wrong, memoryMb }) => delivered === count && wrong === 0 && memoryMb.at(-1) - memoryMb[0] < 3,
      ),
    ];
  },
  identity(count = 50, seed = 1) {
    const tallies = Object.fromEntries(
      ['triple-band-board', 'triple-band', 'cavity-8'].map((example) => [
        example,
        identityCampaign(example, seed, count),
      ]),
    );
    const isTaken = ([kind, { same }]) => kind.startsWith('another') && same > 0;
    return [tallies, !Object.values(tallies).flatMap(Object.entries).some(isTaken)];
  },
  async damage(count = 5000, seed = 1) {
    const tally = await damageCampaign(seed, count);
    return [tally, tally.wrong + tally.untold === 0];
  },
  async kills(count = 100, seed = 1) {
    const tally = await killCampaign(seed, count);
    return [tally, tally.lost === 0 && tally.claimed > 0];
  },
};

const [name, ...numbers] = process.argv.slice(2);
const [result, holds] = await Promise.resolve(CAMPAIGNS[name](...numbers.map(Number))).finally(cleanUp);
console.log(JSON.stringify(result), holds ? 'holds' : 'MISSES ITS AIM');
process.exitCode = Number(!holds);
