/** RS-274X, in mm to six decimals. The X2 attributes stand in comments, which older readers pass over. */
import type { Point } from '../../design/board.js';

const place = ({ xMm, yMm }: Point): string => `X${Math.round(xMm * 1e6)}Y${Math.round(yMm * 1e6)}`;
const contour = (points: readonly Point[]): string[] => [
  `${place(points[0])}D02*`,
  ...[...points.slice(1), points[0]].map((point) => `${place(point)}D01*`),
];

function gerber(purpose: string, body: readonly string[], polarity = 'Positive'): string {
  const head = [
    `G04 #@! TF.FileFunction,${purpose}*`,
    `G04 #@! TF.FilePolarity,${polarity}*`,
    '%FSLAX46Y46*%',
    '%MOMM*%',
    '%LPD*%',
    '%ADD10C,0.050000*%',
    'D10*',
    'G01*',
  ];
  return [...head, ...body, 'M02*', ''].join('\n');
}

const regions = (outlines: readonly (readonly Point[])[]): string[] =>
  outlines.flatMap((points) => ['G36*', ...contour(points), 'G37*']);

export const gerberCopper = (layer: 'L1,Top' | 'L2,Bot', outlines: readonly (readonly Point[])[]): string =>
  gerber(`Copper,${layer}`, regions(outlines));

export const gerberMask = (side: 'Top' | 'Bot', openings: readonly (readonly Point[])[]): string =>
  gerber(`Soldermask,${side}`, regions(openings), 'Negative');

/** Excellon, with plated holes of one size. */
export function drillFile(holes: readonly Point[], diameterMm: number): string {
  const places = holes.map(({ xMm, yMm }) => `X${xMm.toFixed(3)}Y${yMm.toFixed(3)}`);
  const head = [
    'M48',
    '; #@! TF.FileFunction,Plated,1,2,PTH',
    'METRIC',
    `T1C${diameterMm.toFixed(3)}`,
    '%',
    'G90',
    'G05',
    'T1',
  ];
  return [...head, ...places, 'M30', ''].join('\n');
}

export const gerberProfile = (edge: readonly Point[]): string => gerber('Profile,NP', contour(edge));
