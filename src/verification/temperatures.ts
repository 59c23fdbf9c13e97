/** Several sweeps of one unit, at stated temperatures, as one verdict. */
import type { Design } from '../design/design.js';
import { resonanceHz } from '../circuit/frequency-map.js';
import { isGrave } from '../diagnosis/fault.js';
import { mean, slopeOf, sortedBy } from '../numeric/arrays.js';
import { unjudged } from './limit-result.js';
import type { Verdict } from './verdict.js';

/** What a stated temperature may be. */
export const TEMPERATURES_C = [-273, 1000] as const;

export interface AtTemperature {
  readonly temperatureC: number;
  readonly verdict: Verdict;
  /** Why the sweep no longer stands for the unit, if it does not. */
  readonly doubt?: string;
}

/** `plain` is that of a further sweep, at no stated temperature. */
export function verdictOver(all: readonly AtTemperature[], plain?: Verdict): Verdict {
  const named = sortedBy(all, ({ temperatureC }) => temperatureC).flatMap(({ temperatureC, verdict, doubt }) =>
    verdict.limits.map((result) => ({
      ...(doubt === undefined ? result : unjudged(result, doubt)),
      name: `${result.name} at ${temperatureC} °C`,
    })),
  );
  const limits = [...(plain?.limits ?? []), ...named];
  const warnings = [...(plain?.warnings ?? []), ...all.flatMap(({ verdict }) => verdict.warnings)];
  const faults = [...(plain?.faults ?? []), ...all.flatMap(({ verdict }) => verdict.faults)];
  return {
    pass: limits.every(({ pass }) => pass) && !faults.some(isGrave),
    limits,
    faults,
    warnings: [...new Set(warnings)],
  };
}

export const withoutTemperature = (name: string): string => name.replace(/ at \S+ °C$/, '');

/** The slope of the resonators' mean frequency. Null without trusted fits at two temperatures. */
export function driftPpmPerC(
  design: Design,
  fits: readonly { readonly temperatureC?: number; readonly values: readonly number[] | null }[],
): number | null {
  const known = fits.filter(({ values }) => values !== null);
  if (new Set(known.map(({ temperatureC }) => temperatureC)).size < 2) return null;
  // The sum of the diagonal is the same in all the matrices that fit one sweep.
  const hz = known.map(({ values }) => resonanceHz(design, mean(values!.slice(0, design.order))));
  const degrees = known.map(({ temperatureC }) => temperatureC!);
  return (1e6 * slopeOf(degrees, hz)) / design.centerHz;
}
