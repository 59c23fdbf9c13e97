import { expect, test } from 'vitest';
import { mean, range, standardDeviation, sumOfSquares } from '../../src/numeric/arrays.js';
import { cholesky, choleskySolve, inverseDiagonal } from '../../src/numeric/cholesky.js';
import { products, symmetricSolver } from '../../src/numeric/dense.js';
import { minimize, normalEquations } from '../../src/numeric/least-squares.js';
import { Random } from '../../src/numeric/random.js';
import { forSeeds } from '../support/property.js';

test('the Cholesky factor solves a system with a known inverse, and refuses one that is not positive', () => {
  const factor = cholesky(Float64Array.of(2, -1, 0, -1, 2, -1, 0, -1, 2), 3);
  [...choleskySolve(factor, Float64Array.of(1, 0, 0))].forEach((value, k) =>
    expect(value).toBeCloseTo([0.75, 0.5, 0.25][k], 14),
  );
  [...inverseDiagonal(factor, 3)].forEach((value, k) => expect(value).toBeCloseTo([0.75, 1, 0.75][k], 14));
  expect(cholesky(Float64Array.of(1, 2, 2, 1), 2)).toBeNull();
});

test('products are the plain sums, and solvers that take turns each undo their own matrix, at any size', () => {
  forSeeds(40, (random) => {
    const rowsOf = (count, length) => range(0, count).map(() => new Float64Array(length).map(() => random.normal()));
    const times = (rows, x) => Float64Array.from(rows, (row) => row.reduce((all, value, k) => all + value * x[k], 0));
    const near = (rows) => rows.map((row) => [...row].map((value) => expect.closeTo(value, 9)));
    const length = random.integer(1, 23);
    const [a, b] = [0, 1].map(() => rowsOf(random.integer(1, 9), length));
    const systems = [length, 120].map((size) => {
      const half = rowsOf(size, size);
      const matrix = half.map((row, i) => row.map((value, j) => value + half[j][i] + (i === j) * 5 * size * (-1) ** i));
      return { matrix, solve: symmetricSolver(matrix), x: rowsOf(1, size)[0] };
    });
    expect(products(a, b).map((row) => [...row])).toEqual(near(a.map((row) => times(b, row))));
    for (const { matrix, solve, x } of systems) expect([[...solve(times(matrix, x))]]).toEqual(near([x]));
  });
});

test('the normal equations are the plain sums, for any number of rows and columns', () => {
  forSeeds(40, (random) => {
    const [n, rows] = [random.integer(1, 19), random.integer(1, 70)];
    const [residual, ...columns] = range(0, n + 1).map(() => range(0, rows).map(() => random.normal()));
    const dot = (a, b) => a.reduce((total, value, k) => total + value * b[k], 0);
    const { cost, gradient, hessian } = normalEquations(columns, residual);
    expect(cost).toBeCloseTo(dot(residual, residual), 10);
    columns.forEach((column, i) => {
      expect(gradient[i]).toBeCloseTo(dot(column, residual), 10);
      for (let j = 0; j <= i; j++) expect(hessian[i * n + j]).toBeCloseTo(dot(column, columns[j]), 10);
    });
  });
});

test.each([
  [undefined, [1, 1]],
  [{ lower: [-2, -2], upper: [0.5, 2] }, [0.5, 0.25]],
])('Levenberg–Marquardt finds the bottom of Rosenbrock’s valley, with the bounds %j', (bounds, bottom) => {
  const residual = ([x, y]) => [10 * (y - x * x), 1 - x];
  const problem = {
    cost: (at) => sumOfSquares(residual(at)),
    linearize: (at) =>
      normalEquations(
        [
          [-20 * at[0], -1],
          [10, 0],
        ],
        residual(at),
      ),
  };
  const { x } = minimize(problem, Float64Array.of(-1.2, 1), { iterations: 200, tolerance: () => 1e-16, bounds });
  bottom.forEach((value, k) => expect(x[k]).toBeCloseTo(value, 5));
});

test('normal numbers have the stated spread', () => {
  const random = new Random(3);
  const values = range(0, 20_000).map(() => random.normal(2));
  expect(Math.abs(mean(values))).toBeLessThan(0.05);
  expect(standardDeviation(values)).toBeCloseTo(2, 1);
});
