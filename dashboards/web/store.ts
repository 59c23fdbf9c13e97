/** A value that outlives the views that show it, so that leaving a view loses nothing. */
import { useLayoutEffect, useReducer } from 'preact/hooks';

export class Store<T> {
  readonly #watchers = new Set<() => void>();

  constructor(public value: T) {}

  set(value: T): void {
    this.value = value;
    for (const watcher of this.#watchers) watcher();
  }

  /** A hook. */
  use(): T {
    const [, redraw] = useReducer<number, void>((count) => count + 1, 0);
    useLayoutEffect(() => (this.#watchers.add(redraw), () => void this.#watchers.delete(redraw)), [this]);
    return this.value;
  }
}
