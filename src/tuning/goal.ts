import { valuesAt, type CouplingMatrix } from '../filter/coupling-matrix.js';
import { designLoss, forBand, type Design, type Limits } from '../filter/design.js';
import { acrossBands, isolationBands } from '../filter/frequency-map.js';
import { limitsOf } from '../filter/limits.js';
import { emptyTraces, ResponseModel, returnLossDb, rippleGrid, type Losses } from '../filter/response.js';
import { largest, mean } from '../numeric/arrays.js';
import { magnitudes, toDb } from '../numeric/complex-vector.js';

/** One thing to keep low: a trace at a point of the goal's grid, against its ceiling. */
export interface Demand {
  readonly point: number;
  readonly trace: number;
  readonly ceiling: number;
}

/** A change is not worth making if it moves the reflection by less than this share of its limit. */
const LEAST_EFFECT = 0.015;

const fromDb = (lossDb: number): number => 10 ** (-lossDb / 20);

/** The matrix to tune toward, and the measures of how near a response is to its specification. */
export class Goal {
  readonly values: readonly number[];
  readonly model: ResponseModel;
  readonly omega: Float64Array;
  readonly demands: readonly Demand[];
  /** How much the passbands' reflections change for a unit change of each entry. */
  readonly influence: readonly number[];
  /** The least of the bands' return loss limits. */
  readonly limitDb: number;
  readonly #fine: Float64Array;
  readonly #limits: Limits;

  constructor(
    readonly design: Design,
    matrix: CouplingMatrix = design.target,
  ) {
    const { bands, order, entries } = design;
    this.values = valuesAt(matrix, entries);
    this.model = new ResponseModel(design);
    this.#fine = rippleGrid(bands, order);
    const limits = (this.#limits = limitsOf({ ...design, target: matrix }));
    const limit = limits.returnLossDb;
    this.limitDb = Math.min(...bands.map((_, k) => forBand(limit, k)!));

    const passbands = rippleGrid(bands, order, 4);
    const stopbands = [
      ...limits.rejection,
      ...isolationBands(bands).map((band, k) => ({ band, atLeastDb: forBand(limits.isolationDb, k)! })),
    ];
    this.omega = Float64Array.of(
      ...passbands,
      ...acrossBands(
        stopbands.map(({ band }) => band),
        5,
      ),
    );
    this.demands = [...this.omega].flatMap((_, point): Demand[] => {
      if (point >= passbands.length)
        return [{ point, trace: 1, ceiling: fromDb(stopbands[Math.floor((point - passbands.length) / 5)].atLeastDb) }];
      const ceiling = fromDb(forBand(limit, Math.floor((point * bands.length) / passbands.length))!);
      return [0, 2].map((trace) => ({ point, trace, ceiling }));
    });

    const slopes = entries.map(() => emptyTraces(passbands.length));
    this.model.evaluate(this.values, { losses: designLoss(design), parasitics: {} }, passbands, slopes);
    this.influence = slopes.map(([s11, , s22]) =>
      Math.sqrt(mean([...magnitudes(s11), ...magnitudes(s22)].map((size) => size * size))),
    );
  }

  matters(row: number, change: number): boolean {
    return Math.abs(change) * this.influence[row] > LEAST_EFFECT * fromDb(this.limitDb);
  }

  /**
   * By how much the insertion loss is over its limit. It is not tuned for, since it follows from the match and the Q.
   */
  lossExcessDb(values: readonly number[], losses: Losses): number {
    const through = magnitudes(this.model.evaluate(values, { losses, parasitics: {} }, this.#fine)[1]);
    const bandOf = (point: number): number => Math.floor((point * this.design.bands.length) / through.length);
    return largest(
      through.map((size, point) => -toDb(size) - (forBand(this.#limits.insertionLossDb, bandOf(point)) ?? Infinity)),
    );
  }

  returnLossDb(values: readonly number[], losses: Losses): number {
    return returnLossDb(this.model.evaluate(values, { losses, parasitics: {} }, this.#fine));
  }

  /** Each demand's size over its ceiling. */
  ratios(values: readonly number[], losses: Losses): number[] {
    const sizes = this.model.evaluate(values, { losses, parasitics: {} }, this.omega).map(magnitudes);
    return this.demands.map(({ point, trace, ceiling }) => sizes[trace][point] / ceiling);
  }

  /** By how much the worst demand is missed. Negative when all are met. */
  excessDb(values: readonly number[], losses: Losses): number {
    return toDb(largest(this.ratios(values, losses)));
  }
}
