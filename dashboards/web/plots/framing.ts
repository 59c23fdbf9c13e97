/** What the operator has chosen to see in a plot. It is kept by the plot's title, so it outlives a change of view. */
import { Store } from '../store.js';

const MOST_MARKERS = 6;

export interface Framing {
  readonly zoom: [number, number] | null;
  readonly levels: [number, number] | null;
  /** On the x axis. */
  readonly markers: readonly number[];
  /** Whether the band around the first marker, or around the peak, is followed. */
  readonly searches: boolean;
}

export const WHOLE: Framing = { zoom: null, levels: null, markers: [], searches: false };

const framings = new Map<string, Store<Framing>>();

export function framingOf(title: string): Store<Framing> {
  if (!framings.has(title)) framings.set(title, new Store(WHOLE));
  return framings.get(title)!;
}

export function reframe(store: Store<Framing>, change: Partial<Framing>): void {
  store.set({ ...store.value, ...change });
}

export function addMarker(store: Store<Framing>, x: number): void {
  reframe(store, { markers: [...store.value.markers, x].slice(-MOST_MARKERS) });
}

/** What still lies on this axis. After a change of the span or of the filter, the rest is of no use. */
export function framingOn(framing: Framing, x: ArrayLike<number>): Framing {
  const [first, last] = [x[0], x[x.length - 1]];
  const { zoom, markers } = framing;
  return {
    ...framing,
    zoom: zoom && zoom[0] < last && zoom[1] > first ? zoom : null,
    markers: markers.filter((marker) => marker >= first && marker <= last),
  };
}
