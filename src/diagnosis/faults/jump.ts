/** A filter that changed while it was swept. Its traces jump at one frequency, and are smooth on both sides. */
import { throughFeeds } from '../../extraction/extraction.js';
import { fourthDifference, roughness } from '../../extraction/posterior/residual.js';
import { traceIndex } from '../../sweep/trace.js';
import { quantile, range, sortedBy, sum } from '../../numeric/arrays.js';
import { addScaled } from '../../numeric/dense.js';
import { formatHz, significant } from '../../sweep/units.js';
import { misfitOf, natsFor, type Explainer } from '../examination.js';

/** On each side. A parabola through them leaves three numbers to tell how smooth it is. */
const POINTS = 6;
/** Orthonormal polynomials on those points, and what each comes to half a step past the last. */
const PARABOLA = [
  [1, 1, 1, 1, 1, 1, 1],
  [-5, -3, -1, 1, 3, 5, 6],
  [5, -1, -4, -4, -1, 5, 9.125],
].map((own) => own.map((value) => value / Math.hypot(...own.slice(0, POINTS))));
/** A smaller jump moves a return loss of 20 dB by under 1 dB, and an analyzer makes such where it changes bands. */
const LEAST_JUMP = 0.008;
/** A jump is this many times what the parabolas leave. The skirts of a narrow mode are not that smooth. */
const LEAST_CLEARNESS = { overNoise: 10, overBend: 20 };
const MOST_TRIED = 6;

/** From the points that lead up to a gap: the value in its middle, and the squares that are left. */
function extrapolated(values: readonly number[]): { value: number; left: number } {
  const parts = PARABOLA.map((own) => sum(values.map((value, k) => value * own[k])));
  return {
    value: sum(parts.map((part, k) => part * PARABOLA[k][POINTS])),
    left: sum(values.map((value) => value ** 2)) - sum(parts.map((part) => part ** 2)),
  };
}

/** Of the gap before each point. It shows most in the two fourth differences that have it in their middle. */
function harshnessOf(parts: readonly Float64Array[]): Float64Array {
  const harshness = new Float64Array(parts[0].length);
  for (const part of parts)
    for (let k = POINTS; k <= harshness.length - POINTS; k++)
      harshness[k] += (fourthDifference(part, k - 3) - fourthDifference(part, k - 2)) ** 2;
  return harshness;
}

export const jump: Explainer = ({ extraction, design }, data) => {
  const frequencyHz = data.x.map((x) => design.centerHz + x * design.bandwidthHz);
  const fitted = extraction.matrix && throughFeeds(extraction, design, frequencyHz);
  const traces = data.traces.map(({ values, ...path }) => {
    const own = fitted?.[traceIndex(path)];
    return own
      ? { re: addScaled(values.re.slice(), own.re, -1), im: addScaled(values.im.slice(), own.im, -1) }
      : values;
  });
  const parts = traces.flatMap(({ re, im }) => [re, im]);
  const noise = roughness(traces);
  const harshness = harshnessOf(parts);
  const least = quantile(harshness, 1 - MOST_TRIED / harshness.length);
  const harshest = range(POINTS, harshness.length - POINTS + 1).filter((k) => harshness[k] >= least);
  const gaps = sortedBy(harshest, (k) => -harshness[k]).slice(0, MOST_TRIED);
  for (const k of gaps) {
    const sides = parts.map((part) =>
      [[...part.subarray(k - POINTS, k)], [...part.subarray(k, k + POINTS)].reverse()].map(extrapolated),
    );
    const size = Math.sqrt(sum(sides.map(([before, after]) => (after.value - before.value) ** 2)) / traces.length);
    const left = sum(sides.flat().map((side) => side.left)) / (2 * traces.length * (POINTS - PARABOLA.length));
    const bend = Math.sqrt(Math.max(0, left - 2 * noise ** 2));
    if (!(size > Math.max(LEAST_JUMP, LEAST_CLEARNESS.overNoise * noise, LEAST_CLEARNESS.overBend * bend))) continue;
    const text = `The traces jump by ${significant(size, 2)} at ${formatHz(frequencyHz[k], 5)}, so something changed while they were taken. Sweep again with hands off. If the jump stays at that frequency, it is the analyzer’s: calibrate again.`;
    return [
      {
        kind: 'unsteady',
        where: '',
        name: 'a change in mid-sweep',
        text,
        nats: natsFor(Math.max(size, misfitOf(extraction)), 0, 2),
      },
    ];
  }
  return [];
};
