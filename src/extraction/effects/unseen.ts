/**
 * Effects that no sweep can tell from the matrix and its strays, so they are never fitted. They stay at zero, and count
 * in the uncertainty of the entries that they would pass for.
 */
import type { Design } from '../../design/design.js';
import { indexOfEntry } from '../../circuit/coupling-matrix.js';
import { COMMON_SLOPE, slopedLeakagePairs, slopeGroups, type Parasitics } from '../../circuit/parasitics.js';
import { portsOf } from '../../circuit/wiring.js';
import { STRIDE } from '../../circuit/workspace.js';
import { mean } from '../../numeric/arrays.js';
import { putScaled, unseenEffect, type Effect, type Frame, type Unseen } from './effect.js';
import { otherCrossingsEffect } from './crossing.js';
import { nearReflectionsEffect } from './mismatch.js';
import { LEAKAGE_SIGMA, LEAKAGE_SLOPE_SIGMA } from './strays.js';

/** Per unit of fractional bandwidth. Electric and magnetic couplings grow differently with frequency. */
const OWN_SLOPE_SIGMA = 0.15;
/** As a share of a resonator's loss. Two resonators have a few per cent of their fields in common, and some of that is lossy. */
const COUPLING_LOSS_SIGMA = 0.01;
/** For the leakage's term in Ω². */
const LEAKAGE_CURVE_SIGMA = 0.0001;

/** Adds `times` the column that is j times the one at `source`. */
function addScaled({ columns, count }: Frame, at: number, source: number, times: number): void {
  for (let k = 0; k < count; k++) {
    columns[at + k] -= times * columns[source + count + k];
    columns[at + count + k] += times * columns[source + k];
  }
}

/** A slope and a loss of its own for each coupling between resonators. */
function couplingDetailsEffect(design: Design): Effect {
  const inner = slopeGroups(design).flatMap((group, e) => (group === COMMON_SLOPE ? [e] : []));
  const slopeSigma = (OWN_SLOPE_SIGMA * design.bandwidthHz) / design.centerHz;
  return {
    ...unseenEffect('coupling details', 2 * inner.length),
    priors: ({ losses }) =>
      inner.flatMap((_, k) => [
        { index: 2 * k, centre: 0, sigma: slopeSigma },
        { index: 2 * k + 1, centre: 0, sigma: COUPLING_LOSS_SIGMA * mean(losses) },
      ]),
    differentiate(frame, at) {
      for (const e of inner) {
        frame.circuit.differentiate(frame.path, design.entries[e], frame.level, 0, at);
        // A loss acts as −j times the coupling.
        putScaled(frame, at + STRIDE, at, 0, -1);
        putScaled(frame, at, at, frame.estimate.values[e], 0, 1);
        if (design.holdsAt) addScaled(frame, at, at + STRIDE, -frame.estimate.values[e] * design.holdsAt[e]);
        at += 2 * STRIDE;
      }
    },
  };
}

/**
 * The terms of the leakage from source to load that are not fitted pass for a zero far out in the stopband. And where the design
 * couples the two, any leakage passes for that coupling.
 */
function leakageDetailsEffect(design: Design): Effect {
  const [source, load = source] = portsOf(design);
  const terms = [
    { power: 0, sigma: LEAKAGE_SIGMA, isFitted: indexOfEntry(design.entries, [source, load]) < 0 },
    { power: 1, sigma: LEAKAGE_SLOPE_SIGMA, isFitted: slopedLeakagePairs(design).length > 0 },
    { power: 2, sigma: LEAKAGE_CURVE_SIGMA, isFitted: false },
  ].filter(({ isFitted }) => !isFitted);
  return {
    ...unseenEffect('leakage details', terms.length),
    priors: () => terms.map(({ sigma }, index) => ({ index, centre: 0, sigma })),
    differentiate(frame, at) {
      for (const { power } of terms) {
        frame.circuit.differentiate(frame.path, [source, load], frame.level, 0, at);
        putScaled(frame, at, at, 1, 0, power);
        at += STRIDE;
      }
    },
  };
}

export const UNSEEN_EFFECTS = [
  nearReflectionsEffect,
  couplingDetailsEffect,
  leakageDetailsEffect,
  otherCrossingsEffect,
];

/** Those that a real filter with these parasitics may have. */
export function unseenBeside({ crossing }: Parasitics): Unseen[] {
  return [
    'near reflections',
    'coupling details',
    'leakage details',
    ...(crossing ? (['other crossings'] as const) : []),
  ];
}
