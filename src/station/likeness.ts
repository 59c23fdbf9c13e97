/** What a filter looks like, by its traces and its fit, and whether two looks are of one filter. */
import { isTrusted, type Extraction } from '../extraction/extraction.js';
import { analyseResidual } from '../extraction/posterior/residual.js';
import type { Design } from '../design/design.js';
import { standardDeviation } from '../numeric/arrays.js';
import { magnitudes, type ComplexVector } from '../numeric/complex-vector.js';
import type { Capture } from '../sweep/capture.js';
import { namedTraces, sameFrequencies, traceNamed, type Sweep } from '../sweep/sweep.js';
import { readingOf, type Reading } from '../tuning/reading.js';
import { logOddsOfSame, SURELY_SAME, type Meanwhile } from '../tuning/same-filter.js';

/** A filter as it was last seen. The reading is that of its last trusted fit. */
export interface Likeness {
  readonly sweep: Sweep | null;
  readonly reading: Reading | null;
}

export function likenessOf(
  { capture, extraction }: { capture: Capture; extraction: Extraction },
  design: Design,
): Likeness {
  return { sweep: capture.sweep, reading: isTrusted(extraction) ? readingOf(extraction, design) : null };
}

/** A smooth difference between two sweeps that is less than this, rms, is drift. It is 0.2 dB at a return loss of 20 dB. */
const LEAST_DIFFERENCE = 0.002;
/** Traces that vary by less than this look the same on any filter that is far off tune. */
const LEAST_FEATURE = 0.05;

/** One for each pair of ports. */
const tracesOf = (sweep: Sweep): [string, ComplexVector][] => namedTraces(sweep).filter(([name]) => name[1] >= name[2]);

function isNoise(a: Sweep, b: Sweep, difference: (a: ComplexVector, b: ComplexVector) => ComplexVector): boolean {
  const shared = tracesOf(a).filter(([name]) => traceNamed(b, name));
  if (a.frequencyHz.length < 8 || shared.length === 0 || !sameFrequencies(a.frequencyHz, b.frequencyHz)) return false;
  const { rms, noise } = analyseResidual(shared.map(([name, trace]) => difference(trace, traceNamed(b, name)!)));
  return rms ** 2 <= 1.5 * noise ** 2 + LEAST_DIFFERENCE ** 2;
}

const minus = (a: Float64Array, b: Float64Array): Float64Array => a.map((value, k) => value - b[k]);

/** Nothing was touched between them. */
export const isUnchanged = (a: Sweep, b: Sweep): boolean =>
  isNoise(a, b, (one, other) => ({ re: minus(one.re, other.re), im: minus(one.im, other.im) }));

/** The same, but for the cables' phase. */
export function hasSameTraces(a: Sweep | null, b: Sweep | null): boolean {
  if (!a || !b || tracesOf(a).every(([, trace]) => standardDeviation(magnitudes(trace)) < LEAST_FEATURE)) return false;
  return isNoise(a, b, (one, other) => ({ re: minus(magnitudes(one), magnitudes(other)), im: one.im.map(() => 0) }));
}

/** The logarithm of the odds that they are one filter. Without a trusted fit of both, only the same traces tell anything. */
export function sameness(design: Design, before: Likeness, now: Likeness, meanwhile: Meanwhile): number {
  if (before.reading && now.reading) return logOddsOfSame(design, before.reading, now.reading, meanwhile);
  return hasSameTraces(before.sweep, now.sweep) ? SURELY_SAME : 0;
}
