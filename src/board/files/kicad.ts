/** Files for KiCad 6 and later, whose y runs down. */
import type { Board, Point } from '../../design/board.js';
import { padsOf, SCREW_MM, viasOf, type Artwork } from './artwork.js';
import { copperOf, edgeOf, type Copper } from './copper.js';
import { boxAround, exact, type Outline } from './geometry.js';
import { VIA_MM } from './launch.js';
import { PEN_MM } from './lettering.js';
import { bareOf } from './order.js';

const HEAD = '(version 20211014) (generator gaptune)';
const FONT = '(effects (font (size 1 1) (thickness 0.15)))';
const NETS = ['', 'GND', 'port 1', 'port 2'];
const VIA_PAD_MM = 0.9;
/** Of the board's upper left corner on KiCad's sheet. */
const ON_SHEET_MM = 30;

const place = ({ xMm, yMm }: Point, origin: Point): string => `${exact(xMm - origin.xMm)} ${exact(origin.yMm - yMm)}`;
const points = (own: Outline, origin: Point): string =>
  `(pts ${own.map((point) => `(xy ${place(point, origin)})`).join(' ')})`;
const polygon = (kind: 'fp' | 'gr', own: Outline, origin: Point, layer: string): string =>
  `(${kind}_poly ${points(own, origin)} (layer "${layer}") (width 0) (fill solid))`;
const netOf = (net: number): string => `(net ${net} "${NETS[net]}")`;
const listed = (head: string, items: readonly string[]): string =>
  `(${head}\n${items.map((item) => `  ${item}\n`).join('')})\n`;
const keepOut = (own: Outline, origin: Point, vias: string): string =>
  `(zone (net 0) (net_name "") (layer "F.Cu") (hatch edge 0.5) (keepout (tracks allowed) (vias ${vias}) (pads allowed) (copperpour not_allowed) (footprints allowed)) (polygon ${points(own, origin)}))`;
const texts = (yMm: number, layer: string): string[] => [
  `(fp_text reference "FL1" (at 0 ${exact(-yMm - 1)}) (layer "${layer}") ${FONT})`,
  `(fp_text value "filter" (at 0 ${exact(yMm + 1)}) (layer "F.Fab") ${FONT})`,
];

/** Pads 1 and 2 are the feeds, each with its loop. */
function filterItems({ ports, outlines }: Copper, origin: Point, hasNets: boolean): string[] {
  const pads = ports.map(([a, b], port) => {
    // A small square just within the feed's end anchors the pad.
    const [dx, dy] = [b.xMm - a.xMm, b.yMm - a.yMm];
    const [at, size] = [{ xMm: a.xMm + dx / 2 - dy / 8, yMm: a.yMm + dy / 2 + dx / 8 }, exact(Math.hypot(dx, dy) / 4)];
    const shape = `(gr_poly ${points(outlines.at(-port)!, at)} (width 0) (fill yes))`;
    return `(pad "${port + 1}" smd custom (at ${place(at, origin)}) (size ${size} ${size}) (layers "F.Cu") ${hasNets ? `${netOf(port + 2)} ` : ''}(options (clearance outline) (anchor rect)) (primitives ${shape}))`;
  });
  return [
    '(attr smd exclude_from_pos_files exclude_from_bom)',
    ...outlines.slice(1, -1).map((own) => polygon('fp', own, origin, 'F.Cu')),
    ...pads,
  ];
}

/** The filter without its launches. No pour may come near it. */
export function kicadFootprint(board: Board): string {
  const copper = copperOf(board, false);
  const [centre, edge] = [{ xMm: copper.widthMm / 2, yMm: copper.heightMm / 2 }, edgeOf(copper)];
  return listed(`footprint "filter" ${HEAD}`, [
    '(layer "F.Cu")',
    `(descr "Open-loop filter, revision ${board.revision ?? 1}. It needs a solid ground below, and no other copper above.")`,
    ...texts(centre.yMm, 'F.SilkS').map((text) => text.replace('FL1', 'REF**')),
    ...filterItems(copper, centre, false),
    ...(board.mask ? [] : [polygon('fp', edge, centre, 'F.Mask')]),
    `(fp_rect (start ${place(edge[3], centre)}) (end ${place(edge[1], centre)}) (layer "F.CrtYd") (width 0.05) (fill none))`,
    keepOut(edge, centre, 'not_allowed'),
  ]);
}

const LAYERS = [
  '0 "F.Cu" signal',
  '31 "B.Cu" signal',
  '36 "B.SilkS" user',
  '37 "F.SilkS" user',
  '38 "B.Mask" user',
  '39 "F.Mask" user',
  '44 "Edge.Cuts" user',
  '47 "F.CrtYd" user',
  '49 "F.Fab" user',
];

/** The board as its Gerber files have it. */
export function kicadBoard(board: Board, artwork: Artwork): string {
  const copper = copperOf(board);
  const { edge, screws, print, revision } = artwork;
  const corner = { xMm: 0, yMm: copper.heightMm };
  const sheet = { xMm: -ON_SHEET_MM, yMm: copper.heightMm + ON_SHEET_MM };
  const lines = (own: Outline, layer: string, widthMm: number): string[] =>
    own
      .slice(1)
      .map(
        (to, k) =>
          `(gr_line (start ${place(own[k], sheet)}) (end ${place(to, sheet)}) (layer "${layer}") (width ${widthMm}))`,
      );
  const grounds = padsOf(artwork).map((pad) => {
    const [[left, right], [bottom, top]] = boxAround(pad);
    const at = place({ xMm: (left + right) / 2, yMm: (bottom + top) / 2 }, corner);
    return `(pad "3" smd rect (at ${at}) (size ${exact(right - left)} ${exact(top - bottom)}) (layers "F.Cu" "F.Mask") ${netOf(1)})`;
  });
  const holes = screws.map(
    (at) =>
      `(pad "3" thru_hole circle (at ${place(at, corner)}) (size ${SCREW_MM.pad} ${SCREW_MM.pad}) (drill ${SCREW_MM.hole}) (layers "*.Cu" "*.Mask") ${netOf(1)})`,
  );
  return listed(`kicad_pcb ${HEAD}`, [
    `(general (thickness ${exact(board.substrate.heightMm + 2 * board.copperMm)}))`,
    '(paper "A3")',
    `(title_block (rev "${revision}"))`,
    `(layers ${LAYERS.map((layer) => `(${layer})`).join(' ')})`,
    ...NETS.map((_, net) => netOf(net)),
    listed(`footprint "filter" (layer "F.Cu") (at ${place(corner, sheet)})`, [
      ...texts(1, 'F.Fab'),
      ...filterItems(copper, corner, true),
      ...grounds,
      ...holes,
    ]),
    ...viasOf(artwork).map(
      (at) => `(via (at ${place(at, sheet)}) (size ${VIA_PAD_MM}) (drill ${VIA_MM}) (layers "F.Cu" "B.Cu") (net 1))`,
    ),
    ...bareOf(board, artwork).map((own) => polygon('gr', own, sheet, 'F.Mask')),
    ...(grounds.length > 0 ? padsOf(artwork) : [edge]).map((own) => polygon('gr', own, sheet, 'B.Mask')),
    ...print.flatMap((strokes, side) => strokes.flatMap((own) => lines(own, `${'FB'[side]}.SilkS`, PEN_MM))),
    ...lines([...edge, edge[0]], 'Edge.Cuts', 0.05),
    keepOut(edge, sheet, 'allowed'),
    // KiCad connects nothing to a fill that runs the other way round.
    `(zone (net 1) (net_name "GND") (layer "B.Cu") (hatch edge 0.5) (connect_pads yes (clearance 0)) (min_thickness 0.1) (filled_areas_thickness no) (fill yes) (polygon ${points(edge, sheet)}) (filled_polygon (layer "B.Cu") ${points(edge.toReversed(), sheet)}))`,
  ]);
}

/** The rules that the board keeps. Its copper runs to the edge, and its print is on bare laminate, both on purpose. */
export function kicadProject({ smallestFeatureMm }: Board): string {
  const clearance = exact(smallestFeatureMm - 0.002);
  const project = {
    meta: { filename: 'board.kicad_pro', version: 1 },
    board: {
      design_settings: {
        meta: { version: 2 },
        rules: { min_clearance: clearance, min_copper_edge_clearance: 0 },
        rule_severities: { copper_edge_clearance: 'ignore', silk_over_copper: 'ignore', silk_overlap: 'ignore' },
      },
    },
    net_settings: { meta: { version: 2 }, classes: [{ name: 'Default', clearance }] },
  };
  return `${JSON.stringify(project, null, 2)}\n`;
}
