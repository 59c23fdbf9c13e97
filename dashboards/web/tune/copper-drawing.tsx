import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { copperOf } from '../../../src/board/files/copper.js';
import type { Board, Point } from '../../../src/design/board.js';
import type { Design } from '../../../src/design/design.js';
import { mean } from '../../../src/numeric/arrays.js';
import { arrowOf, errorText, focusable, type EntryError, type Focus } from '../entry-errors.js';

/** In the drawing's units. */
const SIDE = 50;

/** That very board, to scale. Without `errors`, its loops are only numbered. */
export function CopperDrawing({
  board,
  design,
  errors,
  focus,
}: {
  board: Board;
  design: Design;
  errors?: readonly EntryError[];
  focus?: Focus;
}): JSX.Element {
  const { outlines, centres, viewBox } = useMemo(() => {
    const copper = copperOf(board, false);
    const scaled = ({ xMm, yMm }: Point): [number, number] => [
      (xMm * SIDE) / board.sideMm,
      (-yMm * SIDE) / board.sideMm,
    ];
    const all = copper.outlines.flat().map(scaled);
    const [[left, right], [top, bottom]] = [0, 1].map((axis) =>
      [Math.min, Math.max].map((end) => end(...all.map((point) => point[axis]))),
    );
    return {
      outlines: copper.outlines.map((points) => points.map(scaled).join(' ')),
      // An outline ends with the four corners of its window.
      centres: copper.outlines.map((points) =>
        [0, 1].map((axis) => mean(points.slice(-4).map((point) => scaled(point)[axis]))),
      ),
      viewBox: `${left - 4} ${top - 2} ${right - left + 8} ${bottom - top + 4}`,
    };
  }, [board]);
  const marks = (errors ?? []).slice(design.order).flatMap((error) => {
    const [a, b] = error.entry.map((node) => centres[node - 1]);
    if (!a || !b || !(error.move || focus?.name === error.name)) return [];
    return (
      <g
        key={error.name}
        class={`tag ${error.level}`}
        transform={`translate(${(a[0] + b[0]) / 2} ${(a[1] + b[1]) / 2})`}
        {...focusable(error.name, focus!)}
      >
        <rect x={-24} y={-11} width={48} height={22} rx={3} />
        <text y={-1}>{error.knob?.name ?? error.name}</text>
        <text y={9}>
          {errorText(design, error)}% {arrowOf(error)}
        </text>
      </g>
    );
  });
  return (
    <svg
      class="copper"
      viewBox={viewBox}
      role="img"
      aria-label={errors ? 'The board, with the error of each gap' : 'The board'}
    >
      {outlines.map((points, k) => {
        const [error, [x, y]] = [errors?.[k], centres[k]];
        return (
          <g key={k} class={`loop ${error?.level ?? ''}`} {...(error && focusable(error.name, focus!))}>
            <rect x={x - SIDE / 2} y={y - SIDE / 2} width={SIDE} height={SIDE} />
            <polygon points={points} />
            <text class="name" x={x} y={y + (error ? -6 : 4)}>
              {error?.knob?.name ?? k + 1}
            </text>
            {error && (
              <text x={x} y={y + 6}>
                {errorText(design, error)}
              </text>
            )}
            {error && (
              <text x={x} y={y + 16}>
                {arrowOf(error)}
              </text>
            )}
          </g>
        );
      })}
      {marks}
    </svg>
  );
}
