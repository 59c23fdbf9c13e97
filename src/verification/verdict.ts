import { isTrusted, type Extraction } from '../extraction/extraction.js';
import { entryLabel, isResonator } from '../filter/coupling-matrix.js';
import { designedEntries, type Design, type Limits } from '../filter/design.js';
import { deviation, deviationSize, deviationUnit } from '../filter/deviation.js';
import { limitsOf } from '../filter/limits.js';
import { minBy } from '../numeric/arrays.js';
import { inSystem } from '../sweep/renormalize.js';
import type { Sweep } from '../sweep/sweep.js';
import { judged, unjudged, type LimitResult, type Requirement } from './limit-result.js';
import { traceResults } from './trace-limits.js';

export interface Verdict {
  /** Only if every limit could be judged, and holds. */
  readonly pass: boolean;
  readonly limits: LimitResult[];
}

/** The extraction matters only to a design with tolerances on its matrix. Without one, those do not pass. */
export function verdictOf(
  sweep: Sweep,
  design: Design,
  extraction: Extraction | null,
  limits: Limits = limitsOf(design),
): Verdict {
  const results = [
    ...traceResults(inSystem(sweep, design.impedanceOhm), design, limits),
    ...matrixResults(design, limits, extraction),
  ];
  return { pass: results.every(({ pass }) => pass), limits: results };
}

export function hasMatrixLimits({ limits }: Design): boolean {
  return limits.resonatorHz !== undefined || limits.couplingPercent !== undefined;
}

function matrixResults(
  design: Design,
  { resonatorHz, couplingPercent }: Limits,
  extraction: Extraction | null,
): LimitResult[] {
  return [resonatorHz && resonatorHz / 1e6, couplingPercent].flatMap((limit, couplings) => {
    if (!limit) return [];
    const entries = designedEntries(design).filter((entry) => isResonator(entry) === !couplings);
    const requirement: Requirement = {
      name: couplings ? 'coupling tolerance' : 'resonator tolerance',
      bound: 'max',
      limit,
      unit: deviationUnit(entries[0]),
    };
    if (!extraction || !isTrusted(extraction)) return [unjudged(requirement, 'the fit is not trusted')];
    if (extraction.ambiguity?.withheld.length) return [unjudged(requirement, 'more than one matrix fits')];
    const errors = entries.map((entry) => {
      const [i, j] = entry;
      return {
        entry,
        size: Math.abs(deviation(design, entry, extraction.matrix[i][j], design.target[i][j])),
        doubt: 2 * deviationSize(design, entry, extraction.sigma[i][j]),
      };
    });
    const worst = minBy(errors, ({ size }) => -size);
    const result = { ...judged(requirement, worst.size, null), note: entryLabel(worst.entry, design.order) };
    const unsure = errors.find(({ size, doubt }) => size + doubt > limit);
    return [
      result.pass && unsure
        ? { ...result, pass: false, note: `${entryLabel(unsure.entry, design.order)} is too uncertain to tell` }
        : result,
    ];
  });
}
