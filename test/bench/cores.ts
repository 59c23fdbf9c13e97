/** Threads run built code, so this takes the fit from dist/ too. */
import { readFileSync } from 'node:fs';
import { useScouts } from '../../dist/src/extraction/search/scouting.js';
import { extract } from '../../dist/src/extraction/tracker.js';
import { ScoutThreads } from '../../dist/src/station/scout-threads.js';
import { median, range } from '../../src/numeric/arrays.js';
import { parseSweep } from '../../src/sweep/parse-sweep.js';
import { parseDesign } from '../../src/synthesis/parse-design.js';
import { plantedCase } from '../support/planted-cases.js';
import { medianMs, report } from './measure.js';

export async function cores() {
  const fixture = (name) => readFileSync(new URL(`../fixtures/triple-band/${name}`, import.meta.url));
  const board = {
    design: parseDesign(fixture('design.json'), 'design.json'),
    sweep: parseSweep(fixture('openems-drawn.s2p'), 'openems-drawn.s2p'),
  };
  const scouts = new ScoutThreads();
  for (const [name, cases] of [
    ['20 filters in copper', range(1, 21).map((seed) => plantedCase(seed, true))],
    ['the wide 12-pole board', [board, board, board]],
  ]) {
    // They take turns, so that a slow spell of the machine slows both. The first turns warm them up.
    const gains = range(0, 7).map(() => {
      const [alone, together] = [null, scouts].map((each) => {
        useScouts(each);
        return medianMs(1, () => cases.forEach(({ sweep, design }) => extract(sweep, design)), 0);
      });
      return alone / together;
    });
    report(`cold, ${name}: gain by ${scouts.count + 1} cores`, median(gains.slice(2)), '×');
  }
  useScouts(null);
  await scouts.close();
}
