import { setTimeout as sleep } from 'node:timers/promises';
import { Random } from '../../src/numeric/random.js';
import { scratch, startStation } from '../support/product.js';
import { readProject } from '../support/project.js';

/** Kills a recording station again and again. Each sweep that it had called saved has to be there, whole. */
export async function killCampaign(seed, kills) {
  const random = new Random(seed);
  const path = scratch();
  const design = path(
    'quick.json',
    JSON.stringify({
      center: 2e9,
      bandwidth: 5e7,
      unloadedQ: 2000,
      couplings: { 'S-1': 1, '1-2': 0.9, '2-3': 0.9, '3-L': 1 },
      sweep: { points: 101, ifBandwidth: 40e3 },
    }),
  );
  const claimed = new Set();
  const tally = { kills, claimed: 0, lost: 0 };
  for (let kill = 0; kill < kills; kill++) {
    const station = await startStation('--design', design, '--record', path('recording'));
    // Every second kill waits for the first sweep, so that a slow machine is not only ever killed while it starts.
    while (kill % 2 && !(await station.state()).recording.saved) await sleep(10);
    const killed = sleep(random.uniform(0, 600)).then(() => station.stop('SIGKILL'));
    // The station is asked until the very moment of the kill.
    for (let state; (state = await station.state().catch(() => null));) {
      if (state.recording.saved) claimed.add(state.recording.saved);
      // An untouched filter is not recorded, so a hand keeps at it.
      await station.send({ type: 'simChange', knob: '2-2', change: random.uniform(-0.5, 0.5) }).catch(() => null);
    }
    await killed;
  }
  const { project, units } = readProject(path('recording'));
  const entries = new Map(units.flatMap(({ all }) => all).map((entry) => [entry.number, entry]));
  for (const entry of entries.values())
    tally.lost += Number(entry.sweep()?.frequencyHz.length !== 101 || !(entry.isAside || entry.known()));
  tally.lost += project.damage.length + units.flatMap(({ damage }) => damage).length;
  tally.lost += [...claimed].filter((number) => !entries.has(number)).length;
  return { ...tally, claimed: claimed.size };
}
