/** The library. All that is exported here is promised to keep working; nothing else is. */
import type { Design } from './design/design.js';
import { examine, type Diagnosed } from './diagnosis/diagnosis.js';
import { InputError } from './errors.js';
import { atCentre } from './extraction/extraction.js';
import { readDesignFile } from './project/design-file.js';
import type { Sweep } from './sweep/sweep.js';
import { analyse } from './synthesis/analyse.js';
import { synthesize as synthesizeSpecification, type Synthesis } from './synthesis/synthesize.js';
import { adviceLine, type AdviceLine } from './tuning/advice-line.js';
import { goldenOf } from './tuning/knowledge.js';
import { Tuner } from './tuning/tuner.js';
import { verdictOf, type Verdict } from './verification/verdict.js';

export { readSweep } from './project/files.js';
export { InputError };
export type { AdviceLine as Advice, Design, Diagnosed as Extraction, Sweep, Synthesis, Verdict };

/** Reads a design in YAML or JSON. */
export function loadDesign(path: string): Design {
  return readDesignFile(path).design;
}

/** The matrix and the polynomials of a design's `synthesis` key, or else of its `couplings`. */
export function synthesize(design: Design): Synthesis {
  return design.specification ? synthesizeSpecification(design.specification) : analyse(design.target, design.nodes);
}

/** Fits the design's topology to one sweep, from cold, and says what is wrong with it. */
export function extract(sweep: Sweep, design: Design): Diagnosed {
  return atCentre(examine(sweep, design), design);
}

/** What to change on the unit of this sweep. `golden` is the sweep of a good unit to tune toward. With `best`, the
 * plan is for the best response, not for the fewest moves.
 */
export function advise(
  sweep: Sweep,
  design: Design,
  options: { readonly golden?: Sweep; readonly best?: boolean } = {},
): AdviceLine {
  const { extraction, advice, verdict } = new Tuner(
    design,
    options.golden && goldenOf(options.golden, design),
    options.best ? 'best' : 'fewest',
  ).next(sweep);
  return adviceLine(extraction, advice, verdict);
}

export function verify(sweep: Sweep, design: Design): Verdict {
  return verdictOf(sweep, design, examine(sweep, design));
}
