/**
 * Bad readings, such as stale points or a burst of interference. Least squares would bend the matrix to them, so they get
 * no weight at all: the loss is a skipped square.
 */
import { range } from '../numeric/arrays.js';
import type { ComplexVector } from '../numeric/complex-vector.js';
import { scratchVector } from '../numeric/scratch.js';
import { subset, type FitData } from './fit-data.js';
import { fourthDifference, roughness } from './posterior/residual.js';

/** What one point adds to the five fourth differences that it is part of. */
const PATTERN = [1, -4, 6, -4, 1];
const PATTERN_POWER = 70;
/** A point is wild if it is off its neighbours' curve by this many times the trace's noise, and by −54 dB or more. */
const LEAST_ERROR = { noises: 8, size: 0.002 };
/** And if it alone explains all but this share of the roughness around it. A narrow mode bends its neighbours too. */
const MOST_LEFT = 0.03;
/** If more of the points than this seem wild, the sweep is too coarse to tell. */
const MOST_SHARE = 0.03;

function wildIn(values: ComplexVector): number[] {
  const { re, im } = scratchVector(Math.max(0, values.re.length - 4));
  for (let k = 0; k < re.length; k++) {
    re[k] = fourthDifference(values.re, k);
    im[k] = fourthDifference(values.im, k);
  }
  const suspects: { point: number; error: number }[] = [];
  for (let first = 0; first + PATTERN.length <= re.length; first++) {
    if (Math.abs(re[first + 2]) + Math.abs(im[first + 2]) < LEAST_ERROR.size) continue;
    let alongRe = 0,
      alongIm = 0,
      power = 0;
    for (let m = 0; m < PATTERN.length; m++) {
      alongRe += PATTERN[m] * re[first + m];
      alongIm += PATTERN[m] * im[first + m];
      power += re[first + m] ** 2 + im[first + m] ** 2;
    }
    const explained = (alongRe ** 2 + alongIm ** 2) / PATTERN_POWER;
    if (explained > (1 - MOST_LEFT) * power && explained > PATTERN_POWER * LEAST_ERROR.size ** 2)
      suspects.push({ point: first + 4, error: Math.sqrt(explained / PATTERN_POWER) });
  }
  if (suspects.length === 0) return [];
  const noise = roughness([values]);
  return suspects.filter(({ error }) => error > LEAST_ERROR.noises * noise).map(({ point }) => point);
}

/** The data without its wild points, and the Ω of each that was left out. */
export function withoutWildPoints(data: FitData): { data: FitData; wild: number[] } {
  const { omega, traces } = data;
  const wild = new Set(traces.flatMap(({ values }) => wildIn(values)));
  if (wild.size === 0 || wild.size > MOST_SHARE * omega.length) return { data, wild: [] };
  const points = range(0, omega.length);
  return {
    data: subset(
      data,
      points.filter((k) => !wild.has(k)),
    ),
    wild: points.filter((k) => wild.has(k)).map((k) => omega[k]),
  };
}
