/** Where an edge SMA is soldered on: one that is 9.5 mm wide, with legs 4.75 mm long at its corners. */
import type { LoopKind, Point } from '../../design/board.js';
import { clamp } from '../../numeric/arrays.js';
import { movedBy, type Outline } from './geometry.js';

export interface Launch {
  /** For the connector's ground legs. */
  readonly pads: readonly Outline[];
  readonly vias: Outline;
  /** The corners of all that is soldered. */
  readonly soldered: Outline;
  /** How far the edge has to reach to each side, so that a screw fits beside the connector. */
  readonly room: Outline;
}

export const LAUNCH_MM = 5;
export const VIA_MM = 0.5;
/** From the feed's middle. The pads lie two heights from the feed, or as far as they can while still under the legs. */
const PAD_MM = { outer: 5, inner: [2.5, 3.6], leastWidth: 1.4, leastClear: 0.5 };
const VIAS_AT_MM = [1, 2.5, 4];

/** `place` gives the point that lies so far along the feed from the edge, and so far beside its middle. */
export function launchAt({ feed, substrate }: LoopKind, place: (along: number, across: number) => Point): Launch {
  const at = (along: number, across: number): Point => movedBy(0, 0)(place(along, across));
  const halfMm = feed.widthMm / 2;
  const inner = Math.max(
    halfMm + PAD_MM.leastClear,
    clamp(halfMm + 2 * substrate.heightMm, PAD_MM.inner[0], PAD_MM.inner[1]),
  );
  const outer = Math.max(PAD_MM.outer, inner + PAD_MM.leastWidth);
  const strip = (from: number, to: number): Point[] => [at(0, from), at(LAUNCH_MM, from), at(LAUNCH_MM, to), at(0, to)];
  return {
    pads: [-1, 1].map((side) => strip(side * inner, side * outer)),
    vias: [-1, 1].flatMap((side) => VIAS_AT_MM.map((along) => at(along, side * (inner + VIA_MM + 0.1)))),
    soldered: strip(-outer, outer),
    room: [-1, 1].map((side) => at(0, side * (outer + LAUNCH_MM))),
  };
}
