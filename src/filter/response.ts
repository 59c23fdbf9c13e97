import { largest } from '../numeric/arrays.js';
import { magnitudes, toDb, zeros, type ComplexVector } from '../numeric/complex-vector.js';
import { makeSweep, type Sweep } from '../sweep/sweep.js';
import {
  couplingsOf,
  orderOf,
  resonatorEntries,
  valuesAt,
  type CouplingMatrix,
  type Entry,
} from './coupling-matrix.js';
import { acrossBands, omegaAt, secondsPerOmega, type Band, type FrequencyMap } from './frequency-map.js';
import { BLOCK, Network } from './network.js';

/** S11, S21 and S22, in that order. A trace's index is also the number of times that its wave passes port 2. */
export type Traces = readonly [ComplexVector, ComplexVector, ComplexVector];

/** δ for each resonator, or one for all. */
export type Losses = number | readonly number[];

/** The response of one topology, for any values of its entries. */
export class ResponseModel {
  readonly #network: Network;

  constructor(
    readonly order: number,
    readonly entries: readonly Entry[],
  ) {
    this.#network = new Network(order, entries);
  }

  /** With `slopes`, also the derivatives of the traces by each entry. */
  evaluate(values: ArrayLike<number>, losses: Losses, omega: Float64Array, slopes?: readonly Traces[]): Traces {
    const { source, load } = this.#network;
    const each = typeof losses === 'number' ? new Array<number>(this.order).fill(losses) : losses;
    const traces = emptyTraces(omega.length);
    const last = (this.order + 1) * BLOCK;
    for (let from = 0; from < omega.length; from += BLOCK) {
      const count = this.#network.solve(values, each, omega, from);
      traces.forEach((trace, t) => {
        const [u, v] = [t === 2 ? load : source, t === 0 ? source : load];
        const gain = t === 1 ? -2 : 2;
        const port = t === 0 ? 0 : last;
        for (let k = 0; k < count; k++) {
          trace.re[from + k] = Number(t !== 1) - gain * u.im[port + k];
          trace.im[from + k] = gain * u.re[port + k];
        }
        slopes?.forEach((slope, e) => {
          const i = this.entries[e][0] * BLOCK;
          const j = this.entries[e][1] * BLOCK;
          const weight = i === j ? gain / 2 : gain;
          const { re, im } = slope[t];
          for (let k = 0; k < count; k++) {
            const a = i + k,
              b = j + k;
            re[from + k] = weight * (u.re[a] * v.im[b] + u.im[a] * v.re[b] + u.re[b] * v.im[a] + u.im[b] * v.re[a]);
            im[from + k] = -weight * (u.re[a] * v.re[b] - u.im[a] * v.im[b] + u.re[b] * v.re[a] - u.im[b] * v.im[a]);
          }
        });
      });
    }
    return traces;
  }
}

export function emptyTraces(length: number): Traces {
  return [zeros(length), zeros(length), zeros(length)];
}

export function response(matrix: CouplingMatrix, losses: Losses, omega: Float64Array): Traces {
  const entries = [...resonatorEntries(orderOf(matrix)), ...couplingsOf(matrix)];
  return new ResponseModel(orderOf(matrix), entries).evaluate(valuesAt(matrix, entries), losses, omega);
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
