/** The equiripple filter that a measured one was meant to be: its bands, its zeros, its return loss and its Q. */
import type { RationalModel } from '../extraction/rational/rational-model.js';
import type { CouplingMatrix } from '../circuit/coupling-matrix.js';
import type { Band } from '../circuit/frequency-map.js';
import { response } from '../circuit/response.js';
import { clamp, linspace, mean, minBy, range, sortedBy, sum, sumOfSquares } from '../numeric/arrays.js';
import { complex, type Complex } from '../numeric/complex.js';
import { magnitudes } from '../numeric/complex-vector.js';
import { synthesize } from '../synthesis/synthesize.js';

/** All in Ω of the rough band. */
export interface Ideal {
  readonly bands: readonly Band[];
  readonly orders: readonly number[];
  readonly zeros: readonly Complex[];
  readonly returnLossDb: number;
}

const GRID = linspace(-2.5, 2.5, 2001);
/** |S21| without loss: at the edge of one band and of one among several, where the stopbands may be shallow, and in a dip that parts two. */
const LEVELS = { edge: 0.5, edgeOfSeveral: 0.85, between: 0.25 };
/** Between two zeros a filter may pass again, over less than this share of its widest band. */
const NARROWEST_SHARE = 0.25;
/** As a share of where it passes, how far within that a band's edge can lie: of one band, and of one among several. */
const MOST_INSET = [0.45, 0.18];
/** Filters are specified within these, and a predistorted one is given the least. */
const RETURN_LOSS_DB = { least: 16, usual: 21, most: 26 };
/** A zero that is farther off shapes the passband no more than a stray does, and one deeper in the plane is none of the filter's. */
const ZERO = { farthest: 3, farthestOfSeveral: 1.4, mostImaginary: 1.1, offAxis: 0.12, clearance: 0.03 };

/** Where a lossless filter passes. With `isOne`, from the first such place to the last. */
export function passing(matrix: CouplingMatrix, isOne = false): Band[] {
  const sizes = magnitudes(response(matrix, 1e-6, GRID)[1]);
  const bands: [number, number][] = [];
  let least = 0;
  GRID.forEach((omega, k) => {
    least = Math.min(least, sizes[k]);
    if (sizes[k] < LEVELS[isOne ? 'edge' : 'edgeOfSeveral']) return;
    if (bands.length === 0 || (least < LEVELS.between && !isOne)) bands.push([omega, omega]);
    [bands.at(-1)![1], least] = [omega, 1];
  });
  const widest = Math.max(...bands.map(([low, high]) => high - low));
  return bands.filter(([low, high]) => high - low >= NARROWEST_SHARE * widest);
}

/** The mean of |S11|² over the middle of the bands, as a return loss. */
export function meanReturnLossDb(matrix: CouplingMatrix, bands: readonly Band[]): number {
  const omega = Float64Array.from(
    bands.flatMap(([low, high]) => [...linspace(0.85 * low + 0.15 * high, 0.15 * low + 0.85 * high, 100)]),
  );
  return -10 * Math.log10(sumOfSquares(magnitudes(response(matrix, 1e-6, omega)[0])) / omega.length);
}

/** Of a fit's zeros, those that a filter can be designed to have: on the axis outside its bands, or in pairs across it. */
export function designedZeros(found: readonly Complex[], loss: number, bands: readonly Band[]): Complex[] {
  const left = sortedBy(
    found.map(({ re, im }) => complex(re, im - loss)),
    ({ im }) => -Math.abs(im),
  ).filter(
    ({ re, im }) =>
      Math.abs(re) < (bands.length > 1 ? ZERO.farthestOfSeveral : ZERO.farthest) && Math.abs(im) < ZERO.mostImaginary,
  );
  const isOutside = (omega: number): boolean => bands.every(([low, high]) => omega < low || omega > high);
  const zeros: Complex[] = [];
  for (let zero; (zero = left.shift());) {
    const { re, im } = zero;
    const partner = minBy(left, (other) => Math.hypot(other.re - re, other.im + im)) as Complex | undefined;
    if (
      Math.abs(im) > ZERO.offAxis / 2 &&
      partner &&
      Math.hypot(partner.re - re, partner.im + im) < 0.6 * Math.abs(im)
    ) {
      left.splice(left.indexOf(partner), 1);
      const [middle, depth] = [(re + partner.re) / 2, Math.abs(im - partner.im) / 2];
      // Two zeros that are close on the axis leave it as a pair when the filter is a little off tune.
      const isSplit = isOutside(middle) && depth < 3 * ZERO.offAxis;
      if (!isSplit && bands.length > 1 && isOutside(middle)) continue;
      zeros.push(
        ...[-1, 1].map((way) =>
          isSplit ? complex(middle + (way * ZERO.clearance) / 2) : complex(middle, way * depth),
        ),
      );
    } else if (Math.abs(im) < ZERO.offAxis * Math.max(1, re * re) && isOutside(re)) zeros.push(complex(re));
  }
  return sortedBy(zeros, ({ re }) => re);
}

/** Each pole belongs to the band that it is nearest to. */
export function ordersOf({ modes }: RationalModel, bands: readonly Band[]): number[] {
  const own = modes.map(({ pole }) =>
    minBy(range(0, bands.length), (k) => Math.max(bands[k][0] - pole.re, pole.re - bands[k][1])),
  );
  return bands.map((_, k) => own.filter((band) => band === k).length);
}

const portStrength = (matrix: CouplingMatrix): number => sum([matrix[0], matrix.at(-1)!].map(sumOfSquares));

const matrixOf = (ideal: Ideal): CouplingMatrix =>
  synthesize({ ...ideal, method: 'equiripple', equalize: false, topology: 'transversal' }).matrix;

/** Its bands are moved until it passes where the measured filter does, for as long as they stay apart. */
function passingAt(edges: readonly Band[], start: Ideal): Ideal {
  return range(0, 4).reduce((ideal) => {
    const own = passing(matrixOf(ideal), edges.length === 1);
    if (own.length !== edges.length) return ideal;
    const bands = ideal.bands.map((band, k): Band => {
      // A short filter passes far beyond its band, and that edge moves so many times as far as the band's.
      const scale = Math.min(1, (band[1] - band[0]) / (own[k][1] - own[k][0]));
      const shift = mean(edges[k]) - mean(own[k]);
      const [low, high] = band.map((omega, side) => {
        const step = shift + scale * (edges[k][side] - own[k][side] - shift);
        const way = 2 * side - 1;
        const room = Math.min(
          ...ideal.zeros.flatMap(({ re, im }) => (im === 0 && way * (re - omega) > 0 ? [way * (re - omega)] : [])),
        );
        const moved = omega + way * clamp(way * step, (band[0] - band[1]) / 4, room - ZERO.clearance / 2);
        // A band with less ripple than the others passes far beyond its edges, and would shrink to nothing.
        return (
          way *
          Math.max(
            way * moved,
            way * edges[k][side] - MOST_INSET[Number(edges.length > 1)] * (edges[k][1] - edges[k][0]),
          )
        );
      });
      return [low, high];
    });
    return { ...ideal, bands };
  }, start);
}

/** Its return loss is the one that needs the measured port couplings, which no detuning changes. */
export function idealFor(
  measured: CouplingMatrix,
  edges: readonly Band[],
  orders: readonly number[],
  zeros: readonly Complex[],
): Ideal {
  const bands = edges.map(([low, high]): Band => [0.94 * low + 0.06 * high, 0.06 * low + 0.94 * high]);
  const { least, usual, most } = RETURN_LOSS_DB;
  const middle = passingAt(edges, { bands, orders, zeros, returnLossDb: usual });
  const [strength, own] = [measured, matrixOf(middle)].map(portStrength);
  const endDb = strength < own ? least : most;
  const end = portStrength(matrixOf(passingAt(edges, { ...middle, returnLossDb: endDb })));
  const share = clamp((strength - own) / (end - own), 0, 1);
  return passingAt(edges, { ...middle, returnLossDb: Math.round(usual + share * (endDb - usual)) });
}

/** A filter that is far off tune passes nowhere, or anywhere. Its band is where its resonators are, and as wide as its ports are coupled for. */
export function idealOfCouplings(measured: CouplingMatrix, zeros: readonly Complex[]): Ideal {
  const order = measured.length - 2;
  const usual = { bands: [[-1, 1] as Band], orders: [order], zeros: [], returnLossDb: RETURN_LOSS_DB.usual };
  const half = portStrength(measured) / portStrength(matrixOf(usual));
  const centre = -mean(range(1, order + 1).map((k) => measured[k][k]));
  const outside = zeros.filter(({ re, im }) => im !== 0 || Math.abs(re - centre) > (1 + ZERO.clearance) * half);
  return { ...usual, bands: [[centre - half, centre + half]], zeros: outside };
}
