/**
 * How each knob moves each entry. A knob's curve turns a change into an expected effect u on its own entry, and the
 * entries then move by G·u. G starts as the field model has it, or else as the identity, and each row of it is a Bayesian regression on the changes made.
 */
import { isResonator, type Entry } from '../circuit/coupling-matrix.js';
import type { Design, Knob } from '../design/design.js';
import { knobsOf, localCurve, rowOf, straightCurve, type LocalCurve } from '../design/knobs.js';
import { clamp, median, range, sum } from '../numeric/arrays.js';
import { cholesky, choleskySolve, inverseDiagonal } from '../numeric/cholesky.js';
import { changeOf, type Change } from './changes.js';

/** One round of changes, and what the entries did. */
export interface Observation {
  /** The moves made name their observation by this. */
  readonly id?: number;
  /** Those that were reported and are believed. */
  readonly changes: readonly Change[];
  readonly before: readonly number[];
  readonly after: readonly number[];
  /** Of each difference; null for an entry that something else disturbed. */
  readonly sigma: readonly (number | null)[];
  /** The same for every entry, for when a correction explains the disturbance. */
  readonly scatter?: readonly number[];
}

/** The relative error of a hand, and of a curve's slope before anything is learnt. */
export const HAND_SIGMA = 0.07;
const CURVE_SIGMA = 0.2;
/** Whatever is reported, a knob with a curve keeps its sign, and a slope between these multiples of the curve's. */
const CURVE_GAINS = [0.5, 2.5] as const;
/** A probed slope only sets the scale. The neighbours' pull may have spoilt it, even in its sign. */
const PROBED_SIGMA = 2;
/** Screws of one kind differ in their pitch by about this much. */
const LIKE_SIGMA = 0.3;
/** This many like screws have to go the same way, and none the other, before the rest are taken to. */
const LEAST_LIKE = 3;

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
  /** G without its zeros, by knob. */
  readonly links: readonly (readonly { row: number; gain: number }[])[];
  /** The relative uncertainty of each knob's own slope. */
  readonly slopeSigma: number[];
  readonly #seen: number[];
  readonly #probed: (number | undefined)[];
  /** For a screw that has not been turned: the slopes of those of its kind that have. */
  readonly #like: number[][] = [];

  constructor(
    readonly design: Design,
    observations: readonly Observation[],
  ) {
    const knobs = (this.knobs = knobsOf(design));
    this.rows = knobs.map((knob) => rowOf(design, knob));
    this.#probed = knobs.map((knob, k) =>
      this.hasCurve(k) ? undefined : probedSlope(knob, this.rows[k], observations),
    );
    this.gain = design.entries.map((_, row) => this.rows.map((own, k) => knobs[k].pulls?.[row] ?? Number(own === row)));
    this.slopeSigma = knobs.map((_, k) => (this.hasCurve(k) ? CURVE_SIGMA : LIKE_SIGMA));
    const effects = observations.map(({ changes, before }) =>
      knobs.map(
        (knob, k) =>
          (changeOf(changes, knob.name) && this.curve(k, before)?.effectOf(changeOf(changes, knob.name))) ?? 0,
      ),
    );
    this.#seen = range(0, knobs.length).filter((k) => effects.some((own) => own[k] !== 0));
    if (this.#seen.length > 0) for (const row of range(0, design.designed)) this.#learn(row, observations, effects);
    this.links = knobs.map((_, k) => this.gain.flatMap((gains, row) => (gains[k] ? [{ row, gain: gains[k] }] : [])));
    this.#like = knobs.map(({ entry, unit }, own) =>
      knobs.flatMap((other, k) => {
        const isLike = other.unit === unit && isResonator(other.entry) === isResonator(entry) && !this.isTried(own);
        const slope = this.#probed[k];
        return isLike && slope !== undefined ? [slope * this.ownGain(k) * this.#upward(k) * this.#upward(own)] : [];
      }),
    );
  }

  hasCurve(k: number): boolean {
    return this.design.knobs.length === 0 || this.knobs[k].curve !== undefined;
  }

  /** Whether its slope comes from its own curve or its own moves. */
  isTried(k: number): boolean {
    return this.hasCurve(k) || this.#probed[k] !== undefined;
  }

  /** From where the knob's entry is in `values`. Nothing, for a screw whose way is not known. */
  curve(k: number, values: readonly number[]): LocalCurve | undefined {
    if (this.hasCurve(k)) return localCurve(this.design, this.knobs[k], values[this.rows[k]]);
    const like = this.#like[k] ?? [];
    const agree = like.length >= LEAST_LIKE && like.every((slope) => slope * like[0] > 0);
    const slope = this.#probed[k] ?? (agree ? median(like) : undefined);
    return slope === undefined ? undefined : straightCurve(slope);
  }

  /**
   * For a screw whose way is not known: the way of most of its kind, and their pitch if they have shown one. Else it is
   * taken to go in as it increases, which lowers a resonator and strengthens a coupling.
   */
  guess(k: number): { way: number; pitch?: number } {
    const like = this.#like[k];
    return {
      way: Math.sign(sum(like.map(Math.sign))) || this.#upward(k),
      pitch: like.length > 0 ? median(like.map(Math.abs)) : undefined,
    };
  }

  /**
   * The sign of a change that turns a screw in, or 0 while that is not known. Going in lowers a resonator. It may strengthen
   * or weaken a coupling, so a coupling's screw is taken to be counted as the resonators' are.
   */
  inward(k: number, values: readonly number[]): number {
    const { knobs } = this;
    const wayOf = (own: number): number =>
      Math.sign((this.curve(own, values)?.effectOf(1e-3) ?? 0) * this.ownGain(own));
    if (isResonator(knobs[k].entry)) return wayOf(k);
    const ways = knobs.flatMap(({ entry, unit }, other) =>
      isResonator(entry) && unit === knobs[k].unit && wayOf(other) ? [wayOf(other)] : [],
    );
    return ways.every((way) => way === ways[0]) ? (ways[0] ?? 0) : 0;
  }

  /** Whether a move of it has been learnt from. */
  isSeen(k: number): boolean {
    return this.#seen.includes(k);
  }

  ownGain(k: number): number {
    return this.gain[this.rows[k]][k];
  }

  /** The entries after the effects `u`, one for each knob. */
  moved(values: readonly number[], u: ArrayLike<number>): number[] {
    const moved = values.slice();
    for (let k = 0; k < u.length; k++)
      if (u[k] !== 0) for (const { row, gain } of this.links[k]) moved[row] += gain * u[k];
    return moved;
  }

  /** The sign of an entry's change as a screw goes in. */
  #upward(k: number): number {
    const [i, j] = this.knobs[k].entry;
    return i !== j && this.design.target[i][j] < 0 ? -1 : 1;
  }

  #learn(row: number, observations: readonly Observation[], effects: readonly number[][]): void {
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
    for (let index = observations.length - 1; index >= 0; index--) {
      const { before, after, sigma } = observations[index];
      if (sigma[row] === null) continue;
      const u = near.map((k) => effects[index][k]);
      const seen = after[row] - before[row];
      const own = sum(u.filter((_, a) => isOwn(near[a])));
      const expected = sum(effects[index].map((effect, k) => effect * this.gain[row][k]));
      const variance =
        sigma[row] ** 2 +
        age * (HAND_SIGMA * (own && Math.max(Math.abs(seen), Math.abs(own) / 3))) ** 2 +
        sum(u.map((effect, a) => (isOwn(near[a]) ? 0 : (0.2 * priorSigma(near[a]) * effect) ** 2)));
      for (let a = 0; a < n; a++) {
        evidence[a] += (u[a] * (seen - expected)) / variance;
        for (let b = 0; b <= a; b++) information[a * n + b] += (u[a] * u[b]) / variance;
      }
      if (own !== 0) age += 1;
    }
    const factor = cholesky(information, n);
    if (!factor) return;
    const [shift, variances] = [choleskySolve(factor, evidence), inverseDiagonal(factor, n)];
    near.forEach((k, a) => {
      this.gain[row][k] += shift[a];
      if (!isOwn(k) || !this.isSeen(k)) return;
      if (this.knobs[k].curve) this.gain[row][k] = clamp(this.gain[row][k], ...CURVE_GAINS);
      this.slopeSigma[k] = Math.sqrt(variances[a]) / Math.abs(this.gain[row][k]);
    });
  }
}

/** A first slope for a knob without a curve, from the changes that moved its entry clearly. */
function probedSlope(knob: Knob, row: number, observations: readonly Observation[]): number | undefined {
  let [product, square] = [0, 0];
  for (const { changes, before, after, sigma } of observations) {
    const [change, seen] = [changeOf(changes, knob.name), after[row] - before[row]];
    if (sigma[row] === null || Math.abs(seen) < 4 * sigma[row]) continue;
    product += change * seen;
    square += change * change;
  }
  return product === 0 ? undefined : product / square;
}
