/** What each fault's test is given, and what it gives back. */
import type { Design } from '../design/design.js';
import type { Extraction, FittedExtraction } from '../extraction/extraction.js';
import type { FitData } from '../extraction/fit-data.js';
import { MODEL_ERROR_FREEDOMS } from '../extraction/posterior/residual.js';
import type { Sweep } from '../sweep/sweep.js';
import type { Fault } from './fault.js';
import type { Yardstick } from './yardstick.js';

export interface Examination {
  /** In the design's impedance. */
  readonly sweep: Sweep;
  readonly design: Design;
  /** The account of the sweep as a sound filter that is out of tune. */
  readonly extraction: Extraction;
  readonly yardstick: Yardstick | null;
}

/** A fault that would explain why the fit is poor. */
export interface Explanation extends Omit<Fault, 'sureness'> {
  /** The evidence for it against plain detuning. */
  readonly nats: number;
  /** In a few words, for when it has to be named beside another. */
  readonly name: string;
}

/** A test that costs fits of its own. `data` is the part of the sweep near the bands, without its wild points. */
export type Explainer = (examination: Examination, data: FitData) => Explanation[];

/** What a fit leaves beside the noise. A sweep that has none is left whole. */
export const misfitOf = ({ fitRms, noiseRms }: Extraction): number =>
  fitRms === null ? 1 : Math.sqrt(Math.max(0, fitRms ** 2 - noiseRms ** 2));

/** No hardware follows any model to better than −60 dB, so less than that earns nothing. */
const LEAST_MISFIT = 0.001;
/** By Schwarz's criterion, for a model error of a few dozen independent numbers. */
const NATS_PER_UNKNOWN = Math.log(MODEL_ERROR_FREEDOMS) / 2;

/** The evidence for an account that leaves `after` where plain detuning leaves `before`, and has so many more unknowns. */
export function natsFor(before: number, after: number, unknowns: number): number {
  const [own, other] = [after, before].map((rms) => Math.hypot(rms, LEAST_MISFIT));
  return (MODEL_ERROR_FREEDOMS / 2) * Math.log(other / own) - unknowns * NATS_PER_UNKNOWN;
}

/** A fit that leaves less than this describes the unit, even if it is distrusted for being so unlike the design. */
const MOST_TELLING_MISFIT = 0.008;

export function describesUnit(extraction: Extraction): extraction is FittedExtraction {
  return (
    extraction.trusted || (extraction.doubt?.kind === 'other-filter' && misfitOf(extraction) < MOST_TELLING_MISFIT)
  );
}
