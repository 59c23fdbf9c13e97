/** Siblings are the matrices of one topology that have the same response. They are worked out from a fit, so noise does not spoil them. */
import { sortedBy } from '../../numeric/arrays.js';
import type { Proposal } from '../effects/effect.js';
import type { Fit } from '../posterior/estimate.js';
import { promising, type Arranger, type ArrangingOptions, type Start } from '../rational/arranger.js';

const SIBLINGS: ArrangingOptions = { from: 'both', beam: 32, effort: 1 };
const MOST_DRAWN = 3;

/** They are made from the `best` fit alone, since its siblings have the same ones. */
export function siblingProposals(arranger: Arranger | undefined, best: Fit): Proposal[] {
  const hasStrays = Boolean(best.parasitics.strays);
  if (!arranger?.hasSiblings) return [];
  const siblingsOf = (fit: Fit): Start[] => (fit === best ? arranger.siblings(fit, SIBLINGS) : []);
  return [
    { name: 'its siblings', isShared: !hasStrays, starts: (fit) => promising(siblingsOf(fit), hasStrays) },
    {
      // Strays make a sibling that is worked out without them a poor start.
      name: 'its likeliest siblings, nearer the design',
      first: 'drawn',
      starts: (fit) =>
        hasStrays ? sortedBy(siblingsOf(fit), ({ implausibility }) => implausibility).slice(0, MOST_DRAWN) : [],
    },
  ];
}
