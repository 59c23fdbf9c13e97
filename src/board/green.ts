/**
 * The static Green's functions of a grounded substrate and its cover, as sums of Gaussians: 1/r = (2/√π)∫exp(−r²t²)dt, by the trapezoid
 * rule in log t. A Gaussian is a product of one in x and one in y, so its mean over two rectangles is too, and one
 * formula serves near and far, a sheet and its images alike.
 */
import type { Cover, Substrate } from '../design/board.js';
import { range, sum } from '../numeric/arrays.js';
import { products, separableSums, symmetricSolver, type Factor } from '../numeric/dense.js';
import { paddedRows } from '../numeric/gram.js';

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
/** It keeps neighbouring terms of a cover from cancelling each other. */
const RIDGE = 1e-7;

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

/** For u below `FADED`. */
function tail(u: number): number {
  const k = Math.floor(u * PER_UNIT);
  const x = u * PER_UNIT - k;
  const rise = TAIL[2 * k + 2] - TAIL[2 * k];
  const first = TAIL[2 * k + 1] / PER_UNIT;
  const last = TAIL[2 * k + 3] / PER_UNIT;
  return TAIL[2 * k] + x * (first + x * (3 * rise - 2 * first - last + x * (first + last - 2 * rise)));
}

/**
 * What a cover adds to each term's weight. `added` is the change of the Green's function for a wave along the board, by its
 * wavenumber, where 1/r is 1. The terms are fitted to that.
 */
function weightsFor(added: (perMm: number) => number, rates: readonly number[]): Float64Array {
  const waves = range(0, 3 * rates.length + 6).map((k) => 0.3 * rates[0] * Math.exp((RATE_STEP * k) / 3));
  const shapes = rates.map((t) => Float64Array.from(waves, (k) => (k / (2 * t)) * Math.exp(-((k / (2 * t)) ** 2))));
  const normal = products(shapes, shapes);
  normal.forEach((row, k) => (row[k] += RIDGE));
  return symmetricSolver(normal)(products([Float64Array.from(waves, added)], shapes)[0]).map(
    (own, k) => own * rates[k],
  );
}

/** For charges and for currents: the layers below the copper and those above, as lines that end in a short, side by side. */
function spectraOf({ permittivity, heightMm }: Substrate, { lidMm = Infinity, mask }: Cover, k: number): number[] {
  const { thicknessMm = 0, permittivity: own = 1 } = mask ?? {};
  const [below, air, through] = [heightMm, lidMm - thicknessMm, thicknessMm].map((mm) => Math.tanh(k * mm));
  const above = (own * (1 + own * through * air)) / (own * air + through);
  return [2 / (permittivity / below + above), 2 / (1 / below + 1 / Math.tanh(k * lidMm))];
}

/** `finestMm` is the smallest detail that matters. The first is for charges and the second for currents. */
export function greensOf(substrate: Substrate, finestMm: number, cover: Cover = {}): Green[] {
  const { permittivity, heightMm } = substrate;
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
  const bare = [
    weighted((t) => (2 * (1 - (1 + reflection) * images(t))) / (1 + permittivity)),
    weighted((t) => 1 - image(t, 1)),
  ];
  if (!cover.lidMm && !cover.mask) return bare;
  return bare.map(({ weights }, kind) => {
    const added = weightsFor((k) => spectraOf(substrate, cover, k)[kind] - spectraOf(substrate, {}, k)[kind], rates);
    return { rates, weights: weights.map((weight, k) => weight + added[k]) };
  });
}

export const scaled = ({ rates, weights }: Green, factor: number): Green => ({
  rates,
  weights: weights.map((weight) => factor * weight),
});

/** The spans' distinct edges, and which two each span has. */
function edgesOf(spans: readonly Span[]): { edges: number[]; ends: number[] } {
  const edges = [...new Set(spans.flat())];
  return { edges, ends: spans.flat().map((edge) => edges.indexOf(edge)) };
}

/** Those of `meansOver`: the tails between edges, and the means in x and in y. */
const buffers = [0, 1, 2].map(() => new Float64Array(0));

function cleared(buffer: number, length: number): Float64Array {
  if (buffers[buffer].length < length) buffers[buffer] = new Float64Array(2 * length);
  return buffers[buffer].subarray(0, length).fill(0);
}

/** By span of `a`, span of `b` and term: the mean of the term's Gaussian over the two. It holds until the axis's next. */
function meansOver(axis: number, a: readonly Span[], b: readonly Span[], { rates, weights }: Green): Float64Array {
  const [terms, first, second] = [paddedRows(rates.length), edgesOf(a), edgesOf(b)];
  const width = second.edges.length * terms;
  const tails = cleared(2, first.edges.length * width);
  for (let i = 0; i < first.edges.length; i++) {
    for (let j = 0; j < second.edges.length; j++) {
      const apart = Math.abs(first.edges[i] - second.edges[j]);
      for (let k = 0; k < rates.length && apart * rates[k] < FADED; k++)
        tails[i * width + j * terms + k] = tail(apart * rates[k]);
    }
  }
  // A term's weight goes with its mean in x.
  const scales = Float64Array.from(rates, (t, k) => (axis === 0 ? weights[k] : 1) / (2 * t * t));
  const means = cleared(axis, a.length * b.length * terms);
  for (let i = 0, at = 0; i < a.length; i++) {
    const low = first.ends[2 * i] * width;
    const high = first.ends[2 * i + 1] * width;
    for (let j = 0; j < b.length; j++, at += terms) {
      const left = second.ends[2 * j] * terms;
      const right = second.ends[2 * j + 1] * terms;
      const overlap = 2 * Math.sqrt(Math.PI) * Math.max(0, Math.min(a[i][1], b[j][1]) - Math.max(a[i][0], b[j][0]));
      const perArea = 1 / ((a[i][1] - a[i][0]) * (b[j][1] - b[j][0]));
      for (let k = 0; k < scales.length; k++) {
        const across = tails[high + left + k] + tails[low + right + k];
        const along = tails[high + right + k] + tails[low + left + k];
        means[at + k] = (overlap * rates[k] + across - along) * scales[k] * perArea;
      }
    }
  }
  return means;
}

/** The mean of the Green's function between each patch of `a` and each of `b`. No two are nearer than `apartMm`. */
export function interactions(green: Green, a: Patches, b: Patches, apartMm = 0): Float64Array[] {
  const rates = green.rates.filter((t) => t * apartMm < FADED);
  const factor = (axis: number): Factor => ({
    table: meansOver(axis, a.spans[axis], b.spans[axis], { ...green, rates }),
    width: b.spans[axis].length,
    rows: a.indices[axis],
    columns: b.indices[axis],
  });
  return separableSums(factor(0), factor(1), paddedRows(rates.length));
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
