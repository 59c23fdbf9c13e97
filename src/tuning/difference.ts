/**
 * How a filter would have to change to go from one reading's response to another's. The readings' own entries do not
 * tell: a connector that is tightened anew moves them by a hundred times their noise, in directions that hardly show in
 * the response. So the change is fitted to the responses, beside a change of each port's connection, and comes with
 * its whole covariance.
 */
import { buildOf } from '../extraction/extraction.js';
import type { Design } from '../design/design.js';
import { acrossBands, hzAt } from '../circuit/frequency-map.js';
import { emptyTraces, ResponseModel, type Traces } from '../circuit/response.js';
import { linspace, range, sum } from '../numeric/arrays.js';
import { cholesky, choleskyInverse, choleskySolve, logDeterminant } from '../numeric/cholesky.js';
import { complex, mul, ONE, polar, scale, ZERO, type Complex } from '../numeric/complex.js';
import { at } from '../numeric/complex-vector.js';
import { dot } from '../numeric/dense.js';
import { normalEquations, type NormalEquations } from '../numeric/least-squares.js';
import { portsOf } from '../circuit/wiring.js';
import { passesOf } from '../extraction/effects/effect.js';
import { parameterName, traceIndex, type Path } from '../sweep/trace.js';
import type { Reading } from './reading.js';

/** The change of the designed entries, and then of each resonator's loss, for one size of the connection's change. */
export interface Difference {
  readonly mean: Float64Array;
  /** By rows. */
  readonly covariance: Float64Array;
  /** How well that size suits the responses, up to a constant. */
  readonly logEvidence: number;
}

/** About this many points of a response are independent, for each resonator. */
const POINTS_PER_RESONATOR = 3;
/** A connection may lie this far from the filter, there and back. */
const LONGEST_ECHO_SECONDS = 4e-9;
const MOST_ECHOES = 5;
/** A feed line's phase, its slope and its loss are fitted anew each time, and may differ by this much. */
const FEED_SIGMA = 0.1;
/** While the change is fitted, it is held to this size, which keeps it from wandering where the response is blind. */
const GUIDING_SIGMA = 0.1;
const STEPS = 4;
/** What the fitted change takes up of the two fits' errors does not show in what is left, which so counts this many times. */
const HIDDEN_ERROR = 2;
const LEAST_ERROR = 5e-5;

function pointsOf({ bands, order }: Design): Float64Array {
  const [low, high] = [bands[0][0], bands.at(-1)![1]];
  const within = acrossBands(bands, Math.ceil((POINTS_PER_RESONATOR * order) / bands.length) + 1);
  return Float64Array.from([...within, ...linspace(1.2 * low - 0.2 * high, 1.2 * high - 0.2 * low, order + 8)]);
}

/** To first order, what the feed lines and the reflections of the connections add to a response. */
function connectionColumns(
  design: Design,
  omega: Float64Array,
  traces: Traces,
  paths: readonly Path[],
): Record<'feeds' | 'echoes', Float64Array[]> {
  const x = omega.map((value) => (hzAt(design, value) - design.centerHz) / design.bandwidthHz);
  const count = x.length;
  const ports = range(0, portsOf(design).length);
  type Shape = (path: Path, port: number, s: (to: number, from: number) => Complex) => Complex;
  const column = (port: number, shape: Shape, factor: (x: number) => Complex): Float64Array => {
    const values = new Float64Array(2 * paths.length * count);
    for (let k = 0; k < count; k++)
      paths.forEach((path, t) => {
        const own = shape(path, port, (to, from) => at(traces[traceIndex({ to, from })], k));
        const [{ re, im }, first] = [mul(own, factor(x[k])), 2 * count * t + k];
        [values[first], values[first + count]] = [re, im];
      });
    return values;
  };
  const tracking: Shape = (path, port, s) => scale(s(path.to, path.from), passesOf(path, port));
  const directivity: Shape = (path, port) => (passesOf(path, port) === 2 ? ONE : ZERO);
  const match: Shape = ({ to, from }, port, s) => mul(s(to, port), s(port, from));
  const mostTurn = 2 * Math.PI * design.bandwidthHz * LONGEST_ECHO_SECONDS;
  const turns = [...linspace(0, mostTurn, Math.min(MOST_ECHOES, 2 + Math.floor(mostTurn / 3)))];
  return {
    feeds: ports.flatMap((port) =>
      [(): Complex => ONE, (): Complex => complex(0, 1), (own: number): Complex => complex(0, own)].map((factor) =>
        column(port, tracking, factor),
      ),
    ),
    echoes: ports.flatMap((port) =>
      turns.flatMap((turn) =>
        [0, Math.PI / 2].flatMap((angle) => [
          column(port, directivity, (own) => polar(1, angle + turn * own)),
          column(port, match, (own) => polar(1, angle - turn * own)),
        ]),
      ),
    ),
  };
}

/** The posterior of a linear model, whose first variables were linearized at `from`. */
function solved(
  { gradient, hessian }: NormalEquations,
  from: Float64Array,
  error: number,
  sigmas: readonly number[],
): { mean: Float64Array; factor: Float64Array; logEvidence: number } | null {
  const n = sigmas.length;
  const information = hessian.map((value) => value / error ** 2);
  const right = gradient.map(
    (value, i) =>
      value / error ** 2 + sum(from.map((own, j) => own * information[Math.max(i, j) * n + Math.min(i, j)])),
  );
  sigmas.forEach((sigma, i) => (information[i * n + i] += sigma ** -2));
  const factor = cholesky(information, n);
  if (!factor) return null;
  const mean = choleskySolve(factor, right);
  return { mean, factor, logEvidence: (dot(right, mean) - logDeterminant(factor, n)) / 2 - sum(sigmas.map(Math.log)) };
}

/**
 * From `before` to `now`, for each of the `echoSizes` by which a connection's reflection may have changed. `start` is
 * the matrix of `now` that lies nearest. It is empty if the change cannot be fitted.
 */
export function differences(
  design: Design,
  before: Reading,
  now: Reading,
  start: readonly number[],
  echoSizes: readonly number[],
): Difference[] {
  const { order, entries } = design;
  const [model, omega] = [new ResponseModel(design), pointsOf(design)];
  const [old, own] = [before, now].map((reading) => buildOf(reading, design).losses as number[]);
  const goal = model.evaluate(now.values, buildOf(now, design), omega);
  // What a fit says of a trace that was not measured shows no change.
  const paths = model.paths.filter((path) =>
    [before, now].every(({ traces }) => traces?.includes(parameterName(path)) ?? true),
  );
  const flat = (traces: Traces): Float64Array =>
    Float64Array.from(paths.map((path) => traces[traceIndex(path)]).flatMap(({ re, im }) => [...re, ...im]));
  const { feeds, echoes } = connectionColumns(design, omega, goal, paths);
  const size = entries.length + order;
  const sigmasOf = (sigma: number, echo: number): number[] => [
    ...range(0, size).map(() => sigma),
    ...feeds.map(() => FEED_SIGMA),
    ...echoes.map(() => echo / Math.sqrt(echoes.length / (2 * portsOf(design).length))),
  ];
  let change: Float64Array = Float64Array.from([
    ...start.map((value, row) => value - before.values[row]),
    ...own.map((loss, k) => loss - old[k]),
  ]);
  let error = 1e-3;
  for (let step = 1; ; step++) {
    const derivatives = entries.map(() => emptyTraces(omega.length, portsOf(design).length));
    const values = before.values.map((value, row) => value + change[row]);
    const losses = old.map((loss, k) => loss + change[entries.length + k]);
    const traces = flat(model.evaluate(values, { losses, parasitics: before.parasitics }, omega, derivatives));
    // A loss is the imaginary part of a resonator's entry.
    const byLoss = derivatives
      .slice(0, order)
      .map((each) => flat(each.map(({ re, im }) => ({ re: im, im: re.map((value) => -value) }))));
    const columns = [...derivatives.map(flat), ...byLoss, ...feeds, ...echoes];
    const residual = flat(goal).map((value, k) => value - traces[k]);
    const equations = normalEquations(columns, residual);
    const guided = solved(equations, change, error, sigmasOf(GUIDING_SIGMA, echoSizes.at(-1)!));
    if (!guided) return [];
    const left = residual.map((value, k) =>
      columns.reduce((rest, each, c) => rest - each[k] * (guided.mean[c] - (change[c] ?? 0)), value),
    );
    error = Math.max(LEAST_ERROR, HIDDEN_ERROR * Math.sqrt(dot(left, left) / left.length));
    if (step < STEPS) {
      change = guided.mean.slice(0, size);
      continue;
    }
    const kept = [...range(0, design.designed), ...range(entries.length, size)];
    return echoSizes.flatMap((echo) => {
      const found = solved(equations, change, error, sigmasOf(1, echo));
      if (!found) return [];
      const inverse = choleskyInverse(found.factor, columns.length);
      return {
        mean: Float64Array.from(kept, (i) => found.mean[i]),
        covariance: Float64Array.from(kept.flatMap((i) => kept.map((j) => inverse[i * columns.length + j]))),
        logEvidence: found.logEvidence,
      };
    });
  }
}
