/** Couplings that vary with frequency. They do so over an octave or more, so their slopes in Ω grow with the bandwidth. */
import type { Design } from '../../filter/design.js';
import { groupSlopes, slopeGroups } from '../../filter/parasitics.js';
import { STRIDE } from '../../filter/workspace.js';
import { parasiticBlock, type Block, type Frame } from './block.js';

/** Per unit of fractional bandwidth. Tapped loops of 7 to 11 % have slopes of up to 0.3. */
const TAP_SIGMA = 2.5;
const MOST_TAP_SIGMA = 0.3;
/** Per unit of fractional bandwidth. A coupling that goes with the square of the frequency has this slope. */
const COMMON_SIGMA = 1;
/** A stray from the port to the second resonator is the same thing as a tap. Where the design names it, none is fitted. */
const NONE = 1e-6;

const fractionOf = ({ bandwidthHz, centerHz }: Design): number => bandwidthHz / centerHz;

export const tapSigma = (design: Design): number => Math.min(MOST_TAP_SIGMA, TAP_SIGMA * fractionOf(design));

/** A group's column is made of its entries' columns, which come first and hold the factor 1 + share·Ω. */
function differentiateGroup(group: number, frame: Frame, at: number): void {
  const { circuit, estimate, data, from, count, columns } = frame;
  columns.fill(0, at, at + 2 * count);
  for (let e = 0; e < circuit.groups.length; e++) {
    if (circuit.groups[e] !== group) continue;
    const value = estimate.values[e];
    for (let k = 0, own = e * STRIDE; k < 2 * count; k++) columns[at + k] += value * columns[own + k];
  }
  const share = groupSlopes(estimate.parasitics)[group];
  for (let k = 0; k < count; k++) {
    const omega = data.omega[from + k];
    const weight = omega / (1 + share * omega || 1);
    columns[at + k] *= weight;
    columns[at + count + k] *= weight;
  }
}

export function tapsBlock(design: Design): Block {
  const sigma = tapSigma(design);
  const named = slopeGroups({ ...design, designed: design.entries.length }).slice(design.designed);
  return {
    ...parasiticBlock('taps', 2),
    priors: () => [0, 1].map((index) => ({ index, centre: 0, sigma: named.includes(index) ? NONE : sigma })),
    differentiate(frame, at) {
      differentiateGroup(0, frame, at);
      differentiateGroup(1, frame, at + STRIDE);
    },
  };
}

export function commonSlopeBlock(design: Design): Block {
  return {
    ...parasiticBlock('slope', 1),
    priors: () => [{ index: 0, centre: 0, sigma: COMMON_SIGMA * fractionOf(design) }],
    differentiate: (frame, at) => differentiateGroup(2, frame, at),
  };
}
