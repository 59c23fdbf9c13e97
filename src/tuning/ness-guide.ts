/** Ness's method, live. It needs no fit, so it works on a filter that is too far off for one. */
import { entryLabel, type Entry } from '../circuit/coupling-matrix.js';
import { designLoss, type Design } from '../design/design.js';
import { knobsOf } from '../design/knobs.js';
import { omegaAt } from '../circuit/frequency-map.js';
import { shortedAfter } from '../circuit/ness.js';
import { responseSweep } from '../circuit/response.js';
import { mean, range, slopeOf, sortedBy } from '../numeric/arrays.js';
import { pick, pickReal, unwrappedPhase } from '../numeric/complex-vector.js';
import { has, type Sweep } from '../sweep/sweep.js';

/** S11 at the centre frequency. */
export interface Reflection {
  readonly phaseRadians: number;
  readonly delaySeconds: number;
}

export interface NessGuide {
  /** The resonator in hand. At 0, all are shorted and the feed line is measured. */
  readonly step: number;
  readonly feedSeconds: number;
  /** Without the feed line's. */
  readonly delaySeconds: number | null;
  readonly targetSeconds: number | null;
  /** Zero when the resonator is on tune; negative when it is low. */
  readonly phaseErrorDegrees: number | null;
  readonly done: boolean;
  readonly text: string;
}

const PHASE_TOLERANCE_DEGREES = 3;
const DELAY_TOLERANCE = 0.03;
/**
 * A shorted filter behind its feed is a line, whose phase is straight. Within this `span` of Ω, one free resonator bends it by
 * more than these `degrees`, and a connector of 20 dB by less.
 */
const STRAIGHT = { span: 3, degrees: 15 };

export const NOT_SHORTED = 'A resonator still shows in the phase of S11.';

/** The points nearest the centre: five at least, and more as long as they lie within |Ω| < 0.05. */
function centrePoints(sweep: Sweep, design: Design): number[] | null {
  const distance = (k: number): number => Math.abs(omegaAt(design, sweep.frequencyHz[k]));
  const near = sortedBy(range(0, sweep.frequencyHz.length), distance).filter(
    (k, rank) => rank < 5 || distance(k) < 0.05,
  );
  return has(sweep, 'S11') && near.length >= 5 && distance(near[4]) < 0.25 ? near.sort((a, b) => a - b) : null;
}

/** The straight line through the phase of S11 at these points, and how far each lies from it. */
function phaseLine(
  sweep: Sweep,
  design: Design,
  points: readonly number[],
): { line: Reflection; offRadians: Float64Array } {
  const offsetHz = pickReal(sweep.frequencyHz, points).map((hz) => hz - design.centerHz);
  const phase = unwrappedPhase(pick(sweep.s.S11, points));
  const slope = slopeOf(offsetHz, phase);
  const phaseRadians = mean(phase) - slope * mean(offsetHz);
  return {
    line: { phaseRadians, delaySeconds: -slope / (2 * Math.PI) },
    offRadians: phase.map((own, k) => own - phaseRadians - slope * offsetHz[k]),
  };
}

export function reflectionAtCentre(sweep: Sweep, design: Design): Reflection | null {
  const points = centrePoints(sweep, design);
  return points && phaseLine(sweep, design, points).line;
}

/** Whether no resonance shows in S11. The phase of one would pass for the feed's, and put every later step off. */
export function isShorted(sweep: Sweep, design: Design): boolean {
  const { frequencyHz } = sweep;
  const points = range(0, frequencyHz.length).filter((k) => Math.abs(omegaAt(design, frequencyHz[k])) < STRAIGHT.span);
  const most = (STRAIGHT.degrees * Math.PI) / 180;
  return phaseLine(sweep, design, points).offRadians.every((off) => Math.abs(off) < most);
}

/** `feed` is the reflection that was measured with every resonator shorted. */
export function nessGuide(sweep: Sweep, design: Design, step: number, feed: Reflection | null): NessGuide {
  const measured = reflectionAtCentre(sweep, design);
  const feedSeconds = feed?.delaySeconds ?? 0;
  const blank = { step, feedSeconds, delaySeconds: null, targetSeconds: null, phaseErrorDegrees: null, done: false };
  if (!measured) return { ...blank, text: 'The sweep needs S11, with five points or more near the centre frequency.' };
  if (step === 0 || !feed) {
    const text = feed
      ? 'The feed line is measured. Go on, and free resonator 1.'
      : `${isShorted(sweep, design) ? '' : `${NOT_SHORTED} `}Short every resonator, so that the feed line alone is measured.`;
    return { ...blank, step: 0, delaySeconds: measured.delaySeconds, done: feed !== null, text };
  }

  // The target is read on the same points as the measurement, so that the width of the window cancels.
  const centre = pickReal(sweep.frequencyHz, centrePoints(sweep, design)!);
  const expected = (matrix: number[][], upTo: number): Reflection =>
    reflectionAtCentre(responseSweep(shortedAfter(matrix, upTo), designLoss(design), design, centre), design)!;
  const target = expected(design.target, step);
  const turn =
    measured.phaseRadians - feed.phaseRadians - target.phaseRadians + expected(design.target, 0).phaseRadians;
  const phaseErrorDegrees = (Math.atan2(Math.sin(turn), Math.cos(turn)) * 180) / Math.PI;
  const delaySeconds = measured.delaySeconds - feedSeconds;
  const reading = {
    step,
    feedSeconds,
    delaySeconds,
    targetSeconds: target.delaySeconds,
    phaseErrorDegrees,
    done: false,
  };
  const shorted = step < design.order ? `Keep resonators ${step + 1} and later shorted.` : 'Keep the output shorted.';
  if (Math.abs(phaseErrorDegrees) > PHASE_TOLERANCE_DEGREES) {
    return {
      ...reading,
      text: `${phaseErrorDegrees < 0 ? 'Raise' : 'Lower'} resonator ${step} until the phase error is zero. ${shorted}`,
    };
  }
  const error = delaySeconds - target.delaySeconds;
  if (Math.abs(error) <= DELAY_TOLERANCE * Math.abs(target.delaySeconds))
    return { ...reading, done: true, text: `Resonator ${step} is on tune, and its delay is right.` };
  const coupling: Entry = [step - 1, step];
  const hasKnob = knobsOf(design).some(
    ({ entry, twins = [], moves }) =>
      moves !== 'next-board' && [entry, ...twins].some((each) => String(each) === String(coupling)),
  );
  if (!hasKnob) {
    const size = `${Math.round((100 * Math.abs(error)) / Math.abs(target.delaySeconds))} % too ${error > 0 ? 'long' : 'short'}`;
    const text = `Resonator ${step} is on tune. Its delay is ${size}, but no knob moves ${entryLabel(coupling, design)}, so go on.`;
    return { ...reading, done: true, text };
  }
  const stronger = design.target.map((row, i) =>
    row.map((value, j) => (i !== j && coupling.includes(i) && coupling.includes(j) ? 1.01 * value : value)),
  );
  const way = (expected(stronger, step).delaySeconds - target.delaySeconds) * error > 0 ? 'Weaken' : 'Strengthen';
  return {
    ...reading,
    text: `${way} ${entryLabel(coupling, design)} until the delay meets its target. ${shorted}`,
  };
}
