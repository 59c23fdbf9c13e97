import type { Knob } from '../../design/design.js';
import type { LocalCurve } from '../../design/knobs.js';
import { clamp, sum } from '../../numeric/arrays.js';
import type { Bounds } from './restore.js';
import type { Situation } from './situation.js';

/** A knob as it stands on this unit. */
export interface KnobState {
  readonly k: number;
  readonly knob: Knob;
  readonly row: number;
  /** A guess, unless it `isKnown`. */
  readonly curve: LocalCurve;
  readonly isKnown: boolean;
  /** Whether any change can be made exactly, as in a solver. */
  readonly isExact: boolean;
  /** The least and the most change that it still allows. */
  readonly least: number;
  readonly most: number;
}

/** No plan moves an entry by more than this, however long the knob's range: ten bandwidths, for a resonator. */
const LONGEST_EFFECT = 20;
/** A cut that cannot be undone costs as much as this many turns of a screw. */
const ONE_WAY_COST = 2;
const MOST_COST = 20;
/** No hand does finer, by the knob's unit. */
const FINEST: Readonly<Record<string, number>> = Object.assign(Object.create(null) as object, {
  mm: 0.005,
  turn: 0.002,
  turns: 0.002,
  '%': 0.1,
});

export function knobStates({ sensitivity, moves, hand, reading }: Situation, values: readonly number[]): KnobState[] {
  return sensitivity.knobs.map((knob, k) => {
    const curve = sensitivity.curve(k, values);
    const own = moves.filter((move) => move.knob === knob.name);
    // The knob may stand where the sweeps, the reports or its curve put it. The range has to hold for all three.
    const [seen, told] = [own.map(({ change }) => change), own.map(({ change, reported }) => reported ?? change)].map(
      (changes) => knob.value + sum(changes),
    );
    const settings = curve.setting === undefined ? [seen, told] : [seen, curve.setting];
    const allows = (way: 'increase' | 'decrease'): boolean =>
      (knob.moves === 'both' || knob.moves === way) &&
      !sensitivity.isContrary(k) &&
      !reading.assumed?.includes(sensitivity.rows[k]);
    return {
      k,
      knob,
      row: sensitivity.rows[k],
      curve,
      isKnown: sensitivity.isKnown(k, values),
      isExact: hand === 'solver',
      least: allows('decrease') ? Math.min(0, knob.min - Math.min(...settings)) : 0,
      most: allows('increase') ? Math.max(0, knob.max - Math.max(...settings)) : 0,
    };
  });
}

/** A knob that is not known is taken to be able to go either way, and as far as it has to. */
export function boundsOf(states: readonly KnobState[]): Bounds {
  const ends = states.map(({ curve, isKnown, least, most }) => {
    if (!isKnown) return [-LONGEST_EFFECT, LONGEST_EFFECT].map((effect) => (most > least ? effect : 0));
    const reach = [-LONGEST_EFFECT, LONGEST_EFFECT].map((effect) => curve.changeFor(effect));
    return [least, most].map(
      (change) => change && curve.effectOf(clamp(change, Math.min(0, ...reach), Math.max(0, ...reach))),
    );
  });
  return { lower: ends.map((pair) => Math.min(...pair)), upper: ends.map((pair) => Math.max(...pair)) };
}

/** In whole multiples of the cheapest. A screw that has to be probed first takes two moves. */
export function costsOf(states: readonly KnobState[]): number[] {
  const costs = states.map(
    ({ knob, isKnown }) => (knob.cost ?? (knob.moves === 'both' ? 1 : ONE_WAY_COST)) * (isKnown ? 1 : 2),
  );
  const least = Math.min(...costs.filter((_, k) => states[k].most > states[k].least));
  return costs.map((cost) => clamp(Math.round(cost / least), 1, MOST_COST));
}

/** The change as a hand can make it: in whole steps or to two digits, within the range, and never past a one-way move. */
export function doable({ knob, least, most, isExact }: KnobState, change: number): number {
  if (!Number.isFinite(change) || change === 0) return 0;
  const digit = 10 ** Math.floor(Math.log10(Math.abs(change)));
  const step = knob.step || (isExact ? digit / 1000 : Math.max(FINEST[knob.unit] ?? 0, digit / 10));
  const wanted = (knob.moves === 'both' ? Math.round : Math.floor)(Math.abs(change) / step + 1e-9);
  const room = Math.floor((change > 0 ? most : -least) / step + 1e-9);
  return Number((Math.sign(change) * Math.min(wanted, room) * step).toPrecision(10));
}
