/**
 * A drawing in the terms of the fit: its entries, strays and slopes, and what each dimension does to them. They are fitted
 * to the field model's sweep, so they mean just what those of a measured sweep do.
 */
import { plainMatrix, sweepOf, TERMS, toward, type Condensed } from '../board/condensed.js';
import type { FieldModel } from '../board/field-model.js';
import { redrawn, settingsOf } from '../board/redraw.js';
import { movedAlong, type Ties } from '../board/symmetry.js';
import { conditionsOf } from '../board/validity.js';
import type { Estimate } from '../extraction/posterior/estimate.js';
import { fitDataOf, type FitData } from '../extraction/fit-data.js';
import { USUAL_PARASITICS } from '../extraction/effects/effect.js';
import { Likelihood } from '../extraction/posterior/likelihood.js';
import { Model } from '../extraction/posterior/model.js';
import { Posterior } from '../extraction/posterior/posterior.js';
import { addPriors } from '../extraction/posterior/prior.js';
import type { Board } from '../design/board.js';
import { nodeSigns, valuesAt, withSigns, type CouplingMatrix } from '../circuit/coupling-matrix.js';
import { designedEntries, type Design } from '../design/design.js';
import { dissipation, hzAt } from '../circuit/frequency-map.js';
import { nearPairs } from '../circuit/parasitics.js';
import { rangeMm } from '../design/file/read-knobs.js';
import { divide, linspace, minBy, range } from '../numeric/arrays.js';
import { cholesky, choleskySolve } from '../numeric/cholesky.js';
import { arg, div, neg } from '../numeric/complex.js';
import { at } from '../numeric/complex-vector.js';
import { addScaled } from '../numeric/dense.js';
import { traceSweepOf } from '../sweep/trace.js';

export type BoardFit = Estimate & { readonly board: Board; readonly circuit: Condensed; readonly rms: number };

/** The sweep reaches this far past the bands, in Ω. */
const SKIRT = 0.5;
/** The matrix with its parasitics follows the field model about this closely. */
const USUAL_RMS = 0.003;
/** Of the difference that gives a derivative, as a share of the line's width, and the share of that which is fitted. */
const NUDGE = { byLine: 0.01, fitted: 0.01 };

/** The sweep is taken as only as good as these multiples of USUAL_RMS, in turn. */
const WEIGHTS = { cold: [30, 10, 3, 1], warm: [3, 1] };

const likelihoodOf = (share: number): Likelihood => Likelihood.ofNoise(Math.SQRT2 * share * USUAL_RMS);

export class BoardFitter {
  readonly #filter: Model;
  readonly #frequencyHz: Float64Array;

  constructor(
    readonly design: Design,
    readonly model: FieldModel,
  ) {
    const { bands, order } = design;
    this.#filter = new Model({ ...design, asDrawn: undefined });
    this.#frequencyHz = linspace(bands[0][0] - SKIRT, bands.at(-1)![1] + SKIRT, 40 + 8 * order).map((omega) =>
      hzAt(design, omega),
    );
  }

  /** Loop by loop, with the target's signs at the nodes. */
  plainMatrix(circuit: Condensed): CouplingMatrix {
    const { design } = this;
    const matrix = plainMatrix(circuit, design.bandwidthHz / design.centerHz, design.impedanceOhm);
    return withSigns(matrix, nodeSigns(matrix, design.target));
  }

  /** `near` is the fit of a drawing that differs little. */
  fit(board: Board, near?: Estimate): BoardFit {
    const circuit = this.model.solve(board, TERMS.bands);
    const posterior = this.#posteriorOf(circuit);
    const descend = (start: Estimate): BoardFit => {
      const estimate = (start === near ? WEIGHTS.warm : WEIGHTS.cold).reduce(
        (from, share) => posterior.with({ likelihood: likelihoodOf(share) }).descend(from, { steps: 25 }).estimate,
        start,
      );
      return { ...estimate, board, circuit, rms: posterior.rms(estimate) };
    };
    const warm = near && descend(near);
    if (warm && warm.rms < 2 * USUAL_RMS) return warm;
    return minBy([descend(this.#startOf(circuit, posterior)), ...(warm ? [warm] : [])], ({ rms }) => rms);
  }

  /** For each move of dimensions, how far a millimetre of it moves each of the design's entries. */
  effects(fit: BoardFit, moves: readonly Ties[]): number[][] {
    const { board, circuit } = fit;
    const entries = designedEntries(this.design);
    const problem = this.#filter.problem([]);
    const posterior = this.#posteriorOf(circuit);
    const { gradient, hessian } = problem.linearize(fit, posterior.data);
    const weighed = { cost: 0, gradient: gradient.slice(), hessian: divide(hessian, USUAL_RMS ** 2) };
    addPriors(weighed, posterior.priorAt(fit, problem).priors, problem.pack(fit));
    const factor = cholesky(weighed.hessian, problem.size)!;
    const [settings, plain] = [settingsOf(board, entries), this.model.solve(board, TERMS.centre)];
    return moves.map((ties) => {
      const [[k]] = ties;
      const stepMm =
        NUDGE.byLine *
        board.lineMm *
        (settings[k] + NUDGE.byLine * board.lineMm > rangeMm(board, entries[k])[1] ? -1 : 1);
      const nudged = this.model.solve(
        redrawn(board, entries, movedAlong(settings, [ties], [stepMm])),
        TERMS.centre,
        board,
      );
      const change = addScaled(
        problem.gradient(fit, this.#dataOf(toward(circuit, plain, nudged, NUDGE.fitted))),
        gradient,
        -1,
      );
      return [...choleskySolve(factor, change).subarray(0, fit.values.length)].map(
        (back) => -back / (USUAL_RMS ** 2 * NUDGE.fitted * stepMm),
      );
    });
  }

  #posteriorOf(circuit: Condensed): Posterior {
    return new Posterior(this.#filter, this.#dataOf(circuit), likelihoodOf(1));
  }

  #dataOf(circuit: Condensed): FitData {
    const { design, model } = this;
    return fitDataOf(traceSweepOf(sweepOf(circuit, this.#frequencyHz, conditionsOf(model.kind, design))), {
      ...design,
      fitSpan: Infinity,
    });
  }

  #startOf(circuit: Condensed, posterior: Posterior): Estimate {
    const { design, model } = this;
    const conditions = conditionsOf(model.kind, design);
    const matrix = this.plainMatrix(circuit);
    // With every loop shorted, a port shows its feed line alone.
    const bare = sweepOf(
      circuit,
      Float64Array.of(0, 0.1).map((x) => design.centerHz + x * design.bandwidthHz),
      { ...conditions, shortedAfter: 0 },
    );
    const [first, second] = [bare.s.S11, bare.s.S22].map((trace) => ({
      phase: -arg(neg(at(trace, 0))) / 2,
      slope: -arg(div(at(trace, 1), at(trace, 0))) / 0.2,
      nepers: 0,
    }));
    const starts = [0, Math.PI].map((turn) =>
      this.#filter.withOnly(
        {
          values: valuesAt(matrix, design.entries),
          losses: range(0, design.order).map(() => dissipation(design, conditions.unloadedQ)),
          feeds: [first, { ...second, phase: second.phase + turn }],
          parasitics: { strays: valuesAt(matrix, nearPairs(design)) },
        },
        // The field model has no housing, whose modes give the leakage its slope.
        USUAL_PARASITICS.filter((name) => name !== 'leakageSlope'),
      ),
    );
    return minBy(starts, (start) => posterior.rms(start));
  }
}
