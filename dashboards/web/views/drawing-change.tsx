import type { JSX } from 'preact';
import { outlineOf } from '../../../src/board/files/copper.js';
import { boxAround } from '../../../src/board/files/geometry.js';
import type { Board } from '../../../src/design/board.js';

/** The next drawing over the last, both to one scale and with their first loops on each other. */
export function DrawingChange({ before, next }: { before: Board; next: Board }): JSX.Element {
  const all = [before, next].map((board) => {
    const [first] = board.loops;
    return board.loops.map((_, k) =>
      outlineOf(board, k).map(({ xMm, yMm }) => ({ xMm: xMm - first.xMm, yMm: first.yMm - yMm })),
    );
  });
  const [[left, right], [top, bottom]] = boxAround(all.flat(2));
  return (
    <figure class="drawing-change">
      <svg
        viewBox={`${left - 1} ${top - 1} ${right - left + 2} ${bottom - top + 2}`}
        role="img"
        aria-label="The next drawing over the last"
      >
        {all.map((outlines, k) =>
          outlines.map((points, n) => (
            <polygon
              key={`${k} ${n}`}
              class={k === 0 ? 'before' : 'next'}
              points={points.map(({ xMm, yMm }) => `${xMm},${yMm}`).join(' ')}
            />
          )),
        )}
      </svg>
      <figcaption>
        Filled: revision {before.revision ?? 1}, as it was made. Outlined: revision {next.revision}.
      </figcaption>
    </figure>
  );
}
