/** A reflection as a sum of echoes in time, of which the early ones are kept. */
import { largest, range } from '../src/numeric/arrays.js';
import { cholesky, choleskySolve } from '../src/numeric/cholesky.js';
import { abs, add, complex, mul, polar, scale, ZERO, type Complex } from '../src/numeric/complex.js';

/** As multiples of the time that parts early from late: where echoes may lie, and the width of the gate's edge. */
const [EARLIEST, LATEST, EDGE] = [-0.5, 6.5, 1];
/** Echoes lie this much closer together than the span resolves, so that the sum holds up to the sweep's ends. */
const OVERSAMPLING = 2;
/**
 * The weights are held small, and then again so many times by their own sizes. That gathers them where the echoes are,
 * which carries the sum right beyond the sweep's ends, where the gate reaches.
 */
const [RIDGE, ROUNDS] = [1e-5, 4];
/** In cycles of that time: a wide sweep is taken in pieces, each fitted with a margin on both sides. A sweep needs the least. */
const [PIECE, MARGIN] = [16, 4];
const LEAST_CYCLES = 2;

function gateAt(share: number): number {
  const across = Math.min(1, Math.max(0, (share - 1) / EDGE + 0.5));
  return (1 + Math.cos(Math.PI * across)) / 2;
}

/** `x` is frequency times the parting time. Gives the early part at any x. */
function fitted(x: readonly number[], values: readonly Complex[]): (at: number) => Complex {
  const step = 1 / (OVERSAMPLING * (x.at(-1)! - x[0]));
  const delays = range(Math.floor(EARLIEST / step), Math.ceil(LATEST / step) + 1).map((k) => k * step);
  const n = delays.length;
  const summed = (delay: number, weightAt: (k: number) => Complex): Complex =>
    x.reduce((all, at, k) => add(all, mul(weightAt(k), polar(1 / x.length, 2 * Math.PI * at * delay))), ZERO);
  const lags = range(0, n).map((k) => summed(k * step, () => complex(1)));
  // The complex normal equations, as real ones of twice the size. Only the lower half is read.
  const normal = new Float64Array(4 * n * n);
  for (let i = 0; i < n; i++)
    for (let j = 0; j < n; j++) {
      const { re, im } = lags[Math.abs(i - j)];
      normal[i * 2 * n + j] = normal[(n + i) * 2 * n + n + j] = re;
      normal[(n + i) * 2 * n + j] = i >= j ? im : -im;
    }
  const right = delays.map((delay) => summed(delay, (k) => values[k]));
  const known = Float64Array.from([...right.map(({ re }) => re), ...right.map(({ im }) => im)]);
  let weights = delays.map(() => complex(1));
  for (let round = 0; round < ROUNDS; round++) {
    const sizes = weights.map(abs);
    const [most, held] = [largest(sizes) || 1, normal.slice()];
    for (let i = 0; i < 2 * n; i++) held[i * 2 * n + i] += RIDGE / (sizes[i % n] / most + RIDGE);
    const solved = choleskySolve(cholesky(held, 2 * n)!, known);
    weights = delays.map((_, k) => complex(solved[k], solved[n + k]));
  }
  const gated = delays.map((delay, k) => scale(weights[k], gateAt(delay)));
  return (at) => gated.reduce((all, weight, k) => add(all, mul(weight, polar(1, -2 * Math.PI * at * delays[k]))), ZERO);
}

/** Whether a sweep is wide enough to tell echoes that are `seconds` apart, and fine enough to see the late ones. */
export function resolves(frequencyHz: Float64Array, seconds: number): boolean {
  const isFine = frequencyHz.every((hz, k) => k === 0 || (hz - frequencyHz[k - 1]) * seconds * (LATEST - EARLIEST) < 1);
  return isFine && (frequencyHz.at(-1)! - frequencyHz[0]) * seconds >= LEAST_CYCLES;
}

/** The part of a reflection that comes back within `seconds`. The sweep has to resolve that time. */
export function earlyPart(frequencyHz: Float64Array, values: readonly Complex[], seconds: number): Complex[] {
  const x = Array.from(frequencyHz, (hz) => hz * seconds);
  const pieces = new Map<number, (at: number) => Complex>();
  return x.map((at) => {
    const from = x[0] + PIECE * Math.floor((at - x[0]) / PIECE);
    if (!pieces.has(from)) {
      const start = Math.min(from, x.at(-1)! - PIECE) - MARGIN;
      const near = range(0, x.length).filter((k) => x[k] >= start && x[k] <= from + PIECE + MARGIN);
      pieces.set(
        from,
        fitted(
          near.map((k) => x[k]),
          near.map((k) => values[k]),
        ),
      );
    }
    return pieces.get(from)!(at);
  });
}
