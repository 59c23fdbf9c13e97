import { maxBy, range } from '../../numeric/arrays.js';
import { rmsOf, type Goal } from './goal.js';
import type { Sensitivity } from '../learn/sensitivity.js';

/** A return loss that falls by less than this does not look worse. */
export const UNSEEN_DB = 0.3;
/** Below this the return loss says little about how near a filter is. */
const TELLING_DB = 6;
/** Of the most useful moves, this many are looked at for one that does no harm on the way. */
const LOOKED_AT = 4;

/** The knobs that move, each time the most useful of those that improve the response by themselves, if any does. */
export function helpfulOrder(
  goal: Goal,
  sensitivity: Sensitivity,
  start: readonly number[],
  effects: readonly number[],
  tolerances: readonly number[],
): number[] {
  const order: number[] = [];
  let values = start;
  for (let waiting = range(0, effects.length).filter((k) => effects[k] !== 0); waiting.length > 0;) {
    const nowDb = goal.returnLossDb(values);
    // Far off, no single move shows in the response. The largest goes first, since a trim would be lost in its error.
    const isFar = !goal.isMean && nowDb < TELLING_DB;
    const offers = (isFar ? [maxBy(waiting, (k) => Math.abs(effects[k]) / tolerances[k])] : waiting)
      .map((k) => ({
        k,
        moved: sensitivity.moved(
          values,
          effects.map((effect, own) => (own === k ? effect : 0)),
        ),
      }))
      .map((offer) => ({ ...offer, rms: rmsOf(goal.residuals(offer.moved)) }))
      .sort((a, b) => a.rms - b.rms)
      .slice(0, goal.isMean ? 1 : LOOKED_AT);
    const next =
      offers.find(({ moved }) => offers.length > 1 && goal.returnLossDb(moved) >= nowDb - UNSEEN_DB) ?? offers[0];
    order.push(next.k);
    [values, waiting] = [next.moved, waiting.filter((k) => k !== next.k)];
  }
  return order;
}
