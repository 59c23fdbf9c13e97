import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { isComplete } from '../../../src/design/board.js';
import { isResonator, nodeName } from '../../../src/circuit/coupling-matrix.js';
import { range } from '../../../src/numeric/arrays.js';
import type { Design } from '../../../src/design/design.js';
import { arrowOf, errorText, focusable, type EntryError, type Focus } from '../entry-errors.js';
import { CopperDrawing } from './copper-drawing.js';
import { loopCentres, networkPlaces, placesOf, type Point } from './board-layout.js';

interface Props {
  readonly design: Design;
  readonly errors: readonly EntryError[];
  readonly focus: Focus;
}

/** The drawing's unit: a loop's side. */
const SIDE = 80;

const withUnit = (design: Design, error: EntryError): string =>
  `${errorText(design, error)}${error.error === null ? '' : ` ${error.unit}`}`;

function Frame({
  points,
  margin,
  label,
  children,
}: {
  points: readonly Point[];
  margin: Point;
  label: string;
  children: JSX.Element[][];
}): JSX.Element {
  const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
  const [left, top] = [Math.min(...xs) - margin.x, Math.min(...ys) - margin.y];
  const [width, height] = [Math.max(...xs) + margin.x - left, Math.max(...ys) + margin.y - top];
  // A small filter is not blown up past the size of a large one.
  const spare = Math.max(0, 210 - height) / 2;
  return (
    <svg viewBox={`${left} ${top - spare} ${width} ${height + 2 * spare}`} role="img" aria-label={label}>
      {children}
    </svg>
  );
}

function Tag({
  design,
  at,
  error,
  focus,
}: {
  design: Design;
  at: Point;
  error: EntryError;
  focus: Focus;
}): JSX.Element {
  return (
    <g class={`tag ${error.level}`} transform={`translate(${at.x} ${at.y})`} {...focusable(error.name, focus)}>
      <rect x={-33} y={-14} width={66} height={28} rx={4} />
      <text y={-2}>
        {error.knob?.name ?? error.name} {arrowOf(error)}
      </text>
      <text y={10}>{withUnit(design, error)}</text>
    </g>
  );
}

function Loops({ design, errors, focus }: Props): JSX.Element {
  const places = useMemo(() => placesOf(design), [design]);
  const { sideMm, lineMm } = design.layout!;
  const scale = SIDE / sideMm;
  const centres = loopCentres(design, places).map(({ x, y }) => ({ x: x * scale, y: y * scale }));
  const half = (SIDE - lineMm * scale) / 2;
  const loops = errors.slice(0, design.order).map((error, k) => {
    const opening = ((error.knob?.unit === 'mm' ? error.knob.value : sideMm / 6) * scale) / 2;
    return (
      <g
        key={error.name}
        class={`loop ${error.level}`}
        transform={`translate(${centres[k].x} ${centres[k].y})`}
        {...focusable(error.name, focus)}
      >
        <rect x={-half} y={-half} width={2 * half} height={2 * half} />
        <path
          d={`M${opening} ${-half}H${half}V${half}H${-half}V${-half}H${-opening}`}
          stroke-width={lineMm * scale}
          transform={`rotate(${{ top: 0, right: 90, bottom: 180, left: 270 }[places[k].gap]})`}
        />
        <text class="name" y={-6}>
          {error.knob?.name ?? k + 1}
        </text>
        <text y={7}>{withUnit(design, error)}</text>
        <text class="name" y={20}>
          {arrowOf(error)}
        </text>
      </g>
    );
  });
  const tags = errors.flatMap((error) => {
    const [a, b] = error.entry.map((node) => centres[node - 1]);
    if (isResonator(error.entry) || !a || !b) return [];
    const [first, second] = error.entry.map((node) => places[node - 1].row);
    const outward = first !== second ? 0 : first > 0 ? -1 : 1;
    const at = {
      x: (a.x + b.x) / 2,
      y: outward === 0 ? (a.y + b.y) / 2 : outward * Math.max(outward * a.y, outward * b.y) + outward * (SIDE / 2 + 18),
    };
    return [<Tag design={design} key={error.name} at={at} error={error} focus={focus} />];
  });
  const ports = errors.flatMap(({ entry: [i, j] }) => {
    const [way, at] = i === 0 ? [-1, centres[j - 1]] : [1, j > design.order ? centres[i - 1] : undefined];
    const isOuter = at && centres.every((other) => Math.abs(other.y - at.y) > SIDE / 2 || way * other.x <= way * at.x);
    return at
      ? [
          <path
            key={`${i}-${j}`}
            class="feed"
            d={`M${at.x + ((isOuter ? way : -way) * SIDE) / 2} ${at.y}h${(isOuter ? way : -way) * 14}`}
            stroke-width={lineMm * scale}
          />,
        ]
      : [];
  });
  return (
    <Frame
      points={centres}
      margin={{ x: SIDE / 2 + 16, y: SIDE / 2 + 34 }}
      label="The board, with the error of each gap and spacing"
    >
      {[ports, loops, tags]}
    </Frame>
  );
}

/** Where each node of the diagram stands. */
function diagramPoints(design: Design): Point[] {
  const pitchFor = (columns: number): number => Math.max(66, Math.min(140, 720 / columns));
  if (design.nodes) {
    const own = networkPlaces(design);
    const pitch = pitchFor(Math.max(...own.map(({ x }) => x)));
    return own.map(({ x, y }) => ({ x: x * pitch, y: y * 90 }));
  }
  const places = placesOf(design);
  const pitch = pitchFor(Math.max(...places.map(({ column }) => column)) + 1);
  const inner = places.map(({ column, row }) => ({ x: column * pitch, y: -row * 110 }));
  const isFolded = places[0].column === places.at(-1)!.column && design.order > 1;
  return [
    { x: inner[0].x - 62, y: inner[0].y },
    ...inner,
    { x: inner.at(-1)!.x + (isFolded ? -62 : 62), y: inner.at(-1)!.y },
  ];
}

function Diagram({ design, errors, focus }: Props): JSX.Element {
  const { order, target } = design;
  const nodes = useMemo(() => diagramPoints(design), [design]);
  const inner = nodes.slice(1);
  const held = design.entries
    .slice(design.designed)
    .filter(([i, j]) => design.nodes && i !== j && target[i][j] !== 0)
    .map(([i, j]) => (
      <g key={`${i}-${j}`} class="link unknown">
        <path d={`M${nodes[i].x} ${nodes[i].y}L${nodes[j].x} ${nodes[j].y}`} />
      </g>
    ));
  const couplings = errors.filter(({ entry }) => !isResonator(entry));
  const lines = couplings.map((error) => {
    const [a, b] = error.entry.map((node) => nodes[node]);
    const at = { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 + (a.y === b.y ? (a.y < 0 ? 25 : -21) : 0) };
    return (
      <g key={error.name} class={`link ${error.level}`} {...focusable(error.name, focus)}>
        <path
          d={`M${a.x} ${a.y}L${b.x} ${b.y}`}
          stroke-dasharray={target[error.entry[0]][error.entry[1]] < 0 ? '5 4' : undefined}
        />
        {error.level !== 'within' && (
          <text x={at.x} y={at.y + 2}>
            {error.error === null ? '' : `${errorText(design, error)}%`}
            {arrowOf(error)}
          </text>
        )}
      </g>
    );
  });
  const circles = errors.slice(0, order).map((error, k) => (
    <g
      key={error.name}
      class={`node ${error.level}`}
      transform={`translate(${inner[k].x} ${inner[k].y})`}
      {...focusable(error.name, focus)}
    >
      <circle r={16} />
      <text class="name" y={5}>
        {k + 1}
      </text>
      <text y={inner[k].y < 0 ? -24 : 32}>{withUnit(design, error)}</text>
      <text y={inner[k].y < 0 ? -37 : 45}>
        {error.knob?.name} {arrowOf(error)}
      </text>
    </g>
  ));
  const ports = [0, ...range(order + 1, nodes.length)].map((node) => (
    <g key={node} class="node" transform={`translate(${nodes[node].x} ${nodes[node].y})`}>
      <rect x={-13} y={-11} width={26} height={22} />
      <text class="name" y={5}>
        {nodeName(node, design)}
      </text>
    </g>
  ));
  return (
    <Frame points={nodes} margin={{ x: 36, y: 54 }} label="The coupling diagram, with the error of each entry">
      {[held, lines, circles, ports]}
    </Frame>
  );
}

export function Board(props: Props): JSX.Element {
  const { board, layout } = props.design;
  const Drawing = layout ? Loops : Diagram;
  return (
    <section class="card board" aria-label="The filter">
      <h2>{layout || isComplete(board) ? 'Board · MHz · ←→ widen · →← narrow' : 'Couplings · ▲ raise · ▼ lower'}</h2>
      {isComplete(board) ? <CopperDrawing {...props} board={board} /> : <Drawing {...props} />}
    </section>
  );
}
