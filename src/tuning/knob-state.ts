import { isResonator } from '../circuit/coupling-matrix.js';
import type { Knob } from '../design/design.js';
import type { LocalCurve } from '../design/knobs.js';
import { clamp } from '../numeric/arrays.js';
import { changeOf, type Change } from './changes.js';
import type { Bounds } from './restore.js';
import type { Sensitivity } from './sensitivity.js';

/** A knob as it stands on this unit. */
export interface KnobState {
  readonly knob: Knob;
  readonly row: number;
  readonly curve: LocalCurve | undefined;
  /** The least and the most change that it still allows. */
  readonly least: number;
  readonly most: number;
}

/** No plan moves an entry by more than this, however long the knob's range. */
const LONGEST_EFFECT = 3;
/** A cut that cannot be undone costs as much as this many turns of a screw. */
const ONE_WAY_COST = 2;
const MOST_COST = 20;
/** No hand does finer, by the knob's unit. */
const FINEST: Readonly<Record<string, number>> = Object.assign(Object.create(null) as object, {
  mm: 0.005,
  turn: 0.01,
  turns: 0.01,
  '%': 0.1,
});

/** `made` is all that has been changed on this unit. */
export function knobStates(sensitivity: Sensitivity, values: readonly number[], made: readonly Change[]): KnobState[] {
  return sensitivity.knobs.map((knob, k) => {
    const curve = sensitivity.curve(k, values);
    // The knob may stand where the drawing has it, or where the measurement suggests. The range has to hold for both.
    const counted = knob.value + changeOf(made, knob.name);
    const settings = [counted, curve?.setting ?? counted];
    const allows = (way: 'increase' | 'decrease'): boolean => knob.moves === 'both' || knob.moves === way;
    return {
      knob,
      row: sensitivity.rows[k],
      curve,
      least: allows('decrease') ? Math.min(0, knob.min - Math.min(...settings)) : 0,
      most: allows('increase') ? Math.max(0, knob.max - Math.max(...settings)) : 0,
    };
  });
}

/** A screw whose way is not known is taken to be able to go either way. */
export function boundsOf(states: readonly KnobState[]): Bounds {
  const ends = states.map(({ curve, least, most }) => {
    if (!curve) return [-LONGEST_EFFECT, LONGEST_EFFECT].map((effect) => (most > least ? effect : 0));
    const reach = Math.max(...[-LONGEST_EFFECT, LONGEST_EFFECT].map((effect) => Math.abs(curve.changeFor(effect))));
    return [least, most].map((change) => change && curve.effectOf(clamp(change, -reach, reach)));
  });
  return { lower: ends.map((pair) => Math.min(...pair)), upper: ends.map((pair) => Math.max(...pair)) };
}

/** In whole multiples of the cheapest. A screw that has to be probed first takes two moves. */
export function costsOf(states: readonly KnobState[]): number[] {
  const costs = states.map(
    ({ knob, curve }) => (knob.cost ?? (knob.moves === 'both' ? 1 : ONE_WAY_COST)) * (curve ? 1 : 2),
  );
  const least = Math.min(...costs.filter((_, k) => states[k].most > states[k].least));
  return costs.map((cost) => clamp(Math.round(cost / least), 1, MOST_COST));
}

/** The change as a hand can make it: in whole steps or to two digits, within the range, and never past a one-way move. */
export function doable({ knob, least, most }: KnobState, change: number): number {
  if (!Number.isFinite(change) || change === 0) return 0;
  const step = knob.step || Math.max(FINEST[knob.unit] ?? 0, 10 ** (Math.floor(Math.log10(Math.abs(change))) - 1));
  const wanted = (knob.moves === 'both' ? Math.round : Math.floor)(Math.abs(change) / step + 1e-9);
  const room = Math.floor((change > 0 ? most : -least) / step + 1e-9);
  return Number((Math.sign(change) * Math.min(wanted, room) * step).toPrecision(10));
}

/**
 * A move that shows the slope of a screw, and that brings `effect` if the `guess` is right. A coupling's is larger, to
 * stand out from the pull of its resonators' probes. It doubles each time that it shows nothing.
 */
export function probeOf(
  state: KnobState,
  effect: number,
  guess: ReturnType<Sensitivity['guess']>,
  failures: number,
): number {
  const { knob, least, most } = state;
  const span = knob.max - knob.min;
  const usual = Math.max(knob.step, knob.probe ?? (span < 1e6 ? span : 8) / (isResonator(knob.entry) ? 32 : 12));
  const useful = guess.pitch && !knob.probe ? clamp(Math.abs(effect) / guess.pitch, usual, 3 * usual) : usual;
  const size = useful * 2 ** Math.min(failures, 3);
  const [way, rooms] = [guess.way * (Math.sign(effect) || 1), [-least, most]];
  const [room, otherRoom] = way > 0 ? rooms.toReversed() : rooms;
  return doable(state, room >= size || room >= otherRoom ? way * size : -way * size);
}
