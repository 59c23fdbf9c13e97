/** A reflection against time, as an analyzer's band-pass mode shows it. Each resonator that is on tune makes a dip in it. */
import { largest, linspace, range } from '../numeric/arrays.js';
import type { ComplexVector } from '../numeric/complex-vector.js';
import { orderOf, type CouplingMatrix } from './coupling-matrix.js';
import { omegaAt, type FrequencyMap } from './frequency-map.js';
import { response } from './response.js';

/** In bandwidths, to each side. A wider window shows the port more and the resonators less. */
const REACH = 1.25;
const TIMES = 240;
/** Of its largest echo. A smaller one is a side lobe of the window. */
const FIRST_SHARE = 0.15;

/** Long enough for a wave to reach the middle of the filter and come back, and half as long again. */
export function timesFor({ bandwidthHz }: FrequencyMap, order: number): Float64Array {
  return linspace(-1 / bandwidthHz, (1 + 0.55 * order) / bandwidthHz, TIMES);
}

/** Its size at each time, where a total reflection is 1. The window is centred on the filter, as the dips need. */
export function timeResponse(
  map: FrequencyMap,
  frequencyHz: Float64Array,
  { re, im }: ComplexVector,
  seconds: Float64Array,
): Float64Array {
  const halfHz = Math.min(REACH * map.bandwidthHz, map.centerHz - frequencyHz[0], frequencyHz.at(-1)! - map.centerHz);
  const [real, imaginary] = [new Float64Array(seconds.length), new Float64Array(seconds.length)];
  let total = 0;
  frequencyHz.forEach((hz, k) => {
    // The filter's own frequency axis, on which it is symmetric.
    const offsetHz = (omegaAt(map, hz) * map.bandwidthHz) / 2;
    if (Math.abs(offsetHz) >= halfHz) return;
    const widthHz = (omegaAt(map, frequencyHz[k + 1] ?? hz) - omegaAt(map, frequencyHz[k - 1] ?? hz)) / 2;
    const weight = Math.cos((Math.PI * offsetHz) / (2 * halfHz)) ** 2 * widthHz;
    const [first, step] = [seconds[0], seconds[1] - seconds[0]].map((time) => 2 * Math.PI * offsetHz * time);
    const [cos, sin] = [Math.cos(step), Math.sin(step)];
    let a = weight * (re[k] * Math.cos(first) - im[k] * Math.sin(first));
    let b = weight * (re[k] * Math.sin(first) + im[k] * Math.cos(first));
    for (let n = 0; n < seconds.length; n++) {
      real[n] += a;
      imaginary[n] += b;
      const turned = a * cos - b * sin;
      b = a * sin + b * cos;
      a = turned;
    }
    total += weight;
  });
  return real.map((value, n) => Math.hypot(value, imaginary[n]) / total);
}

const isPeak = (values: Float64Array, n: number, way: number): boolean =>
  way * values[n] > way * values[n - 1] && way * values[n] >= way * values[n + 1];

/**
 * The target's dips, each with its resonator. They come in the resonators' order, but a cross coupling or a second band mixes
 * them. So the list ends where a resonator's detuning no longer first shows at its own dip.
 */
export function dipsOf(
  map: FrequencyMap,
  matrix: CouplingMatrix,
  loss: number,
  port: number,
  frequencyHz: Float64Array,
): { resonator: number; seconds: number }[] {
  const order = orderOf(matrix);
  const [omega, seconds] = [frequencyHz.map((hz) => omegaAt(map, hz)), timesFor(map, order)];
  const tuned = response(matrix, loss, omega)[2 * port];
  const sizes = timeResponse(map, frequencyHz, tuned, seconds);
  const dips = range(0, TIMES).filter((n) => seconds[n] > -0.3 / map.bandwidthHz && isPeak(sizes, n, -1));
  const found = [];
  for (let place = 0; place < Math.min(Math.ceil(order / 2), dips.length); place++) {
    const resonator = port === 0 ? place + 1 : order - place;
    const { re, im } = response(
      matrix.with(resonator, matrix[resonator].with(resonator, matrix[resonator][resonator] + 1e-3)),
      loss,
      omega,
    )[2 * port];
    const change = timeResponse(
      map,
      frequencyHz,
      { re: re.map((value, k) => value - tuned.re[k]), im: im.map((value, k) => value - tuned.im[k]) },
      seconds,
    );
    const first = change.findIndex((size, n) => size > FIRST_SHARE * largest(change) && isPeak(change, n, 1));
    if (!(first > (dips[place - 1] ?? -1) && first < (dips[place + 1] ?? TIMES))) break;
    found.push({ resonator, seconds: seconds[dips[place]] });
  }
  return found;
}
