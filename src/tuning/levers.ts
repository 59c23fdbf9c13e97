import { entryName, isResonator } from '../filter/coupling-matrix.js';
import type { Knob } from '../filter/design.js';
import { changeOf, type Change, type Travel } from './knobs.js';
import type { Reading } from './reading.js';
import { HAND_SIGMA, type Sensitivity } from './sensitivity.js';

/** A knob as it stands on this unit. */
export interface Lever {
  readonly knob: Knob;
  readonly row: number;
  readonly travel: Travel | undefined;
  /** The least and the most change that it still allows. */
  readonly least: number;
  readonly most: number;
  /**
   * The share of a move to ask for. A knob that cannot go back is approached two standard deviations short, and one
   * whose slope is vague a little short.
   */
  readonly caution: number;
}

/** `made` is all that has been changed on this unit. */
export function leversOf(sensitivity: Sensitivity, reading: Reading, made: readonly Change[]): Lever[] {
  return sensitivity.knobs.map((knob, k) => {
    const travel = sensitivity.travel(k, reading.values);
    // The knob may stand where the drawing has it, or where the measurement suggests. The range has to hold for both.
    const counted = knob.value + changeOf(made, knob.name);
    const settings = [counted, travel?.setting ?? counted];
    const withheld = reading.ambiguity?.withheld.includes(entryName(knob.entry, sensitivity.design.order));
    const allows = (way: 'increase' | 'decrease'): boolean =>
      !withheld && (knob.moves === 'both' || knob.moves === way);
    return {
      knob,
      row: sensitivity.rows[k],
      travel,
      least: allows('decrease') ? Math.min(0, knob.min - Math.min(...settings)) : 0,
      most: allows('increase') ? Math.max(0, knob.max - Math.max(...settings)) : 0,
      caution:
        knob.moves === 'both'
          ? Math.min(1, 1.1 / (1 + sensitivity.slopeSigma[k] ** 2))
          : 1 / (1 + 2 * Math.hypot(sensitivity.slopeSigma[k], HAND_SIGMA)),
    };
  });
}

/**
 * The change as a hand can make it: in whole steps or to three digits, within the range, and never past a one-way move.
 */
export function doable({ knob, least, most }: Lever, change: number): number {
  if (!Number.isFinite(change) || change === 0) return 0;
  const step = knob.step || 10 ** (Math.floor(Math.log10(Math.abs(change))) - 2);
  const wanted = (knob.moves === 'both' ? Math.round : Math.floor)(Math.abs(change) / step + 1e-9);
  const room = Math.floor((change > 0 ? most : -least) / step + 1e-9);
  return Number((Math.sign(change) * Math.min(wanted, room) * step).toPrecision(10));
}

/**
 * A small move that shows the slope of a knob without a curve. A coupling's is larger, to stand out from the pull of
 * its resonators' probes. It doubles each time that it shows nothing.
 */
export function probeOf(lever: Lever, failures: number): number {
  const { knob, least, most } = lever;
  const span = knob.max - knob.min;
  const size =
    Math.max(knob.step, knob.probe ?? (span < 1e6 ? span : 8) / (isResonator(knob.entry) ? 32 : 12)) *
    2 ** Math.min(failures, 3);
  return doable(lever, most >= size || most >= -least ? size : -size);
}
