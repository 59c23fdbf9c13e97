/** What one unit is tuned for, as residuals of its own fitted model: its limits, or the response of a golden unit. */
import type { Design } from '../../design/design.js';
import { acrossBands, type Band } from '../../circuit/frequency-map.js';
import {
  emptyTraces,
  ResponseModel,
  returnLossDb,
  rippleGrid,
  type Build,
  type Traces,
} from '../../circuit/response.js';
import { portsOf } from '../../circuit/wiring.js';
import { linspace, sum } from '../../numeric/arrays.js';
import { toDb } from '../../numeric/complex-vector.js';
import { reusedArray, scratch } from '../../numeric/scratch.js';
import { tolerancesOf, traceLimitsOf, type TraceLimit } from '../../verification/limits.js';
import { ceilingOn, constraintsFor, toleranceOn, type Constraint, type Derivative } from './constraints.js';

/** Two units whose traces agree within this, rms, are alike: it moves a return loss of 20 dB by under 1 dB. */
const GOLDEN_TOLERANCE = 0.008;

const columnsOf = reusedArray();
const models = new WeakMap<Design, ResponseModel>();

export function modelOf(design: Design): ResponseModel {
  if (!models.has(design)) models.set(design, new ResponseModel(design));
  return models.get(design)!;
}

export class Goal {
  /** How many complex residuals there are. */
  readonly size: number;
  readonly #omega: Float64Array;
  readonly #places: { from: number; at: number; weight: number }[] = [];
  readonly #derivatives: Traces[] = [];
  #traces?: Traces;
  #ripples?: Float64Array;

  /** With `isMean`, the residuals count by their rms, and else by the largest. A limit may have a weight other than 1. */
  constructor(
    readonly design: Design,
    readonly build: Build,
    readonly constraints: readonly Constraint[],
    readonly isMean: boolean,
    weights: ReadonlyMap<string, number> = new Map(),
  ) {
    const grids = [...new Set(constraints.map(({ omega }) => omega))];
    this.#omega = Float64Array.from(grids.flatMap((omega) => [...omega]));
    let size = 0;
    for (const { omega, name, size: own } of constraints) {
      const from = sum(grids.slice(0, grids.indexOf(omega)).map(({ length }) => length));
      this.#places.push({ from, at: 2 * size, weight: weights.get(name) ?? 1 });
      size += own;
    }
    this.size = size;
  }

  /** The same with other weights. A limit with the weight 0 is left out. */
  weighted(weights: ReadonlyMap<string, number>): Goal {
    const kept = this.constraints.filter(({ name }) => weights.get(name) !== 0);
    return new Goal(this.design, this.build, kept, this.isMean, weights);
  }

  /** Pairs of a real and an imaginary part. */
  residuals(values: readonly number[], build = this.build): Float64Array {
    return this.#evaluate(values, build).residuals;
  }

  /** The residuals, and their derivatives by each of the entries in `rows`. The other entries get none. They hold until the next call. */
  linearize(values: readonly number[], rows: readonly number[]): { residuals: Float64Array; columns: Float64Array[] } {
    const wanted = values.map((_, row) =>
      rows.includes(row) ? (this.#derivatives[row] ??= this.#emptyTraces()) : null,
    );
    const { residuals, derivatives } = this.#evaluate(values, this.build, wanted);
    const columns: Float64Array[] = [];
    const all = columnsOf(rows.length * residuals.length);
    rows.forEach((row, r) => {
      const column = (columns[row] = all.subarray(r * residuals.length, (r + 1) * residuals.length));
      derivatives.forEach((derivative, c) => derivative(wanted[row]!, row, column, this.#places[c].at));
      this.#weigh(column);
    });
    return { residuals, columns };
  }

  /** The worst over the bands and their ports. */
  returnLossDb(values: readonly number[]): number {
    const { design } = this;
    return returnLossDb(
      modelOf(design).evaluate(values, this.build, (this.#ripples ??= rippleGrid(design.bands, design.order))),
      design.bandPorts,
    );
  }

  /** By how much the goal is missed. Negative when it is met. */
  excessDb(values: readonly number[], build = this.build): number {
    const residuals = this.residuals(values, build);
    return toDb(this.isMean ? rmsOf(residuals) : largestOf(residuals, 0, this.size));
  }

  /** The same for each limit, by its name. */
  excessByLimit(values: readonly number[], build = this.build): Map<string, number> {
    const residuals = this.residuals(values, build);
    const excess = new Map<string, number>();
    this.constraints.forEach(({ name, size }, c) =>
      excess.set(name, Math.max(excess.get(name) ?? -Infinity, toDb(largestOf(residuals, this.#places[c].at, size)))),
    );
    return excess;
  }

  #evaluate(
    values: readonly number[],
    build: Build,
    wanted?: (Traces | null)[],
  ): { residuals: Float64Array; derivatives: Derivative[] } {
    const traces = modelOf(this.design).evaluate(
      values,
      build,
      this.#omega,
      wanted,
      (this.#traces ??= this.#emptyTraces()),
    );
    const residuals = scratch(2 * this.size);
    const derivatives = this.constraints.map((constraint, c) =>
      constraint.residuals(traces, this.#places[c].from, values, residuals, this.#places[c].at),
    );
    this.#weigh(residuals);
    return { residuals, derivatives };
  }

  #emptyTraces(): Traces {
    return emptyTraces(this.#omega.length, portsOf(this.design).length);
  }

  #weigh(column: Float64Array): void {
    this.#places.forEach(({ at, weight }, c) => {
      if (weight !== 1) for (let k = at; k < at + 2 * this.constraints[c].size; k++) column[k] *= weight;
    });
  }
}

export function rmsOf(residuals: Float64Array): number {
  let total = 0;
  for (let k = 0; k < residuals.length; k++) total += residuals[k] * residuals[k];
  return Math.sqrt((2 * total) / residuals.length);
}

function largestOf(residuals: Float64Array, at: number, size: number): number {
  let most = 0;
  for (let k = at; k < at + 2 * size; k += 2) most = Math.max(most, residuals[k] ** 2 + residuals[k + 1] ** 2);
  return Math.sqrt(most);
}

/** `perRipple` says how densely the passbands are sampled. */
export function limitsGoal(design: Design, build: Build, feedLossDb: number, perRipple: number): Goal {
  const { bands, order } = design;
  const grids = new Map<Band, Float64Array>();
  const gridOf = ({ band, kind }: TraceLimit): Float64Array => {
    const isPassband = !['isolation', 'rejection', 'stopband'].includes(kind);
    const count = isPassband ? (perRipple * order) / bands.length : kind === 'stopband' ? 1 : 1.5 * perRipple;
    if (!grids.has(band)) grids.set(band, acrossBands([band], Math.ceil(count) + 1));
    return grids.get(band)!;
  };
  const constraints = [
    ...traceLimitsOf(design).flatMap((limit) => constraintsFor(limit, gridOf(limit), design, feedLossDb)),
    ...tolerancesOf(design).map((tolerance) => toleranceOn(tolerance, design)),
  ];
  return new Goal(design, build, constraints, false);
}

/** A unit's loss and its cables are not for tuning, so the golden unit is given the same. */
export function goldenGoal(
  design: Design,
  build: Build,
  golden: { values: readonly number[]; parasitics?: Build['parasitics'] },
): Goal {
  const omega = linspace(design.bands[0][0] - 0.2, design.bands.at(-1)![1] + 0.2, 10 * design.order + 20);
  const parasitics = { ...(golden.parasitics ?? build.parasitics), mismatch: build.parasitics.mismatch };
  const traces = modelOf(design).evaluate(golden.values, { losses: build.losses, parasitics }, omega);
  const constraints = traces.map((centre, trace) =>
    ceilingOn('the golden unit', trace, omega, GOLDEN_TOLERANCE, centre),
  );
  return new Goal(design, build, constraints, true);
}
