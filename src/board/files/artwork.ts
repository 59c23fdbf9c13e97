/** All that is on a board that is to be made: its copper, holes, mask and print. Every file to order from is written from this. */
import { onBoard, type Board, type Point } from '../../design/board.js';
import { copperOf, edgeOf, RIM_MM } from './copper.js';
import { cornersOf, exact, type Outline } from './geometry.js';
import type { Launch } from './launch.js';
import { LEAST_TEXT_MM, lettering, printable, textWidthMm } from './lettering.js';

export interface Artwork {
  readonly title: string;
  readonly revision: number;
  readonly edge: Outline;
  /** The top copper, but for that of the launches and the screws. */
  readonly outlines: readonly Outline[];
  readonly launches: readonly Launch[];
  /** The centres of the holes for a housing. */
  readonly screws: Outline;
  /** Strokes, on the top and on the back. */
  readonly print: readonly [top: readonly Outline[], back: readonly Outline[]];
  /** Lines along which a panel is broken. */
  readonly scores: readonly Outline[];
}

/** For M2, plated, so that the housing is grounded. */
export const SCREW_MM = { hole: 2.2, pad: 3.8 };
export const LABEL_MM = 1.5;
/** In heights of the substrate. Ink that is this far from the copper moves no loop. */
const INK_CLEARANCE = 2;

/** With its revision, and cut short to fit. */
function labelOf(title: string, revision: number, roomMm: number): string {
  const withRevision = (name: string): string => printable(`${name} rev ${revision}`);
  let name = printable(title);
  while (name && textWidthMm(withRevision(name), LABEL_MM) > roomMm) name = name.slice(0, -1);
  return withRevision(name);
}

export function artworkOf(board: Board, title: string): Artwork {
  const copper = copperOf(board);
  const { widthMm, heightMm, loops, outlines, launches } = copper;
  const { revision = 1, sideMm, lineMm, substrate } = board;
  const screws = cornersOf([widthMm, heightMm].map((mm) => [RIM_MM / 2, exact(mm - RIM_MM / 2)]));
  const label = labelOf(title, revision, widthMm - 2 * RIM_MM);
  // Along an edge that no feed crosses. If there is none, the back has the label alone.
  const isFree = (yMm: number): boolean => copper.ports.every((port) => port.some((point) => point.yMm !== yMm));
  const free = [0, heightMm].filter(isFree).map((yMm) => Math.abs(yMm - RIM_MM / 2));
  const labelAt = (yMm: number): Point => ({ xMm: widthMm / 2, yMm });
  const names = loops.map((_, k) => `g${k + 1}`);
  const windowMm = sideMm - 2 * lineMm - 2 * INK_CLEARANCE * substrate.heightMm;
  const hasRoom = textWidthMm(names.at(-1)!, LEAST_TEXT_MM) < windowMm;
  const top = [
    ...free.slice(0, 1).flatMap((yMm) => lettering(label, labelAt(yMm), LABEL_MM)),
    ...loops.flatMap((loop, k) => (hasRoom ? lettering(names[k], loop, LEAST_TEXT_MM) : [])),
  ];
  const back = [
    ...lettering(label, labelAt(free.at(0) ?? RIM_MM + LABEL_MM), LABEL_MM, true),
    ...loops.flatMap((loop, k) => lettering(names[k], onBoard(loop, sideMm / 4, 0), LEAST_TEXT_MM, true)),
  ];
  return { title, revision, edge: edgeOf(copper), outlines, launches, screws, print: [top, back], scores: [] };
}

export const padsOf = ({ launches }: Artwork): Outline[] => launches.flatMap(({ pads }) => pads);
export const viasOf = ({ launches }: Artwork): Outline => launches.flatMap(({ vias }) => vias);
