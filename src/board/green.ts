/**
 * The static Green's functions of a grounded substrate, as sums of Gaussians: 1/r = (2/√π)∫exp(−r²t²)dt, by the trapezoid
 * rule in log t. A Gaussian is a product of one in x and one in y, so its mean over two rectangles is too, and one
 * formula serves near and far, a sheet and its images alike.
 */
import type { Substrate } from '../filter/board.js';
import { range, sum } from '../numeric/arrays.js';
import { zeroRows } from '../numeric/dense.js';

export type Span = readonly [low: number, high: number];

/** Rectangles, each of one of the spans in x and one of those in y. */
export interface Patches {
  readonly spans: readonly [x: readonly Span[], y: readonly Span[]];
  readonly indices: readonly [x: Int32Array, y: Int32Array];
}

export interface Green {
  /** t, per mm, ascending. */
  readonly rates: readonly number[];
  readonly weights: readonly number[];
}

/** In log t. It leaves a ripple of 0.1 % on the far field. */
const RATE_STEP = 0.48;
/** In heights of the substrate: fields are followed this far. */
const REACH = 60;
/** exp(−u²) is nothing beyond this. */
const FADED = 4.5;
const PER_UNIT = 128;

/** Value and slope of the second integral of 2·exp(−u²) from infinity, at each step of u. */
const TAIL = (() => {
  const table = new Float64Array(2 * (FADED * PER_UNIT + 2));
  const h = 1 / PER_UNIT;
  for (let k = FADED * PER_UNIT; k > 0; k--) {
    const [far, middle, near] = [0, 0.5, 1].map((back) => 2 * Math.exp(-(((k - back) * h) ** 2)));
    table[2 * k - 1] = table[2 * k + 1] - (h * (far + 4 * middle + near)) / 6;
    table[2 * k - 2] = table[2 * k] - h * table[2 * k + 1] + (h * h * (far + 2 * middle)) / 6;
  }
  return table;
})();

function tail(u: number): number {
  if (u >= FADED) return 0;
  const k = Math.floor(u * PER_UNIT);
  const x = u * PER_UNIT - k;
  const rise = TAIL[2 * k + 2] - TAIL[2 * k];
  const first = TAIL[2 * k + 1] / PER_UNIT;
  const last = TAIL[2 * k + 3] / PER_UNIT;
  return TAIL[2 * k] + x * (first + x * (3 * rise - 2 * first - last + x * (first + last - 2 * rise)));
}

/** `finestMm` is the smallest detail that matters. The first is for charges and the second for currents. */
export function greensOf({ permittivity, heightMm }: Substrate, finestMm: number): [Green, Green] {
  const least = 1 / (REACH * heightMm);
  const count = Math.ceil(Math.log(6 / finestMm / least) / RATE_STEP);
  const rates = range(0, count).map((k) => least * Math.exp(RATE_STEP * k));
  const reflection = (permittivity - 1) / (permittivity + 1);
  const image = (t: number, depth: number): number => Math.exp(-((2 * depth * heightMm * t) ** 2));
  const weighted = (share: (t: number) => number): Green => ({
    rates,
    // The last term also stands for all the narrower ones, which fall off geometrically.
    weights: rates.map(
      (t, k) =>
        ((2 / Math.sqrt(Math.PI)) * RATE_STEP * t * share(t)) / (k === count - 1 ? 1 - Math.exp(-RATE_STEP) : 1),
    ),
  });
  const images = (t: number): number => sum(range(0, 120).map((n) => (-reflection) ** n * image(t, n + 1)));
  return [
    weighted((t) => (2 * (1 - (1 + reflection) * images(t))) / (1 + permittivity)),
    weighted((t) => 1 - image(t, 1)),
  ];
}

export const scaled = ({ rates, weights }: Green, factor: number): Green => ({
  rates,
  weights: weights.map((weight) => factor * weight),
});

/** By span of `a`, span of `b` and term: the mean of the term's Gaussian over the two. */
function meansOver(
  a: readonly Span[],
  b: readonly Span[],
  rates: readonly number[],
  weights?: readonly number[],
): Float64Array {
  const means = new Float64Array(a.length * b.length * rates.length);
  let at = 0;
  for (const [a0, a1] of a) {
    for (const [b0, b1] of b) {
      const p = Math.abs(a1 - b0),
        q = Math.abs(a0 - b1),
        r = Math.abs(a1 - b1),
        s = Math.abs(a0 - b0);
      const overlap = 2 * Math.sqrt(Math.PI) * Math.max(0, Math.min(a1, b1) - Math.max(a0, b0));
      const area = 2 * (a1 - a0) * (b1 - b0);
      for (let k = 0; k < rates.length; k++) {
        const t = rates[k];
        const total = overlap * t + tail(p * t) + tail(q * t) - tail(r * t) - tail(s * t);
        means[at++] = (total * (weights ? weights[k] : 1)) / (area * t * t);
      }
    }
  }
  return means;
}

/** The mean of the Green's function between each patch of `a` and each of `b`. No two are nearer than `apartMm`. */
export function interactions(green: Green, a: Patches, b: Patches, apartMm = 0): Float64Array[] {
  const rates = green.rates.filter((t) => t * apartMm < FADED);
  const terms = rates.length;
  const inX = meansOver(a.spans[0], b.spans[0], rates, green.weights);
  const inY = meansOver(a.spans[1], b.spans[1], rates);
  const [columnsX, columnsY] = b.indices;
  const rows = zeroRows(a.indices[0].length, columnsX.length);
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    const rowX = a.indices[0][i] * b.spans[0].length;
    const rowY = a.indices[1][i] * b.spans[1].length;
    for (let j = 0; j < row.length; j++) {
      const x = (rowX + columnsX[j]) * terms;
      const y = (rowY + columnsY[j]) * terms;
      let total = 0;
      for (let k = 0; k < terms; k++) total += inX[x + k] * inY[y + k];
      row[j] = total;
    }
  }
  return rows;
}

export function patchesOf(rectangles: readonly (readonly [x: Span, y: Span])[]): Patches {
  const spans: [Span[], Span[]] = [[], []];
  const [x, y] = spans.map((own, axis) =>
    Int32Array.from(rectangles, (rectangle) => {
      const span = rectangle[axis];
      const known = own.findIndex(([low, high]) => low === span[0] && high === span[1]);
      return known < 0 ? own.push(span) - 1 : known;
    }),
  );
  return { spans, indices: [x, y] };
}

/** Turned to the left by so many right angles, and then moved. */
export function placed({ spans, indices }: Patches, turns: number, xMm: number, yMm: number): Patches {
  const from = turns % 2;
  const moved = (own: readonly Span[], isMirrored: boolean, by: number): Span[] =>
    own.map(([low, high]) => (isMirrored ? [by - high, by - low] : [by + low, by + high]));
  return {
    spans: [moved(spans[from], turns === 1 || turns === 2, xMm), moved(spans[1 - from], turns >= 2, yMm)],
    indices: [indices[from], indices[1 - from]],
  };
}
