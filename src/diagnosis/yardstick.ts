/** What the earlier units of a design were like once they passed. It shows faults that one sweep cannot tell from a design's own ways. */
import { portsOf } from '../circuit/wiring.js';
import type { Design } from '../design/design.js';
import type { FittedExtraction } from '../extraction/extraction.js';

export interface Yardstick {
  readonly unloadedQ: readonly number[];
  /** For each port: its feed's loss, and the size of its couplings. */
  readonly feedLossDb: readonly number[];
  readonly portCouplings: readonly number[];
}

/** Each unit has this share in it, so that it follows a new lot within a few. */
const SHARE = 0.3;

export const portCouplingsOf = ({ matrix }: FittedExtraction, design: Design): number[] =>
  portsOf(design).map((node) => Math.hypot(...matrix[node]));

export function withUnit(old: Yardstick | null, extraction: FittedExtraction, design: Design): Yardstick {
  const mixed = (own: readonly number[], before = own): number[] =>
    own.map((value, k) => before[k] + SHARE * (value - before[k]));
  return {
    unloadedQ: mixed(extraction.unloadedQ, old?.unloadedQ),
    feedLossDb: mixed(
      extraction.feeds.map(({ lossDb }) => lossDb),
      old?.feedLossDb,
    ),
    portCouplings: mixed(portCouplingsOf(extraction, design), old?.portCouplings),
  };
}
