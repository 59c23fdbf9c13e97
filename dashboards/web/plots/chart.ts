/** uPlot, with limit lines, markers, and a zoom that lasts through new data. */
import uPlot from 'uplot';
import type { Content } from './content.js';
import type { Store } from '../store.js';
import { addMarker, reframe, WHOLE, type Framing } from './framing.js';
import { HANDLE_SIZE, makeDraggable } from './handles.js';
import type { Marks } from './markers.js';

/** In pixels. A drag that is shorter one way zooms only the other. */
const LEAST_DRAG = 16;
const WHOLE_STEPS = [1, 10, 100, 1e3, 1e4, 1e5, 1e6].flatMap((decade) => [decade, 2 * decade, 5 * decade]);

/** The size of a plot's text follows the reader's own. */
const textPx = (): number => 0.75 * parseFloat(getComputedStyle(document.documentElement).fontSize);

export class Chart {
  #plot: uPlot | null = null;
  #content!: Content;
  #shape = '';
  #store!: Store<Framing>;
  #framing = WHOLE;
  #marks!: Marks;
  readonly #colours = new Map<string, string>();
  readonly #observer = new ResizeObserver(() => this.#plot?.setSize(this.#size()));

  constructor(readonly host: HTMLElement) {
    this.#observer.observe(host);
  }

  /** What the operator does to it goes to `store`. */
  show(content: Content, store: Store<Framing>, framing: Framing, marks: Marks): void {
    [this.#content, this.#store, this.#framing, this.#marks] = [content, store, framing, marks];
    const data = [content.x, ...content.lines.map(({ values }) => values).reverse()] as uPlot.AlignedData;
    const shape = `${content.lines.map(({ label }) => label).join()} ${document.documentElement.dataset.theme}`;
    if (shape === this.#shape) return this.#plot!.setData(data);
    this.#plot?.destroy();
    this.#colours.clear();
    [this.#shape, this.#plot] = [shape, new uPlot(this.#options(), data, this.host)];
  }

  /** To the first line that has values, as far as it is in view. */
  autoscale(): void {
    const { x, lines } = this.#content;
    const [from, to] = this.#framing.zoom ?? [-Infinity, Infinity];
    const [first, second] = lines.map(({ values }) =>
      Array.from(values).filter((value, k): value is number => Number.isFinite(value) && x[k] >= from && x[k] <= to),
    );
    const shown = first.length > 0 ? first : (second ?? []);
    if (shown.length === 0) return;
    reframe(this.#store, {
      levels: uPlot.rangeNum(Math.min(...shown), Math.max(...shown), 0.05, true) as [number, number],
    });
  }

  /** On the page's own background, since the canvas is transparent, and with the readings below it. */
  png(): string {
    const source = this.#plot!.ctx.canvas;
    const { readings } = this.#marks;
    const size = textPx() * devicePixelRatio;
    const rowAt = (k: number): number => source.height + 1.4 * size * k;
    const copy = Object.assign(document.createElement('canvas'), {
      width: source.width,
      height: rowAt(readings.length),
    });
    const context = copy.getContext('2d')!;
    context.fillStyle = this.#colour('--card');
    context.fillRect(0, 0, copy.width, copy.height);
    context.drawImage(source, 0, 0);
    Object.assign(context, { font: `${size}px system-ui, sans-serif`, fillStyle: this.#colour('--ink') });
    readings.forEach((text, k) => context.fillText(text, size, rowAt(k) + size));
    return copy.toDataURL('image/png');
  }

  destroy(): void {
    this.#observer.disconnect();
    this.#plot?.destroy();
  }

  #size(): { width: number; height: number } {
    return { width: Math.max(100, this.host.clientWidth), height: Math.max(80, this.host.clientHeight) };
  }

  #colour(name: string): string {
    if (!this.#colours.has(name)) this.#colours.set(name, getComputedStyle(this.host).getPropertyValue(name) || name);
    return this.#colours.get(name)!;
  }

  #options(): uPlot.Options {
    const size = textPx();
    const axis = {
      stroke: this.#colour('--dim'),
      font: `${size}px system-ui, sans-serif`,
      gap: 3,
      ticks: { show: false },
      grid: { stroke: this.#colour('--grid'), width: 1 },
      values: (_: uPlot, ticks: number[]) => ticks.map((tick) => String(Number(tick.toPrecision(9)))),
    };
    let wasDragged = false;
    return {
      ...this.#size(),
      padding: [8, this.#content.labelsEnds ? 2.5 * size : 1.7 * size, 0, 0],
      legend: { show: false },
      cursor: { points: { show: false }, drag: { x: true, y: true, uni: LEAST_DRAG, setScale: false, dist: 6 } },
      axes: [
        {
          ...axis,
          size: size + 10,
          space: 5 * size,
          ...(this.#content.xUnit === 'sweeps' ? { incrs: WHOLE_STEPS } : {}),
        },
        { ...axis, size: 3 * size + 2, space: 2 * size },
      ],
      scales: {
        x: {
          time: false,
          range: (_, least, most) => this.#framing.zoom ?? (least < most ? [least, most] : [least - 1, most + 1]),
        },
        y: {
          range: (_, least, most) =>
            [
              ...(this.#framing.levels ?? this.#content.range ?? uPlot.rangeNum(least ?? 0, most ?? 1, 0.1, true)),
            ] as uPlot.Range.MinMax,
        },
      },
      series: [
        {},
        ...this.#content.lines
          .map(({ colour, dash, width = 1.2 }) => ({
            stroke: this.#colour(colour),
            dash,
            width,
            points: { show: this.#content.labelsEnds && undefined, size: 4 },
          }))
          .reverse(),
      ],
      hooks: {
        draw: [(plot) => this.#annotate(plot)],
        setSelect: [
          (plot) => {
            const { left, width, top, height } = plot.select;
            if (width < 6 && height < 6) return;
            const [whole, tall] = [plot.over.clientWidth, plot.over.clientHeight];
            if (width < whole - 1)
              reframe(this.#store, { zoom: [plot.posToVal(left, 'x'), plot.posToVal(left + width, 'x')] });
            if (height < tall - 1)
              reframe(this.#store, { levels: [plot.posToVal(top + height, 'y'), plot.posToVal(top, 'y')] });
            wasDragged = true;
            plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
          },
        ],
        ready: [
          (plot) => {
            makeDraggable(plot, () => this.#content.limits ?? []);
            plot.over.addEventListener('pointerdown', () => (wasDragged = false));
            plot.over.addEventListener('wheel', (event) => {
              event.preventDefault();
              const [about, { min, max }] = [plot.posToVal(event.offsetY, 'y'), plot.scales.y];
              const moved = (end: number): number => about + (end - about) * (event.deltaY > 0 ? 1.25 : 0.8);
              reframe(this.#store, { levels: [moved(min!), moved(max!)] });
            });
            plot.over.addEventListener('dblclick', () => this.#store.set(WHOLE));
            plot.over.addEventListener('click', ({ offsetX }) => {
              if (!wasDragged) addMarker(this.#store, plot.posToVal(offsetX, 'x'));
            });
          },
        ],
      },
    };
  }

  #annotate(plot: uPlot): void {
    const { ctx, bbox } = plot;
    const { x, lines, limits = [], flags = [], xUnit, yUnit, labelsEnds } = this.#content;
    const { indices, edges, readings } = this.#marks;
    const [ratio, size] = [devicePixelRatio, textPx() * devicePixelRatio];
    const at = (xValue: number, yValue: number): [number, number] => [
      plot.valToPos(xValue, 'x', true),
      plot.valToPos(yValue, 'y', true),
    ];
    ctx.save();
    Object.assign(ctx, {
      font: `${size}px system-ui, sans-serif`,
      textAlign: 'left',
      textBaseline: 'middle',
      fillStyle: this.#colour('--ink'),
    });
    const ends = (labelsEnds ? lines : []).map(({ label, values }) => ({
      label,
      top: at(0, values[x.length - 1] ?? 0)[1],
    }));
    let free = -Infinity;
    for (const { label, top } of ends.sort((a, b) => a.top - b.top))
      ctx.fillText(label, bbox.left + bbox.width + 6 * ratio, (free = Math.max(top, free + size)));
    ctx.beginPath();
    ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
    ctx.clip();
    ctx.setLineDash([]);
    Object.assign(ctx, { strokeStyle: this.#colour('--limit'), lineWidth: 3 * ratio, lineCap: 'square' });
    ctx.beginPath();
    for (const { from, to, level, drag } of limits) {
      ctx.moveTo(...at(from, level));
      ctx.lineTo(...at(to, level));
      for (const [left, top] of drag ? [at(from, level), at(to, level)] : []) {
        ctx.moveTo(left, top - (HANDLE_SIZE * ratio) / 2);
        ctx.lineTo(left, top + (HANDLE_SIZE * ratio) / 2);
      }
    }
    ctx.stroke();
    Object.assign(ctx, { strokeStyle: this.#colour('--dim'), lineWidth: ratio / 2 });
    for (const flag of flags) {
      ctx.strokeRect(at(flag.x, 0)[0], bbox.top, 0, bbox.height);
      ctx.fillText(flag.label, at(flag.x, 0)[0] + 3 * ratio, bbox.top + 0.7 * size);
    }
    indices.forEach((index, k) => {
      const [left, top] = at(x[index], lines[0].values[index] ?? NaN);
      ctx.fillText(`▲${k + 1}`, left - 0.4 * size, top + 0.6 * size);
    });
    for (const edge of edges) ctx.strokeRect(at(edge, 0)[0], bbox.top, 0, bbox.height);
    ctx.restore();
    // What is on the canvas, for a reader that cannot see it.
    const { min, max } = plot.scales.x;
    this.host.setAttribute(
      'aria-description',
      [
        `${min?.toPrecision(5)} to ${max?.toPrecision(5)} ${xUnit}`,
        `${plot.scales.y.min?.toFixed(1)} to ${plot.scales.y.max?.toFixed(1)} ${yUnit}`,
        ...readings,
        ...flags.map(({ label }) => label),
      ].join('; '),
    );
  }
}
