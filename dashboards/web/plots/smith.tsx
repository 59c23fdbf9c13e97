import type { JSX, TargetedMouseEvent } from 'preact';
import { minBy, range } from '../../../src/numeric/arrays.js';
import { toDb, type ComplexVector } from '../../../src/numeric/complex-vector.js';
import { significant } from '../../../src/sweep/units.js';
import { fixed } from '../controls.js';
import type { Line } from './content.js';
import { addMarker, framingOf, framingOn, reframe } from './framing.js';
import { Legend } from './legend.js';
import { indexNear } from './markers.js';
import { Readings } from './readings.js';

const GRID = [0.2, 0.5, 1, 2, 5];
const REFERENCE_OHM = 50;
/** Half the picture's width. The chart's radius is 1, and the labels of the reactances stand around it. */
const HALF = 1.2;

export type SmithLine = Omit<Line, 'values'> & { readonly trace: ComplexVector };

/** Where a reactance meets the rim. The picture's y is down. */
const rimAt = (x: number): [number, number] => [(x * x - 1) / (x * x + 1), (-2 * x) / (x * x + 1)];
const arc = (x: number): string =>
  `M1 0A${1 / Math.abs(x)} ${1 / Math.abs(x)} 0 0 ${x > 0 ? 1 : 0} ${rimAt(x).join(' ')}`;
const points = ({ re, im }: ComplexVector): string =>
  Array.from(re, (real, k) => `${real.toFixed(4)},${(-im[k]).toFixed(4)}`).join(' ');

function impedanceText(re: number, im: number): string {
  const scale = REFERENCE_OHM / ((1 - re) ** 2 + im ** 2);
  return `${fixed(scale * (1 - re ** 2 - im ** 2), 1)} ${im < 0 ? '−' : '+'} j${fixed(Math.abs(2 * scale * im), 1)} Ω`;
}

function Grid(): JSX.Element {
  const reactances = GRID.flatMap((x) => [x, -x]);
  return (
    <>
      {[0, ...GRID].map((r) => (
        <circle key={r} cx={r / (1 + r)} r={1 / (1 + r)} />
      ))}
      <path d={`M-1 0H1${reactances.map(arc).join('')}`} />
      {GRID.map((r) => (
        <text key={r} x={(r - 1) / (r + 1) + 0.05} y={0.05}>
          {REFERENCE_OHM * r}
        </text>
      ))}
      {reactances.map((x) => (
        <text key={x} x={1.1 * rimAt(x)[0]} y={1.07 * rimAt(x)[1]}>
          {x < 0 && '−'}j{REFERENCE_OHM * Math.abs(x)}
        </text>
      ))}
    </>
  );
}

/** The first line has the markers, which are those of the plot of the same parameter. */
export function Smith({
  parameter,
  frequencyGhz,
  lines,
}: {
  parameter: string;
  frequencyGhz: Float64Array;
  lines: readonly SmithLine[];
}): JSX.Element {
  const store = framingOf(parameter);
  const indices = framingOn(store.use(), frequencyGhz).markers.map((marker) => indexNear(frequencyGhz, marker));
  const { re, im } = lines[0].trace;
  const mark = ({ currentTarget, clientX, clientY }: TargetedMouseEvent<SVGSVGElement>): void => {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(currentTarget.getScreenCTM()!.inverse());
    addMarker(store, frequencyGhz[minBy(range(0, re.length), (k) => Math.hypot(re[k] - x, im[k] + y))]);
  };
  return (
    <>
      <svg
        class="smith"
        viewBox={`${-HALF} ${-HALF} ${2 * HALF} ${2 * HALF}`}
        role="img"
        aria-label={`Smith chart of ${parameter}`}
        onClick={mark}
        onDblClick={() => reframe(store, { markers: [] })}
      >
        <Grid />
        {lines.toReversed().map(({ label, colour, dash, width = 1.2, trace }) => (
          <polyline
            key={label}
            points={points(trace)}
            stroke={`var(${colour})`}
            stroke-width={width}
            stroke-dasharray={dash?.join(' ')}
          />
        ))}
        {indices.map((index, k) => (
          <g key={k} class="marker" transform={`translate(${re[index]} ${-im[index]})`}>
            <circle r={0.018} />
            <text y={-0.07}>{k + 1}</text>
          </g>
        ))}
      </svg>
      <Readings
        texts={indices.map(
          (index, k) =>
            `${k + 1}: ${significant(frequencyGhz[index], 6)} GHz  ${impedanceText(re[index], im[index])}  ${fixed(toDb(Math.hypot(re[index], im[index])))} dB`,
        )}
      />
      <Legend lines={lines} />
    </>
  );
}
