/**
 * Filters that are unplugged, worked on and plugged in again, and filters that are swapped. The hardware is the
 * simulator's, on other cables each time and behind connectors that do not repeat.
 */
import { filterOf } from '../../drivers/simulator/test-set.js';
import { cascade } from '../../drivers/simulator/two-ports.js';
import { complex, polar } from '../../src/numeric/complex.js';
import { Random } from '../../src/numeric/random.js';
import { readExample } from '../../src/project/design-file.js';
import {
  isOneMoveAway,
  LIKELY_OTHER,
  logOddsOfSame,
  PLAINLY_OTHER,
  SURELY_SAME,
} from '../../src/tuning/same-filter.js';
import { frequenciesOf, sweepPlanFor } from '../../src/station/sweep-plan.js';
import { mapSweep } from '../../src/sweep/sweep.js';
import { readingOf } from '../../src/tuning/reading.js';
import { Tuner } from '../../src/tuning/tuner.js';

/** Connectors repeat to about 54 dB. */
const REPEAT = 0.002;
const NOISE = 5e-4;

function mounted(filter, design, random) {
  const frequencyHz = frequenciesOf(sweepPlanFor(design).segments);
  const ports = [0, 1].map(() => ({
    echo: polar(random.uniform(0, REPEAT), random.uniform(-3, 3)),
    size: random.uniform(0.994, 0.996),
    seconds: random.uniform(0.5e-9, 0.52e-9),
  }));
  const port = ({ echo, size, seconds }, hz) => {
    const through = polar(size, -2 * Math.PI * hz * seconds);
    return { S11: echo, S21: through, S12: through, S22: complex(-echo.re, echo.im) };
  };
  const noisy = ({ re, im }) => complex(re + random.normal(NOISE), im + random.normal(NOISE));
  return () =>
    mapSweep(filter.sweep(frequencyHz, null), (point, _, hz) => {
      const { S11, S21, S12, S22 } = cascade(cascade(port(ports[0], hz), point), port(ports[1], hz));
      return { S11: noisy(S11), S21: noisy(S21), S12: noisy(S12), S22: noisy(S22) };
    });
}

export function identityCampaign(example, seed, units) {
  const tally = {};
  const { design } = readExample(example);
  /** The outcome is what the station would do: go on with the unit, or ask. */
  const judge = (kind, before, { extraction }, asked, leastOnTheCables) => {
    if (!extraction.trusted) return;
    const [now, isOnTheCables] = [readingOf(extraction, design), leastOnTheCables !== undefined];
    const isSame =
      (isOnTheCables && isOneMoveAway(design, before, now)) ||
      logOddsOfSame(design, before, now, { asked, isOnTheCables }) >= (leastOnTheCables ?? SURELY_SAME);
    (tally[kind] ??= { same: 0, asked: 0 })[isSame ? 'same' : 'asked']++;
  };
  let last = null;
  for (let unit = 0; unit < units; unit++) {
    const random = new Random(seed + unit);
    const filter = filterOf(design, seed + unit);
    const tuner = new Tuner(design, { lessons: last?.lessons ?? [] });
    let sweep = mounted(filter, design, random);
    const swap = (kind) => {
      if (!last?.memory) return;
      const found = new Tuner(design, last).next(sweep());
      judge(kind, last.memory.held, found, last.memory.planned);
      judge('another unit, between two sweeps', last.memory.held, found, last.memory.planned, LIKELY_OTHER);
    };
    swap('another unit, as made');
    let { advice } = tuner.next(sweep());
    for (let round = 0; round < 6 && advice; round++) {
      const { held, planned } = tuner.knowledge.memory;
      const moves = advice.advice.slice(0, [0, 1, 1, 3, Infinity, Infinity][round]);
      const isUnplugged = round !== 2 && round !== 5;
      for (const { knob, change } of moves) filter.change(knob, change * random.uniform(0.9, 1.1));
      if (isUnplugged) sweep = mounted(filter, design, random);
      const found = tuner.next(
        sweep(),
        moves.map(({ knob, change }) => ({ knob, change })),
      );
      const kind = moves.length > 3 ? 'more moves' : moves.length > 1 ? '2 or 3 moves' : 'no move, or one';
      if (isUnplugged) judge(`back after ${kind}`, held, found, planned);
      else
        judge(
          round === 2 ? 'one move on the cables, unreported' : 'moves on the cables, reported',
          held,
          found,
          planned,
          round === 2 ? LIKELY_OTHER : PLAINLY_OTHER,
        );
      advice = found.advice;
    }
    swap('another unit, both tuned');
    last = tuner.knowledge;
  }
  return tally;
}
