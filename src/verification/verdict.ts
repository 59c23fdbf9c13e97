import type { Diagnosed } from '../diagnosis/diagnosis.js';
import { isGrave, type Fault } from '../diagnosis/fault.js';
import { isTrusted, type Extraction } from '../extraction/extraction.js';
import { doubtAboutConnection } from '../extraction/trust/trust.js';
import { entryLabel } from '../circuit/coupling-matrix.js';
import type { Design } from '../design/design.js';
import { deviation, deviationSize } from '../design/deviation.js';
import { minBy } from '../numeric/arrays.js';
import { inSystem } from '../sweep/renormalize.js';
import { has, type Sweep } from '../sweep/sweep.js';
import { allowedFor } from './allowances.js';
import { judged, unjudged, type LimitResult } from './limit-result.js';
import { tolerancesOf, traceLimitsOf } from './limits.js';

export interface Verdict {
  /** Only if every limit could be judged and holds, and no fault stands in the way. */
  readonly pass: boolean;
  readonly limits: LimitResult[];
  readonly faults: Fault[];
  readonly warnings: string[];
}

const PASSBAND_ALONE =
  'The sweep does not reach the stopbands, so it cannot tell this filter from a through line. Widen it.';

/** The extraction brings the faults, and the matrix. Without one, tolerances on the matrix do not pass. */
export function verdictOf(sweep: Sweep, design: Design, extraction: Diagnosed | null): Verdict {
  const { results: ofTraces, faults } = allowedFor(inSystem(sweep, design.impedanceOhm), design, extraction);
  const results = [...ofTraces, ...matrixResults(design, extraction)];
  const rejects = traceLimitsOf(design).some(
    ({ kind, name }) =>
      ['isolation', 'rejection', 'stopband'].includes(kind) && results.some((result) => result.name === name),
  );
  return {
    pass: results.every(({ pass }) => pass) && !faults.some(isGrave),
    limits: results,
    faults,
    warnings: rejects || !has(sweep, 'S21') ? [] : [PASSBAND_ALONE],
  };
}

/** With the faults that keep the unit from passing. */
export const failedLimits = ({ limits, faults }: Verdict): string[] => [
  ...new Set(faults.filter(isGrave).map(({ kind }) => `fault: ${kind}`)),
  ...limits.flatMap(({ name, pass }) => (pass ? [] : name)),
];

/** Over the bands and the ports that were measured. */
export function worstReturnLossOf({ limits }: Verdict): number | null {
  const values = limits.flatMap(({ name, value }) => (name.startsWith('return loss') && value !== null ? value : []));
  return values.length > 0 ? Math.min(...values) : null;
}

function matrixResults(design: Design, extraction: Extraction | null): LimitResult[] {
  return tolerancesOf(design).flatMap(({ rows, ...requirement }) => {
    const { limit } = requirement;
    const entries = rows.map((row) => design.entries[row]);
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
    const result = { ...judged(requirement, worst.size, null), note: entryLabel(worst.entry, design) };
    const unsure = errors.find(({ size, doubt }) => size + doubt > limit);
    if (!unsure || errors.some(({ size, doubt }) => size - doubt > limit)) return [result];
    const note = `${entryLabel(unsure.entry, design)} is too uncertain to tell`;
    return [{ ...result, pass: false, margin: result.pass ? result.margin : null, note }];
  });
}

/** Open cables, or a through line. A sweep of a good filter's passband alone looks like the second, and is not taken for it. */
export function isPlainlyNoFilter(sweep: Sweep, design: Design): boolean {
  const reflections = (['S11', 'S22'] as const).filter((name) => has(sweep, name)).map((name) => sweep.s[name]);
  const kind =
    has(sweep, 'S21') &&
    reflections.length > 0 &&
    doubtAboutConnection(sweep.s.S21, reflections, sweep.frequencyHz)?.kind;
  return kind === 'open' || (kind === 'through' && !verdictOf(sweep, design, null).warnings.includes(PASSBAND_ALONE));
}

/** The same, or one cable is off: nothing passes, and nothing resonates at one of the ports. */
export function isUnplugged(sweep: Sweep, design: Design): boolean {
  const isOpenAt = (name: 'S11' | 'S22'): boolean =>
    has(sweep, name) && doubtAboutConnection(sweep.s.S21, [sweep.s[name]], sweep.frequencyHz)?.kind === 'open';
  return has(sweep, 'S21') && (isOpenAt('S11') || isOpenAt('S22') || isPlainlyNoFilter(sweep, design));
}
