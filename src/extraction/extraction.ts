import { valuesAt, type CouplingMatrix } from '../circuit/coupling-matrix.js';
import type { Design } from '../design/design.js';
import { dissipation, omegaAt } from '../circuit/frequency-map.js';
import { slopeMatrix, wholeMatrix, type Parasitics } from '../circuit/parasitics.js';
import { matrixWith } from '../circuit/wiring.js';
import { responseModelOf, type Build, type Traces } from '../circuit/response.js';
import { describeAmbiguity, type Ambiguity } from './trust/ambiguity.js';
import { withFarEndOf } from './effects/far-end.js';
import { predicted } from './posterior/predicted.js';
import type { Solution } from './search/solutions.js';
import type { Doubt } from './trust/trust.js';

export interface FeedLine {
  /** One way, at the centre frequency. */
  readonly phaseRadians: number;
  readonly delaySeconds: number;
  readonly lossDb: number;
}

interface Findings {
  readonly trusted: boolean;
  /** Why it is not trusted. */
  readonly doubt: Doubt | null;
  /** How many distinct matrices were found to fit equally well. */
  readonly solutions: number;
  /** The others, as far as they have not been ruled out. */
  readonly alternatives: CouplingMatrix[];
  readonly ambiguity: Ambiguity | null;
  readonly warnings: string[];
  /** The points that were left out as bad readings. */
  readonly wildHz?: readonly number[];
  /** For a multiplexer, or a reflection alone: the traces that were fitted. */
  readonly traces?: readonly string[];
  /** With S11 alone: the reflection at the far port, as a mismatch has it, if that port is open or shorted. */
  readonly farEnd?: readonly number[];
}

export interface FittedExtraction extends Findings {
  /** At the centre frequency. It has the strays that were found, beside the design's entries. */
  readonly matrix: CouplingMatrix;
  /** How much each coupling grows per unit of Ω. Null if none was found to. */
  readonly slopes: CouplingMatrix | null;
  readonly parasitics: Parasitics;
  /** One standard deviation for each of the design's entries. It allows for parasitics that a sweep cannot show. */
  readonly sigma: CouplingMatrix;
  /** The same with the parasitics and connectors as they are. It is what counts in the unit's response. */
  readonly heldSigma: CouplingMatrix;
  readonly unloadedQ: number[];
  readonly feeds: FeedLine[];
  readonly fitRms: number;
  /** The share of `fitRms` that is noise, not model error. */
  readonly noiseRms: number;
}

type Unfitted = Findings & { readonly [key in Exclude<keyof FittedExtraction, keyof Findings>]: null };

export type Extraction = FittedExtraction | Unfitted;

const DB_PER_NEPER = 20 / Math.LN10;

export function isTrusted(extraction: Extraction): extraction is FittedExtraction {
  return extraction.trusted;
}

export function unfitted(doubt: Doubt, warnings: readonly string[]): Extraction {
  return {
    trusted: false,
    solutions: 0,
    matrix: null,
    slopes: null,
    parasitics: null,
    sigma: null,
    heldSigma: null,
    unloadedQ: null,
    fitRms: null,
    noiseRms: null,
    feeds: null,
    doubt,
    alternatives: [],
    ambiguity: null,
    warnings: [doubt.text, ...warnings],
  };
}

export function fitted(
  design: Design,
  [chosen, ...others]: readonly Solution[],
  findings: Omit<Findings, 'trusted' | 'alternatives'>,
): FittedExtraction {
  const { doubt, ambiguity, solutions } = findings;
  const asMatrix = (values: readonly number[]): CouplingMatrix => matrixWith(design, values);
  return {
    trusted: doubt === null,
    solutions,
    matrix: wholeMatrix(design, chosen.values, chosen.parasitics),
    slopes: slopeMatrix(design, chosen.values, chosen.parasitics),
    parasitics: chosen.parasitics,
    sigma: asMatrix(chosen.sigma),
    heldSigma: asMatrix(chosen.heldSigma),
    unloadedQ: chosen.losses.map((loss) => dissipation(design, loss)),
    fitRms: chosen.residual.rms,
    noiseRms: chosen.residual.noise,
    feeds: chosen.feeds.map(({ phase, slope, nepers }) => ({
      phaseRadians: Math.atan2(Math.sin(phase), Math.cos(phase)),
      delaySeconds: slope / (2 * Math.PI * design.bandwidthHz),
      lossDb: nepers * DB_PER_NEPER,
    })),
    doubt,
    alternatives: others.map(({ values, parasitics }) => wholeMatrix(design, values, parasitics)),
    ambiguity,
    wildHz: findings.wildHz,
    traces: findings.traces,
    farEnd: findings.farEnd,
    warnings: [
      ...(doubt ? [doubt.text] : []),
      ...(ambiguity ? [describeAmbiguity(ambiguity, solutions, design)] : []),
      ...findings.warnings,
    ],
  };
}

export function buildOf(
  { unloadedQ, parasitics }: { readonly unloadedQ: readonly number[]; readonly parasitics: Parasitics },
  design: Design,
): Build {
  return { losses: unloadedQ.map((q) => dissipation(design, q)), parasitics };
}

/** What the analyzer would show for `matrix`, with the losses, parasitics and feed lines of this extraction. */
export function throughFeeds(
  extraction: FittedExtraction,
  design: Design,
  frequencyHz: Float64Array,
  matrix = extraction.matrix,
): Traces {
  const [{ bandwidthHz, centerHz }, { parasitics, farEnd }] = [design, extraction];
  const estimate = {
    values: valuesAt(matrix, design.entries),
    losses: extraction.unloadedQ.map((q) => dissipation(design, q)),
    parasitics: farEnd ? { ...parasitics, mismatch: withFarEndOf(parasitics.mismatch, farEnd) } : parasitics,
    feeds: extraction.feeds.map(({ phaseRadians, delaySeconds, lossDb }) => ({
      phase: phaseRadians,
      slope: 2 * Math.PI * delaySeconds * bandwidthHz,
      nepers: lossDb / DB_PER_NEPER,
    })),
  };
  const points = {
    omega: frequencyHz.map((hz) => omegaAt(design, hz)),
    x: frequencyHz.map((hz) => (hz - centerHz) / bandwidthHz),
  };
  return predicted(design, estimate, points, responseModelOf(design).paths);
}

/** For other programs, to which every matrix holds at the centre. Within gaptune, a multiplexer's couplings hold in their channels. */
export function atCentre<T extends Extraction>(extraction: T, design: Design): T {
  const { matrix, slopes, alternatives } = extraction;
  if (!design.holdsAt || !matrix || !slopes) return extraction;
  const places = matrixWith(design, design.holdsAt);
  const moved = (own: CouplingMatrix): CouplingMatrix =>
    own.map((row, i) => row.map((value, j) => value - slopes[i][j] * places[i][j]));
  return { ...extraction, matrix: moved(matrix), alternatives: alternatives.map(moved) };
}
