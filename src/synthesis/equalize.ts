import { Matrix, solve } from 'ml-matrix';
import { InputError } from '../errors.js';
import { isolationBands, type Band } from '../circuit/frequency-map.js';
import { largest, linspace, mean, minBy, range, sumOfSquares } from '../numeric/arrays.js';
import { complex, type Complex } from '../numeric/complex.js';
import { minimize, normalEquations } from '../numeric/least-squares.js';
import { equiripple, logRatio, peakJacobian, type Ripple } from './equiripple.js';

export interface Shape {
  readonly zeros: readonly Complex[];
  readonly ripple: Ripple;
}

/** Weights, per neper or per unit of a zero's coordinate: levels must agree, isolation should stay, zeros may move. */
const LEVEL_WEIGHTS = [10, 300];
const ISOLATION_WEIGHT = 3;
const MOVE_WEIGHT = 0.3;

/** The weakest point of each gap between bands, and how far log|F/P| there is above the passbands' level. */
export function isolations(bands: readonly Band[], { zeros, ripple }: Shape): { omega: number; nepers: number }[] {
  const roots = ripple.roots.flat();
  return isolationBands(bands).map(([low, high]) => {
    const omega = minBy([...linspace(low, high, 25)], (point) => logRatio(roots, zeros, point));
    return { omega, nepers: logRatio(roots, zeros, omega) - largest(ripple.levels) };
  });
}

/** A zero's position, and its derivative, along a coordinate that starts at 0 and cannot leave its stopband. */
function track(bands: readonly Band[], zero: number): (x: number) => [position: number, slope: number] {
  const low = bands.findLast(([, edge]) => edge < zero)?.[1];
  const high = bands.find(([edge]) => edge > zero)?.[0];
  if (low === undefined || high === undefined) {
    const edge = low ?? high ?? 0;
    return (x) => [edge + (zero - edge) * Math.exp(x), (zero - edge) * Math.exp(x)];
  }
  return (x) => {
    const part = 1 / (1 + ((high - zero) / (zero - low)) * Math.exp(-x));
    return [low + (high - low) * part, (high - low) * part * (1 - part)];
  };
}

/** Moves the real zeros as little as it can, until all bands have one level. Null if that cannot be reached. */
export function equalize(bands: readonly Band[], orders: readonly number[], given: readonly Complex[]): Shape | null {
  const fixed = given.filter(({ im }) => im !== 0);
  const tracks = given.filter(({ im }) => im === 0).map(({ re }) => track(bands, re));
  let shape: Shape = { zeros: given, ripple: equiripple(bands, orders, given) };
  const floor = Math.min(...isolations(bands, shape).map(({ nepers }) => nepers));
  const shapeAt = (x: Float64Array): Shape => {
    const zeros = [...tracks.map((position, k) => complex(position(x[k])[0])), ...fixed];
    return { zeros, ripple: equiripple(bands, orders, zeros, shape.ripple.roots) };
  };
  const residuals = (x: Float64Array, at: Shape, weight: number): number[] => [
    ...at.ripple.levels.map((level) => weight * (level - mean(at.ripple.levels))),
    ...isolations(bands, at).map(({ nepers }) => ISOLATION_WEIGHT * Math.min(0, nepers - floor)),
    ...x.map((move) => MOVE_WEIGHT * move),
  ];
  const columns = (x: Float64Array, weight: number): number[][] => {
    const { ripple, zeros } = shape;
    const roots = ripple.roots.flat();
    const gaps = isolations(bands, shape);
    const pulls = new Matrix(ripple.peaks.flat().map((top) => tracks.map((_, k) => 1 / (zeros[k].re - top))));
    const follows = solve(peakJacobian(ripple), pulls);
    return tracks.map((position, k) => {
      const moves = follows.getColumn(k);
      const levels = moves.slice(roots.length);
      const isolationSlope = (omega: number): number =>
        roots.reduce((total, root, r) => total + moves[r] / (root - omega), 1 / (omega - zeros[k].re) - mean(levels));
      const slope = position(x[k])[1];
      return [
        ...levels.map((level) => slope * weight * (level - mean(levels))),
        ...gaps.map(({ omega, nepers }) => (nepers < floor ? slope * ISOLATION_WEIGHT * isolationSlope(omega) : 0)),
        ...range(0, x.length).map((other) => (other === k ? MOVE_WEIGHT : 0)),
      ];
    });
  };

  let x: Float64Array = new Float64Array(tracks.length);
  for (const weight of tracks.length > 0 ? LEVEL_WEIGHTS : []) {
    const problem = {
      cost(trial: Float64Array): number {
        try {
          return trial.every((move) => Math.abs(move) < 6)
            ? sumOfSquares(residuals(trial, shapeAt(trial), weight))
            : Infinity;
        } catch (error) {
          if (error instanceof InputError) return Infinity;
          throw error;
        }
      },
      linearize(point: Float64Array): ReturnType<typeof normalEquations> {
        shape = shapeAt(point);
        return normalEquations(columns(point, weight), residuals(point, shape, weight));
      },
    };
    x = minimize(problem, x, { iterations: 60, tolerance: (cost) => 1e-3 * cost + 1e-6 }).x;
  }
  shape = shapeAt(x);
  return largest(shape.ripple.levels) - Math.min(...shape.ripple.levels) < 1e-3 ? shape : null;
}
