/** Couplings that vary with frequency. They do so over an octave or more, so their slopes in Ω grow with the bandwidth. */
import { COMMON_SLOPE, slopeGroups, slopeShare } from '../../circuit/parasitics.js';
import { portsOf, susceptanceRows } from '../../circuit/wiring.js';
import { kernel, STRIDE, workspace } from '../../circuit/workspace.js';
import type { Design } from '../../design/design.js';
import { range, sumOfSquares } from '../../numeric/arrays.js';
import type { Estimate } from '../posterior/estimate.js';
import { columnAddress, parasiticEffect, putScaled, type Effect, type Frame } from './effect.js';
import { withoutNearReflection } from './mismatch.js';

/** Per unit of fractional bandwidth. Tapped loops of 7 to 11 % have slopes of up to 0.3. */
const TAP_SIGMA = 2.5;
const MOST_TAP_SIGMA = 0.3;
/** Per unit of fractional bandwidth. A coupling that goes with the square of the frequency has this slope. */
const COMMON_SIGMA = 1;
/** Per unit of Ω. A junction's short lines grow longer with frequency. */
const SUSCEPTANCE_SIGMA = 0.1;
/** A stray from the port to the second resonator is the same thing as a tap. Where the design names it, none is fitted. */
const NONE = 1e-6;
/** Taps that differ by less than this are in one minimum. */
const LEAST_TAP_STEP = 0.15;
/** A strong tap, in its prior's sigmas. */
const STRONG_TAP = 1.3;
/** The share of a tap's pull on its resonator that is left once the next resonator has taken up the rest. */
const TAP_PULL = 0.65;

const fractionOf = ({ bandwidthHz, centerHz }: Design): number => bandwidthHz / centerHz;

const tapSigma = (design: Design): number => Math.min(MOST_TAP_SIGMA, TAP_SIGMA * fractionOf(design));

/** A group's column is made of its entries' columns, which come first and hold the factor 1 + share·Ω. */
function differentiateGroup(group: number, { circuit, estimate, count, columns }: Frame, at: number): void {
  columns.fill(0, at, at + 2 * count);
  const share = slopeShare(estimate.parasitics, group);
  const [{ omega }, { holdsAt }] = [workspace, circuit.wiring];
  if (holdsAt) {
    for (let e = 0; e < holdsAt.length; e++)
      for (let k = 0; circuit.groups[e] === group && k < count; k++) {
        const weight = (estimate.values[e] * (omega[k] - holdsAt[e])) / (1 + share * (omega[k] - holdsAt[e]) || 1);
        columns[at + k] += weight * columns[e * STRIDE + k];
        columns[at + count + k] += weight * columns[e * STRIDE + count + k];
      }
    return;
  }
  for (let e = 0; e < circuit.groups.length; e++) {
    if (circuit.groups[e] === group)
      kernel.addScaled(columnAddress(at), count, columnAddress(e * STRIDE), estimate.values[e]);
  }
  for (let k = 0; k < count; k++) {
    const weight = omega[k] / (1 + share * omega[k] || 1);
    columns[at + k] *= weight;
    columns[at + count + k] *= weight;
  }
}

export function slopeEffect(design: Design): Effect {
  const rows = susceptanceRows(design);
  const sigmas = [COMMON_SIGMA * fractionOf(design), ...rows.map(() => SUSCEPTANCE_SIGMA)];
  const priors = sigmas.map((sigma, index) => ({ index, centre: 0, sigma }));
  return {
    ...parasiticEffect('slope', design),
    priors: () => priors,
    differentiate(frame, at) {
      differentiateGroup(COMMON_SLOPE, frame, at);
      rows.forEach((row, k) => putScaled(frame, at + (k + 1) * STRIDE, row * STRIDE, 1, 0, 1));
    },
  };
}

export function tapsEffect(design: Design): Effect {
  const named = slopeGroups({ ...design, designed: design.entries.length }).slice(design.designed);
  const priors = portsOf(design).map((_, index) => ({
    index,
    centre: 0,
    sigma: named.includes(index) ? NONE : tapSigma(design),
  }));
  const first = { held: 'taps' } as const;
  const strong = [-STRONG_TAP, STRONG_TAP].map((sigmas) => sigmas * tapSigma(design));
  const plain: Effect = {
    ...parasiticEffect('taps', design),
    priors: () => priors,
    differentiate(frame, at) {
      for (let port = 0; port < priors.length; port++) differentiateGroup(port, frame, at + port * STRIDE);
    },
  };
  // The field model tells a board's taps, and a network's are pinned by its channels or its line.
  if (design.asDrawn ?? design.nodes) return plain;
  return {
    ...plain,
    // Much of what a tap does goes with its square, so the curvature at a weak one says little of a strong one.
    excursions: (fit) =>
      priors.flatMap(({ index, sigma }) =>
        (sigma > NONE ? strong : []).map((tap) => ({
          start: { ...fit, parasitics: { ...fit.parasitics, taps: fit.parasitics.taps!.with(index, tap) } },
          held: 'taps',
        })),
      ),
    proposals: [
      // A tap delays its port by the square of its slope, so the other sign is a minimum too. And it can stand in for the others.
      {
        name: 'a tap reversed, or none',
        first,
        starts: (fit) => [...otherTaps(fit, design, (own) => [-own, 0]), ...reversedTaps(fit, design)],
      },
      // Each slope t makes a zero at Ω = −1/t, and S21 does not show which coupling has it.
      { name: 'the taps in each other’s place', first, starts: (fit) => exchangedTaps(fit, design) },
      { name: 'a strong tap behind the other slopes', first, starts: (fit) => otherTaps(fit, design, () => strong) },
    ],
  };
}

function otherTaps(estimate: Estimate, design: Design, others: (own: number) => number[]): Estimate[] {
  const taps = estimate.parasitics.taps!;
  return taps.flatMap((own, port) =>
    others(own)
      .filter((tap) => Math.abs(tap - own) > LEAST_TAP_STEP)
      .map((tap) => withTap(estimate, port, tap, design)),
  );
}

function reversedTaps(estimate: Estimate, design: Design): Estimate[] {
  const taps = estimate.parasitics.taps!;
  return taps.every((tap) => 2 * Math.abs(tap) > LEAST_TAP_STEP)
    ? [taps.reduce((each, tap, port) => withTap(each, port, -tap, design), estimate)]
    : [];
}

function exchangedTaps(estimate: Estimate, design: Design): Estimate[] {
  const [first, second = first] = estimate.parasitics.taps!;
  const starts =
    Math.abs(first - second) > LEAST_TAP_STEP ? [withTap(withTap(estimate, 0, second, design), 1, first, design)] : [];
  if (slopeGroups(design).filter((group) => group === COMMON_SLOPE).length !== 1) return starts;
  // The common slope is that of a single coupling, and is one more like the taps.
  const [slope] = estimate.parasitics.slope!;
  return starts.concat(
    [first, second].map((tap, port) =>
      withTap({ ...estimate, parasitics: { ...estimate.parasitics, slope: [tap] } }, port, slope, design),
    ),
  );
}

/**
 * A tap t on a port's coupling M is a susceptance of 2tM² at the port. That turns the port's phase and pulls its resonator.
 * The start allows for both, or it would lie far from any minimum.
 */
function withTap({ values, losses, feeds, parasitics }: Estimate, port: number, tap: number, design: Design): Estimate {
  const groups = slopeGroups(design);
  const own = range(0, values.length).filter((k) => groups[k] === port);
  const phaseOf = (each: number): number => Math.atan(2 * each * sumOfSquares(own.map((k) => values[k])));
  const turn = phaseOf(tap) - phaseOf(parasitics.taps![port]);
  const pulled = [...values];
  for (const k of own) {
    const resonator = design.entries[k].find((node) => node >= 1 && node <= design.order);
    if (resonator) pulled[resonator - 1] -= TAP_PULL * turn * values[k] ** 2;
  }
  return {
    values: pulled,
    losses,
    feeds: feeds.with(port, { ...feeds[port], phase: feeds[port].phase + turn }),
    parasitics: {
      ...parasitics,
      strays: undefined,
      mismatch: withoutNearReflection(parasitics, port),
      taps: parasitics.taps!.with(port, tap),
    },
  };
}
