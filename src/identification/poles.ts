/** How many resonators and zeros a sweep shows, with no design to go by. */
import { InputError } from '../errors.js';
import { evenPoints, fitDataOf, type FitData } from '../extraction/fit-data.js';
import { fitRational, type RationalModel, type RationalOptions } from '../extraction/rational/rational-model.js';
import type { Design } from '../design/design.js';
import type { FrequencyMap } from '../circuit/frequency-map.js';
import { largest, minBy, quantile } from '../numeric/arrays.js';
import type { Complex } from '../numeric/complex.js';
import { magnitudes } from '../numeric/complex-vector.js';
import { has, type Sweep } from '../sweep/sweep.js';
import { traceSweepOf } from '../sweep/trace.js';
import { parseDesign } from '../synthesis/parse-design.js';
import { zeroSets } from './zeros.js';

export const MOST_FOUND_ORDER = 24;
/** As a share of the peak of |S21|. Above it is a passband or its upper skirt. */
const PASSING = 0.2;
/** A filter passes at least this, and somewhere no more than this share of it. */
const FILTER = { leastPeak: 0.01, mostFloor: 0.25 };
/** In Ω of the rough band. */
const SPAN = 2.2;
/** A resonator that is there lowers the residual by at least this factor. One that soaks up model error does less. */
export const POLE_GAIN = 1.9;
/** No hardware is a ratio of polynomials to better than this, so what a solver's clean sweep shows below it does not count. */
export const LEAST_RMS = 0.001;
/** A fit this poor lacks more than one resonator, however little the next one gains. */
const MOST_RMS = 0.014;
const WAYS: readonly RationalOptions[] = [
  { extraPoles: 0, degree: 1, delay: 'mean' },
  { extraPoles: 2, degree: 0, delay: 'least' },
];

/** From the lowest frequency that passes to the highest. */
export function roughBand(sweep: Sweep): FrequencyMap {
  if (!(has(sweep, 'S21') || has(sweep, 'S12')) || !(has(sweep, 'S11') || has(sweep, 'S22')))
    throw new InputError('a start from a sweep needs a transmission and a reflection, such as S21 and S11');
  const sizes = magnitudes(sweep.s[has(sweep, 'S21') ? 'S21' : 'S12']);
  const peak = largest(sizes);
  if (peak < FILTER.leastPeak)
    throw new InputError('nothing passes from port to port, so no passband can be found; is the filter connected?');
  if (quantile(sizes, 0.03) > FILTER.mostFloor * peak)
    throw new InputError('the sweep shows no stopband; connect the filter, and sweep about three times its bandwidth');
  // A second passband is not part of the filter. It lies beyond a stopband of more than a fifth of the frequency.
  const passing = [...sweep.frequencyHz].filter((_, k) => sizes[k] > PASSING * peak);
  const groups = passing.reduce<number[][]>(
    (all, hz, k) => (k > 0 && hz < 1.2 * passing[k - 1] ? all.at(-1)!.push(hz) : all.push([hz]), all),
    [],
  );
  const isWithin = (group: number[]): boolean =>
    group[0] > sweep.frequencyHz[0] && group.at(-1)! < sweep.frequencyHz.at(-1)!;
  const group = groups.find((each) => isWithin(each) && each.length >= 8);
  if (!group)
    throw new InputError(
      groups.some(isWithin)
        ? 'the passband has too few points; sweep about three times its width'
        : 'the passband runs past the end of the sweep; sweep about three times its width',
    );
  const [lowHz, highHz] = [group[0], group.at(-1)!];
  const centerHz = Math.sqrt(lowHz * highHz);
  if (highHz - lowHz > 0.8 * centerHz)
    throw new InputError('the passband is too wide for a filter of coupled resonators');
  return { centerHz, bandwidthHz: highHz - lowHz };
}

export interface Poles {
  readonly order: number;
  readonly model: RationalModel;
  /** By how much the last resonator lowers the residual, and by how much one more would. */
  readonly gains: readonly [last: number, next: number];
}

export class PoleSearch {
  readonly #models: RationalModel[] = [];

  constructor(
    readonly sweep: Sweep,
    readonly map: FrequencyMap,
  ) {}

  /** With `given`, that order is only judged. Null if no order fits. */
  poles(given?: number): Poles | null {
    const rms = (order: number): number => (order < 1 ? 1 : Math.hypot(this.#model(order).rms, LEAST_RMS));
    const at = (order: number): Poles => ({
      order,
      model: this.#model(order),
      gains: [rms(order - 1) / rms(order), rms(order) / rms(order + 1)],
    });
    if (given) return at(given);
    for (let order = 1, least = 1; order <= MOST_FOUND_ORDER; least = Math.min(least, rms(order++))) {
      const isFound =
        rms(order) < MOST_RMS &&
        [1, 2, 3].every((more) => rms(order) < POLE_GAIN ** (0.5 + more / 2) * rms(order + more));
      if (isFound && rms(order) < least) return at(order);
    }
    return null;
  }

  zeros({ order, model }: Poles): Complex[][] {
    return zeroSets(model, this.#data(order).data, LEAST_RMS / 2);
  }

  #data(order: number): { design: Design; data: FitData } {
    const { centerHz, bandwidthHz } = this.map;
    const synthesis = { method: 'equiripple', bands: [[-0.9, 0.9]], orders: [order], returnLoss: 20 };
    const design = parseDesign(
      JSON.stringify({ center: `${centerHz} Hz`, bandwidth: `${bandwidthHz} Hz`, fitSpan: SPAN, synthesis }),
      'the rough design',
    );
    return { design, data: evenPoints(fitDataOf(traceSweepOf(this.sweep), design), design) };
  }

  #model(order: number): RationalModel {
    if (this.#models[order]) return this.#models[order];
    const { design, data } = this.#data(order);
    if (data.omega.length < 4 * order)
      throw new InputError(
        `the sweep has only ${data.omega.length} points around the passband, too few to find its resonators`,
      );
    return (this.#models[order] = minBy(
      WAYS.map((way) => fitRational(data, design, Math.max(0, order - 2), way)),
      ({ rms }) => rms,
    ));
  }
}
