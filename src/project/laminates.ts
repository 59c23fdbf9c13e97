/** The laminates that boards have shown, so that the next design on one starts right. */
import { isSameLaminate, type Laminate } from '../design/laminate.js';
import type { Store } from './store.js';

const MOST_LOOKED_AT = 500;

export class Laminates {
  constructor(private readonly store: Store) {}

  /** The last word on each, latest first. */
  get all(): Laminate[] {
    const all = this.store.sound<Laminate>('laminate', 'a laminate', MOST_LOOKED_AT).reverse();
    return all.filter((own, k) => all.findIndex((other) => isSameLaminate(own, other)) === k);
  }

  keep(laminate: Omit<Laminate, 'time'>): void {
    this.store.add({ topic: 'laminate', value: { ...laminate, time: new Date().toISOString() } });
  }
}
