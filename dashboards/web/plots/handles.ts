/** The ends of limit lines that can be dragged along the x axis. */
import type uPlot from 'uplot';
import type { LimitLine } from './content.js';

/** In pixels. */
export const HANDLE_SIZE = 9;

/** `limits` gives those that are on show. */
export function makeDraggable(plot: uPlot, limits: () => readonly LimitLine[]): void {
  const placeOf = ({ clientX, clientY }: MouseEvent): [number, number] => {
    const { left, top } = plot.over.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  const handleAt = (event: MouseEvent): { line: number; end: number } | undefined => {
    const [x, y] = placeOf(event);
    return limits()
      .flatMap(({ from, to, level, drag }, line) =>
        (drag ? [from, to] : []).map((value, end) => ({
          line,
          end,
          apart: Math.hypot(plot.valToPos(value, 'x') - x, plot.valToPos(level, 'y') - y),
        })),
      )
      .find(({ apart }) => apart <= HANDLE_SIZE);
  };
  plot.over.addEventListener('mousemove', (event) => (plot.over.style.cursor = handleAt(event) ? 'ew-resize' : ''));
  // The plot's own listeners would zoom, or set a marker, so these come before them.
  const before = (type: 'mousedown' | 'click', act: (handle: { line: number; end: number }) => void): void =>
    plot.root.addEventListener(
      type,
      (event) => {
        const handle = handleAt(event);
        if (!handle) return;
        event.stopPropagation();
        event.preventDefault();
        act(handle);
      },
      true,
    );
  before('click', () => undefined);
  before('mousedown', ({ line, end }) => {
    // The axis may change under the hand, so the scale is that of the moment when it took hold.
    const [first, last] = [0, plot.over.clientWidth].map((x) => plot.posToVal(x, 'x'));
    const follow = (event: MouseEvent): void =>
      limits()[line]?.drag?.(end, first + ((last - first) * placeOf(event)[0]) / plot.over.clientWidth);
    addEventListener('mousemove', follow);
    addEventListener('mouseup', () => removeEventListener('mousemove', follow), { once: true });
  });
}
