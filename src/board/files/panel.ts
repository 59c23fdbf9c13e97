/** The filter with TRL standards and a test resonator below it, all from one sheet of laminate and one bath. */
import type { Board, Point } from '../../design/board.js';
import { mean } from '../../numeric/arrays.js';
import { FieldModel } from '../field-model.js';
import { dispersionOf, lineOf, wavenumber } from '../microstrip.js';
import { artworkOf, type Artwork } from './artwork.js';
import { copperOf, outlineOf } from './copper.js';
import { boxAround, cornersOf, exact, movedBy, type Outline } from './geometry.js';
import { launchAt, LAUNCH_MM, type Launch } from './launch.js';
import { LEAST_TEXT_MM, lettering } from './lettering.js';

/** A strip of the panel, with a connector at each end. Its feeds run along y = 0. */
interface Coupon {
  readonly name: string;
  readonly lengthMm: number;
  readonly outlines: readonly Outline[];
}

/** In heights of the substrate: between the reflect's two open ends, the loop and its line, and copper and a break. */
const APART = { opens: 12, loop: 1.5, edge: 6 };
/** From a feed's middle: room for a connector, and for a name beside it. */
const HALF_STRIP_MM = 8.5;

const mapped = ({ pads, vias, soldered, room }: Launch, map: (point: Point) => Point): Launch => ({
  pads: pads.map((pad) => pad.map(map)),
  vias: vias.map(map),
  soldered: soldered.map(map),
  room: room.map(map),
});

/** Turned until its lower edge has no feed. */
function upright(artwork: Artwork): Artwork {
  const { edge, outlines, launches, screws, print } = artwork;
  if (outlines.flat().every(({ yMm }) => yMm > 0)) return artwork;
  const [[, widthMm], [, heightMm]] = boxAround(edge);
  const turn = ({ xMm, yMm }: Point): Point => ({ xMm: exact(heightMm - yMm), yMm: xMm });
  const all = (own: readonly Outline[]): Outline[] => own.map((points) => points.map(turn));
  return upright({
    ...artwork,
    edge: cornersOf([heightMm, widthMm].map((mm) => [0, mm])),
    outlines: all(outlines),
    launches: launches.map((launch) => mapped(launch, turn)),
    screws: screws.map(turn),
    print: [all(print[0]), all(print[1])],
  });
}

/** The artwork, and what its note has to say of the coupons. */
export function panelOf(board: Board, title: string, centerHz: number): { artwork: Artwork; remarks: string[] } {
  const { feed, substrate, sideMm } = board;
  const filter = upright(artworkOf(board, title));
  const planeMm = Math.min(...copperOf(board).feedsMm);
  const permittivity = lineOf(board, feed.widthMm).effectivePermittivity * dispersionOf(board, feed.widthMm, centerHz);
  const quarterMm = Number((Math.PI / (2 * wavenumber(centerHz) * Math.sqrt(permittivity))).toFixed(2));
  const line = (fromMm: number, toMm: number): Outline =>
    cornersOf([
      [fromMm, toMm],
      [-feed.widthMm / 2, feed.widthMm / 2],
    ]);
  const through = (name: string, lengthMm: number): Coupon => ({ name, lengthMm, outlines: [line(0, lengthMm)] });
  const reflectMm = 2 * planeMm + APART.opens * substrate.heightMm;
  const gapMm = Number(mean(board.loops.map((loop) => loop.gapMm)).toFixed(2));
  const beside = through('resonator', 2 * (LAUNCH_MM + APART.edge * substrate.heightMm) + sideMm);
  const loop = {
    xMm: beside.lengthMm / 2,
    yMm: -(feed.widthMm + sideMm) / 2 - APART.loop * substrate.heightMm,
    facing: 'bottom' as const,
    gapMm,
  };
  const coupons: Coupon[] = [
    through('thru', 2 * planeMm),
    through('line', 2 * planeMm + quarterMm),
    { name: 'reflect', lengthMm: reflectMm, outlines: [line(0, planeMm), line(reflectMm - planeMm, reflectMm)] },
    // The middle one of three has no feed.
    { ...beside, outlines: [...beside.outlines, outlineOf({ ...board, loops: [loop, loop, loop] }, 1)] },
  ];
  const heights = coupons.map(
    ({ outlines }) =>
      HALF_STRIP_MM + Math.max(HALF_STRIP_MM, APART.edge * substrate.heightMm - boxAround(outlines.flat())[1][0]),
  );
  const tops = heights.map((_, k) => heights.slice(k).reduce((a, b) => a + b));
  const [[, widthMm], [, heightMm]] = boxAround(filter.edge);
  const widths = [widthMm, ...coupons.map(({ lengthMm }) => lengthMm)];
  const levels = [tops[0] + heightMm, ...tops, 0];
  const at = (xMm: number, yMm: number): Point => ({ xMm: exact(xMm), yMm: exact(yMm) });
  const up = movedBy(0, tops[0]);
  const raised = (own: readonly Outline[]): Outline[] => own.map((points) => points.map(up));
  const onStrip = (k: number): ((point: Point) => Point) => movedBy(0, tops[k] - HALF_STRIP_MM);
  const artwork: Artwork = {
    ...filter,
    edge: [
      at(0, 0),
      ...widths.flatMap((mm, k) => [at(mm, levels[k]), at(mm, levels[k + 1])]).reverse(),
      at(0, levels[0]),
    ],
    outlines: [
      ...raised(filter.outlines),
      ...coupons.flatMap(({ outlines }, k) => outlines.map((points) => points.map(onStrip(k)))),
    ],
    launches: [
      ...filter.launches.map((launch) => mapped(launch, up)),
      ...coupons.flatMap(({ lengthMm }, k) =>
        [0, lengthMm].map((endMm) =>
          launchAt(board, (along, across) => onStrip(k)(at(Math.abs(endMm - along), across))),
        ),
      ),
    ],
    screws: filter.screws.map(up),
    print: [
      [
        ...raised(filter.print[0]),
        ...coupons.flatMap(({ name, lengthMm }, k) =>
          lettering(name, at(lengthMm / 2, tops[k] - 1.5 * LEAST_TEXT_MM), LEAST_TEXT_MM),
        ),
      ],
      raised(filter.print[1]),
    ],
    scores: tops.map((yMm, k) => [at(0, yMm), at(Math.min(widths[k], widths[k + 1]), yMm)]),
  };
  const loopGhz = new FieldModel(board, centerHz).resonanceHz(gapMm) / 1e9;
  return {
    artwork,
    remarks: [
      'This is a panel of five boards. Score it along the lines of the V-Cut layer.',
      `TRL: the planes are ${planeMm.toFixed(2)} mm from each edge. The line is ${quarterMm} mm longer than the thru, and the reflect is an open.`,
      `The test resonator is a loop with a gap of ${gapMm} mm. Away from its line it would resonate at ${loopGhz.toPrecision(4)} GHz.`,
    ],
  };
}
