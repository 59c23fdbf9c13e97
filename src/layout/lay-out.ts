/** From a specification and a substrate to a drawing, and from a sweep of that board to the next. */
import { HIGHEST_RATIO, sweepOf, TERMS } from '../board/condensed.js';
import { FieldModel } from '../board/field-model.js';
import { drawingOf, loopKindFor, onTarget, usualGapMm, withUsualTaps } from '../board/first-drawing.js';
import { PairTable } from '../board/pair-table.js';
import { placements, type Placement } from '../board/placement.js';
import { resized, rounded } from '../board/redraw.js';
import { isSymmetricFilter } from '../board/symmetry.js';
import { checkSubstrate, checkValidity, conditionsOf } from '../board/validity.js';
import { InputError, unlessRefused } from '../errors.js';
import { farthestTapMm, faultOf, isComplete, type Board, type PartialBoard } from '../design/board.js';
import { isResonator, valuesAt, type CouplingMatrix, type Entry } from '../circuit/coupling-matrix.js';
import { matrixWith } from '../circuit/wiring.js';
import { designedEntries, type Design } from '../design/design.js';
import { hzAt, resonanceHz } from '../circuit/frequency-map.js';
import { returnLossDb, rippleGrid } from '../circuit/response.js';
import { decibels } from '../numeric/complex-vector.js';
import type { Sweep } from '../sweep/sweep.js';
import type { LimitResult } from '../verification/limit-result.js';
import { gridOf, isMissed, missesOf, targetResults } from '../verification/target-results.js';
import { traceResults } from '../verification/trace-limits.js';
import { mean, minBy, sortedBy } from '../numeric/arrays.js';
import { BoardFitter, type BoardFit } from './board-fit.js';
import { entryErrors } from './entry-errors.js';
import type { FoundMake } from './laminate.js';
import { explainedMisses } from './misses.js';
import { builtSweep } from './prediction.js';
import { isSymmetric, tuneDrawing, type FilterState, type Tuned } from './tune-drawing.js';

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
  /** What an earlier board showed: in figures, if this corrects it, and in words. */
  readonly found?: FoundMake;
  readonly findings?: string;
}

/** Yields a line on what it is doing, between steps of about a second. */
export type Work<T> = Generator<string, T>;

/** If a placement ends this far from the goal, the next is tried, up to this many. */
const RETRY = { excessDb: 3, most: 3 };
/** A line that is not given is narrowed by these in turn, since a narrow one couples more strongly. */
const SLIMNESS = [1, 1.6, 2.5];
/** A symmetric drawing is kept unless another does better by more than this. */
const SYMMETRY_DB = 1.5;
/** As a share of the farthest. Solvers differ by up to a tenth in a tap's strength. */
const TAP_ROOM = 0.92;
const MOST_SOLUTIONS = 24;
/** Narrowing its gap lowers a loop by this share of its frequency, before the gap becomes too fine to repeat. */
const GAP_REACH = 0.015;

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

/** Of a corrected drawing, the field model knows less than the first board has shown. It is then judged as it is expected to be `built`. */
function resultOf(design: Design, model: FieldModel, tuned: Board, built?: FilterState): Layout {
  const circuit = model.solve(rounded(tuned), built ? TERMS.centre : TERMS.whole);
  const sweepAt = (frequencyHz: Float64Array): Sweep =>
    built ? builtSweep(design, built, frequencyHz) : sweepOf(circuit, frequencyHz, conditionsOf(tuned, design));
  const { S11, S21, S22 } = sweepAt(rippleGrid(design.bands, design.order).map((omega) => hzAt(design, omega))).s;
  const results = traceResults(sweepAt(gridOf(design).filter((hz) => hz <= HIGHEST_RATIO * design.centerHz)), design);
  // With much loss an ideal matrix loses its match at the edges, and a drawing is tuned with that loss.
  const isMended = ({ name }: LimitResult): boolean => results.some((own) => own.name === name && own.pass);
  const missed = targetResults(design).filter(isMissed);
  const ofTarget = missed.filter((result) => !isMended(result));
  const ofDrawing = results.filter(({ name }) => ofTarget.every((each) => each.name !== name));
  return {
    board: rounded(withGapsWider(tuned, -tuned.allowanceMm)),
    target: design.target,
    predictedReturnLossDb: returnLossDb([S11, S21, S22]),
    predictedInsertionLossDb: -Math.min(...decibels(S21)),
    misses: explainedMisses(
      design,
      tuned,
      { ofTarget, ofDrawing },
      isComplete(design.board) && !built ? undefined : circuit,
    ),
    secondPassbandHz: model.resonanceHz(mean(tuned.loops.map(({ gapMm }) => gapMm)), true),
    warnings: [
      ...checkValidity(tuned, design),
      ...missesOf(missed.filter(isMended)).map((text) => `${text} The drawing keeps it.`),
    ],
  };
}

const hasOwnMiss = ({ misses }: Layout): boolean => misses.some((text) => text.startsWith('The drawing'));
/** A drawing that keeps its limits comes before any that does not. */
const rankOf = (layout: Layout & { excessDb: number }): number => layout.excessDb + 100 * Number(hasOwnMiss(layout));

/** What a narrower line may mend: a miss, or else a tap that leaves a correction no room. */
const flawOf = (layout: Layout): number =>
  2 * Number(hasOwnMiss(layout)) +
  Number(layout.board.tapsMm.some((mm) => Math.abs(mm) > TAP_ROOM * farthestTapMm(layout.board)));

function* tunedFrom(drawing: Board, design: Design, model: FieldModel, free: readonly Entry[]): Work<Tuned> {
  const board = onTarget(drawing, design, model, free);
  const fault = faultOf(board, board.smallestFeatureMm - 1e-3);
  if (fault) throw new InputError(fault.cause);
  const fitter = new BoardFitter(design, model);
  return yield* reported(tuneDrawing(fitter, fitter.fit(board), free));
}

/** The best of the placements that are tried. It is worse by `excessDb` than the goal. */
function* bestPlaced(
  design: Design,
  table: PairTable,
  solutions: readonly CouplingMatrix[],
  isSymmetric: boolean,
): Work<Layout & { excessDb: number }> {
  const { model } = table;
  const faults: InputError[] = [];
  const offers: { placement: Placement; own: Design }[] = [];
  for (const [k, target] of solutions.entries()) {
    yield `Placing the loops${solutions.length > 1 ? `: solution ${k + 1} of ${solutions.length}` : ''}`;
    try {
      const found = placements(target, design.bandwidthHz / design.centerHz, table, isSymmetric);
      offers.push(...found.slice(0, RETRY.most).map((placement) => ({ placement, own: { ...design, target } })));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.push(error);
    }
  }
  const results = [];
  for (const { placement, own } of sortedBy(offers, (offer) => offer.placement.cost).slice(0, RETRY.most)) {
    try {
      const { fit, excessDb } = yield* tunedFrom(drawingOf(placement, table, own), own, model, designedEntries(own));
      results.push({ ...resultOf(own, model, fit.board), excessDb });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.unshift(error);
    }
    if (results.some((result) => result.excessDb < RETRY.excessDb && !hasOwnMiss(result))) break;
  }
  if (results.length === 0) throw faults[0];
  return minBy(results, rankOf);
}

function* placedAndTuned(design: Design, model: FieldModel, solutions: readonly CouplingMatrix[]): Work<Layout> {
  const { kind } = model;
  const table = new PairTable(model, usualGapMm(kind), Math.min(1.2 * kind.substrate.heightMm, kind.sideMm / 8));
  const symmetric = solutions.filter(isSymmetricFilter);
  let first;
  try {
    if (symmetric.length > 0) first = yield* bestPlaced(design, table, symmetric, true);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  if (first && rankOf(first) < SYMMETRY_DB) return first;
  const free = yield* bestPlaced(design, table, solutions, false);
  return first && rankOf(first) < rankOf(free) + SYMMETRY_DB ? first : free;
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
  const layouts: Layout[] = [];
  for (const slimness of given.lineMm || given.loops ? [1] : SLIMNESS) {
    yield 'Sizing the loops';
    const model = new FieldModel(loopKindFor(given, design, slimness), design.centerHz);
    try {
      checkValidity(model.kind, design);
      layouts.push(
        yield* given.loops
          ? completed(design, model, given)
          : placedAndTuned(design, model, [design.target, ...alternatives].slice(0, MOST_SOLUTIONS)),
      );
      if (flawOf(layouts.at(-1)!) === 0) break;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      fault = error;
    }
  }
  if (layouts.length === 0) throw fault;
  return minBy(layouts, flawOf);
}

/**
 * The drawing that makes up for a `board` that came out as `measured`, if the next is made alike. `shown` is the design as that board
 * met it, which may be at another frequency. The loops are then resized.
 */
export function* corrected(design: Design, board: Board, shown: Design, measured: FilterState): Work<Layout> {
  const entries = designedEntries(design);
  const model = new FieldModel(board, shown.centerHz);
  const modelled = new BoardFitter(shown, model).fit(board);
  const errors = entryErrors(shown, measured, modelled);
  // A gap can be widened a long way but hardly narrowed, so the loop that came out highest sets the size.
  const highestHz = resonanceHz(
    shown,
    Math.min(...entryErrors(shown, measured, shown.asDrawn ?? modelled).slice(0, design.order)),
  );
  const factor = Math.max(shown.centerHz, highestHz * (1 - GAP_REACH)) / design.centerHz;
  const start = factor === 1 ? board : resized(board, factor, entries);
  const fitter = new BoardFitter(design, factor === 1 ? model : new FieldModel(start, design.centerHz));
  const tuned = (first: BoardFit, isTied = false): Work<Tuned> =>
    reported(tuneDrawing(fitter, first, entries, { measured, modelled }, isTied));
  const first = factor === 1 ? modelled : fitter.fit(start, modelled);
  if (isSymmetric(design, start)) {
    const { fit, built, excessDb } = yield* tuned(first, true);
    const layout = resultOf(design, fitter.model, fit.board, built);
    if (excessDb < SYMMETRY_DB && !hasOwnMiss(layout)) return layout;
  }
  const results = [yield* tuned(first)];
  if (results[0].excessDb > RETRY.excessDb) {
    // From far off, the response has other minima. So the drawing starts again, with each entry's error taken off its target.
    const aim = matrixWith(
      design,
      valuesAt(design.target, design.entries).map((value, row) => value - errors[row]),
    );
    const restored = unlessRefused(() => onTarget(start, { ...design, target: aim }, fitter.model, entries));
    if (restored && !faultOf(restored, restored.smallestFeatureMm - 1e-3))
      results.push(yield* tuned(fitter.fit(restored)));
  }
  const { fit, built } = minBy(results, ({ excessDb }) => excessDb);
  return resultOf(design, fitter.model, fit.board, built);
}

export function finished<T>(work: Work<T>, show: (doing: string) => void = () => {}): T {
  for (let step = work.next(); ; step = work.next()) {
    if (step.done) return step.value;
    show(step.value);
  }
}
