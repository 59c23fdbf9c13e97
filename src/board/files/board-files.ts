/** The files that describe a board, by name. */
import { DxfWriter, LWPolylineFlags, point2d, point3d, Units } from '@tarikjabiri/dxf';
import { strToU8, zipSync } from 'fflate';
import type { Board, Point } from '../../design/board.js';
import type { Design } from '../../design/design.js';
import { artworkOf, padsOf, SCREW_MM, type Artwork } from './artwork.js';
import { boxAround, exact } from './geometry.js';
import { kicadBoard, kicadFootprint, kicadProject } from './kicad.js';
import { openEmsScript } from './openems.js';
import { orderFiles } from './order.js';
import { panelOf } from './panel.js';

function dxfOf(artwork: Artwork): string {
  const drawing = new DxfWriter();
  drawing.setUnits(Units.Millimeters);
  for (const [layerName, colour, outlines, diameterMm] of [
    ['COPPER', 1, [...artwork.outlines, ...padsOf(artwork)], SCREW_MM.pad],
    ['OUTLINE', 7, [artwork.edge], SCREW_MM.hole],
  ] as const) {
    drawing.addLayer(layerName, colour, 'Continuous');
    for (const points of outlines)
      drawing.addLWPolyline(
        points.map(({ xMm, yMm }) => ({ point: point2d(xMm, yMm) })),
        { flags: LWPolylineFlags.Closed, layerName },
      );
    for (const { xMm, yMm } of artwork.screws) drawing.addCircle(point3d(xMm, yMm), diameterMm / 2, { layerName });
  }
  return drawing.stringify();
}

/** Seen from above, with the copper black. It prints at its true size. */
function svgOf(artwork: Artwork): string {
  const [[, widthMm], [, heightMm]] = boxAround(artwork.edge);
  const corner = ({ xMm, yMm }: Point): string => `${xMm},${exact(heightMm - yMm)}`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${widthMm}mm" height="${heightMm}mm" viewBox="0 0 ${widthMm} ${heightMm}">`,
    `<rect width="${widthMm}" height="${heightMm}" fill="white" stroke="gray" stroke-width="0.1"/>`,
    ...[...artwork.outlines, ...padsOf(artwork)].map((points) => `<polygon points="${points.map(corner).join(' ')}"/>`),
    ...artwork.screws.map(
      ({ xMm, yMm }) => `<circle cx="${xMm}" cy="${exact(heightMm - yMm)}" r="${SCREW_MM.pad / 2}"/>`,
    ),
    '</svg>\n',
  ].join('\n');
}

const zipped = (files: Record<string, string>): Uint8Array =>
  zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, strToU8(text)])));

export function boardFiles(board: Board, design: Design): Record<string, string | Uint8Array> {
  const artwork = artworkOf(board, design.name);
  const order = orderFiles(board, artwork);
  const panel = panelOf(board, design.name, design.centerHz);
  return {
    'board.zip': zipped(order),
    ...order,
    'panel.zip': zipped(orderFiles(board, panel.artwork, panel.remarks)),
    'board.dxf': dxfOf(artwork),
    'board.svg': svgOf(artwork),
    'filter.kicad_mod': kicadFootprint(board),
    'board.kicad_pcb': kicadBoard(board, artwork),
    'board.kicad_pro': kicadProject(board),
    'openems.py': openEmsScript(board, design),
  };
}
