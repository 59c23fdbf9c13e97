/**
 * How each knob moves each entry. A knob's curve turns a change into an expected effect u on its own entry, and the
 * entries then move by G·u. G starts as the identity, and each row of it is a Bayesian regression on the changes made.
 */
import { isResonator, type Entry } from '../filter/coupling-matrix.js';
import type { Design, Knob } from '../filter/design.js';
import { range, sum } from '../numeric/arrays.js';
import { cholesky, choleskySolve, inverseDiagonal } from '../numeric/cholesky.js';
import { changeOf, designTravel, knobsOf, linearTravel, rowOf, type Change, type Travel } from './knobs.js';

/** One round of changes, and what the entries did. */
export interface Lesson {
  readonly changes: readonly Change[];
  readonly before: readonly number[];
  readonly after: readonly number[];
  /** Of each difference; null for an entry that something unreported disturbed. */
  readonly sigma: readonly (number | null)[];
}

/** The relative error of a hand, and of a curve's slope before anything is learnt. */
export const HAND_SIGMA = 0.07;
const CURVE_SIGMA = 0.2;
/** A probed slope only sets the scale. The neighbours' pull may have spoilt it, even in its sign. */
const PROBED_SIGMA = 2;

/** How far a knob on `from` may move the entry `to`, as a share of its own effect. */
export function pullSigma(from: Entry, to: Entry): number {
  if (!from.some((node) => to.includes(node)))
    return isResonator(from) && isResonator(to) && Math.abs(from[0] - to[0]) === 1 ? 0.02 : 0;
  return isResonator(from) === isResonator(to) ? 0.02 : isResonator(from) ? 0.06 : 0.15;
}

export class Sensitivity {
  readonly knobs: readonly Knob[];
  readonly rows: readonly number[];
  /** G, by entry and then by knob. */
  readonly gain: number[][];
  /** The relative uncertainty of each knob's own slope. */
  readonly slopeSigma: number[];
  readonly #probed: (number | undefined)[];

  constructor(
    readonly design: Design,
    lessons: readonly Lesson[],
  ) {
    this.knobs = knobsOf(design);
    this.rows = this.knobs.map((knob) => rowOf(design, knob));
    this.#probed = this.knobs.map((knob, k) => probedSlope(knob, this.rows[k], lessons));
    this.gain = design.entries.map((_, row) => this.rows.map((own) => Number(own === row)));
    this.slopeSigma = this.knobs.map(() => CURVE_SIGMA);
    const effects = lessons.map(({ changes, before }) =>
      this.knobs.map((knob, k) => this.travel(k, before)?.effectOf(changeOf(changes, knob.name)) ?? 0),
    );
    if (lessons.length > 0) for (const row of range(0, design.designed)) this.#learn(row, lessons, effects);
  }

  /** Nothing, for a knob that has no curve and has not been probed yet. */
  travel(k: number, values: readonly number[]): Travel | undefined {
    const slope = this.#probed[k];
    return (
      designTravel(this.design, this.knobs[k], values[this.rows[k]]) ??
      (slope === undefined ? undefined : linearTravel(slope))
    );
  }

  isLearnt(k: number): boolean {
    return this.slopeSigma[k] < 0.95 * CURVE_SIGMA;
  }

  ownGain(k: number): number {
    return this.gain[this.rows[k]][k];
  }

  /** The entries after the effects `u`, one for each knob. */
  moved(values: readonly number[], u: ArrayLike<number>): number[] {
    return values.map((value, row) => this.gain[row].reduce((total, gain, k) => total + gain * u[k], value));
  }

  #learn(row: number, lessons: readonly Lesson[], effects: readonly number[][]): void {
    const isOwn = (k: number): boolean => this.rows[k] === row;
    const priorSigma = (k: number): number =>
      isOwn(k)
        ? this.knobs[k].curve
          ? CURVE_SIGMA
          : PROBED_SIGMA
        : pullSigma(this.knobs[k].entry, this.design.entries[row]);
    const near = range(0, this.knobs.length).filter((k) => priorSigma(k) > 0);
    const n = near.length;
    const information = new Float64Array(n * n);
    const evidence = new Float64Array(n);
    near.forEach((k, a) => (information[a * n + a] = priorSigma(k) ** -2));
    // Slopes drift along a knob's travel, so each later change of a knob makes the earlier ones count for less.
    let age = 1;
    for (let index = lessons.length - 1; index >= 0; index--) {
      const { before, after, sigma } = lessons[index];
      if (sigma[row] === null) continue;
      const u = near.map((k) => effects[index][k]);
      const seen = after[row] - before[row];
      const own = sum(u.filter((_, a) => isOwn(near[a])));
      const variance =
        sigma[row] ** 2 +
        age * (HAND_SIGMA * (own && Math.max(Math.abs(seen), Math.abs(own) / 3))) ** 2 +
        sum(u.map((effect, a) => (isOwn(near[a]) ? 0 : (0.2 * priorSigma(near[a]) * effect) ** 2)));
      for (let a = 0; a < n; a++) {
        evidence[a] += (u[a] * (seen - own)) / variance;
        for (let b = 0; b <= a; b++) information[a * n + b] += (u[a] * u[b]) / variance;
      }
      if (own !== 0) age += 1;
    }
    const factor = cholesky(information, n);
    if (!factor) return;
    const [shift, variances] = [choleskySolve(factor, evidence), inverseDiagonal(factor, n)];
    near.forEach((k, a) => {
      this.gain[row][k] += shift[a];
      if (isOwn(k)) this.slopeSigma[k] = Math.sqrt(variances[a]) / Math.abs(this.gain[row][k]);
    });
  }
}

/** A first slope for a knob without a curve, from the changes that moved its entry clearly. */
function probedSlope(knob: Knob, row: number, lessons: readonly Lesson[]): number | undefined {
  let [product, square] = [0, 0];
  for (const { changes, before, after, sigma } of lessons) {
    const [change, seen] = [changeOf(changes, knob.name), after[row] - before[row]];
    if (sigma[row] === null || Math.abs(seen) < 4 * sigma[row]) continue;
    product += change * seen;
    square += change * change;
  }
  return product === 0 ? undefined : product / square;
}
