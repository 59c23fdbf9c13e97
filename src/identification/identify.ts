/** A design from a sweep alone: what the filter was meant to be, and how surely each part of that is known. */
import { InputError } from '../errors.js';
import { examine } from '../diagnosis/diagnosis.js';
import { isGrave } from '../diagnosis/fault.js';
import { fitDataOf } from '../extraction/fit-data.js';
import { extract } from '../extraction/tracker.js';
import { withoutWildPoints } from '../extraction/wild-points.js';
import { entryName, indexOfEntry } from '../circuit/coupling-matrix.js';
import type { Design, GivenRoots } from '../design/design.js';
import { DESIGN_FORMAT } from '../design/file/design-schema.js';
import { DesignSource } from '../design/file/design-source.js';
import { dissipation, hzAt, omegaAt, type Band, type FrequencyMap } from '../circuit/frequency-map.js';
import { foldedCouplings } from '../circuit/topology.js';
import { minBy, range, sortedBy, sum } from '../numeric/arrays.js';
import { complex, type Complex } from '../numeric/complex.js';
import { inSystem } from '../sweep/renormalize.js';
import { pickPoints, type Sweep } from '../sweep/sweep.js';
import { traceSweepOf } from '../sweep/trace.js';
import { formatHz } from '../sweep/units.js';
import { parseDesign } from '../synthesis/parse-design.js';
import {
  designedZeros,
  idealFor,
  idealOfCouplings,
  meanReturnLossDb,
  ordersOf,
  passing,
  withoutLoss,
  type Ideal,
} from './ideal-filter.js';
import { LEAST_RMS, MOST_FOUND_ORDER, POLE_GAIN, PoleSearch, type Poles } from './poles.js';
import { isPredistorted, matchedKeys } from './matched-band.js';
import { OrderNeeded, roughBand } from './rough-band.js';
import { likeliestCascade } from './likely-cascade.js';
import { nameOf, proposalsFor, type Proposal } from '../synthesis/topologies.js';

export interface Guess {
  readonly what: string;
  readonly value: string;
  readonly sureness: 'given' | 'sure' | 'likely' | 'a guess';
  readonly why: string;
}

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

/** A filter that reflects more than this, on average and without its loss, may hide a resonator outside its band. */
const FAR_OFF_DB = 4;
/** In Ω of the rough band. What passes over less is single resonances, unless it is several bands that are in tune. */
const NARROWEST_BAND = 0.5;
/** Above this mean return loss, the bands' edges are those of the design. */
const IN_TUNE_DB = 12;
/** In Ω. Bands and zeros that are this near to their mirror images were meant to be. */
const SYMMETRY = { bands: 0.04, zeros: 0.08 };
/** A design explains a sweep if it leaves no more than this many times what a free model does. */
const GOOD_FIT = 5;
const MOST_TRIES = 3;
/** A less likely design has to fit this much better than the one before it. */
const LATER_TRY = 1.15;
/** And a cascade this much better than the folded form. */
const CASCADE_GAIN = 1.3;
/** Without a loss to speak of, the target is lossless. */
const MOST_Q = 1e5;

const PREDISTORTED =
  'This looks like a predistorted filter: it is flat with its loss, and badly matched on purpose. The design that was written is an ordinary one, so tune toward a golden unit, or give the designer’s matrix.';

const digits = (value: number, count: number): number => Number(value.toPrecision(count));
const thousandths = (omega: number): number => Math.round(1000 * omega) / 1000 + 0;

function symmetrised(values: readonly Complex[], within: number): Complex[] | null {
  const mirrors = values.map(({ re, im }) => minBy(values, (other) => Math.hypot(other.re + re, other.im - im)));
  const isSymmetric = values.every(
    (own, k) =>
      mirrors[values.indexOf(mirrors[k])] === own &&
      Math.hypot(mirrors[k].re + own.re, mirrors[k].im - own.im) < 2 * within * Math.max(1, own.re ** 2),
  );
  return isSymmetric
    ? values.map(({ re, im }, k) => complex((re - mirrors[k].re) / 2, (im + mirrors[k].im) / 2))
    : null;
}

function designText(
  ideal: Ideal,
  isEven: boolean,
  rough: FrequencyMap,
  unloadedQ: number,
  name: string,
  impedanceOhm: number,
): string {
  const [lowHz, highHz] = [ideal.bands[0][0], ideal.bands.at(-1)![1]].map((omega) => hzAt(rough, omega));
  const grainHz = 10 ** Math.floor(Math.log10((highHz - lowHz) / 100));
  const [centerHz, bandwidthHz] = [Math.sqrt(lowHz * highHz), highHz - lowHz].map(
    (hz) => Math.round(hz / grainHz) * grainHz,
  );
  const exact = { centerHz: Math.sqrt(lowHz * highHz), bandwidthHz: highHz - lowHz };
  const moved = ({ re, im }: Complex): Complex =>
    complex(omegaAt(exact, hzAt(rough, re)), (im * rough.bandwidthHz) / exact.bandwidthHz);
  const [edges, zeros] = [ideal.bands.flat().map((omega) => moved(complex(omega))), ideal.zeros.map(moved)];
  const evenEdges =
    isEven && String(ideal.orders) === String(ideal.orders.toReversed()) && symmetrised(edges, SYMMETRY.bands);
  const evenZeros = evenEdges && symmetrised(zeros, SYMMETRY.zeros);
  const own = (evenZeros ? evenEdges : edges).map(({ re }) => thousandths(re));
  const file = {
    format: DESIGN_FORMAT,
    name,
    center: formatHz(centerHz, 12),
    bandwidth: formatHz(bandwidthHz, 12),
    unloadedQ: unloadedQ > 0 && unloadedQ < MOST_Q ? digits(unloadedQ, 2) : undefined,
    impedance: impedanceOhm === 50 ? undefined : impedanceOhm,
    synthesis: {
      method: 'equiripple',
      bands: ideal.bands.map((_, k) => own.slice(2 * k, 2 * k + 2)),
      orders: ideal.orders,
      returnLoss: ideal.returnLossDb,
      zeros: sortedBy(evenZeros || zeros, ({ re }) => re).map(({ re, im }) =>
        im === 0 ? thousandths(re) : [thousandths(re), thousandths(im)],
      ),
      topology: 'folded',
    },
  };
  const bare = new DesignSource(`center: ${file.center}\nbandwidth: ${file.bandwidth}\n`, name);
  const textOf = (keys: object): string => bare.edited(Object.entries(keys).map(([key, value]) => [[key], value]));
  // A zero in Ω that happens to look like the centre in GHz would be warned of, so it is then written in Hz.
  const inHz = file.synthesis.zeros.map((zero) =>
    typeof zero === 'number' ? formatHz(hzAt({ centerHz, bandwidthHz }, zero), 7) : zero,
  );
  const synthesis = parseDesign(textOf(file), name).warnings?.length
    ? { ...file.synthesis, zeros: inHz }
    : file.synthesis;
  const written = (more: object): string => textOf({ ...file, synthesis, ...more });
  // A symmetric target lacks the diagonal couplings, which the same filter has as soon as it is off tune.
  const { order, entries } = parseDesign(written({}), name);
  const stray = foldedCouplings(range(0, order + 2)).filter(
    (entry) => entry[1] - entry[0] - 1 <= zeros.length && indexOfEntry(entries, entry) < 0,
  );
  return written({ stray: stray.length > 0 ? stray.map((entry) => entryName(entry, { order })) : undefined });
}

function guessesOf(
  design: Design,
  { gains: [last, next] }: Poles,
  isGiven: boolean,
  matchDb: number,
  fitsWell: boolean,
): Guess[] {
  const { order, bands, unloadedQ, specification } = design;
  const { zeros, returnLossDb } = specification as GivenRoots;
  const hz = (omega: number): string =>
    formatHz(hzAt(design, omega), 3 + Math.ceil(Math.log10(design.centerHz / design.bandwidthHz)));
  const isInTune = matchDb > IN_TUNE_DB;
  const pairs = zeros.filter(({ im }) => im > 0).length;
  const places = [
    ...zeros.flatMap(({ re, im }) => (im === 0 ? [hz(re)] : [])),
    ...(pairs > 0 ? [`${pairs} complex ${pairs > 1 ? 'pairs' : 'pair'}`] : []),
  ];
  return [
    {
      what: 'Order',
      value: String(order),
      sureness: isGiven ? 'given' : last > 1.5 * POLE_GAIN && next < 1.5 && fitsWell ? 'sure' : 'likely',
      why: `the last resonator betters the fit ${last.toFixed(1)} times, and one more would ${next.toFixed(1)} times`,
    },
    {
      what: bands.length > 1 ? 'Bands' : 'Band',
      value: bands.map(([low, high]) => `${hz(low)} to ${hz(high)}`).join('; '),
      sureness: isInTune ? 'likely' : 'a guess',
      why: `${isInTune ? 'this is where the unit is matched' : matchDb < FAR_OFF_DB ? 'the unit is far off tune, so this is where its resonators are, and as wide as its ports are coupled for' : 'this is where the unit passes now, and it is off tune'}; put in the specification’s if you have it`,
    },
    {
      what: 'Zeros',
      value: places.join(', ') || 'none',
      sureness: isInTune && fitsWell ? 'likely' : 'a guess',
      why: 'they move with the tuning, and one below the noise or beyond the sweep is not seen',
    },
    {
      what: 'Return loss',
      value: `${returnLossDb} dB`,
      sureness: 'a guess',
      why: `it is what the ports’ couplings would give${design.limits.returnLossDb ? `; the limit is this unit’s own ${String(design.limits.returnLossDb)} dB` : ''}`,
    },
    {
      what: 'Unloaded Q',
      value: unloadedQ ? String(unloadedQ) : 'no loss',
      sureness: 'likely',
      why: 'the mean of all resonators',
    },
    {
      what: 'Topology',
      value: zeros.length > 0 ? nameOf((specification as GivenRoots).topology) : 'in line',
      sureness: zeros.length > 0 ? 'a guess' : 'likely',
      why:
        zeros.length > 0
          ? 'a sweep hardly tells which was built, and with the wrong one advice names the wrong resonators: look at the filter'
          : 'it has no zeros',
    },
  ];
}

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

/** Throws `OrderNeeded` for a filter that is too far off tune to be counted. */
export function identify(given: Sweep, name: string, order?: number): Identified {
  const impedanceOhm = given.referenceOhm[0] === given.referenceOhm[1] ? given.referenceOhm[0] : 50;
  const sweep = withoutSpikes(inSystem(given, impedanceOhm));
  const rough = roughBand(sweep, order !== undefined);
  const search = new PoleSearch(sweep, rough);
  const poles = search.poles(order);
  if (!poles)
    throw new OrderNeeded(
      `no order up to ${MOST_FOUND_ORDER} explains the sweep by itself, so the number of resonators has to be given`,
    );
  const { matrix, loss } = withoutLoss(poles.model);
  const split = passing(matrix);
  if (passing(matrix, true).length === 0 && !order)
    throw new OrderNeeded(`${poles.order} resonators show, but they pass nothing, so their number has to be given`);
  const isSplit =
    split.length > 1 && Math.min(...ordersOf(poles.model, split)) > 1 && meanReturnLossDb(matrix, split) > FAR_OFF_DB;
  const edges: Band[] = isSplit ? split : passing(matrix, true);
  const matchDb = edges.length > 0 ? meanReturnLossDb(matrix, edges) : 0;
  const isFlat = edges.length > 0 && isPredistorted(matrix, loss, edges);
  const isNarrow = sum(edges.map(([low, high]) => high - low)) < NARROWEST_BAND;
  const isFarOff = !isFlat && (matchDb < FAR_OFF_DB || (isNarrow && (!isSplit || matchDb < IN_TUNE_DB)));
  if (!order && isFarOff)
    throw new OrderNeeded(
      `the filter is far off tune. ${poles.order} resonators show, but more may lie outside the band, so their number has to be given`,
    );

  const sets = [...search.zeros(poles), []].map((found) =>
    designedZeros(found, loss, isFarOff ? idealOfCouplings(matrix, []).bands : edges),
  );
  const distinct = sets.filter((zeros, k) => sets.findIndex((other) => other.length === zeros.length) === k);
  const floorRms = Math.hypot(poles.model.rms, LEAST_RMS);
  const tries: { text: string; design: Design; rank: number }[] = [];
  let fault: unknown;
  const textsFor = (zeros: readonly Complex[]): string[] => {
    try {
      const ideal = isFarOff
        ? idealOfCouplings(matrix, zeros)
        : idealFor(matrix, edges, ordersOf(poles.model, edges), zeros);
      const [even, uneven] = [true, false].map((isEven) =>
        designText(ideal, isEven, rough, dissipation(rough, loss), name, impedanceOhm),
      );
      return even === uneven ? [even] : [even, uneven];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      fault ??= error;
      return [];
    }
  };
  const fitsWithin = (share: number): boolean => tries.some(({ rank }) => rank < share * floorRms);
  const attempt = (text: string, handicap: number): void => {
    const design = parseDesign(text, name);
    const { trusted, fitRms } = extract(sweep, design);
    tries.push({ text, design, rank: (fitRms ?? 1) * handicap + Number(!trusted) });
  };
  for (const zeros of distinct) {
    if (tries.length >= MOST_TRIES || fitsWithin(GOOD_FIT)) break;
    for (const text of textsFor(zeros)) if (!fitsWithin(1)) attempt(text, LATER_TRY ** tries.length);
  }
  if (tries.length === 0) throw new InputError(`no ideal filter suits the sweep: ${(fault as Error).message}`);
  const folded = minBy(tries, (each) => each.rank);
  const cascade =
    !fitsWithin(1) &&
    (folded.design.specification as GivenRoots).zeros.length > 0 &&
    likeliestCascade(sweep, folded.text, folded.design);
  if (cascade) attempt(cascade, CASCADE_GAIN);
  const chosen = minBy(tries, (each) => each.rank);
  const text = new DesignSource(chosen.text, name).edited(
    Object.entries(matchedKeys(sweep, chosen.design)).map(([key, value]) => [[key], value]),
  );
  const design = parseDesign(text, name);
  const judged = judgement(given, design);
  const best = { text, design, ...judged, warnings: [...judged.warnings, ...(isFlat ? [PREDISTORTED] : [])] };
  const guesses = guessesOf(
    design,
    poles,
    order !== undefined,
    isFarOff ? 0 : matchDb,
    chosen.rank < GOOD_FIT * floorRms,
  );
  const heading = [
    'Started from a sweep.',
    ...guesses.map(({ what, sureness, why }) => `${what} (${sureness}): ${why}.`),
  ];
  return {
    ...best,
    text: `${heading.map((line) => `# ${line}\n`).join('')}${best.text}`,
    guesses,
    proposals: proposalsFor(best.design.order, (design.specification as GivenRoots).zeros),
  };
}
