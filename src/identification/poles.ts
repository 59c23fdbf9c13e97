/** How many resonators and zeros a sweep shows, with no design to go by. */
import { InputError } from '../errors.js';
import { evenPoints, fitDataOf, type FitData } from '../extraction/fit-data.js';
import { fitRational, type RationalModel, type RationalOptions } from '../extraction/rational/rational-model.js';
import type { Design } from '../design/design.js';
import type { CouplingMatrix } from '../circuit/coupling-matrix.js';
import { realize, type Mode } from '../circuit/forms/realization.js';
import { forceNodes } from '../circuit/forms/rotations.js';
import type { FrequencyMap } from '../circuit/frequency-map.js';
import { foldedCouplings, topologyOf } from '../circuit/topology.js';
import { mean, minBy, range, sumOfSquares } from '../numeric/arrays.js';
import { abs2, type Complex } from '../numeric/complex.js';
import { element, realRows } from '../numeric/complex-matrix.js';
import type { Sweep } from '../sweep/sweep.js';
import { traceSweepOf } from '../sweep/trace.js';
import { parseDesign } from '../synthesis/parse-design.js';
import { zeroSets } from './zeros.js';

export const MOST_FOUND_ORDER = 24;
/** In Ω of the rough band. */
const SPAN = 2.2;
const POINTS_PER_POLE = 4;
/** A resonator that is there lowers the residual by at least this factor. One that soaks up model error does less. */
export const POLE_GAIN = 1.9;
/** No hardware is a ratio of polynomials to better than this, so what a solver's clean sweep shows below it does not count. */
export const LEAST_RMS = 0.001;
/**
 * Too few poles or too many can fit a sweep closely, but only the right number gives couplings that are real. So a misfit counts their
 * imaginary parts too, by this `weight`. A real filter leaves the `least`, and a model that leaves over the `most` is none of the filter.
 */
const MISFIT = { weight: 0.2, least: 0.003, most: 0.05 };
/** A long filter's fit can stall for this many poles short of its order. */
const MOST_STALLED = 6;
/** Of a pole that only soaks up an error: the ports' part in its width, and that width. */
const SOAKING = { mostShare: 0.15, leastWidth: 0.1 };
/** A Chebyshev filter of 20 dB falls to the rough band's level at Ω = cosh(this / order). */
const ROUGH_EDGE = 4.58;

/** The cables are guessed against a filter of this `halfBand`. One that is in tune is narrower than its rough band, the more so the shorter it is. */
const waysFor = (order: number): (RationalOptions & { halfBand: number })[] => [
  { extraPoles: 0, degree: 1, delay: 'mean', halfBand: Math.min(0.7, 1 / Math.cosh(ROUGH_EDGE / order)) },
  { extraPoles: 2, degree: 0, delay: 'least', halfBand: 0.9 },
];

/** A pole that lies beyond what is fitted, or is broad and hardly reaches the ports, only takes up a cable's ripple or a slope. */
function isResonator({ pole, source, load }: Mode): boolean {
  const share = (abs2(source) + abs2(load)) / pole.im;
  return Math.abs(pole.re) < SPAN && pole.im < SPAN && (share > SOAKING.mostShare || pole.im < SOAKING.leastWidth);
}

interface FreeFilter {
  readonly model: RationalModel;
  /** In the folded form, without its `loss`, which is δ. */
  readonly matrix: CouplingMatrix;
  readonly loss: number;
  readonly misfit: number;
}

function freeFilterOf(model: RationalModel): FreeFilter {
  const [lossy, order] = [realize(model.modes, 0), model.modes.length];
  const [couplings, resonators] = [foldedCouplings(range(0, order + 2)), range(1, order + 1)];
  // Only in a form that can be built are the couplings real.
  forceNodes(lossy, topologyOf(order, couplings), [0, order + 1], resonators);
  const imaginary = Math.sqrt(sumOfSquares(couplings.map(([i, j]) => element(lossy, i, j).im)) / (order + 1));
  return {
    model,
    matrix: realRows(lossy),
    loss: -mean(resonators.map((k) => element(lossy, k, k).im)),
    misfit: Math.hypot(model.rms, MISFIT.weight * imaginary, MISFIT.least) || Infinity,
  };
}

export interface Poles extends FreeFilter {
  readonly order: number;
  /** By how much the last resonator lowers the residual, and by how much one more would. */
  readonly gains: readonly [last: number, next: number];
}

export class PoleSearch {
  readonly #filters: FreeFilter[] = [];

  constructor(
    readonly sweep: Sweep,
    readonly map: FrequencyMap,
  ) {}

  /** With `given`, that order is only judged. Null if no order fits. */
  poles(given?: number): Poles | null {
    const order = given ?? this.#count();
    const rms = (own: number): number => (own < 1 ? 1 : Math.hypot(this.#filter(own).model.rms, LEAST_RMS));
    return order
      ? { ...this.#filter(order), order, gains: [rms(order - 1) / rms(order), rms(order) / rms(order + 1)] }
      : null;
  }

  zeros({ order, model }: Poles): Complex[][] {
    return zeroSets(model, this.#data(this.#design(order)));
  }

  /** The resonators among the fewest poles that more would not better by much. */
  #count(): number | null {
    let best = { poles: 0, misfit: Infinity };
    const points = this.#data(this.#design(1)).omega.length;
    for (let poles = 1; poles <= MOST_FOUND_ORDER + 1 && best.misfit > POLE_GAIN * MISFIT.least; poles++) {
      if (best.poles > 0 && poles > Math.min(best.poles + MOST_STALLED, points / POINTS_PER_POLE)) break;
      const { misfit } = this.#filter(poles);
      if (misfit < Math.min(MISFIT.most, best.misfit / POLE_GAIN)) best = { poles, misfit };
    }
    const count = best.poles && Math.max(1, this.#filter(best.poles).model.modes.filter(isResonator).length);
    return count > 0 && count <= MOST_FOUND_ORDER ? count : null;
  }

  #design(order: number, halfBand = 1): Design {
    const { centerHz, bandwidthHz } = this.map;
    const synthesis = { method: 'equiripple', bands: [[-halfBand, halfBand]], orders: [order], returnLoss: 20 };
    return parseDesign(
      JSON.stringify({ center: `${centerHz} Hz`, bandwidth: `${bandwidthHz} Hz`, fitSpan: SPAN, synthesis }),
      'the rough design',
    );
  }

  #data(design: Design): FitData {
    return evenPoints(fitDataOf(traceSweepOf(this.sweep), design), design);
  }

  #filter(order: number): FreeFilter {
    return (this.#filters[order] ??= minBy(
      waysFor(order).map((way) => {
        const design = this.#design(order, way.halfBand);
        const data = this.#data(design);
        if (data.omega.length < POINTS_PER_POLE * order)
          throw new InputError(
            `the sweep has only ${data.omega.length} points around the passband, too few to find its resonators`,
          );
        return freeFilterOf(fitRational(data, design, Math.max(0, order - 2), way));
      }),
      ({ misfit }) => misfit,
    ));
  }
}
