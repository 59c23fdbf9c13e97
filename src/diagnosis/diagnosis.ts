/**
 * The step between the fit and the advice: what is wrong with this unit, or with this sweep. A fit that is good is read for
 * faults. One that is poor has rival explanations, which are weighed by their evidence.
 */
import type { Design } from '../design/design.js';
import type { Extraction } from '../extraction/extraction.js';
import { fitDataOf } from '../extraction/fit-data.js';
import { Tracker, type KnownChange } from '../extraction/tracker.js';
import { withoutWildPoints } from '../extraction/wild-points.js';
import { sortedBy } from '../numeric/arrays.js';
import { inSystem } from '../sweep/renormalize.js';
import type { Sweep } from '../sweep/sweep.js';
import { traceSweepOf } from '../sweep/trace.js';
import { misfitOf, type Examination, type Explainer } from './examination.js';
import { isGrave, spoilsSweep, type Fault } from './fault.js';
import { attenuation } from './faults/attenuation.js';
import { fittedConnections, looseConnector } from './faults/connection.js';
import { brokenCouplings } from './faults/coupling.js';
import { directions } from './faults/directions.js';
import { hiddenPad } from './faults/hidden-pad.js';
import { jump } from './faults/jump.js';
import { lowQ } from './faults/low-q.js';
import { shortedResonator } from './faults/shorted.js';
import { spikes } from './faults/spikes.js';
import { spuriousMode } from './faults/spurious-mode.js';
import { thru } from './faults/thru.js';
import type { Yardstick } from './yardstick.js';

/** A fit that an earlier release stored has no faults. */
export type Diagnosed = Extraction & { readonly faults?: readonly Fault[] };

/** The cheapest first. */
const EXPLAINERS: readonly Explainer[] = [jump, spuriousMode, shortedResonator, looseConnector];
/**
 * In nats against plain detuning. A sound unit's model error can be mimicked in part, so a fault has to cut it to well under
 * half. From the second figure on it is sure, and no other is looked for. Two within the third are both named.
 */
const EVIDENCE = { least: 14, sure: 35, alike: 5 };
/** A fit that leaves less than this has nothing to explain. */
const LEAST_MISFIT = 0.0007;
/** These doubts are of a sweep that shows a filter, and has enough of it to examine. */
const EXPLICABLE = ['misfit', 'other-filter', 'outside', 'uncertain', 'reversed', 'active'];

function explained(examination: Examination): Fault[] {
  const { sweep, design, extraction } = examination;
  const isOpen = extraction.doubt
    ? EXPLICABLE.includes(extraction.doubt.kind) && extraction.matrix
    : misfitOf(extraction) > LEAST_MISFIT;
  if (!isOpen) return [];
  const { data } = withoutWildPoints(fitDataOf(traceSweepOf(sweep), design));
  const found: ReturnType<Explainer> = [];
  for (const explainer of EXPLAINERS)
    if (found.every(({ nats }) => nats < EVIDENCE.sure))
      found.push(...explainer(examination, data).filter(({ nats }) => nats > EVIDENCE.least));
  const [best, ...rest] = sortedBy(found, ({ nats }) => -nats);
  if (!best) return [];
  const alike = rest.filter(({ nats }) => nats > best.nats - EVIDENCE.alike).map(({ name }) => name);
  const { kind, where, text, nats } = best;
  return alike.length > 0
    ? [{ kind, where, text: `${text} The sweep suits ${alike.join(' or ')} about as well.`, sureness: 'possible' }]
    : [{ kind, where, text, sureness: nats > EVIDENCE.sure ? 'sure' : 'likely' }];
}

/** A sweep that is spoilt is not trusted, however well it fits. And a fault that is known takes the place of a vaguer doubt. */
function withFaults(extraction: Extraction, faults: readonly Fault[]): Diagnosed {
  const grave = faults.find(spoilsSweep) ?? (extraction.trusted ? undefined : faults.find(isGrave));
  const others = extraction.warnings.slice(grave && (extraction.doubt ?? extraction.ambiguity) ? 1 : 0);
  const warnings = [
    ...(grave ? [grave.text] : []),
    ...others,
    ...faults.flatMap((fault) => (fault === grave ? [] : fault.text)),
  ];
  return {
    ...extraction,
    ...(grave && { trusted: false, ambiguity: null, doubt: { kind: 'fault', text: grave.text } }),
    warnings,
    faults,
  };
}

/** Fits and diagnoses the successive sweeps of one unit. */
export class Examiner {
  /** What explained the last fit that was searched for. It holds for as long as that fit is followed. */
  #explained: readonly Fault[] = [];

  constructor(readonly tracker: Tracker) {}

  next(given: Sweep, change?: KnownChange, yardstick: Yardstick | null = null): Diagnosed {
    const { tracker } = this;
    const { design } = tracker;
    const [sweep, undo] = [inSystem(given, design.impedanceOhm), tracker.undoer()];
    let examination: Examination = { sweep, design, yardstick, extraction: tracker.next(sweep, change) };
    const pad = hiddenPad(examination);
    if (pad) {
      undo();
      examination = { ...examination, extraction: pad.seenIn(tracker.next(pad.sweep, change)) };
    }
    const { extraction } = examination;
    const unlike = extraction.doubt?.kind === 'missing' ? [] : directions(examination);
    if (unlike.length > 0 || !tracker.wasFollowed) this.#explained = unlike.length > 0 ? [] : explained(examination);
    // What the fit says of the unit means nothing if the sweep is not that of a filter with the design's resonators.
    const causes = [...unlike, ...this.#explained];
    const read = causes.length > 0 ? [spikes] : [lowQ, brokenCouplings, fittedConnections, attenuation, thru, spikes];
    const faults = [...causes, ...read.flatMap((test) => test(examination))];
    if (faults.some(spoilsSweep)) {
      // Nothing of it may be carried to the next sweep.
      this.#explained = [];
      undo();
    }
    return withFaults(extraction, faults);
  }
}

/** Fits the design's topology to one sweep, from cold, and says what is wrong with it. */
export const examine = (sweep: Sweep, design: Design): Diagnosed => new Examiner(new Tracker(design)).next(sweep);
