/** A footprint for KiCad 6 and later, whose y runs down. Its pads 1 and 2 are the feeds, each with its loop. No pour may come near them. */
import type { Point } from '../../design/board.js';
import { edgeOf, type Copper } from './copper.js';

const number = (mm: number): number => Math.round(mm * 1e6) / 1e6 + 0;
const points = (own: readonly Point[], origin: Point): string =>
  `(pts ${own.map(({ xMm, yMm }) => `(xy ${number(xMm - origin.xMm)} ${number(origin.yMm - yMm)})`).join(' ')})`;

export function kicadFootprint(copper: Copper): string {
  const centre = { xMm: copper.widthMm / 2, yMm: copper.heightMm / 2 };
  const polygon = (own: readonly Point[], layer: string): string =>
    `(fp_poly ${points(own, centre)} (layer "${layer}") (width 0) (fill solid))`;
  const pads = copper.ports.map(([a, b], port) => {
    // A small square just within the feed's end anchors the pad.
    const [dx, dy] = [b.xMm - a.xMm, b.yMm - a.yMm];
    const [at, size] = [{ xMm: a.xMm + dx / 2 - dy / 8, yMm: a.yMm + dy / 2 + dx / 8 }, number(Math.hypot(dx, dy) / 4)];
    const shape = `(gr_poly ${points(copper.outlines.at(-port)!, at)} (width 0) (fill yes))`;
    return `(pad "${port + 1}" smd custom (at ${number(at.xMm - centre.xMm)} ${number(centre.yMm - at.yMm)}) (size ${size} ${size}) (layers "F.Cu") (options (clearance outline) (anchor rect)) (primitives ${shape}))`;
  });
  const items = [
    '(layer "F.Cu")',
    '(descr "Open-loop filter. It needs a solid ground below, and no solder mask or other copper above.")',
    '(attr smd exclude_from_pos_files exclude_from_bom)',
    `(fp_text reference "REF**" (at 0 ${number(-centre.yMm - 1)}) (layer "F.SilkS") (effects (font (size 1 1) (thickness 0.15))))`,
    `(fp_text value "filter" (at 0 ${number(centre.yMm + 1)}) (layer "F.Fab") (effects (font (size 1 1) (thickness 0.15))))`,
    ...copper.outlines.slice(1, -1).map((own) => polygon(own, 'F.Cu')),
    polygon(edgeOf(copper), 'F.Mask'),
    `(fp_rect (start ${number(-centre.xMm)} ${number(-centre.yMm)}) (end ${number(centre.xMm)} ${number(centre.yMm)}) (layer "F.CrtYd") (width 0.05) (fill none))`,
    ...pads,
    `(zone (net 0) (net_name "") (layer "F.Cu") (hatch edge 0.5) (keepout (tracks allowed) (vias not_allowed) (pads allowed) (copperpour not_allowed) (footprints allowed)) (polygon ${points(edgeOf(copper), centre)}))`,
  ];
  return `(footprint "filter" (version 20211014) (generator gaptune)\n${items.map((item) => `  ${item}\n`).join('')})\n`;
}
