/** Plots as plain shapes, which SVG and PDF can both draw. */
import { clamp, largest, range } from '../numeric/arrays.js';
import { significant } from '../sweep/units.js';

export interface Stroke {
  readonly colour: string;
  readonly width?: number;
  readonly dash?: readonly number[];
}

export type Shape =
  | (Stroke & { readonly points: readonly (readonly [number, number])[]; readonly role: 'grid' | 'curve' | 'limit' })
  | {
      readonly text: string;
      readonly x: number;
      readonly y: number;
      readonly anchor?: 'middle' | 'end';
      readonly isTitle?: boolean;
    };

export interface Picture {
  readonly title: string;
  readonly shapes: readonly Shape[];
}

export interface Curve extends Stroke {
  readonly label: string;
  readonly x: ArrayLike<number>;
  readonly y: ArrayLike<number>;
}

export interface Axes {
  readonly xUnit: string;
  readonly yUnit: string;
  readonly low: number;
  readonly high: number;
}

export const PICTURE = { width: 720, height: 280, text: 11, title: 13 };
const [LEFT, RIGHT, TOP, BOTTOM] = [48, 708, 28, 244];

function ticksOf(first: number, last: number, most: number): number[] {
  const decade = 10 ** Math.floor(Math.log10((last - first || 1) / most));
  const step = decade * [1, 2, 5, 10].find((factor) => (last - first) / (decade * factor) <= most)!;
  return range(Math.ceil(first / step), Math.floor(last / step) + 1).map((k) => significant(k * step, 9) + 0);
}

/** The first curve sets the span. */
export function linePlot(
  title: string,
  curves: readonly Curve[],
  limits: readonly { from: number; to: number; level: number }[],
  { xUnit, yUnit, low, high }: Axes,
): Picture {
  const [first, last] = [curves[0].x[0], largest(Array.from(curves[0].x))];
  const between = (from: number, to: number, share: number): number =>
    Math.round(10 * (from + (to - from) * clamp(share || 0, 0, 1))) / 10;
  const x = (value: number): number => between(LEFT, RIGHT, (value - first) / (last - first));
  const y = (value: number): number => between(BOTTOM, TOP, (value - low) / (high - low));
  const line = (role: 'grid' | 'limit', stroke: Stroke, x0: number, y0: number, x1: number, y1: number): Shape => ({
    ...stroke,
    role,
    points: [[x0, y0] as const, [x1, y1] as const],
  });
  const grid = { colour: '#ddd' };
  const legendX = (k: number): number => RIGHT - 105 * (curves.length - k);
  const shapes: Shape[] = [
    { text: title, x: LEFT, y: 17, isTitle: true },
    { text: xUnit, x: (LEFT + RIGHT) / 2, y: PICTURE.height - 6, anchor: 'middle' },
    { text: yUnit, x: 4, y: 17 },
    ...ticksOf(first, last, 9).flatMap((at): Shape[] => [
      line('grid', grid, x(at), TOP, x(at), BOTTOM),
      { text: String(at), x: x(at), y: BOTTOM + 14, anchor: 'middle' },
    ]),
    ...ticksOf(low, high, 9).flatMap((at): Shape[] => [
      line('grid', grid, LEFT, y(at), RIGHT, y(at)),
      { text: String(at), x: LEFT - 6, y: y(at) + 4, anchor: 'end' },
    ]),
    ...curves.flatMap((curve, k): Shape[] => {
      const stroke = { colour: curve.colour, dash: curve.dash, width: 1.3 };
      const points = range(0, curve.y.length).map((at) => [x(curve.x[at]), y(curve.y[at])] as const);
      return [
        { ...stroke, role: 'curve', points: [...new Map(points.map((point) => [String(point), point])).values()] },
        line('grid', stroke, legendX(k), 13, legendX(k) + 22, 13),
        { text: curve.label, x: legendX(k) + 26, y: 17 },
      ];
    }),
    ...limits.map(({ from, to, level }) =>
      line('limit', { colour: '#b3261e', width: 2.5 }, x(from), y(level), x(to), y(level)),
    ),
  ];
  return { title, shapes };
}

export const inGHz = (frequencyHz: Float64Array): Float64Array => frequencyHz.map((hz) => hz / 1e9);
export const decibelAxes = (floorDb: number): Axes => ({ xUnit: 'GHz', yUnit: 'dB', low: floorDb, high: 0 });
