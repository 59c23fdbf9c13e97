import { isGrave, isOfUnit } from '../../src/diagnosis/fault.js';
import { parameterName } from '../../src/sweep/trace.js';
import type { Live } from './connection.js';
import type { Place } from './places.js';
import { fixed, sentence } from './controls.js';
import { identityWords } from './identity-bar.js';

/** What stands in the place of the next move, when there is none to give. */
export interface Situation {
  readonly kind:
    | 'gone'
    | 'no-instrument'
    | 'calibrating'
    | 'connecting'
    | 'stale'
    | 'flipping'
    | 'ness'
    | 'waiting'
    | 'which-filter'
    | 'next-unit'
    | 'fault'
    | 'distrusted'
    | 'ambiguous'
    | 'move-cable'
    | 'tuned'
    | 'stuck';
  readonly tone: 'good' | 'bad' | 'warn' | 'quiet';
  readonly title: string;
  readonly text: string;
  /** The view in which to go on. */
  readonly link?: readonly [view: Place, label: string];
  /** The sweep may be of another filter than the design's. */
  readonly offersStart?: boolean;
  /** The channel that the cable is to go to. */
  readonly channel?: string;
}

export function situationOf({ online, fault, state, design }: Live): Situation | null {
  const { link, extraction, outlook, verdict, advice } = state;
  if (!online)
    return {
      kind: 'gone',
      tone: 'bad',
      title: 'The station is gone',
      text: 'What is shown is old, and the advice is withdrawn. Start gaptune station again; this page reconnects by itself.',
    };
  if (fault !== null)
    return {
      kind: 'stale',
      tone: 'bad',
      title: 'A fault in gaptune',
      text: `${sentence(fault)} What is shown is old, and the advice is withdrawn. The station tries again with each sweep.`,
    };
  if (!link)
    return {
      kind: 'no-instrument',
      tone: 'quiet',
      title: 'No instrument',
      text: 'Connect an analyzer, start the simulator, or drop a sweep file on this page.',
      link: ['setup', 'Connect'],
    };
  if (state.calibration.wizard)
    return {
      kind: 'calibrating',
      tone: 'quiet',
      title: 'Calibrating',
      text: 'Tuning waits until the calibration is closed.',
      link: ['calibrate', 'Go to the calibration'],
    };
  if (link.status === 'connecting') {
    const text =
      link.kind === 'replay'
        ? 'Waiting for the first sweep of the replay.'
        : `${link.name}${link.fault ? `: ${link.fault}. Trying again.` : ''}`;
    return {
      kind: 'connecting',
      tone: link.fault ? 'warn' : 'quiet',
      title: 'Connecting',
      text,
      link: ['setup', 'Connect'],
    };
  }
  if (link.status === 'stale')
    return {
      kind: 'stale',
      tone: 'bad',
      title: link.kind === 'replay' ? 'This file cannot be used' : 'Stale data',
      text:
        link.kind === 'replay'
          ? (link.fault ?? '')
          : `${sentence(link.fault ?? '')} The advice is withdrawn, and the station keeps trying.`,
    };
  if (state.flipping)
    return {
      kind: 'flipping',
      tone: 'quiet',
      title: 'Turn the filter round',
      text: 'Connect its output to port 1, then measure it.',
      link: ['verify', 'Go on'],
    };
  if (state.ness)
    return {
      kind: 'ness',
      tone: 'quiet',
      title: 'Ness’s method is on',
      text: 'No fit is made while resonators are shorted.',
      link: ['ness', 'Go to the method'],
    };
  const { status, isPast } = state.identity;
  if (status !== 'known' && !isPast)
    return {
      kind: ({ asking: 'which-filter', waiting: 'next-unit', settling: 'waiting' } as const)[status],
      tone: status === 'asking' ? 'warn' : 'quiet',
      title: identityWords(state.identity).title,
      text: 'There is no advice and no verdict until it is known which unit is on the cables.',
    };
  const grave = verdict?.faults.find(isGrave);
  if (grave)
    return {
      kind: 'fault',
      tone: 'bad',
      title: `${isOfUnit(grave) ? 'Mend the unit first' : 'This sweep is spoilt'}${grave.sureness === 'sure' ? '' : ` (${grave.sureness})`}`,
      text: grave.text,
    };
  if (extraction && !extraction.trusted) {
    const isFarOff =
      ['outside', 'misfit', 'uncertain', 'other-filter'].includes(extraction.doubt!.kind) &&
      link.kind !== 'replay' &&
      !design.nodes;
    return {
      kind: 'distrusted',
      tone: 'bad',
      title: 'No advice: the fit is not trusted',
      text: extraction.doubt!.text,
      link: isFarOff ? ['ness', 'Far off tune? Use Ness’s method'] : undefined,
      offersStart: link.kind !== 'simulator',
    };
  }
  if (!extraction || !outlook)
    return { kind: 'waiting', tone: 'quiet', title: 'Measuring…', text: 'The advice follows with the next sweep.' };
  if (advice.length > 0) return null;
  if (verdict?.pass)
    return {
      kind: 'tuned',
      tone: 'good',
      title: '✓ Tuned',
      text: `Every limit holds, with a fitted return loss of ${fixed(outlook.returnLossDb, 1)} dB.`,
      link: ['verify', 'Verify and report'],
    };
  if (outlook.isUndecided)
    return { kind: 'ambiguous', tone: 'warn', title: 'More than one matrix fits', text: extraction.warnings[0] };
  const port = design.bandPorts?.find((to) => state.missing.includes(parameterName({ to, from: 0 })));
  if (port !== undefined && link.kind !== 'replay')
    return {
      kind: 'move-cable',
      tone: 'quiet',
      title: `Move the cable to L${port}`,
      text: `No screw needs turning, but L${port} has not been measured as the unit now is. Put port 2’s cable on it, and a load on each other channel.`,
      channel: `L${port}`,
    };
  const open = verdict?.limits.find(({ pass }) => !pass);
  const text = open
    ? sentence(
        `${open.name} ${open.value === null ? `cannot be judged: ${open.note}` : `misses its limit by ${fixed(-open.margin!, 1)} ${open.unit}`}`,
      )
    : '';
  return {
    kind: 'stuck',
    tone: 'warn',
    title: 'No change is worth making',
    text,
    link:
      outlook.canMeetLimits === false && (outlook.nextBoard.length > 0 || design.asDrawn)
        ? ['next', 'See the next board']
        : ['verify', 'See the limits'],
  };
}

/** Whether the fit on show stands for the filter as it is now. */
export function isCurrent({ online, fault, state }: Live): boolean {
  return (
    online &&
    fault === null &&
    state.link?.status !== 'stale' &&
    !state.calibration.wizard &&
    (state.extraction?.trusted ?? false)
  );
}
