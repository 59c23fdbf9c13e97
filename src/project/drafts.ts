/** The design that is being edited on the page, and those that were put aside. */
import { blobOf, type Store } from './store.js';

export interface EarlierDraft {
  /** The key of its text. */
  readonly text: string;
  readonly time: string;
}

const MOST_OFFERED = 20;

export class Drafts {
  constructor(private readonly store: Store) {}

  get current(): string | null {
    const key = this.store.sound<{ text: string | null }>('draft', 'a draft', 1).at(0)?.text;
    return key ? this.textOf(key) : null;
  }

  /** Latest first. */
  get earlier(): EarlierDraft[] {
    const all = this.store.sound<EarlierDraft>('earlier draft', 'a draft', MOST_OFFERED).reverse();
    return all.filter(({ text }, k) => all.findIndex((other) => other.text === text) === k);
  }

  textOf(key: string): string | null {
    return this.store.blob(key)?.toString() ?? null;
  }

  /** Null is no draft. If it `isFresh`, it is no edit of the last one, which is then put aside. */
  keep(text: string | null, isFresh: boolean): void {
    const { current } = this;
    if (text === current) return;
    if (isFresh && current !== null) this.#add('earlier draft', current);
    this.#add('draft', text);
  }

  #add(topic: string, text: string | null): void {
    const blobs = text === null ? [] : [blobOf(text)];
    this.store.add({ topic, value: { text: blobs.at(0)?.key ?? null, time: new Date().toISOString() }, blobs });
  }
}
