/** From a specification and a substrate to a drawing, and from a sweep of that board to the next. */
import { HIGHEST_RATIO, sweepOf, TERMS } from '../board/condensed.js';
import { FieldModel } from '../board/field-model.js';
import { drawingOf, loopKindFor, onTarget, usualGapMm, withUsualTaps } from '../board/first-drawing.js';
import { PairTable } from '../board/pair-table.js';
import { placements } from '../board/placement.js';
import { resized, rounded } from '../board/redraw.js';
import { checkSubstrate, checkValidity, conditionsOf } from '../board/validity.js';
import { InputError } from '../errors.js';
import { faultOf, isComplete, type Board, type PartialBoard } from '../design/board.js';
import { isResonator, valuesAt, type CouplingMatrix, type Entry } from '../circuit/coupling-matrix.js';
import { matrixWith } from '../circuit/wiring.js';
import { designedEntries, type Design } from '../design/design.js';
import { hzAt, resonanceHz } from '../circuit/frequency-map.js';
import { responseSweep, returnLossDb, rippleGrid, type Losses } from '../circuit/response.js';
import { decibels } from '../numeric/complex-vector.js';
import type { Sweep } from '../sweep/sweep.js';
import { judged, type LimitResult } from '../verification/limit-result.js';
import { gridOf, isMissed, missesOf, targetResults } from '../verification/target-results.js';
import { traceResults } from '../verification/trace-limits.js';
import { mean, minBy, sortedBy } from '../numeric/arrays.js';
import { BoardFitter, type BoardFit } from './board-fit.js';
import { tuneDrawing, type FilterState, type Tuned } from './tune-drawing.js';

export interface Layout {
  readonly board: Board;
  /** Of a cascade's solutions, the one that was built. */
  readonly target: CouplingMatrix;
  /** Once any allowance has been cut. */
  readonly predictedReturnLossDb: number;
  readonly predictedInsertionLossDb: number;
  /** A sentence for each limit that the drawing misses. It says so if the target misses it too. */
  readonly misses: readonly string[];
  readonly secondPassbandHz: number;
  readonly warnings: readonly string[];
}

/** Yields a line on what it is doing, between steps of about a second. */
export type Work<T> = Generator<string, T>;

/** If a placement ends this far from the goal, the next is tried, up to this many. */
const RETRY = { excessDb: 3, most: 3 };
/** A line that is not given is narrowed by these in turn, since a narrow one couples more strongly. */
const SLIMNESS = [1, 1.6, 2.5];
const MOST_SOLUTIONS = 24;
/** Narrowing its gap lowers a loop by this share of its frequency, before the gap becomes too fine to repeat. */
const GAP_REACH = 0.015;

/** Null if the drawing cannot be made. */
function attempt(draw: () => Board): Board | null {
  try {
    return draw();
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
}

const withGapsWider = (board: Board, mm: number): Board => ({
  ...board,
  loops: board.loops.map((loop) => ({ ...loop, gapMm: loop.gapMm + mm })),
});

function* reported(rounds: Generator<Tuned, Tuned>): Work<Tuned> {
  for (let round = rounds.next(); ; round = rounds.next()) {
    if (round.done) return round.value;
    yield `Tuning the drawing: ${round.value.returnLossDb.toFixed(1)} dB`;
  }
}

/** Of a corrected drawing, the field model knows less than the first board has shown. Its return loss is then given, with that board's losses. */
function resultOf(
  design: Design,
  model: FieldModel,
  tuned: Board,
  shown?: { returnLossDb: number; losses: Losses },
): Layout {
  const circuit = shown ? null : model.solve(rounded(tuned), TERMS.whole);
  const sweepAt = (frequencyHz: Float64Array): Sweep =>
    shown
      ? responseSweep(design.target, shown.losses, design, frequencyHz)
      : sweepOf(circuit!, frequencyHz, conditionsOf(tuned, design));
  const { S11, S21, S22 } = sweepAt(rippleGrid(design.bands, design.order).map((omega) => hzAt(design, omega))).s;
  const results = traceResults(
    sweepAt(gridOf(design).filter((hz) => hz <= HIGHEST_RATIO * design.centerHz)),
    design,
  ).map((result) =>
    shown && result.name.startsWith('return loss') ? judged(result, shown.returnLossDb, null) : result,
  );
  // With much loss an ideal matrix loses its match at the edges, and a drawing is tuned with that loss.
  const isMended = ({ name }: LimitResult): boolean => results.some((own) => own.name === name && own.pass);
  const missed = targetResults(design).filter(isMissed);
  const ofTarget = missed.filter((result) => !isMended(result));
  const ofDrawing = results.filter(({ name }) => ofTarget.every((each) => each.name !== name));
  return {
    board: rounded(withGapsWider(tuned, -tuned.allowanceMm)),
    target: design.target,
    predictedReturnLossDb: shown?.returnLossDb ?? returnLossDb([S11, S21, S22]),
    predictedInsertionLossDb: -Math.min(...decibels(S21)),
    misses: [...missesOf(ofTarget), ...missesOf(ofDrawing, 'The drawing')],
    secondPassbandHz: model.resonanceHz(mean(tuned.loops.map(({ gapMm }) => gapMm)), true),
    warnings: [
      ...checkValidity(tuned, design),
      ...missesOf(missed.filter(isMended)).map((text) => `${text} The drawing keeps it.`),
    ],
  };
}

function* tunedFrom(drawing: Board, design: Design, model: FieldModel, free: readonly Entry[]): Work<Tuned> {
  const board = onTarget(drawing, design, model, free);
  const fault = faultOf(board, board.smallestFeatureMm - 1e-3);
  if (fault) throw new InputError(fault.cause);
  const fitter = new BoardFitter(design, model);
  return yield* reported(tuneDrawing(fitter, fitter.fit(board), free));
}

function* placedAndTuned(design: Design, model: FieldModel, solutions: readonly CouplingMatrix[]): Work<Layout> {
  const { kind } = model;
  const table = new PairTable(model, usualGapMm(kind), Math.min(1.2 * kind.substrate.heightMm, kind.sideMm / 8));
  const faults: InputError[] = [];
  const offers = [];
  for (const [k, target] of solutions.entries()) {
    yield `Placing the loops${solutions.length > 1 ? `: solution ${k + 1} of ${solutions.length}` : ''}`;
    try {
      const found = placements(target, design.bandwidthHz / design.centerHz, table);
      offers.push(...found.slice(0, RETRY.most).map((placement) => ({ placement, own: { ...design, target } })));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.push(error);
    }
  }
  const results: (Tuned & { own: Design })[] = [];
  for (const { placement, own } of sortedBy(offers, (offer) => offer.placement.cost).slice(0, RETRY.most)) {
    try {
      results.push({ own, ...(yield* tunedFrom(drawingOf(placement, table, own), own, model, designedEntries(own))) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.unshift(error);
    }
    if (results.some(({ excessDb }) => excessDb < RETRY.excessDb)) break;
  }
  if (results.length === 0) throw faults[0];
  const { own, fit } = minBy(results, ({ excessDb }) => excessDb);
  return resultOf(own, model, fit.board);
}

/** The loops' places are given, so only the gaps and taps that are not are chosen. */
function* completed(design: Design, model: FieldModel, { loops, tapsMm }: PartialBoard): Work<Layout> {
  const { kind } = model;
  const usual = withUsualTaps({
    ...kind,
    loops: loops!.map((loop) => ({ ...loop, gapMm: loop.gapMm ? loop.gapMm + kind.allowanceMm : usualGapMm(kind) })),
  });
  const free = designedEntries(design).filter(([i, j]) =>
    isResonator([i, j]) ? !loops![i - 1].gapMm : !tapsMm && (i === 0 || j > design.order),
  );
  const { fit } = yield* tunedFrom({ ...usual, tapsMm: tapsMm ?? usual.tapsMm }, design, model, free);
  return resultOf(design, model, fit.board);
}

/** Chooses what the design's board leaves open. `alternatives` are other matrices that would do as well as its target. */
export function* layOut(design: Design, alternatives: readonly CouplingMatrix[] = []): Work<Layout> {
  const given = design.board;
  if (!given)
    throw new InputError('it needs at least a substrate, like board: {substrate: {permittivity: 3.55, height: 0.813}}');
  if (isComplete(given))
    return resultOf(design, new FieldModel(given, design.centerHz), withGapsWider(given, given.allowanceMm));
  checkSubstrate(given, design);
  if (given.tapsMm && !given.loops)
    throw new InputError('taps mean nothing without the loops’ places; give both, or neither');
  let fault: unknown;
  for (const slimness of given.lineMm || given.loops ? [1] : SLIMNESS) {
    yield 'Sizing the loops';
    const model = new FieldModel(loopKindFor(given, design, slimness), design.centerHz);
    checkValidity(model.kind, design);
    try {
      return yield* given.loops
        ? completed(design, model, given)
        : placedAndTuned(design, model, [design.target, ...alternatives].slice(0, MOST_SOLUTIONS));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      fault = error;
    }
  }
  throw fault;
}

/**
 * The drawing that makes up for a `board` that came out as `measured`, if the next is made alike. `shown` is the design as that board
 * met it, which may be at another frequency. The loops are then resized.
 */
export function* corrected(design: Design, board: Board, shown: Design, measured: FilterState): Work<Layout> {
  const entries = designedEntries(design);
  const model = new FieldModel(board, shown.centerHz);
  const modelled = new BoardFitter(shown, model).fit(board);
  const errors = modelled.values.map((value, row) => measured.values[row] - value);
  // A gap can be widened a long way but hardly narrowed, so the loop that came out highest sets the size.
  const highestHz = resonanceHz(shown, Math.min(...errors.slice(0, design.order)));
  const factor = Math.max(shown.centerHz, highestHz * (1 - GAP_REACH)) / design.centerHz;
  const start = factor === 1 ? board : resized(board, factor, entries);
  const fitter = new BoardFitter(design, factor === 1 ? model : new FieldModel(start, design.centerHz));
  const tuned = (first: BoardFit): Work<Tuned> => reported(tuneDrawing(fitter, first, entries, { measured, modelled }));
  const results = [yield* tuned(factor === 1 ? modelled : fitter.fit(start, modelled))];
  if (results[0].excessDb > RETRY.excessDb) {
    // From far off, the response has other minima. So the drawing starts again, with each entry's error taken off its target.
    const aim = matrixWith(
      design,
      valuesAt(design.target, design.entries).map((value, row) => value - errors[row]),
    );
    const restored = attempt(() => onTarget(start, { ...design, target: aim }, fitter.model, entries));
    if (restored && !faultOf(restored, restored.smallestFeatureMm - 1e-3))
      results.push(yield* tuned(fitter.fit(restored)));
  }
  const { fit, returnLossDb: predictedDb } = minBy(results, ({ excessDb }) => excessDb);
  return resultOf(design, fitter.model, fit.board, { returnLossDb: predictedDb, losses: measured.losses });
}

export function finished<T>(work: Work<T>, show: (doing: string) => void = () => {}): T {
  for (let step = work.next(); ; step = work.next()) {
    if (step.done) return step.value;
    show(step.value);
  }
}
