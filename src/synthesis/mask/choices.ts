/** For each order in turn, the best way to share the poles among the bands, and the zeros among the stopbands. */
import { dissipation, type Band } from '../../circuit/frequency-map.js';
import type { Mask } from '../../design/design.js';
import { InputError } from '../../errors.js';
import { largest, maxBy, range, sortedBy, sum } from '../../numeric/arrays.js';
import { complex } from '../../numeric/complex.js';
import { equiripple } from '../equiripple.js';
import { filteringFunction, type FilteringFunction } from '../polynomials.js';
import { demandsOf, type Demand } from './demands.js';
import { Margin, type Stage } from './margin.js';

/** The poles of each band, and the zeros below the first, between each two, and above the last. */
interface Sharing {
  readonly orders: readonly number[];
  readonly zeros: readonly number[];
}

export interface Choice extends Sharing {
  readonly shape: FilteringFunction;
  /** For each demand, and the least of them. */
  readonly marginsDb: readonly number[];
  readonly marginDb: number;
}

/** Points for each ripple, and the stages: to compare sharings, and to finish one. */
const ROUGH: Effort = {
  density: 4,
  stages: [
    [0.3, 12],
    [1.2, 12],
  ],
};
const FINE: Effort = {
  density: 20,
  stages: [
    [1.2, 30],
    [5, 40],
    [25, 40],
  ],
};
interface Effort {
  readonly density: number;
  readonly stages: readonly Stage[];
}
/** A zero takes a cross coupling, so it has to buy this much. */
const ZERO_PRICE_DB = 0.15;
/** Finishing hardly ever gains this much, so a choice that is further from passing, or from the best of its order, stays rough. */
const MOST_FINE_GAIN_DB = { toPass: 2.5, toBest: 0.7 };
/** Each way to share the poles wants its own zeros, so the best choices of so many ways are followed up. */
const FOLLOWED = 2;
/** In Ω. A zero that is further out is as good as none. */
const FARTHEST_ZERO = 200;

const worth = ({ marginDb, zeros }: Choice): number => marginDb - ZERO_PRICE_DB * sum(zeros);
const plus = (counts: readonly number[], at: number, by: number): number[] => counts.with(at, counts[at] + by);

export class Choices {
  readonly demands: readonly Demand[];
  readonly #bands: readonly Band[];
  /** Where zeros may lie, and the spans to reject that are there. */
  readonly #rooms: readonly { room: Band; spans: Band[] }[];

  constructor(readonly mask: Mask) {
    this.demands = demandsOf(mask);
    const bands = (this.#bands = this.demands.flatMap(({ figure, band }) => (figure === 'return loss' ? [band] : [])));
    this.#rooms = range(0, bands.length + 1).map((k) => {
      const room: Band = [(bands[k - 1]?.[1] ?? -FARTHEST_ZERO) + 1e-3, (bands[k]?.[0] ?? FARTHEST_ZERO) - 1e-3];
      const within = this.demands.filter(
        ({ isPassband, band }) => !isPassband && band[1] > room[0] && band[0] < room[1],
      );
      return { room, spans: within.map(({ band }) => band) };
    });
  }

  /** The best of each order from `least` up. Each is sought from the one before. */
  *byOrder(least: number, most: number): Generator<Choice> {
    const bands = range(0, this.#bands.length);
    let sharings: Sharing[] = [
      { orders: bands.map((k) => Math.floor((least + k) / bands.length)), zeros: this.#rooms.map(() => 0) },
    ];
    for (let order = least; order <= most; order++) {
      const best = this.#climbed(sharings, Math.min(this.mask.mostZeros, order - 2));
      if (!best) return;
      yield best;
      sharings = bands.map((k) => ({ orders: plus(best.orders, k, 1), zeros: best.zeros }));
    }
  }

  /** At its best, for the mask's Q or another. */
  finished(choice: Choice, unloadedQ = this.mask.unloadedQ): Choice {
    return this.#optimized(choice, choice.shape, FINE, unloadedQ);
  }

  #climbed(starts: readonly Sharing[], mostZeros: number): Choice | null {
    const tried = new Map<string, Choice | null>();
    const all = (): Choice[] => [...tried.values()].flatMap((choice) => choice ?? []);
    const attempt = (sharing: Sharing): void => {
      const key = String([sharing.orders, sharing.zeros]);
      const start = tried.has(key) ? null : this.#startOf(sharing);
      tried.set(key, start ? this.#optimized(sharing, start, ROUGH, this.mask.unloadedQ) : (tried.get(key) ?? null));
    };
    starts.forEach(attempt);
    if (all().length === 0) return null;
    const leaders = (): Choice[] =>
      sortedBy(all(), (choice) => -worth(choice))
        .filter(({ orders }, k, sorted) => sorted.findIndex((other) => String(other.orders) === String(orders)) === k)
        .slice(0, FOLLOWED);
    const followed = new Set<Choice>();
    for (let next; (next = leaders().find((choice) => !followed.has(choice))); followed.add(next))
      this.#neighboursOf(next, mostZeros).forEach(attempt);
    const [lead] = leaders();
    if (lead.marginDb < -MOST_FINE_GAIN_DB.toPass) return lead;
    const near = all().filter((choice) => worth(choice) > worth(lead) - MOST_FINE_GAIN_DB.toBest);
    return maxBy(
      near.map((choice) => this.finished(choice)),
      (choice) => worth(choice) + (choice.marginDb >= 0 ? 1e3 : 0),
    );
  }

  /** A pole in the next band; or a zero more, less, or elsewhere. */
  #neighboursOf({ orders, zeros }: Sharing, mostZeros: number): Sharing[] {
    const open = range(0, zeros.length).filter((k) => this.#rooms[k].spans.length > 0);
    const fewer = open.flatMap((k) => (zeros[k] > 0 ? [plus(zeros, k, -1)] : []));
    const more = [zeros, ...fewer].flatMap((own) => open.map((k) => plus(own, k, 1)));
    // A mask is often as short on one side as on the other, and one zero alone then gains nothing.
    const pairs = open.flatMap((k) => open.flatMap((other) => (other > k ? [plus(plus(zeros, k, 1), other, 1)] : [])));
    const bands = range(0, orders.length);
    return [
      ...[...fewer, ...more, ...pairs].flatMap((own) => (sum(own) <= mostZeros ? [{ orders, zeros: own }] : [])),
      ...bands.flatMap((from) =>
        bands.flatMap((to) =>
          to !== from && orders[from] > 1 ? [{ orders: plus(plus(orders, from, -1), to, 1), zeros }] : [],
        ),
      ),
    ];
  }

  /** Equal ripples, with the zeros just within the spans to reject. Null if there is no such filter. */
  #startOf({ orders, zeros: counts }: Sharing): FilteringFunction | null {
    const zeros = this.#rooms.flatMap(({ room, spans }, r) => {
      const [low, high] = [Math.max(room[0], Math.min(...spans.flat())), Math.min(room[1], Math.max(...spans.flat()))];
      return range(0, counts[r]).map((k) => {
        const out = 1.08 + 0.4 * k ** 2;
        if (r === 0) return complex(Math.max(room[0], room[1] + out * (high - room[1])));
        if (r === counts.length - 1) return complex(Math.min(room[1], room[0] + out * (low - room[0])));
        return complex(low + ((high - low) * (k + 0.5)) / counts[r]);
      });
    });
    try {
      const { roots, levels } = equiripple(this.#bands, orders, zeros);
      const returnLossDb = largest(this.demands.map(({ figure, limit }) => (figure === 'return loss' ? limit : 0)));
      return filteringFunction(
        roots.flat().map((root) => complex(root)),
        zeros,
        Math.exp(largest(levels)),
        returnLossDb,
      );
    } catch (error) {
      if (error instanceof InputError) return null;
      throw error;
    }
  }

  #optimized(
    { orders, zeros }: Sharing,
    start: FilteringFunction,
    { density, stages }: Effort,
    unloadedQ?: number,
  ): Choice {
    const loss = unloadedQ ? dissipation(this.mask, unloadedQ) : 0;
    const [search, judge] = [1, 3].map(
      (times) => new Margin(this.demands, this.#bands, loss, largest(orders), times * density),
    );
    const rooms = this.#rooms.flatMap(({ room }, r) => range(0, zeros[r]).map(() => room));
    const shape = search.best(start, rooms, stages);
    const marginsDb = judge.marginsDb(shape);
    return { orders, zeros, shape, marginsDb, marginDb: Math.min(...marginsDb) };
  }
}
