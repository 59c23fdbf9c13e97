/** How many resonators and zeros a sweep shows, with no design to go by. */
import { InputError } from '../errors.js';
import { evenPoints, fitDataOf, type FitData } from '../extraction/fit-data.js';
import { fitRational, type RationalModel, type RationalOptions } from '../extraction/rational/rational-model.js';
import type { Design } from '../design/design.js';
import type { Mode } from '../circuit/forms/realization.js';
import type { FrequencyMap } from '../circuit/frequency-map.js';
import { minBy } from '../numeric/arrays.js';
import { abs2, type Complex } from '../numeric/complex.js';
import type { Sweep } from '../sweep/sweep.js';
import { traceSweepOf } from '../sweep/trace.js';
import { parseDesign } from '../synthesis/parse-design.js';
import { zeroSets } from './zeros.js';

export const MOST_FOUND_ORDER = 24;
/** In Ω of the rough band. */
const SPAN = 2.2;
/** A resonator that is there lowers the residual by at least this factor. One that soaks up model error does less. */
export const POLE_GAIN = 1.9;
/** No hardware is a ratio of polynomials to better than this, so what a solver's clean sweep shows below it does not count. */
export const LEAST_RMS = 0.001;
/** A fit this poor lacks more than one resonator, however little the next one gains. */
const MOST_RMS = 0.014;
/** Of a pole that only soaks up an error: the ports' part in its width, and that width. */
const SOAKING = { mostShare: 0.15, leastWidth: 0.1 };
const WAYS: readonly RationalOptions[] = [
  { extraPoles: 0, degree: 1, delay: 'mean' },
  { extraPoles: 2, degree: 0, delay: 'least' },
];

/** A pole that lies beyond what is fitted, or is broad and hardly reaches the ports, only takes up a cable's ripple or a slope. */
function isResonator({ pole, source, load }: Mode): boolean {
  const share = (abs2(source) + abs2(load)) / pole.im;
  return Math.abs(pole.re) < SPAN && pole.im < SPAN && (share > SOAKING.mostShare || pole.im < SOAKING.leastWidth);
}

/** Whether so many poles fit, and a few more would gain little. `rms` is what a fit of each number leaves. */
export const isEnough = (rms: (count: number) => number, count: number): boolean =>
  rms(count) < MOST_RMS && [1, 2, 3].every((more) => rms(count) < POLE_GAIN ** (0.5 + more / 2) * rms(count + more));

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
      if (isEnough(rms, order) && rms(order) < least)
        return at(Math.max(1, this.#model(order).modes.filter(isResonator).length));
    }
    return null;
  }

  zeros({ order, model }: Poles): Complex[][] {
    return zeroSets(model, this.#data(order).data);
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
