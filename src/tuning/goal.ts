import { valuesAt, type CouplingMatrix } from '../filter/coupling-matrix.js';
import { designLoss, forBand, type Design } from '../filter/design.js';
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

  constructor(
    readonly design: Design,
    matrix: CouplingMatrix = design.target,
  ) {
    const { bands, order, entries, limits } = design;
    this.values = valuesAt(matrix, entries);
    this.model = new ResponseModel(order, entries);
    this.#fine = rippleGrid(bands, order);
    const { returnLossDb: limit } = limitsOf({ ...design, target: matrix });
    this.limitDb = Math.min(...bands.map((_, k) => forBand(limit, k)!));

    const passbands = rippleGrid(bands, order, 4);
    const stopbands = [
      ...limits.rejection,
      ...isolationBands(bands).flatMap((band, k) =>
        limits.isolationDb === undefined ? [] : [{ band, atLeastDb: forBand(limits.isolationDb, k)! }],
      ),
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
    this.model.evaluate(this.values, designLoss(design), passbands, slopes);
    this.influence = slopes.map(([s11, , s22]) =>
      Math.sqrt(mean([...magnitudes(s11), ...magnitudes(s22)].map((size) => size * size))),
    );
  }

  returnLossDb(values: readonly number[], losses: Losses): number {
    return returnLossDb(this.model.evaluate(values, losses, this.#fine));
  }

  /** Each demand's size over its ceiling. */
  ratios(values: readonly number[], losses: Losses): number[] {
    const sizes = this.model.evaluate(values, losses, this.omega).map(magnitudes);
    return this.demands.map(({ point, trace, ceiling }) => sizes[trace][point] / ceiling);
  }

  /** By how much the worst demand is missed. Negative when all are met. */
  excessDb(values: readonly number[], losses: Losses): number {
    return toDb(largest(this.ratios(values, losses)));
  }
}
