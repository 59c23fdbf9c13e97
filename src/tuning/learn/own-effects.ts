/** Which knobs moved between two readings, and what each did to its own entry, apart from the pull of the others. */
import { largest, maxBy, range } from '../../numeric/arrays.js';
import type { Normal } from './account.js';

/** What is believed of the knobs' pulls. */
export interface Pulls {
  /** Each knob's own entry. */
  readonly rows: readonly number[];
  /** By entry: the knobs that pull it. */
  readonly on: readonly (readonly (Normal & { readonly k: number })[])[];
}

export interface Step {
  readonly seen: readonly number[];
  readonly scatter: readonly number[];
  /** The knobs that are said to have moved, and those that it would be no surprise to find moved. */
  readonly reported: readonly number[];
  readonly asked?: readonly number[];
  /** An entry that moves by less with no report may only have settled elsewhere among its strays. */
  readonly leastUnreported?: number;
}

/** Two fits of different responses err differently. That smears about this share of the largest step over every entry. */
export const SMEAR = 0.003;
/** An entry shows a move if it is off by this many standard deviations. One that nobody asked for has to be plainer. */
const PLAIN_SIGMAS = { asked: 3, unasked: 6 };

/** By knob, for those that moved. */
export function ownEffects({ rows, on }: Pulls, step: Step): Map<number, Normal> {
  const { seen, scatter, reported, asked = [], leastUnreported = 0 } = step;
  const smear = SMEAR * largest(seen.map(Math.abs));
  const effects = new Map(reported.map((k) => [k, { mean: seen[rows[k]], variance: 0 }]));
  const restOf = (k: number): Normal => {
    let [mean, variance] = [seen[rows[k]], scatter[rows[k]] ** 2 + smear ** 2];
    for (const pull of on[rows[k]]) {
      const other = rows[pull.k] === rows[k] ? undefined : effects.get(pull.k);
      if (!other) continue;
      mean -= pull.mean * other.mean;
      variance += pull.variance * other.mean ** 2 + (pull.mean ** 2 + pull.variance) * other.variance;
    }
    return { mean, variance };
  };
  const plainness = (k: number): number => {
    const { mean, variance } = restOf(k);
    if (asked.includes(k)) return Math.abs(mean) / Math.sqrt(variance) / PLAIN_SIGMAS.asked;
    // Of two entries that pull each other, the one that moved is that which the other's pull cannot explain.
    const pulled = on[rows[k]].reduce(
      (total, pull) =>
        total +
        (effects.has(pull.k)
          ? 0
          : (pull.mean ** 2 + pull.variance) * seen[rows[pull.k]] ** 2 * Number(rows[pull.k] !== rows[k])),
      0,
    );
    return Math.abs(mean) < leastUnreported
      ? 0
      : Math.abs(mean) / Math.sqrt(variance + pulled / PLAIN_SIGMAS.unasked) / PLAIN_SIGMAS.unasked;
  };
  for (;;) {
    for (let turn = 0; turn < 2; turn++) for (const k of effects.keys()) effects.set(k, restOf(k));
    const taken = new Set([...effects.keys()].map((k) => rows[k]));
    const idle = range(0, rows.length).filter((k) => !taken.has(rows[k]));
    const k = idle.length > 0 ? maxBy(idle, plainness) : -1;
    if (k < 0 || !(plainness(k) > 1)) return effects;
    effects.set(k, restOf(k));
  }
}
