import { matrixOf, valuesAt, type CouplingMatrix } from '../filter/coupling-matrix.js';
import type { Design } from '../filter/design.js';
import { dissipation, omegaAt } from '../filter/frequency-map.js';
import { slopeMatrix, wholeMatrix, type Parasitics } from '../filter/parasitics.js';
import { ResponseModel, type Build, type Traces } from '../filter/response.js';
import { mul, polar } from '../numeric/complex.js';
import { at, tabulate } from '../numeric/complex-vector.js';
import { describeAmbiguity, type Ambiguity } from './ambiguity.js';
import { pathOf, type Feed } from './feeds.js';
import type { Solution } from './solution.js';
import type { Doubt } from './trust.js';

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
}

export interface Fitted extends Findings {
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

type Unfitted = Findings & { readonly [key in Exclude<keyof Fitted, keyof Findings>]: null };

export type Extraction = Fitted | Unfitted;

const DB_PER_NEPER = 20 / Math.LN10;

export function isTrusted(extraction: Extraction): extraction is Fitted {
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
): Fitted {
  const { doubt, ambiguity, solutions } = findings;
  const asMatrix = (values: readonly number[]): CouplingMatrix => matrixOf(design.order, design.entries, values);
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
  extraction: Fitted,
  design: Design,
  frequencyHz: Float64Array,
  matrix = extraction.matrix,
): Traces {
  const [first, second] = extraction.feeds.map(({ phaseRadians, delaySeconds, lossDb }): Feed => ({
    phase: phaseRadians,
    slope: 2 * Math.PI * delaySeconds,
    nepers: lossDb / DB_PER_NEPER,
  }));
  const [s11, s21, s22] = new ResponseModel(design)
    .evaluate(
      valuesAt(matrix, design.entries),
      buildOf(extraction, design),
      frequencyHz.map((hz) => omegaAt(design, hz)),
    )
    .map((trace, t) => {
      const { phase, slope, nepers } = pathOf([first, second], t);
      return tabulate(frequencyHz.length, (k) =>
        mul(at(trace, k), polar(Math.exp(-nepers), -phase - slope * (frequencyHz[k] - design.centerHz))),
      );
    });
  return [s11, s21, s22];
}
