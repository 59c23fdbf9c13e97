/** Gives a design with a complete board what the field model knows: its knobs' curves and pulls, and its strays and slopes. */
import { couplingOf, TERMS } from '../board/condensed.js';
import { FieldModel } from '../board/field-model.js';
import { checkValidity } from '../board/validity.js';
import { InputError } from '../errors.js';
import { farthestTapMm, isComplete, spacingMm, widestGapMm, type Board } from '../design/board.js';
import {
  couplingsOf,
  entryName,
  isResonator,
  largestDifference,
  type CouplingMatrix,
} from '../circuit/coupling-matrix.js';
import type { Design, Knob } from '../design/design.js';
import { localCurve, rowOf } from '../design/knobs.js';
import { linspace, minBy } from '../numeric/arrays.js';
import { BoardFitter } from './board-fit.js';

type Curve = NonNullable<Knob['curve']>;

/** As shares of the widest. */
const CURVE_GAPS = [0.015, 0.04, 0.09, 0.16, 0.25, 0.4, 0.65, 1];
/** As multiples of the drawn one. */
const CURVE_SPACINGS = [0.3, 0.7, 1.4, 2.5];
/** A smaller pull is lost in a hand's error, and would only slow the plan. */
const LEAST_PULL = 0.004;
/** Beyond this, a drawing's couplings are those of another filter. */
const MOST_MISS = 0.6;

function spacingCurve(board: Board, model: FieldModel, [i, j]: Knob['entry']): Curve {
  const [a, b] = [board.loops[i - 1], board.loops[j - 1]];
  const [drawnMm, dx, dy] = [spacingMm(a, b, board.sideMm), b.xMm - a.xMm, b.yMm - a.yMm];
  const points = CURVE_SPACINGS.map((share) => {
    const by = (share - 1) * drawnMm;
    const moved =
      Math.abs(dx) >= Math.abs(dy) ? { xMm: b.xMm + Math.sign(dx) * by } : { yMm: b.yMm + Math.sign(dy) * by };
    return [share * drawnMm, couplingOf(model.solveParts([a, { ...b, ...moved }], TERMS.centre), 0, 1)] as const;
  });
  // A coupling that is a difference of two kinds may pass through zero. The curve goes as far as it falls.
  const end = points.findIndex(([, k], n) => n > 1 && !(k / points[n - 1][1] > 0 && k / points[n - 1][1] < 1));
  return points.slice(0, end < 0 ? undefined : end).map(([mm, k]) => [mm, Math.abs(k)]);
}

/** The voltage along a loop is a sine, with its node at the middle of the tapped side. Only the curve's shape counts. */
function tapCurve(board: Board, tapMm: number): Curve {
  const shares = [...linspace(0.03, 1, 12)].map((share) => share * share * farthestTapMm(board));
  const points = shares.map(
    (mm) => [Math.sign(tapMm || 1) * mm, 0.1 * Math.sin((Math.PI * mm) / (3.6 * board.sideMm))] as const,
  );
  return points.toSorted((a, b) => a[0] - b[0]);
}

/** `alternatives` are the other solutions of a design that names no couplings. The one that is drawn becomes its target. */
export function modelled(given: Design, alternatives: readonly CouplingMatrix[] = []): Design {
  const { board } = given;
  if (!isComplete(board)) return given;
  const warnings = checkValidity(board, given);
  const model = new FieldModel(board, given.centerHz);
  const circuit = model.solve(board, TERMS.centre);
  const drawnAs = (target: CouplingMatrix): CouplingMatrix =>
    new BoardFitter({ ...given, target }, model).plainMatrix(circuit);
  const target = minBy([given.target, ...alternatives], (each) => largestDifference(each, drawnAs(each)));
  const [design, plain] = [{ ...given, target }, drawnAs(target)];
  for (const [i, j] of couplingsOf(target)) {
    const ratio = plain[i][j] / target[i][j];
    if (!(ratio > 0) || Math.abs(plain[i][j] - target[i][j]) > MOST_MISS * Math.max(0.3, Math.abs(target[i][j])))
      warnings.push(
        `As the board is drawn, coupling ${entryName([i, j], design)} is ${plain[i][j].toFixed(2)}, where the design has ${target[i][j].toFixed(2)}. Check the loops’ places and facings.`,
      );
  }
  const fitter = new BoardFitter(design, model);
  const fit = fitter.fit(board);
  if (!Number.isFinite(fit.rms)) throw new InputError('the field model cannot make a filter of this drawing');

  const own = design.knobs.filter(({ isOnBoard }) => isOnBoard);
  const effects = fitter.effects(
    fit,
    own.map((knob) => [[rowOf(design, knob), 1]]),
  );
  const gaps: Curve = CURVE_GAPS.map((share) => {
    const loop = { ...board.loops[0], gapMm: share * widestGapMm(board) };
    return [loop.gapMm, design.centerHz * Math.sqrt(1 - couplingOf(model.solveParts([loop], TERMS.centre), 0, 0))];
  });
  const knobs = design.knobs.map((knob): Knob => {
    if (!knob.isOnBoard) return knob;
    const [{ entry, value }, row, effect] = [knob, rowOf(design, knob), effects[own.indexOf(knob)]];
    const isTap = entry[0] === 0 || entry[1] > design.order;
    const curve =
      knob.curve ?? (isResonator(entry) ? gaps : isTap ? tapCurve(board, value) : spacingCurve(board, model, entry));
    const drawn = { ...knob, curve, drawnEntry: fit.values[row] };
    const local = localCurve(design, drawn, fit.values[row]);
    // A curve that the user gives keeps its own slope.
    const slope = knob.curve || !local ? effect[row] : (local.effectOf(1e-3) - local.effectOf(-1e-3)) / 2e-3;
    return { ...drawn, pulls: effect.map((each) => (Math.abs(each / slope) < LEAST_PULL ? 0 : each / slope)) };
  });
  return {
    ...design,
    knobs,
    asDrawn: { values: fit.values, parasitics: fit.parasitics },
    warnings: [...(design.warnings ?? []), ...warnings],
  };
}
