import { largest, range } from '../numeric/arrays.js';
import { magnitudes, toDb, zeros, type ComplexVector } from '../numeric/complex-vector.js';
import { sweepOfTraces, type Sweep } from '../sweep/sweep.js';
import { parameterName, pathsAmong, traceIndex, type Path } from '../sweep/trace.js';
import { Circuit, traceSlot } from './circuit.js';
import {
  couplingsOf,
  orderOf,
  resonatorEntries,
  valuesAt,
  type CouplingMatrix,
  type Entry,
} from './coupling-matrix.js';
import { acrossBands, hzAt, omegaAt, secondsPerOmega, type Band, type FrequencyMap } from './frequency-map.js';
import type { Parasitics } from './parasitics.js';
import { portsOf, type Node, type Wiring } from './wiring.js';
import { BLOCK, workspace } from './workspace.js';

/** One for each pair of ports, in the order of `pathsAmong`: for a two-port, S11, S21 and S22. */
export type Traces = readonly ComplexVector[];

/** δ for each resonator, or one for all. */
export type Losses = number | readonly number[];

/** A unit apart from the entries that are tuned. */
export interface Build {
  readonly losses: Losses;
  readonly parasitics: Parasitics;
}

/** The response of one design's wiring, for any values of its entries. */
export class ResponseModel {
  readonly paths: readonly Path[];
  readonly #circuit: Circuit;

  /** Without a frequency map it cannot have a mismatch. */
  constructor(readonly wiring: Wiring & Partial<FrequencyMap>) {
    this.#circuit = new Circuit(wiring);
    this.paths = pathsAmong(this.#circuit.ports.length);
  }

  /** With `derivatives`, also those of the traces by each entry that has a place there. `into` is overwritten. */
  evaluate(
    values: ArrayLike<number>,
    build: Build,
    omega: Float64Array,
    derivatives?: readonly (Traces | null)[],
    into?: Traces,
  ): Traces {
    return this.along(this.paths, values, build, omega, derivatives, into);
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
    const { order } = this.wiring;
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
          circuit.differentiateRow(path, e, 1, 0);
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

export function emptyTraces(length: number, ports = 2): Traces {
  return pathsAmong(ports).map(() => zeros(length));
}

/** The wiring of just what a matrix has. Without `nodes` it is a plain filter's. */
export function wiringOf(matrix: CouplingMatrix, nodes?: readonly Node[]): Wiring {
  const order = nodes ? nodes.filter(({ kind }) => kind === 'resonator').length : orderOf(matrix);
  const others = [0, ...range(order + 1, matrix.length)].filter((node) => matrix[node][node] !== 0);
  const designed = [...resonatorEntries(order), ...couplingsOf(matrix)];
  return {
    order,
    nodes,
    entries: [...designed, ...others.map((node): Entry => [node, node])],
    designed: designed.length,
  };
}

export function response(matrix: CouplingMatrix, losses: Losses, omega: Float64Array, nodes?: readonly Node[]): Traces {
  const wiring = wiringOf(matrix, nodes);
  return new ResponseModel(wiring).evaluate(valuesAt(matrix, wiring.entries), { losses, parasitics: {} }, omega);
}

/** What says where a matrix lies in frequency, and what its rows are. */
type Setting = FrequencyMap & Pick<Wiring, 'nodes'>;

export function responseSweep(matrix: CouplingMatrix, losses: Losses, map: Setting, frequencyHz: Float64Array): Sweep {
  const omega = frequencyHz.map((hz) => omegaAt(map, hz));
  const traces = response(matrix, losses, omega, map.nodes);
  const paths = pathsAmong(portsOf({ order: 1, nodes: map.nodes }).length);
  return sweepOfTraces(
    frequencyHz,
    paths.flatMap(({ to, from }, t) =>
      [
        { to, from },
        { to: from, from: to },
      ].map((path) => [parameterName(path), traces[t]] as const),
    ),
  );
}

/** The group delay of one of the `Traces`. */
export function groupDelaySeconds(
  matrix: CouplingMatrix,
  losses: Losses,
  map: Setting,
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
        map.nodes,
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

/** The worst at port 1 and at the port of each band, for traces that have as many points in each. Without `bandPorts` that is port 2. */
export function returnLossDb(traces: Traces, bandPorts: readonly number[] = [1]): number {
  const count = traces[0].re.length / bandPorts.length;
  const own = bandPorts.map((port, k) =>
    largest(magnitudes(traces[traceIndex({ to: port, from: port })]).subarray(k * count, (k + 1) * count)),
  );
  return -toDb(Math.max(largest(magnitudes(traces[0])), ...own));
}

/** The worst over the bands and their ports. */
export function worstReturnLossDb(
  matrix: CouplingMatrix,
  losses: Losses,
  bands: readonly Band[],
  { nodes, bandPorts }: Pick<Wiring, 'nodes'> & { readonly bandPorts?: readonly number[] } = {},
): number {
  return returnLossDb(response(matrix, losses, rippleGrid(bands, orderOf(matrix)), nodes), bandPorts);
}
