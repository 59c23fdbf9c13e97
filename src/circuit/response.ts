import { largest } from '../numeric/arrays.js';
import { magnitudes, toDb, zeros, type ComplexVector } from '../numeric/complex-vector.js';
import { makeSweep, type Sweep } from '../sweep/sweep.js';
import { TWO_PORT_PATHS, type Path } from '../sweep/trace.js';
import { Circuit, traceSlot } from './circuit.js';
import { couplingsOf, orderOf, resonatorEntries, valuesAt, type CouplingMatrix } from './coupling-matrix.js';
import { acrossBands, hzAt, omegaAt, secondsPerOmega, type Band, type FrequencyMap } from './frequency-map.js';
import { slopeShare, type Parasitics } from './parasitics.js';
import type { Wiring } from './wiring.js';
import { BLOCK, workspace } from './workspace.js';

/** S11, S21 and S22, in that order. A trace's index is also the number of times that its wave passes port 2. */
export type Traces = readonly [ComplexVector, ComplexVector, ComplexVector];

/** δ for each resonator, or one for all. */
export type Losses = number | readonly number[];

/** A unit apart from the entries that are tuned. */
export interface Build {
  readonly losses: Losses;
  readonly parasitics: Parasitics;
}

/** The response of one design's wiring, for any values of its entries. */
export class ResponseModel {
  readonly #circuit: Circuit;

  /** Without a frequency map it cannot have a mismatch. */
  constructor(readonly wiring: Wiring & Partial<FrequencyMap>) {
    this.#circuit = new Circuit(wiring);
  }

  /** For a two-port. With `derivatives`, also those of the traces by each entry that has a place there. `into` is overwritten. */
  evaluate(
    values: ArrayLike<number>,
    build: Build,
    omega: Float64Array,
    derivatives?: readonly (Traces | null)[],
    into?: Traces,
  ): Traces {
    const [s11, s21, s22] = this.along(TWO_PORT_PATHS, values, build, omega, derivatives, into);
    return [s11, s21, s22];
  }

  /** The same for any paths. */
  along(
    paths: readonly Path[],
    values: ArrayLike<number>,
    { losses, parasitics }: Build,
    omega: Float64Array,
    derivatives?: readonly (readonly ComplexVector[] | null)[],
    traces: readonly ComplexVector[] = paths.map(() => zeros(omega.length)),
  ): readonly ComplexVector[] {
    const circuit = this.#circuit;
    const { order, entries } = this.wiring;
    const map = this.wiring as FrequencyMap;
    const state = {
      values: Array.from(values),
      losses: typeof losses === 'number' ? new Array<number>(order).fill(losses) : losses,
      parasitics,
    };
    const x = parasitics.mismatch ? omega.map((value) => (hzAt(map, value) - map.centerHz) / map.bandwidthHz) : omega;
    for (let from = 0; from < omega.length; from += BLOCK) {
      const count = circuit.solve(state, omega, x, from);
      paths.forEach((path, t) => {
        copyInto(traces[t], from, count, workspace.traces, traceSlot(path.to, path.from), BLOCK);
        derivatives?.forEach((own, e) => {
          if (!own) return;
          circuit.differentiate(path, entries[e], 1, slopeShare(parasitics, circuit.groups[e]), 0);
          copyInto(own[t], from, count, workspace.columns, 0, count);
        });
      });
    }
    return traces;
  }
}

const models = new WeakMap<Wiring, ResponseModel>();

/** One for each wiring, since its plan takes longer to make than a few points to solve. */
export function responseModelOf(wiring: Wiring & Partial<FrequencyMap>): ResponseModel {
  if (!models.has(wiring)) models.set(wiring, new ResponseModel(wiring));
  return models.get(wiring)!;
}

/** In `source`, the real parts begin `at`, and the imaginary ones `apart` later. */
export function copyInto(
  { re, im }: ComplexVector,
  from: number,
  count: number,
  source: Float64Array,
  at: number,
  apart: number,
): void {
  for (let k = 0; k < count; k++) {
    re[from + k] = source[at + k];
    im[from + k] = source[at + apart + k];
  }
}

export function emptyTraces(length: number): Traces {
  return [zeros(length), zeros(length), zeros(length)];
}

export function response(matrix: CouplingMatrix, losses: Losses, omega: Float64Array): Traces {
  const entries = [...resonatorEntries(orderOf(matrix)), ...couplingsOf(matrix)];
  const model = new ResponseModel({ order: orderOf(matrix), entries, designed: entries.length });
  return model.evaluate(valuesAt(matrix, entries), { losses, parasitics: {} }, omega);
}

export function responseSweep(
  matrix: CouplingMatrix,
  losses: Losses,
  map: FrequencyMap,
  frequencyHz: Float64Array,
): Sweep {
  const [S11, S21, S22] = response(
    matrix,
    losses,
    frequencyHz.map((hz) => omegaAt(map, hz)),
  );
  return makeSweep(frequencyHz, { S11, S21, S12: S21, S22 });
}

/** The group delay of S11 (trace 0), S21 (1) or S22 (2). */
export function groupDelaySeconds(
  matrix: CouplingMatrix,
  losses: Losses,
  map: FrequencyMap,
  frequencyHz: Float64Array,
  trace = 1,
): Float64Array {
  const step = 1e-5;
  const [below, above] = [-step, step].map(
    (offset) =>
      response(
        matrix,
        losses,
        frequencyHz.map((hz) => omegaAt(map, hz) + offset),
      )[trace],
  );
  return frequencyHz.map((hz, k) => {
    const turn = Math.atan2(
      above.im[k] * below.re[k] - above.re[k] * below.im[k],
      above.re[k] * below.re[k] + above.im[k] * below.im[k],
    );
    return (-turn / (2 * step)) * secondsPerOmega(map, hz);
  });
}

/** Enough points across the bands to find the top of every ripple. */
export function rippleGrid(bands: readonly Band[], order: number, perRipple = 12): Float64Array {
  return acrossBands(bands, Math.ceil((perRipple * order) / bands.length) + 1);
}

export function returnLossDb([s11, , s22]: Traces): number {
  return -toDb(Math.max(largest(magnitudes(s11)), largest(magnitudes(s22))));
}

/** The worst over the bands and both ports. */
export function worstReturnLossDb(matrix: CouplingMatrix, losses: Losses, bands: readonly Band[]): number {
  return returnLossDb(response(matrix, losses, rippleGrid(bands, orderOf(matrix))));
}
