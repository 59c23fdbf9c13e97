import { isResonator } from '../../filter/coupling-matrix.js';
import type { Design } from '../../filter/design.js';
import { groupSlopes } from '../../filter/parasitics.js';
import { STRIDE } from '../../filter/workspace.js';
import { type Block } from './block.js';

/** A resonator may be anywhere in a usual sweep. */
const RESONATOR_SIGMA = 3;
/** Strays that the design names open directions that the data cannot see, so they are held near zero. */
export const NAMED_STRAY_SIGMA = 0.04;

/** The design's entries. The priors on the designed ones matter only where the data says next to nothing. */
export function entriesBlock({ entries, designed, target }: Design, straySigma = NAMED_STRAY_SIGMA): Block {
  const priors = entries.map((entry, index) => {
    const centre = target[entry[0]][entry[1]];
    const designedSigma = isResonator(entry) ? RESONATOR_SIGMA : 0.05 + 0.4 * Math.abs(centre);
    return { index, centre, sigma: index < designed ? designedSigma : straySigma };
  });
  return {
    name: 'entries',
    size: entries.length,
    read: ({ values }) => values,
    written: (estimate, values) => ({ ...estimate, values }),
    priors: () => priors,
    differentiate({ circuit, estimate, trace, level }, at) {
      const shares = groupSlopes(estimate.parasitics);
      for (let e = 0; e < entries.length; e++, at += STRIDE) {
        const group = circuit.groups[e];
        circuit.differentiate(trace, entries[e], level, group < 0 ? 0 : shares[group], at);
      }
    },
  };
}
