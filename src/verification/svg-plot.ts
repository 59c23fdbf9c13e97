import { clamp, largest, range } from '../numeric/arrays.js';
import { significant } from '../sweep/units.js';
import { markup, type Markup } from './markup.js';

export interface Curve {
  readonly label: string;
  readonly frequencyHz: ArrayLike<number>;
  readonly db: ArrayLike<number>;
  readonly colour: string;
  readonly dash?: string;
}

export interface LimitLine {
  readonly fromHz: number;
  readonly toHz: number;
  readonly db: number;
}

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [720, 280, 48, 708, 28, 244];

/** Decibels against frequency, as a picture that stands alone. */
export function svgPlot(
  title: string,
  curves: readonly Curve[],
  limits: readonly LimitLine[],
  floorDb: number,
): Markup {
  const [first, last] = [curves[0].frequencyHz[0], largest(Array.from(curves[0].frequencyHz))];
  const x = (hz: number): string =>
    (LEFT + (RIGHT - LEFT) * clamp((hz - first) / (last - first || 1), 0, 1)).toFixed(1);
  const y = (db: number): string => (TOP + (BOTTOM - TOP) * clamp(db / floorDb, 0, 1)).toFixed(1);
  const decade = 10 ** Math.floor(Math.log10((last - first || 1) / 4));
  const tickHz = decade * [1, 2, 5, 10].find((factor) => (last - first) / (decade * factor) <= 9)!;
  const ticks = range(Math.ceil(first / tickHz), Math.floor(last / tickHz) + 1).map((k) => k * tickHz);
  const levels = range(0, Math.floor(-floorDb / 10) + 1).map((k) => -10 * k);
  const stroke = ({ colour, dash }: Curve): Markup =>
    markup`fill="none" stroke="${colour}" stroke-width="1.3" stroke-dasharray="${dash ?? 'none'}"`;
  const points = ({ frequencyHz, db }: Curve): string =>
    [...new Set(range(0, db.length).map((k) => `${x(frequencyHz[k])},${y(db[k])}`))].join(' ');
  const legendX = (k: number): number => RIGHT - 105 * (curves.length - k);
  return markup`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${title}" font-family="sans-serif" font-size="11">
<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/><text x="${LEFT}" y="17" font-size="13" font-weight="bold">${title}</text>
${ticks.map((hz) => markup`<path d="M${x(hz)} ${TOP}V${BOTTOM}" stroke="#ddd"/><text x="${x(hz)}" y="${BOTTOM + 14}" text-anchor="middle">${significant(hz / 1e9, 9)}</text>`)}
${levels.map((db) => markup`<path d="M${LEFT} ${y(db)}H${RIGHT}" stroke="#ddd"/><text x="${LEFT - 6}" y="${y(db)}" dy="4" text-anchor="end">${db + 0}</text>`)}
<text x="${(LEFT + RIGHT) / 2}" y="${HEIGHT - 6}" text-anchor="middle">GHz</text><text x="4" y="17">dB</text>
${curves.map((curve, k) => markup`<polyline points="${points(curve)}" ${stroke(curve)}/><path d="M${legendX(k)} 13h22" ${stroke(curve)}/><text x="${legendX(k) + 26}" y="17">${curve.label}</text>`)}
${limits.map(({ fromHz, toHz, db }) => markup`<path class="limit" d="M${x(fromHz)} ${y(db)}H${x(toHz)}" stroke="#b3261e" stroke-width="2.5" stroke-linecap="square"/>`)}
</svg>`;
}
