/**
 * Each limit in the form that an optimizer needs: a complex residual at each of some frequencies, whose size is at
 * most 1 where the limit holds.
 */
import { designLoss, type Design } from '../../design/design.js';
import { deviationSize } from '../../design/deviation.js';
import { acrossBands, hzAt, omegaAt } from '../../circuit/frequency-map.js';
import { response, responseSweep, type Traces } from '../../circuit/response.js';
import { largest, linspace } from '../../numeric/arrays.js';
import { magnitudes, type ComplexVector } from '../../numeric/complex-vector.js';
import { pathNamed, traceIndex } from '../../sweep/trace.js';
import type { Tolerance, TraceLimit } from '../../verification/limits.js';
import { edgeHz } from '../../verification/trace-limits.js';

/** Writes the residuals' change from `at` on, as pairs of a real and an imaginary part, for a change of the entry `row`. */
export type Derivative = (change: Traces, row: number, into: Float64Array, at: number) => void;

export interface Constraint {
  /** The name of its limit. */
  readonly name: string;
  /** Constraints that have the very same array share its points. */
  readonly omega: Float64Array;
  /** How many residuals it has. */
  readonly size: number;
  /** Writes them from `at` on. Its points begin at `from` in the traces. */
  residuals(traces: Traces, from: number, values: readonly number[], into: Float64Array, at: number): Derivative;
}

/** A decibel of insertion loss counts as this many of return loss, which moves about that much faster. */
const LOSS_WEIGHT = 8;
const DB_PER_NEPER = 20 / Math.LN10;

const sizeAt = (lossDb: number): number => 10 ** (-lossDb / 20);

function putScaled(
  { re, im }: ComplexVector,
  from: number,
  size: number,
  scale: number,
  into: Float64Array,
  at: number,
): void {
  for (let k = 0; k < size; k++) {
    into[at + 2 * k] = scale * re[from + k];
    into[at + 2 * k + 1] = scale * im[from + k];
  }
}

/** |S − centre| ≤ ceiling */
export function ceilingOn(
  name: string,
  trace: number,
  omega: Float64Array,
  ceiling: number,
  centre?: ComplexVector,
): Constraint {
  const size = omega.length;
  return {
    name,
    omega,
    size,
    residuals(traces, from, _, into, at) {
      putScaled(traces[trace], from, size, 1 / ceiling, into, at);
      for (let k = 0; centre && k < size; k++) {
        into[at + 2 * k] -= centre.re[k] / ceiling;
        into[at + 2 * k + 1] -= centre.im[k] / ceiling;
      }
      return (change, _row, column, start) => putScaled(change[trace], from, size, 1 / ceiling, column, start);
    },
  };
}

/** The real and the imaginary part of the change in log S21. */
const gainChange = (s: ComplexVector, d: ComplexVector, k: number): number =>
  (d.re[k] * s.re[k] + d.im[k] * s.im[k]) / (s.re[k] ** 2 + s.im[k] ** 2 + 1e-30);
const phaseChange = (s: ComplexVector, d: ComplexVector, k: number): number =>
  (d.im[k] * s.re[k] - d.re[k] * s.im[k]) / (s.re[k] ** 2 + s.im[k] ** 2 + 1e-30);

/** A transmission is at least `floor`. Far below it the residual grows slowly, so that it leaves the lead to the reflections. */
function floorOn(name: string, trace: number, omega: Float64Array, floor: number, weight: number): Constraint {
  const size = omega.length;
  return {
    name,
    omega,
    size,
    residuals({ [trace]: s }, from, _, into, at) {
      const slopes = new Array<number>(size);
      for (let k = 0; k < size; k++) {
        const lack = weight * Math.log(floor / Math.sqrt(s.re[from + k] ** 2 + s.im[from + k] ** 2 + 1e-30));
        into[at + 2 * k] = lack < 0 ? Math.exp(lack) : 1 + Math.log1p(lack);
        slopes[k] = -weight * (lack < 0 ? Math.exp(lack) : 1 / (1 + lack));
      }
      return ({ [trace]: change }, _row, column, start) => {
        for (let k = 0; k < size; k++) column[start + 2 * k] = slopes[k] * gainChange(s, change, from + k);
      };
    },
  };
}

/** The highest less the lowest of a figure of a transmission is at most `limit`. */
function spreadOn(
  name: string,
  trace: number,
  omega: Float64Array,
  size: number,
  limit: number,
  figure: (s: ComplexVector, from: number, k: number) => number,
  changeOf: (s: ComplexVector, change: ComplexVector, from: number, k: number) => number,
): Constraint {
  return {
    name,
    omega,
    size,
    residuals({ [trace]: s }, from, _, into, at) {
      const figures = Array.from({ length: size }, (_each, k) => figure(s, from, k));
      const [low, high] = [Math.min(...figures), Math.max(...figures)].map((end) => Math.max(0, figures.indexOf(end)));
      figures.forEach((own, k) => (into[at + 2 * k] = (2 * own - figures[low] - figures[high]) / limit));
      return ({ [trace]: change }, _row, column, start) => {
        const ends = changeOf(s, change, from, low) + changeOf(s, change, from, high);
        for (let k = 0; k < size; k++) column[start + 2 * k] = (2 * changeOf(s, change, from, k) - ends) / limit;
      };
    },
  };
}

function delayVariation(name: string, trace: number, omega: Float64Array, limitNs: number, design: Design): Constraint {
  const nsPerRadian = omega
    .subarray(1)
    .map((next, k) => -1e9 / (2 * Math.PI * (hzAt(design, next) - hzAt(design, omega[k]))));
  const turn = ({ re, im }: ComplexVector, k: number): number =>
    Math.atan2(im[k + 1] * re[k] - re[k + 1] * im[k], re[k + 1] * re[k] + im[k + 1] * im[k]);
  return spreadOn(
    name,
    trace,
    omega,
    nsPerRadian.length,
    limitNs,
    (s, from, k) => nsPerRadian[k] * turn(s, from + k),
    (s, change, from, k) => nsPerRadian[k] * (phaseChange(s, change, from + k + 1) - phaseChange(s, change, from + k)),
  );
}

/** The transmission is above its level a tolerance inside the target's edge, and below it a tolerance outside. */
function edge(
  { name, band, side, dropDb, limit, parameter }: TraceLimit & { kind: 'edge' },
  trace: number,
  design: Design,
): Constraint[] {
  const [fromHz, toHz] = band.map((omega) => hzAt(design, omega));
  const grid = linspace(Math.max(fromHz / 2, 2 * fromHz - toHz), 2 * toHz - fromHz, 1001);
  const hz = edgeHz(
    responseSweep(design.target, designLoss(design), design, grid),
    fromHz,
    toHz,
    side,
    dropDb,
    parameter,
  );
  if (hz === null) return [];
  const level =
    largest(magnitudes(response(design.target, designLoss(design), acrossBands([band], 41), design.nodes)[trace])) *
    sizeAt(dropDb);
  const [inside, outside] = [-1e6, 1e6].map((way) =>
    Float64Array.of(omegaAt(design, Math.max(hz / 2, hz + (side ? way : -way) * limit))),
  );
  return [floorOn(name, trace, inside, level, 1), ceilingOn(name, trace, outside, level)];
}

/** `omega` are the points across the limit's band. The feed lines' loss counts as the filter's, as it does in the verdict. */
export function constraintsFor(own: TraceLimit, omega: Float64Array, design: Design, feedLossDb: number): Constraint[] {
  const { name, limit } = own;
  const trace = traceIndex(pathNamed(own.parameter));
  switch (own.kind) {
    case 'edge':
      return edge(own, trace, design);
    case 'insertion loss':
      return [floorOn(name, trace, omega, sizeAt(limit - feedLossDb), LOSS_WEIGHT)];
    case 'delay variation':
      return [delayVariation(name, trace, omega, limit, design)];
    case 'ripple':
      return [
        spreadOn(
          name,
          trace,
          omega,
          omega.length,
          limit / DB_PER_NEPER,
          (s, from, k) => Math.log(s.re[from + k] ** 2 + s.im[from + k] ** 2 + 1e-30) / 2,
          (s, change, from, k) => gainChange(s, change, from + k),
        ),
      ];
    default:
      return [ceilingOn(name, trace, omega, sizeAt(limit))];
  }
}

export function toleranceOn({ name, rows, limit }: Tolerance, design: Design): Constraint {
  const entries = rows.map((row) => design.entries[row]);
  const scales = entries.map((entry) => deviationSize(design, entry, 1e-3) / 1e-3 / limit);
  return {
    name,
    omega: new Float64Array(0),
    size: rows.length,
    residuals(_, _from, values, into, at) {
      entries.forEach(([i, j], k) => (into[at + 2 * k] = scales[k] * (values[rows[k]] - design.target[i][j])));
      return (_change, row, column, start) => {
        if (rows.includes(row)) column[start + 2 * rows.indexOf(row)] = scales[rows.indexOf(row)];
      };
    },
  };
}
