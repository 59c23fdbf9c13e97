/**
 * A multiplexer on a two-port analyzer. The station sees which channel the cable is on, and adds what it has measured of the
 * others, for as long as nothing has been touched since. S11 shows every channel, so tuning goes on without them.
 */
import { channelShown, commonDifference, MOST_COMMON_DIFFERENCE } from '../design/channels.js';
import type { Design } from '../design/design.js';
import { joined, type PairSweep } from '../sweep/many-ports.js';
import type { Sweep } from '../sweep/sweep.js';
import { isUnplugged } from '../verification/verdict.js';
import { isUnchanged } from './likeness.js';

/** What stands of a unit after its last trusted sweep. */
export interface Channels {
  readonly live: PairSweep;
  readonly others: readonly PairSweep[];
  /** The live sweep when the others were last found to hold. Small changes cannot add up against it. */
  readonly witness: Sweep;
}

/** The whole sweep, and what is to be kept if its fit is trusted. Any but a multiplexer's two-port sweep stays as it is. */
export function withChannels(
  sweep: Sweep,
  design: Design,
  kept: Channels | null,
): { sweep: Sweep; channels: Channels | null } {
  const shown = design.bandPorts && !sweep.more ? channelShown(sweep, design) : undefined;
  if (shown === undefined || (shown === null && isUnplugged(sweep, design))) return { sweep, channels: null };
  const port = shown ?? kept?.live.ports[1] ?? 1;
  const live = { sweep, ports: [0, port] as const };
  const stays = kept?.live.ports[1] === port && isUnchanged(sweep, kept.witness);
  const isMoved =
    kept && kept.live.ports[1] !== port && commonDifference(sweep, kept.live.sweep) <= MOST_COMMON_DIFFERENCE;
  const others = stays
    ? kept.others
    : isMoved
      ? [kept.live, ...kept.others].filter(({ ports }) => ports[1] !== port)
      : [];
  return { sweep: joined([live, ...others]), channels: { live, others, witness: stays ? kept.witness : sweep } };
}
