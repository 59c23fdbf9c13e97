/** uPlot, with limit lines, markers, and a zoom that lasts through new data. */
import uPlot from 'uplot';
import type { Content } from './content.js';
import { HANDLE_SIZE, makeDraggable } from './handles.js';
import { bandwidthReading, markerReadings } from './markers.js';

const MOST_MARKERS = 6;
/** In pixels. A drag that is shorter one way zooms only the other. */
const LEAST_DRAG = 16;
const WHOLE_STEPS = [1, 10, 100, 1e3, 1e4, 1e5, 1e6].flatMap((decade) => [decade, 2 * decade, 5 * decade]);

export class Chart {
  #plot: uPlot | null = null;
  #content!: Content;
  #shape = '';
  #zoom: [number, number] | null = null;
  #levels: [number, number] | null = null;
  #markers: number[] = [];
  #searches = false;
  readonly #colours = new Map<string, string>();
  readonly #observer = new ResizeObserver(() => this.#plot?.setSize(this.#size()));

  constructor(readonly host: HTMLElement) {
    this.#observer.observe(host);
  }

  show(content: Content): void {
    this.#content = content;
    const data = [content.x, ...content.lines.map(({ values }) => values).reverse()] as uPlot.AlignedData;
    const shape = `${content.lines.map(({ label }) => label).join()} ${document.documentElement.dataset.theme}`;
    if (shape === this.#shape) return this.#plot!.setData(data);
    this.#plot?.destroy();
    this.#colours.clear();
    [this.#shape, this.#plot] = [shape, new uPlot(this.#options(), data, this.host)];
  }

  reset(): void {
    [this.#zoom, this.#levels, this.#markers, this.#searches] = [null, null, [], false];
    this.show(this.#content);
  }

  /** To the first line that has values, as far as it is in view. */
  autoscale(): void {
    const { x, lines } = this.#content;
    const [from, to] = this.#zoom ?? [-Infinity, Infinity];
    const [first, second] = lines.map(({ values }) =>
      Array.from(values).filter((value, k): value is number => Number.isFinite(value) && x[k] >= from && x[k] <= to),
    );
    const shown = first.length > 0 ? first : (second ?? []);
    if (shown.length > 0)
      this.#levels = uPlot.rangeNum(Math.min(...shown), Math.max(...shown), 0.05, true) as [number, number];
    this.show(this.#content);
  }

  /** Follows the band around the first marker, or around the peak. */
  toggleSearch(): void {
    this.#searches = !this.#searches;
    this.#plot!.redraw();
  }

  /** On the page's own background, since the canvas is transparent. */
  png(): string {
    const source = this.#plot!.ctx.canvas;
    const copy = Object.assign(document.createElement('canvas'), { width: source.width, height: source.height });
    const context = copy.getContext('2d')!;
    context.fillStyle = this.#colour('--card');
    context.fillRect(0, 0, copy.width, copy.height);
    context.drawImage(source, 0, 0);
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
    const axis = {
      stroke: this.#colour('--dim'),
      font: '12px system-ui, sans-serif',
      gap: 3,
      ticks: { show: false },
      grid: { stroke: this.#colour('--grid'), width: 1 },
      values: (_: uPlot, ticks: number[]) => ticks.map((tick) => String(Number(tick.toPrecision(9)))),
    };
    let wasDragged = false;
    return {
      ...this.#size(),
      padding: [8, this.#content.labelsEnds ? 30 : 20, 0, 0],
      legend: { show: false },
      cursor: { points: { show: false }, drag: { x: true, y: true, uni: LEAST_DRAG, setScale: false, dist: 6 } },
      axes: [
        { ...axis, size: 22, space: 60, ...(this.#content.xUnit === 'sweeps' ? { incrs: WHOLE_STEPS } : {}) },
        { ...axis, size: 38, space: 24 },
      ],
      scales: {
        x: {
          time: false,
          range: (_, least, most) => this.#zoom ?? (least < most ? [least, most] : [least - 1, most + 1]),
        },
        y: {
          range: (_, least, most) =>
            [
              ...(this.#levels ?? this.#content.range ?? uPlot.rangeNum(least ?? 0, most ?? 1, 0.1, true)),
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
            if (width < whole - 1) this.#zoom = [plot.posToVal(left, 'x'), plot.posToVal(left + width, 'x')];
            if (height < tall - 1) this.#levels = [plot.posToVal(top + height, 'y'), plot.posToVal(top, 'y')];
            wasDragged = true;
            plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
            this.show(this.#content);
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
              this.#levels = [moved(min!), moved(max!)];
              this.show(this.#content);
            });
            plot.over.addEventListener('dblclick', () => this.reset());
            plot.over.addEventListener('click', ({ offsetX }) => {
              if (!wasDragged) this.#markers = [...this.#markers, plot.posToVal(offsetX, 'x')].slice(-MOST_MARKERS);
              plot.redraw();
            });
          },
        ],
      },
    };
  }

  #annotate(plot: uPlot): void {
    const { ctx, bbox } = plot;
    const { x, lines, limits = [], flags = [], xUnit, yUnit, labelsEnds } = this.#content;
    const ratio = devicePixelRatio;
    const at = (xValue: number, yValue: number): [number, number] => [
      plot.valToPos(xValue, 'x', true),
      plot.valToPos(yValue, 'y', true),
    ];
    ctx.save();
    Object.assign(ctx, {
      font: `${12 * ratio}px system-ui, sans-serif`,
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
      ctx.fillText(label, bbox.left + bbox.width + 6 * ratio, (free = Math.max(top, free + 12 * ratio)));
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
      ctx.fillText(flag.label, at(flag.x, 0)[0] + 3 * ratio, bbox.top + 8 * ratio);
    }
    const indices = this.#markers.map((marker) => plot.valToIdx(marker));
    indices.forEach((index, k) => {
      const [left, top] = at(x[index], lines[0].values[index] ?? NaN);
      ctx.fillText(`▲${k + 1}`, left - 5 * ratio, top + 7 * ratio);
    });
    const band = this.#searches ? bandwidthReading(this.#content, indices[0]) : null;
    for (const edge of band?.edges ?? []) ctx.strokeRect(at(edge, 0)[0], bbox.top, 0, bbox.height);
    const readings = [...markerReadings(this.#content, indices), ...(band ? [band.text] : [])];
    readings.forEach((text, k) => {
      const row = bbox.top + bbox.height - (readings.length - k - 0.3) * 15 * ratio;
      ctx.fillStyle = this.#colour('--card');
      ctx.fillRect(bbox.left, row - 8 * ratio, ctx.measureText(text).width + 10 * ratio, 16 * ratio);
      ctx.fillStyle = this.#colour('--ink');
      ctx.fillText(text, bbox.left + 5 * ratio, row);
    });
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
