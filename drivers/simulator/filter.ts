/** What the simulated analyzer needs of a filter. */
import { InputError, quoted } from '../../src/errors.js';
import type { Design, Knob } from '../../src/design/design.js';
import { knobsOf } from '../../src/design/knobs.js';
import type { Sweep } from '../../src/sweep/sweep.js';

export interface SimulatedFilter {
  /** For Ness's method, the resonators after `shortedAfter` are shorted. */
  sweep(frequencyHz: Float64Array, shortedAfter: number | null): Sweep;
  /** As a hand would. A knob stops at the end of its range. */
  change(name: string, amount: number): void;
}

/** Refuses a change that no hand could make, as copper does not grow back. */
export function movableKnob(design: Design, name: string, amount: number): Knob {
  const knob = knobsOf(design).find((each) => each.name === name);
  if (!knob) throw new InputError(`the simulated filter has no knob ${quoted(name)}`);
  const { moves } = knob;
  if (moves === 'next-board') throw new InputError(`${name} can only change on the next board`);
  if (amount * { increase: 1, decrease: -1, both: 0 }[moves] < 0) throw new InputError(`${name} can only ${moves}`);
  return knob;
}
