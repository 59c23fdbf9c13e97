/** What a board house needs: the layers, the holes, a job file, and a note of the stack. */
import { makeOf, withMake, type Board } from '../../design/board.js';
import { padsOf, SCREW_MM, viasOf, type Artwork } from './artwork.js';
import { boxAround, type Outline } from './geometry.js';
import { closed, drillFile, gerber, polarityOf, type Marks } from './gerber.js';
import { VIA_MM } from './launch.js';
import { PEN_MM } from './lettering.js';

export const NO_LAUNCHES =
  'The two feeds end too close together for edge connectors, so the board has no ground pads for them. Solder cables to it, or place its footprint on a larger board.';

function noteOf(board: Board, { title, revision, edge, launches }: Artwork): string[] {
  const { substrate, copperMm, etchMm, smallestFeatureMm, mask, lidMm, nominal } = board;
  const [[, widthMm], [, heightMm]] = boxAround(edge);
  const oneLine = (text: string): string => text.replace(/\s+/g, ' ');
  return [
    `${oneLine(title)}, revision ${revision}: a microwave filter of two layers, ${widthMm.toFixed(1)} x ${heightMm.toFixed(1)} mm.`,
    `Laminate: ${substrate.name ? `${oneLine(substrate.name)}, ` : ''}relative permittivity ${substrate.permittivity}, ${substrate.heightMm} mm thick without the copper${substrate.lossTangent ? `, loss tangent ${substrate.lossTangent}` : ''}. No other will do.`,
    copperMm > 0 ? `Copper: ${copperMm} mm, finished.` : 'Copper: the thinnest that is on offer.',
    mask
      ? `Solder mask on the top: ${mask.thicknessMm} mm thick, relative permittivity ${mask.permittivity}. The filter is drawn for it.`
      : 'No solder mask on the top. The mask layer is open on purpose; the print goes on the bare laminate, or is left out.',
    'Finish: none with nickel, which adds loss.',
    `No opening is narrower than ${smallestFeatureMm} mm. ${etchMm ? `The drawing already allows for ${etchMm} mm of etching at each edge; add no more.` : 'The drawing has the finished sizes.'}`,
    ...(nominal || revision > 1
      ? ['Make it just as the earlier board: the drawing makes up for how that came out.']
      : []),
    `Holes: all plated. ${launches.length > 0 ? 'The copper runs to the edge for SMA connectors; do not pull it back.' : 'The feeds run to the edge; do not pull them back.'}`,
    ...(lidMm ? [`For the housing: its lid is ${lidMm} mm above the copper.`] : []),
  ];
}

/** Where the top has no mask. */
export const bareOf = ({ mask }: Board, { edge, launches }: Artwork): readonly Outline[] =>
  mask && launches.length > 0 ? launches.map(({ soldered }) => soldered) : mask ? [] : [edge];

export function orderFiles(given: Board, artwork: Artwork, remarks: readonly string[] = []): Record<string, string> {
  const board = withMake(given, given.nominal ?? makeOf(given));
  const { title, revision, edge, outlines, screws, print, scores } = artwork;
  const [pads, dots] = [padsOf(artwork), { at: screws, diameterMm: SCREW_MM.pad }];
  const layers: [name: string, purpose: string, marks: Marks][] = [
    ['F_Cu', 'Copper,L1,Top', { regions: [...outlines, ...pads], dots }],
    ['B_Cu', 'Copper,L2,Bot', { regions: [edge] }],
    ['F_Mask', 'Soldermask,Top', { regions: bareOf(board, artwork), dots }],
    ['B_Mask', 'Soldermask,Bot', { regions: pads.length > 0 ? pads : [edge], dots }],
    ['F_Silkscreen', 'Legend,Top', { strokes: print[0], penMm: PEN_MM }],
    ['B_Silkscreen', 'Legend,Bot', { strokes: print[1], penMm: PEN_MM }],
    ['Edge_Cuts', 'Profile,NP', { strokes: [closed(edge)] }],
  ];
  if (scores.length > 0) layers.push(['V_Cut', 'Vcut', { strokes: scores }]);
  const { heightMm: Thickness, permittivity: DielectricConstant, lossTangent: LossTangent, name } = board.substrate;
  const [foil, [[, X], [, Y]]] = [{ Type: 'Copper', Thickness: board.copperMm || undefined }, boxAround(edge)];
  const job = {
    Header: { GenerationSoftware: { Vendor: 'gaptune', Application: 'gaptune' } },
    GeneralSpecs: {
      ProjectId: { Name: title, Revision: String(revision) },
      Size: { X, Y },
      LayerNumber: 2,
      BoardThickness: Thickness + 2 * board.copperMm,
    },
    FilesAttributes: layers.map(([layer, purpose]) => ({
      Path: `board-${layer}.gbr`,
      FileFunction: purpose.replace('Soldermask', 'SolderMask').replace(',NP', ''),
      FilePolarity: polarityOf(purpose),
    })),
    MaterialStackup: [
      ...(board.mask
        ? [{ Type: 'SolderMask', Thickness: board.mask.thicknessMm, DielectricConstant: board.mask.permittivity }]
        : []),
      foil,
      { Type: 'Dielectric', Material: name, Thickness, DielectricConstant, LossTangent },
      foil,
      { Type: 'SolderMask' },
    ],
  };
  return {
    ...Object.fromEntries(
      layers.map(([layer, purpose, marks]) => [`board-${layer}.gbr`, gerber(purpose, revision, marks)]),
    ),
    'board.drl': drillFile([
      { at: viasOf(artwork), diameterMm: VIA_MM },
      { at: screws, diameterMm: SCREW_MM.hole },
    ]),
    'board.gbrjob': `${JSON.stringify(job, null, 2)}\n`,
    'stack.txt': [...noteOf(board, artwork), ...remarks, ''].join('\n'),
  };
}
