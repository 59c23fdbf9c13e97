import { designLoss, type Design } from '../../../src/design/design.js';
import type { CouplingMatrix } from '../../../src/circuit/coupling-matrix.js';
import { omegaAt } from '../../../src/circuit/frequency-map.js';
import { response, type Traces } from '../../../src/circuit/response.js';
import { portsOf } from '../../../src/circuit/wiring.js';
import { pathsAmong, traceIndex } from '../../../src/sweep/trace.js';
import { interpolate } from '../../../src/numeric/arrays.js';
import { mul, polar } from '../../../src/numeric/complex.js';
import { at, tabulate, type ComplexVector } from '../../../src/numeric/complex-vector.js';
import type { Live } from '../connection.js';
import type { Line } from './content.js';

/** How the memory trace is drawn in every plot. */
export const MEMORY = { label: 'memory', colour: '--memory', dash: [9, 2, 2, 2] };

export function traceIn(packed: ArrayBuffer, index: number, design: Design): ComplexVector {
  const values = new Float32Array(packed);
  const points = values.length / (2 * pathsAmong(portsOf(design).length).length);
  const column = (c: number): Float64Array => Float64Array.from(values.subarray(c * points, (c + 1) * points));
  return { re: column(2 * index), im: column(2 * index + 1) };
}

export function idealTraces(design: Design, matrix: CouplingMatrix, frequencyHz: Float64Array): Traces {
  return response(
    matrix,
    designLoss(design),
    frequencyHz.map((hz) => omegaAt(design, hz)),
    design.nodes,
  );
}

/** Values of another sweep, on this one's frequencies. */
function resampled(fromHz: Float64Array, values: Float64Array, toHz: Float64Array): (number | null)[] {
  return Array.from(toHz, (hz) =>
    hz < fromHz[0] || hz > fromHz.at(-1)! || fromHz.length < 2 ? null : interpolate(fromHz, values, hz),
  );
}

/** The reflection at a port, of this sweep or of the memory, without the feed line that the fit has found there. */
export function atFilter(
  { state: { extraction }, design }: Live,
  traces: NonNullable<Live['memory']>,
  port: number,
): ComplexVector {
  const [frequencyHz, measured] = [
    new Float64Array(traces.frequencyHz),
    traceIn(traces.measured, traceIndex({ to: port, from: port }), design),
  ];
  if (!extraction?.trusted) return measured;
  const { lossDb, phaseRadians, delaySeconds } = extraction.feeds![port];
  return tabulate(frequencyHz.length, (k) =>
    mul(
      at(measured, k),
      polar(10 ** (lossDb / 10), 2 * phaseRadians + 4 * Math.PI * delaySeconds * (frequencyHz[k] - design.centerHz)),
    ),
  );
}

/** The line of the memory, if one is kept. `valuesOf` works it out on its own frequencies, and it is drawn on `toHz`. */
export function memoryLines(
  { memory }: Live,
  toHz: Float64Array,
  valuesOf: (measured: ArrayBuffer, frequencyHz: Float64Array) => Float64Array,
): Line[] {
  if (!memory) return [];
  const fromHz = new Float64Array(memory.frequencyHz);
  const values = resampled(fromHz, valuesOf(memory.measured, fromHz), toHz);
  return [{ ...MEMORY, values: values.map((value) => (Number.isFinite(value) ? value : null)) }];
}
