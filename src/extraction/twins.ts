/** Two resonators with the same neighbours, as in a box, can change places without changing the response at all. */
import { nodeSigns, valuesAt, withSigns } from '../filter/coupling-matrix.js';
import { designedEntries, type Design } from '../filter/design.js';
import { leakagePairs, nearPairs, wholeMatrix } from '../filter/parasitics.js';
import { topologyOf } from '../filter/topology.js';
import { range } from '../numeric/arrays.js';
import type { Estimate } from './estimate.js';

/** The estimate with each pair of twins exchanged. The sign of its load is left to the fit. */
export function exchangedTwins(estimate: Estimate, design: Design): Estimate[] {
  const { order, entries, target } = design;
  const neighbours = topologyOf(order, designedEntries(design));
  const others = (node: number, twin: number): string => String(neighbours[node].filter((n) => n !== twin).sort());
  const matrix = wholeMatrix(design, estimate.values, estimate.parasitics);
  return range(1, order).flatMap((a) =>
    range(a + 1, order + 1)
      .filter((b) => others(a, b) === others(b, a))
      .map((b) => {
        const place = range(0, order + 2).map((node) => (node === a ? b : node === b ? a : node));
        const exchanged = place.map((i) => place.map((j) => matrix[i][j]));
        const signed = withSigns(exchanged, nodeSigns(exchanged, target));
        const { strays, leakage } = estimate.parasitics;
        return {
          values: valuesAt(signed, entries),
          losses: estimate.losses.map((_, k) => estimate.losses[place[k + 1] - 1]),
          feeds: estimate.feeds,
          parasitics: {
            ...estimate.parasitics,
            strays: strays && valuesAt(signed, nearPairs(design)),
            leakage: leakage && valuesAt(signed, leakagePairs(design)),
          },
        };
      }),
  );
}
