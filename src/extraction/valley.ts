/** Walks the valley that a fit lies in, since a sigma from its shape at one point is too small where it bends. */
import { nearPairs, type Parasitic } from '../filter/parasitics.js';
import { largest, range } from '../numeric/arrays.js';
import { add, mul, polar } from '../numeric/complex.js';
import { at, tabulate } from '../numeric/complex-vector.js';
import type { Estimate } from './estimate.js';
import { pathOf } from './feeds.js';
import { coarsePoints, sizeOf, type FitData } from './fit-data.js';
import type { Weighing } from './posterior.js';
import type { Fit, Refiner } from './refine.js';
import { effectiveVariance, varianceAllowing } from './residual.js';
import { excessChiSquare, priorCostOf } from './solution.js';
import { TRUST } from './thresholds.js';

/** One stride of a walk, in sigmas. In a straight valley it raises χ² by 9. */
const STRIDE_SIGMAS = 3;
/** Where χ² has risen by less than this after each stride, the valley is flatter than it seemed, and the walk goes on. */
const FLAT_RISES = [7, 16, 16];
/** A point that fits about as well as the fit, or better, counts as two sigmas away. */
const LEAST_RISE = 4;
/** A parameter is held to this share of its sigma. */
const HOLD = 0.2;
/** On the way to another minimum the sweep counts for this much less, so that the ridge between them is low. */
const CROSSING_VARIANCE = 100;
const DESCENT = { iterations: 12, damping: 1e-7, tolerance: (): number => 0.3 };

export class Valley {
  /** The fit's own response at a few points, which weigh as much as all. They have no noise to pull a walk aside. */
  readonly #weighing: Weighing;
  /** Each with the rise of its χ² on the sweep itself. */
  readonly #points: { readonly values: readonly number[]; readonly rise: number }[];

  /** `fit` has the parasitics that are `free`. */
  constructor(
    readonly refiner: Refiner,
    readonly fit: Fit,
    readonly data: FitData,
    readonly free: readonly Parasitic[],
  ) {
    const few = responseOf(refiner, fit, coarsePoints(data, refiner.design));
    this.#weighing = { data: few, variance: (effectiveVariance(fit.residual) * sizeOf(few)) / sizeOf(data), free };
    this.#points = [{ values: fit.values, rise: 0 }];
  }

  /** Holds one parameter of the fit, with this `sigma`, farther and farther off on each side, and lets the others follow. */
  walk(index: number, sigma: number): void {
    const { posterior } = this.refiner;
    const own = posterior.problem(this.free).pack(this.fit)[index];
    for (const side of [-1, 1]) {
      let point: Estimate = this.fit;
      for (let stride = 0; ; stride++) {
        const held = { index, centre: own + side * (stride + 1) * STRIDE_SIGMAS * sigma, sigma: HOLD * sigma };
        point = posterior.minimize(point, { ...this.#weighing, extra: [held] }, DESCENT).estimate;
        if (!(this.#note(point) < (FLAT_RISES[stride] ?? -Infinity))) break;
      }
    }
  }

  /** Comes back from the design's side, where another minimum is the likeliest to be the hardware. */
  approach(): void {
    const { refiner, fit, data, free } = this;
    const withoutStrays = { ...fit, parasitics: { ...fit.parasitics, strays: undefined } };
    const start = refiner.settle(withoutStrays, this.#weighing.data, [0.05]);
    this.#note(refiner.finish(refiner.posterior.withOnly(start, free), data, fit.residual));
  }

  /** Along a flat valley the sweep shows only the squares of the strays, so their other signs may be a minimum too. */
  reverseStrays(): void {
    const { refiner, fit, data, free } = this;
    const { design, posterior } = refiner;
    const problem = posterior.problem(free);
    const first = problem.offsetOf('strays');
    const indices = [
      ...range(design.designed, design.entries.length),
      ...range(first, first + nearPairs(design).length),
    ];
    const strays = posterior.priors(problem, fit, data).filter(({ index }) => indices.includes(index));
    const x = problem.pack(fit);
    if (strays.every(({ index, centre, sigma }) => Math.abs(x[index] - centre) < sigma)) return;
    const extra = strays.map(({ index, centre, sigma }) => ({
      index,
      centre: 2 * centre - x[index],
      sigma: HOLD * sigma,
    }));
    const variance = CROSSING_VARIANCE * this.#weighing.variance;
    const start = posterior.minimize(fit, { ...this.#weighing, variance, extra }, DESCENT).estimate;
    this.#note(refiner.finish(start, data, fit.residual));
  }

  /** For each entry, the least sigma about `values` that allows for every point that was reached. */
  sigmaAbout(values: readonly number[]): number[] {
    return values.map((value, k) =>
      largest(
        this.#points.map((point) => Math.abs(point.values[k] - value) / Math.sqrt(Math.max(LEAST_RISE, point.rise))),
      ),
    );
  }

  /**
   * Gives the point's rise. Parasitics may have taken up a small model error, even down to the noise. So where they are
   * free, that much is forgiven, and a point that is nearer to the design than the fit is the likelier for it.
   */
  #note(point: Estimate): number {
    const { refiner, fit, data } = this;
    const { design, posterior } = refiner;
    const isFree = this.free.length > 0;
    const variance = varianceAllowing(isFree ? TRUST.leastModelError : 0, fit.residual, sizeOf(data));
    const scored = { residual: { rms: refiner.rms(point, data) }, parasiticCost: posterior.parasiticCost(point, data) };
    const rise = excessChiSquare(scored, fit, data, variance);
    const nearerNats = isFree ? Math.max(0, priorCostOf(fit, design) - priorCostOf(point, design)) : 0;
    if (Number.isFinite(rise)) this.#points.push({ values: point.values, rise: rise - 2 * nearerNats });
    return rise;
  }
}

function responseOf(refiner: Refiner, estimate: Estimate, data: FitData): FitData {
  const { x } = data;
  const traces = refiner.misfits(estimate, data).map((misfit, t) => {
    const { phase, slope } = pathOf(estimate.feeds, t);
    return (
      misfit &&
      tabulate(x.length, (k) => add(at(data.traces[t]!, k), mul(at(misfit, k), polar(1, -phase - slope * x[k]))))
    );
  });
  return { ...data, traces };
}
