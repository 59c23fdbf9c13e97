/** A design from a sweep alone: what the filter was meant to be, and how surely each part of that is known. */
import { valuesAt } from '../circuit/coupling-matrix.js';
import { dissipation, hzAt, omegaAt } from '../circuit/frequency-map.js';
import { matrixWith } from '../circuit/wiring.js';
import type { Design, GivenRoots } from '../design/design.js';
import { DesignSource } from '../design/file/design-source.js';
import { examine } from '../diagnosis/diagnosis.js';
import { isGrave } from '../diagnosis/fault.js';
import { InputError } from '../errors.js';
import type { Extraction } from '../extraction/extraction.js';
import { fitDataOf } from '../extraction/fit-data.js';
import { extract } from '../extraction/tracker.js';
import { withoutWildPoints } from '../extraction/wild-points.js';
import { largest, minBy, range } from '../numeric/arrays.js';
import { complex, type Complex } from '../numeric/complex.js';
import { inSystem } from '../sweep/renormalize.js';
import { pickPoints, type Sweep } from '../sweep/sweep.js';
import { traceSweepOf } from '../sweep/trace.js';
import { analyse } from '../synthesis/analyse.js';
import { parseDesign } from '../synthesis/parse-design.js';
import { proposalsFor, type Proposal } from '../synthesis/topologies.js';
import { multiplexerShownBy } from './channels.js';
import { designText, headOf } from './design-text.js';
import { guessesOf, headingOf, type Guess } from './guesses.js';
import { designedZeros } from './ideal-filter.js';
import { likeliestCascade } from './likely-cascade.js';
import { matchedKeys } from './matched-band.js';
import { LEAST_RMS } from './poles.js';
import { idealOf, shownBy, type ShownFilter } from './shown-filter.js';

export interface Identified {
  /** Of a design file. */
  readonly text: string;
  readonly design: Design;
  readonly guesses: readonly Guess[];
  readonly proposals: readonly Proposal[];
  /** Whether the sweep's fit to this design is. */
  readonly trusted: boolean;
  readonly fitRms: number | null;
  readonly warnings: readonly string[];
}

/** A design explains a sweep if it leaves no more than this many times what a free model does. */
const GOOD_FIT = 5;
const MOST_TRIES = 3;
/** A less likely design has to fit this much better than the one before it. */
const LATER_TRY = 1.15;
/** And a cascade this much better than the folded form. */
const CASCADE_GAIN = 1.3;
/** The strays of a filter in line add up to cross couplings of this size, once it is brought to the folded form. */
const STRAYS_AS_CROSS = 0.12;
/** No stray of a filter in line is larger. */
const MOST_STRAY = 0.06;

const PREDISTORTED =
  'This looks like a predistorted filter: it is flat with its loss, and badly matched on purpose. The design that was written is an ordinary one, so tune toward a golden unit, or give the designer’s matrix.';

function withoutSpikes(sweep: Sweep): Sweep {
  const { frequencyHz } = sweep;
  const data = fitDataOf(traceSweepOf(sweep), { centerHz: frequencyHz.at(-1)!, bandwidthHz: 1 }, Infinity);
  if (data.omega.length !== frequencyHz.length) return sweep;
  const { wild } = withoutWildPoints({ ...data, omega: frequencyHz });
  return wild.length === 0
    ? sweep
    : pickPoints(
        sweep,
        range(0, frequencyHz.length).filter((k) => !wild.includes(frequencyHz[k])),
      );
}

/** What is made of a sweep under a design: whether advice can be given on it, and what is wrong. */
export function judgement(sweep: Sweep, design: Design): Pick<Identified, 'trusted' | 'fitRms' | 'warnings'> {
  const { trusted, fitRms, warnings, faults = [] } = examine(sweep, design);
  return { trusted: trusted && !faults.some(isGrave), fitRms, warnings };
}

interface Trial {
  readonly text: string;
  readonly design: Design;
  readonly extraction: Extraction;
  /** What its fit leaves, with a handicap for a design that is less likely. */
  readonly rank: number;
}

function trialOf(text: string, sweep: Sweep, handicap = 1): Trial {
  const design = parseDesign(text, 'the design that was found');
  const extraction = extract(sweep, design);
  return { text, design, extraction, rank: (extraction.fitRms ?? 1) * handicap + Number(!extraction.trusted) };
}

const zerosOf = ({ specification }: Design): readonly Complex[] => (specification as GivenRoots).zeros;

/** Strays move a filter's zeros, and make further ones. These are the zeros of its fit without them, in Ω of the rough band. */
function zerosWithoutStrays({ design, extraction: { matrix } }: Trial, { rough, edges }: ShownFilter): Complex[] {
  const values = valuesAt(matrix!, design.entries);
  const crosses = values.filter((_, row) => design.entries[row][1] - design.entries[row][0] > 1);
  if (largest(crosses.map(Math.abs)) < STRAYS_AS_CROSS && zerosOf(design).length !== 2) return [];
  const own = analyse(matrixWith(design, values)).zeros.map(([re, im]) =>
    complex(omegaAt(rough, hzAt(design, re)), (im * design.bandwidthHz) / rough.bandwidthHz),
  );
  return designedZeros(own, 0, edges);
}

/** The design that suits the sweep best. */
function bestTrial(sweep: Sweep, shown: ShownFilter, head: object, floorRms: number): Trial {
  const trials: Trial[] = [];
  let fault: unknown;
  const textsFor = (zeros: readonly Complex[]): string[] => {
    try {
      const ideal = idealOf(shown, zeros);
      return [...new Set([true, false].map((isEven) => designText(ideal, isEven, shown.rough, head)))];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      fault ??= error;
      return [];
    }
  };
  const best = (): Trial => minBy(trials, ({ rank }) => rank);
  const fitsWithin = (share: number): boolean => trials.some(({ rank }) => rank < share * floorRms);
  for (const zeros of shown.zeroSets) {
    if (trials.length >= MOST_TRIES || fitsWithin(GOOD_FIT)) break;
    for (const text of textsFor(zeros))
      if (!fitsWithin(1)) trials.push(trialOf(text, sweep, LATER_TRY ** trials.length));
  }
  if (trials.length === 0) throw new InputError(`no ideal filter suits the sweep: ${(fault as Error).message}`);
  const folded = best();
  if (zerosOf(folded.design).length === 0) return folded;
  if (folded.extraction.parasitics?.strays && folded.extraction.trusted && shown.edges.length === 1) {
    const bare = textsFor(zerosWithoutStrays(folded, shown))
      .slice(0, 1)
      .map((text) => trialOf(text, sweep));
    const isAsGood = ({ rank, extraction: { parasitics } }: Trial): boolean =>
      rank < Math.max(floorRms, LATER_TRY * folded.rank) &&
      !parasitics?.crossing &&
      largest((parasitics?.strays ?? []).map(Math.abs)) < MOST_STRAY;
    if (bare.some(isAsGood)) trials.splice(0, Infinity, ...bare);
  }
  const { text, design } = best();
  const cascade = !fitsWithin(1) && zerosOf(design).length > 0 && likeliestCascade(sweep, text, design);
  if (cascade) trials.push(trialOf(cascade, sweep, CASCADE_GAIN));
  return best();
}

/** Throws `OrderNeeded` for a filter that is too far off tune to be counted. A sweep of more than two ports is a multiplexer's. */
export function identify(given: Sweep, name: string, order?: number): Identified {
  const impedanceOhm = given.referenceOhm[0] === given.referenceOhm[1] ? given.referenceOhm[0] : 50;
  if (given.more) {
    if (order)
      throw new InputError('one number cannot give the orders of several channels; correct them in the design');
    const { text, design, guesses } = multiplexerShownBy(given, (unloadedQ) => headOf(name, unloadedQ, impedanceOhm));
    return { text: headingOf(guesses) + text, design, guesses, proposals: [], ...judgement(given, design) };
  }
  const sweep = withoutSpikes(inSystem(given, impedanceOhm));
  const shown = shownBy(sweep, order);
  const floorRms = Math.hypot(shown.poles.model.rms, LEAST_RMS);
  const chosen = bestTrial(sweep, shown, headOf(name, dissipation(shown.rough, shown.loss), impedanceOhm), floorRms);
  const text = new DesignSource(chosen.text, name).edited(
    Object.entries(matchedKeys(sweep, chosen.design)).map(([key, value]) => [[key], value]),
  );
  const design = parseDesign(text, name);
  const judged = judgement(given, design);
  const fit = { trusted: judged.trusted, fitsWell: chosen.rank < GOOD_FIT * floorRms };
  const guesses = guessesOf(design, shown.poles, order !== undefined, shown.matchDb, fit);
  return {
    ...judged,
    text: headingOf(guesses) + text,
    design,
    warnings: [...judged.warnings, ...(shown.isPredistorted ? [PREDISTORTED] : [])],
    guesses,
    proposals: proposalsFor(design.order, zerosOf(design)),
  };
}
