/** RS-274X, in mm to six decimals. The X2 attributes stand in comments, which older readers pass over. */
import type { Point } from '../../design/board.js';
import type { Outline } from './geometry.js';

/** What one layer shows: filled outlines, round dots of one size, and strokes of one pen. */
export interface Marks {
  readonly regions?: readonly Outline[];
  readonly dots?: { readonly at: Outline; readonly diameterMm: number };
  readonly strokes?: readonly Outline[];
  readonly penMm?: number;
}

const EDGE_PEN_MM = 0.05;

const place = ({ xMm, yMm }: Point): string => `X${Math.round(xMm * 1e6)}Y${Math.round(yMm * 1e6)}`;
const path = (points: Outline): string[] => points.map((point, k) => `${place(point)}D0${k === 0 ? 2 : 1}*`);

export const closed = (points: Outline): Outline => [...points, points[0]];
export const polarityOf = (purpose: string): string => (/^soldermask/i.test(purpose) ? 'Negative' : 'Positive');

export function gerber(
  purpose: string,
  revision: number,
  { regions = [], dots, strokes = [], penMm = EDGE_PEN_MM }: Marks,
): string {
  return [
    `G04 #@! TF.FileFunction,${purpose}*`,
    `G04 #@! TF.FilePolarity,${polarityOf(purpose)}*`,
    `G04 Revision ${revision}*`,
    '%FSLAX46Y46*%',
    '%MOMM*%',
    '%LPD*%',
    `%ADD10C,${penMm.toFixed(6)}*%`,
    ...(dots ? [`%ADD11C,${dots.diameterMm.toFixed(6)}*%`] : []),
    'D10*',
    'G01*',
    ...regions.flatMap((points) => ['G36*', ...path(closed(points)), 'G37*']),
    ...strokes.flatMap(path),
    ...(dots ? ['D11*', ...dots.at.map((point) => `${place(point)}D03*`)] : []),
    'M02*',
    '',
  ].join('\n');
}

/** Excellon, with plated holes. */
export function drillFile(all: readonly NonNullable<Marks['dots']>[]): string {
  const tools = all.filter(({ at }) => at.length > 0);
  return [
    'M48',
    '; #@! TF.FileFunction,Plated,1,2,PTH',
    'METRIC',
    ...tools.map(({ diameterMm }, k) => `T${k + 1}C${diameterMm.toFixed(3)}`),
    '%',
    'G90',
    'G05',
    ...tools.flatMap(({ at }, k) => [`T${k + 1}`, ...at.map(({ xMm, yMm }) => `X${xMm.toFixed(3)}Y${yMm.toFixed(3)}`)]),
    'M30',
    '',
  ].join('\n');
}
