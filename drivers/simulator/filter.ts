/** What the simulated analyzer needs of a filter. */
import { InputError, quoted } from '../../src/errors.js';
import type { Entry } from '../../src/circuit/coupling-matrix.js';
import type { Design, Knob } from '../../src/design/design.js';
import { knobsOf } from '../../src/design/knobs.js';
import type { Sweep } from '../../src/sweep/sweep.js';

/** What is wrong with a unit, beside its tuning. `by` is in the coupling matrix. */
export interface Damage {
  readonly loss?: { readonly resonator: number; readonly times: number };
  readonly detuning?: { readonly resonator: number; readonly by: number };
  readonly coupling?: { readonly entry: Entry; readonly times: number };
}

/** An entry, and a resonator's loss, as the damage leaves them. */
export function damagedEntry(value: number, i: number, j: number, { detuning, coupling }: Damage = {}): number {
  if (i === j) return value + (detuning?.resonator === i ? detuning.by : 0);
  return coupling?.entry.includes(i) && coupling.entry.includes(j) ? value * coupling.times : value;
}

export const damagedLoss = (value: number, resonator: number, { loss }: Damage = {}): number =>
  loss?.resonator === resonator ? value * loss.times : value;

export interface SimulatedFilter {
  readonly canBeDamaged: boolean;
  /** For Ness's method, the resonators after `shortedAfter` are shorted. */
  sweep(frequencyHz: Float64Array, shortedAfter: number | null, damage?: Damage): Sweep;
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
