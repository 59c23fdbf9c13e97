import { EventEmitter, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { clamp } from '../numeric/arrays.js';
import type { Analyzer } from './analyzer.js';
import type { Replayed, ReplayItem } from './replay-items.js';

export interface ReplayState {
  /** From 0; −1 before the first. */
  readonly position: number;
  readonly count: number;
  readonly playing: boolean;
  readonly label: string;
  /** A recording has its own reports of what was changed. */
  readonly isRecorded: boolean;
}

/** Stored sweeps, delivered as an analyzer delivers them. It waits at the end, for a seek or a new file. */
export class Replay implements Analyzer {
  readonly items: ReplayItem[];
  #position = -1;
  /** The last one that was taken in. The next is asked for only once it has been. */
  #shown = -1;
  /** The files before this one have been delivered. */
  #reached = 0;
  #playing = true;
  #sought: number | null = null;
  readonly #events = new EventEmitter();

  constructor(
    items: readonly ReplayItem[],
    readonly intervalMs = 300,
  ) {
    this.items = [...items];
  }

  get state(): ReplayState {
    const { length } = this.items;
    return {
      position: this.#shown,
      count: length,
      playing: this.#playing && this.#position < length - 1,
      label: this.items[this.#shown]?.label ?? '',
      isRecorded: this.items[this.#shown]?.isRecorded ?? false,
    };
  }

  play(): void {
    if (this.#position >= this.items.length - 1) this.seek(0);
    this.#playing = true;
    this.#events.emit('wake');
  }

  pause(): void {
    this.#playing = false;
  }

  seek(position: number): void {
    this.#sought = this.items.length > 0 ? clamp(position, 0, this.items.length - 1) : null;
    this.#playing = false;
    this.#events.emit('wake');
  }

  step(count: number): void {
    this.seek((this.#sought ?? this.#position) + count);
  }

  /** Delivers the sweep on show once more. */
  repeat(): void {
    this.#sought ??= this.#position >= 0 ? this.#position : null;
    this.#events.emit('wake');
  }

  /** If the last sweep is on show, the new one follows it. */
  append(item: ReplayItem): void {
    this.#playing ||= this.#position === this.items.length - 1;
    this.items.push(item);
    this.#events.emit('wake');
  }

  async capture(signal?: AbortSignal): Promise<Replayed> {
    this.#shown = this.#position;
    while (this.#sought === null) {
      if (!this.state.playing) await once(this.#events, 'wake', { signal });
      else {
        if (this.#position >= 0) await sleep(this.intervalMs, undefined, { signal });
        if (this.state.playing) this.#sought ??= this.#position + 1;
      }
    }
    // Whose a file is depends on those before it, so a jump passes through the files that have not been seen.
    while (this.#reached < this.#sought && this.items[this.#reached].isRecorded) this.#reached++;
    const position = (this.#position = Math.min(this.#sought, this.#reached));
    const isNew = position === this.#reached;
    if (isNew) this.#reached++;
    if (position === this.#sought) this.#sought = null;
    const item = this.items[position];
    return { ...item.load(), label: item.label, position, isNew };
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}
