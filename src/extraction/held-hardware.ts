/**
 * One sweep of a notch cannot tell which zero is whose resonator's: other susceptances and couplings make up for any order. But
 * those belong to the hardware, and stay as they are while the resonators are tuned. So each matrix that the unit may have had is
 * fitted to the next sweep with them held. The wrong ones then fail, and the right one changes only where a screw was turned.
 */
import { indexOfEntry, valuesAt, type CouplingMatrix, type Entry } from '../circuit/coupling-matrix.js';
import { hungResonators, susceptanceRows } from '../circuit/wiring.js';
import type { Design } from '../design/design.js';
import { range } from '../numeric/arrays.js';
import type { Posterior } from './posterior/posterior.js';
import type { Prior } from './posterior/prior.js';
import { excessCost, solutionsAmong, type Solution } from './search/solutions.js';
import { TRUST } from './trust/thresholds.js';

/** A screw pulls its own coupling and its node by about this much. */
const STILL_SIGMA = 0.004;
/** If the best of them loses this much against a free fit, the hardware is not what it was. */
const MOST_LOSS = 60;

/** Whether a design has zeros that could be in another order. */
export const hasOrders = (design: Design): boolean => hungResonators(design).length > 1;

export const ORDER_OF_ZEROS =
  'The sweep shows the zeros, but not surely which resonator makes which. The depth that is predicted may be off until moves have shown that.';

/**
 * Priors that keep a network's hardware at these `values`. With hung resonators that is all that no knob tunes and that was not
 * `moved`. Else it is a junction's susceptance, which would slide against the resonators beside it. A plain filter has none.
 */
export function holding(design: Design, values: readonly number[], moved: readonly Entry[] = []): Prior[] {
  const tuned = [...moved, ...design.knobs.flatMap(({ entry, twins = [] }) => [entry, ...twins])];
  const rows = hasOrders(design)
    ? range(design.order, values.length).filter((row) => indexOfEntry(tuned, design.entries[row]) < 0)
    : susceptanceRows(design);
  return rows.map((index) => ({ index, centre: values[index], sigma: STILL_SIGMA }));
}

/** The solutions that grow from the unit's `earlier` matrices. Null if none fits nearly as well as the `best` of a free search. */
export function grownFrom(
  earlier: readonly CouplingMatrix[],
  moved: readonly Entry[],
  best: Solution,
  posterior: Posterior,
): Solution[] | null {
  const { model, data } = posterior;
  const { design } = model;
  const fits = (hasOrders(design) ? earlier : []).map((matrix) => {
    const values = valuesAt(matrix, design.entries);
    return posterior.with({ held: holding(design, values, moved) }).fit({ ...best, values });
  });
  const solutions = fits.length > 0 ? solutionsAmong(fits, data, design) : [];
  return solutions.some((own) => excessCost(own, best, data, TRUST.leastModelError) < MOST_LOSS) ? solutions : null;
}
