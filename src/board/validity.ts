/** Where the field model holds. */
import { InputError } from '../errors.js';
import type { LoopKind, Process } from '../design/board.js';
import type { Design } from '../design/design.js';
import type { Conditions } from './condensed.js';
import { dispersionOf, lineOf, lineQ, wavenumber } from './microstrip.js';

export const PERMITTIVITIES = [1.9, 11.5] as const;
const RANGES = { heightMm: [0.2, 1.65], centerGhz: [0.1, 10.5] };
/** A wider filter reaches toward the second passband, and its loops would have to touch. */
const MOST_FRACTION = 0.25;
/** On a thicker substrate, a loop is no longer a line over a ground: it radiates, and feels the whole board. */
const MOST_HEIGHT_BY_SIDE = 0.3;
/** As shares of a loop's frequency. Up to the first, the model has been compared with a full-wave solver. */
const DISPERSION = { compared: 0.015, most: 0.06 };
/** In heights of the substrate. Under a lower lid the line is more a stripline, whose feed has another width. */
const LOWEST_LID = 2;
/** Where a design gives no loss at all. */
const LOSSLESS_Q = 1e5;

/** Of a loop that is half a wave long, with a usual gap. */
export function roughSideMm(process: Process, lineMm: number, hz: number): number {
  return (0.29 * Math.PI) / (wavenumber(hz) * Math.sqrt(lineOf(process, lineMm).effectivePermittivity)) + 0.9 * lineMm;
}

function beyond(cause: string): InputError {
  return new InputError(`${cause}, which is beyond the field model`);
}

export function checkSubstrate({ substrate, lidMm = Infinity }: Process, { centerHz, bandwidthHz }: Design): void {
  for (const [name, value, [low, high], unit] of [
    ['permittivity', substrate.permittivity, PERMITTIVITIES, ''],
    ['height', substrate.heightMm, RANGES.heightMm, ' mm'],
    ['centre frequency', centerHz / 1e9, RANGES.centerGhz, ' GHz'],
  ] as const)
    if (value < low || value > high)
      throw beyond(`the ${name} of ${value}${unit} is not between ${low} and ${high}${unit}`);
  if (lidMm < LOWEST_LID * substrate.heightMm)
    throw beyond(`the lid at ${lidMm} mm is lower than ${LOWEST_LID} times the substrate’s height`);
  if (bandwidthHz > MOST_FRACTION * centerHz)
    throw beyond(`the bandwidth is over ${100 * MOST_FRACTION} % of the centre frequency`);
}

/** Refuses what the model cannot do, and gives warnings for what it does poorly. */
export function checkValidity(kind: LoopKind, design: Design): string[] {
  checkSubstrate(kind, design);
  const { sideMm, lineMm, substrate } = kind;
  const share = 1 - dispersionOf(kind, lineMm, design.centerHz) ** -0.5;
  const usualMm = roughSideMm(kind, lineMm, design.centerHz);
  if (share > DISPERSION.most || substrate.heightMm > MOST_HEIGHT_BY_SIDE * sideMm)
    throw new InputError(
      `a substrate of ${substrate.heightMm} mm is too thick for loops of ${sideMm.toFixed(1)} mm at this frequency, which is beyond the field model; take a thinner one`,
    );
  if (Math.abs(Math.log(sideMm / usualMm)) > 0.25)
    throw beyond(
      `loops of ${sideMm} mm resonate far from the centre frequency, where about ${usualMm.toFixed(1)} mm are needed`,
    );
  if (kind.etchMm > lineMm / 4) throw beyond('the etching takes more than half of the line');
  return share > DISPERSION.compared
    ? [
        `Dispersion lowers these loops by ${(100 * share).toFixed(1)} %. The field model allows for that, but it has only been checked on thinner substrates. A sweep of the first board corrects what is left.`,
      ]
    : [];
}

/** The design's own Q wins over the materials'. */
export function conditionsOf(kind: LoopKind, { unloadedQ, impedanceOhm, centerHz }: Design): Conditions {
  const hasMaterials = kind.substrate.lossTangent !== undefined || kind.copperMm > 0;
  return { unloadedQ: unloadedQ ?? (hasMaterials ? lineQ(kind, centerHz) : LOSSLESS_Q), impedanceOhm };
}
