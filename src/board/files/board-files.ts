/** The files that describe a board, by name. */
import { DxfWriter, LWPolylineFlags, point2d, Units } from '@tarikjabiri/dxf';
import { strToU8, zipSync } from 'fflate';
import type { Board, Point } from '../../design/board.js';
import type { Design } from '../../design/design.js';
import { copperOf, edgeOf, type Copper } from './copper.js';
import { kicadFootprint } from './kicad.js';
import { openEmsScript } from './openems.js';
import { orderFiles } from './order.js';

function dxfOf(copper: Copper): string {
  const drawing = new DxfWriter();
  drawing.setUnits(Units.Millimeters);
  for (const [layerName, colour, outlines] of [
    ['COPPER', 1, [...copper.outlines, ...copper.pads]],
    ['OUTLINE', 7, [edgeOf(copper)]],
  ] as const) {
    drawing.addLayer(layerName, colour, 'Continuous');
    for (const points of outlines)
      drawing.addLWPolyline(
        points.map(({ xMm, yMm }) => ({ point: point2d(xMm, yMm) })),
        { flags: LWPolylineFlags.Closed, layerName },
      );
  }
  return drawing.stringify();
}

/** Seen from above, with the copper black. It prints at its true size. */
function svgOf({ widthMm, heightMm, outlines, pads }: Copper): string {
  const corner = ({ xMm, yMm }: Point): string => `${xMm},${Number((heightMm - yMm).toFixed(6))}`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${widthMm}mm" height="${heightMm}mm" viewBox="0 0 ${widthMm} ${heightMm}">`,
    `<rect width="${widthMm}" height="${heightMm}" fill="white" stroke="gray" stroke-width="0.1"/>`,
    ...[...outlines, ...pads].map((points) => `<polygon points="${points.map(corner).join(' ')}"/>`),
    '</svg>\n',
  ].join('\n');
}

export function boardFiles(board: Board, design: Design): Record<string, string | Uint8Array> {
  const copper = copperOf(board);
  const order = orderFiles(board, copper);
  return {
    'board.zip': zipSync(Object.fromEntries(Object.entries(order).map(([name, text]) => [name, strToU8(text)]))),
    ...order,
    'board.dxf': dxfOf(copper),
    'board.svg': svgOf(copper),
    'filter.kicad_mod': kicadFootprint(copperOf(board, false)),
    'openems.py': openEmsScript(board, design),
  };
}
