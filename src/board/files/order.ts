/** What a board house needs: the layers, the holes, a job file, and a note of the stack. */
import type { Board } from '../../design/board.js';
import { edgeOf, VIA_MM, type Copper } from './copper.js';
import { drillFile, gerberCopper, gerberMask, gerberProfile } from './gerber.js';

export const NO_LAUNCHES =
  'The two feeds end too close together for edge connectors, so the board has no ground pads for them. Solder cables to it, or place its footprint on a larger board.';

function noteOf(
  { substrate, copperMm, etchMm, smallestFeatureMm }: Board,
  { widthMm, heightMm, pads }: Copper,
): string {
  return [
    `A microwave filter of two layers, ${widthMm.toFixed(1)} x ${heightMm.toFixed(1)} mm.`,
    `Laminate: relative permittivity ${substrate.permittivity}, ${substrate.heightMm} mm thick without the copper${substrate.lossTangent ? `, loss tangent ${substrate.lossTangent}` : ''}. No other will do.`,
    copperMm > 0 ? `Copper: ${copperMm} mm, finished.` : 'Copper: the thinnest that is on offer.',
    'No solder mask and no print on the top. The mask layer is open on purpose.',
    'Finish: none with nickel, which adds loss.',
    `No opening is narrower than ${smallestFeatureMm} mm. ${etchMm ? `The drawing already allows for ${etchMm} mm of etching at each edge; add no more.` : 'The drawing has the finished sizes.'}`,
    pads.length > 0
      ? `Holes: ${VIA_MM} mm, plated. The copper runs to the edge for two SMA connectors; do not pull it back.`
      : 'There are no holes. The feeds run to the edge; do not pull them back.',
    '',
  ].join('\n');
}

export function orderFiles(board: Board, copper: Copper): Record<string, string> {
  const { outlines, pads, vias, widthMm, heightMm } = copper;
  const edge = edgeOf(copper);
  const layers = [
    ['board-F_Cu.gbr', 'Copper,L1,Top', gerberCopper('L1,Top', [...outlines, ...pads])],
    ['board-B_Cu.gbr', 'Copper,L2,Bot', gerberCopper('L2,Bot', [edge])],
    ['board-F_Mask.gbr', 'SolderMask,Top', gerberMask('Top', [edge])],
    ['board-B_Mask.gbr', 'SolderMask,Bot', gerberMask('Bot', pads.length > 0 ? pads : [edge])],
    ['board-Edge_Cuts.gbr', 'Profile', gerberProfile(edge)],
  ];
  const { heightMm: Thickness, permittivity: DielectricConstant, lossTangent: LossTangent } = board.substrate;
  const foil = { Type: 'Copper', Thickness: board.copperMm || undefined };
  const job = {
    Header: { GenerationSoftware: { Vendor: 'gaptune', Application: 'gaptune' } },
    GeneralSpecs: { Size: { X: widthMm, Y: heightMm }, LayerNumber: 2, BoardThickness: Thickness + 2 * board.copperMm },
    FilesAttributes: layers.map(([Path, FileFunction]) => ({
      Path,
      FileFunction,
      FilePolarity: FileFunction.startsWith('SolderMask') ? 'Negative' : 'Positive',
    })),
    MaterialStackup: [
      foil,
      { Type: 'Dielectric', Thickness, DielectricConstant, LossTangent },
      foil,
      { Type: 'SolderMask' },
    ],
  };
  return {
    ...Object.fromEntries(layers.map(([name, , text]) => [name, text])),
    'board.drl': drillFile(vias, VIA_MM),
    'board.gbrjob': `${JSON.stringify(job, null, 2)}\n`,
    'stack.txt': noteOf(board, copper),
  };
}
