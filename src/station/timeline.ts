import type { Design } from '../design/design.js';
import { deviation } from '../design/deviation.js';
import { significant } from '../sweep/units.js';

export interface TimelinePoint {
  readonly sweep: number;
  /** Each resonator's distance from its target. */
  readonly detuningMHz: readonly number[];
}

const MOST_POINTS = 240;

/** Each resonator over time, in bounded memory: when it is full, it keeps every second point from then on. */
export class Timeline {
  readonly #points = new Map<number, TimelinePoint>();
  #stride = 1;

  constructor(readonly design: Design) {}

  get points(): TimelinePoint[] {
    return [...this.#points.values()].sort((a, b) => a.sweep - b.sweep);
  }

  add(sweep: number, values: readonly number[]): void {
    const { design } = this;
    const detuningMHz = values
      .slice(0, design.order)
      .map((value, k) => significant(deviation(design, [k + 1, k + 1], value, design.target[k + 1][k + 1]), 4));
    this.#points.set(Math.floor(sweep / this.#stride), { sweep, detuningMHz });
    if (this.#points.size <= MOST_POINTS) return;
    const { points } = this;
    this.#stride *= 2;
    this.#points.clear();
    for (const point of points) this.#points.set(Math.floor(point.sweep / this.#stride), point);
  }
}
