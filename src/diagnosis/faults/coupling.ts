/** A coupling of the design that is missing, or has the wrong sign. */
import { entryName } from '../../circuit/coupling-matrix.js';
import { designedEntries, entryScaleOf } from '../../design/design.js';
import { TRUST } from '../../extraction/trust/thresholds.js';
import { significant } from '../../sweep/units.js';
import { describesUnit, type Examination } from '../examination.js';
import type { Fault } from '../fault.js';

/** As shares of the target. A coupling is missing below the first, if it is surely below the second. */
const MISSING = { share: 0.2, surelyBelow: 0.35 };
/** In standard deviations, for that and for a wrong sign. */
const SURE_SIGMAS = 2;
/** A weaker coupling than this is of the size of a stray, and a sound unit may lack it. */
const LEAST_TARGET = 0.025;
/** If more than this share of the couplings seem to be broken, it is another filter. */
const MOST_BROKEN = 0.25;

const ON_THE_MAIN_LINE =
  'A resonator beside it that is shorted, or far out, can look the same: turn each one’s screw, and see whether the sweep follows.';

export function brokenCouplings({ extraction, design }: Examination): Fault[] {
  if (!describesUnit(extraction)) return [];
  const { matrix, sigma, alternatives, ambiguity } = extraction;
  // With a stray as strong as a coupling, the filter is built otherwise than its design says, and nothing need be broken.
  const strays = design.entries.slice(design.designed).filter(([i, j]) => i !== j && !design.nodes);
  if (
    strays.some(
      ([i, j]) => Math.abs(matrix[i][j]) - SURE_SIGMAS * sigma[i][j] > LEAST_TARGET + Math.abs(design.target[i][j]),
    )
  )
    return [];
  const plausible = [matrix, ...(ambiguity?.plausible ?? []).map((k) => alternatives[k])];
  const couplings = designedEntries(design).filter(([i, j]) => i !== j && Math.abs(design.target[i][j]) > LEAST_TARGET);
  const faults = couplings.flatMap(([i, j]): Fault[] => {
    const target = design.target[i][j];
    const [share, doubt] = [
      Math.max(...plausible.map((each) => each[i][j] / target)),
      (SURE_SIGMAS * sigma[i][j]) / Math.abs(target),
    ];
    if (!(share < MISSING.share && share + doubt < MISSING.surelyBelow)) return [];
    const where = entryName([i, j], design);
    const sizes = `it measures ${significant(matrix[i][j], 2)}, and should be ${significant(target, 2)}`;
    // Only the product of the signs around a loop shows in a sweep.
    const isReversed = share + doubt < -MISSING.share / 2;
    const text = isReversed
      ? `Coupling ${where} has the wrong sign: ${sizes}. Look for a loop in place of a probe, or one that is turned round, there or elsewhere on the same ring of couplings.`
      : `Coupling ${where} is missing: ${sizes}. Look for a probe, a loop or an iris that is absent or loose, or check that this is the design of this filter.`;
    if (!isReversed && Math.abs(target) > TRUST.mainCoupling * entryScaleOf(design))
      return [{ kind: 'coupling', where, text: `${text} ${ON_THE_MAIN_LINE}`, sureness: 'possible' }];
    return [{ kind: 'coupling', where, text, sureness: share + 2 * doubt < MISSING.surelyBelow ? 'sure' : 'likely' }];
  });
  return faults.length > Math.max(1, MOST_BROKEN * couplings.length) ? [] : faults;
}
