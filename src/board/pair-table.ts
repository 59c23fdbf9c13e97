/** How two loops couple, for each way that they can stand on a lattice whose step is half a loop and its spacing. */
import { SIDES } from '../design/board.js';
import { interpolate, range } from '../numeric/arrays.js';
import { couplingOf, TERMS } from './condensed.js';
import type { FieldModel, Part } from './field-model.js';
import { wavenumber } from './microstrip.js';

/** A place on the lattice, and a facing as its index in `SIDES`. */
export interface Site {
  readonly column: number;
  readonly row: number;
  readonly turns: number;
}

/** The coupling of two neighbours against their spacing, as far in as it keeps its sign and grows. */
export interface PairCurve {
  readonly sign: number;
  readonly strongest: number;
  /** How much of its electric and magnetic parts cancel, as a multiple of what is left. */
  readonly cancelled: number;
  spacingFor(k: number): number;
  /** −d ln k / d spacing */
  decayAt(k: number): number;
}

const CURVE_POINTS = 5;
/** In steps of the lattice. Beyond it there is no stray to speak of. */
const STRAY_REACH = 5;

/** The second site as the first sees it, with its own gap to the right and the second not below it. */
function relative(a: Site, b: Site): Site {
  const [dx, dy] = [b.column - a.column, b.row - a.row];
  const [column, row] = [
    [dx, dy],
    [dy, -dx],
    [-dx, -dy],
    [-dy, dx],
  ][a.turns];
  const turns = (b.turns - a.turns + 4) % 4;
  return { column, row: Math.abs(row), turns: row < 0 ? (4 - turns) % 4 : turns };
}

export class PairTable {
  readonly #curves = new Map<number, PairCurve>();
  readonly #strays = new Map<number, number>();

  constructor(
    readonly model: FieldModel,
    readonly gapMm: number,
    readonly usualSpacingMm: number,
  ) {}

  curve(a: Site, b: Site): PairCurve {
    return this.#lookUp(this.#curves, a, b, (site) => this.#curveOf(site));
  }

  /** k at the usual spacing. */
  stray(a: Site, b: Site): number {
    if (Math.max(Math.abs(a.column - b.column), Math.abs(a.row - b.row)) > STRAY_REACH) return 0;
    return this.#lookUp(this.#strays, a, b, (site) => {
      const [electric, magnetic] = this.#parts(site);
      return magnetic - electric;
    });
  }

  #lookUp<T>(store: Map<number, T>, a: Site, b: Site, make: (site: Site) => T): T {
    const site = relative(a, b);
    const key = 4 * (32 * site.column + site.row) + site.turns;
    if (!store.has(key)) store.set(key, make(site));
    return store.get(key)!;
  }

  #pair({ column, row, turns }: Site, spacingMm: number): [Part, Part] {
    const { gapMm, usualSpacingMm, model } = this;
    const at = (steps: number): number =>
      (steps * (model.kind.sideMm + (Math.abs(steps) === 2 ? spacingMm : usualSpacingMm))) / 2;
    return [
      { xMm: 0, yMm: 0, facing: SIDES[0], gapMm },
      { xMm: at(column), yMm: at(row), facing: SIDES[turns], gapMm },
    ];
  }

  #parts(site: Site): [electric: number, magnetic: number] {
    const [a, b] = this.#pair(site, this.usualSpacingMm);
    const { stiffness, inductance } = this.model.between(a, b, true);
    const own = this.model.between(a, a, true).inductance[0][0];
    return [stiffness[0][0] / (own * wavenumber(this.model.centerHz) ** 2), inductance[0][0] / own];
  }

  #curveOf(site: Site): PairCurve {
    const { smallestFeatureMm, sideMm } = this.model.kind;
    // The rest is room for the corrections that follow.
    const [least, most] = [1.15 * smallestFeatureMm, Math.max(0.4 * sideMm, 2 * smallestFeatureMm)];
    const spacings = range(0, CURVE_POINTS).map((n) => most * (least / most) ** (n / (CURVE_POINTS - 1)));
    const ks = spacings.map((mm) => couplingOf(this.model.solveParts(this.#pair(site, mm), TERMS.centre), 0, 1));
    const sign = Math.sign(ks.at(-1)!);
    // From the closest spacing outward, for as long as it falls.
    const from = ks.findLastIndex((k, n) => n < CURVE_POINTS - 1 && !(k * sign > 0 && k / ks[n + 1] < 1)) + 1;
    const [levels, own] = [ks.slice(from).map((k) => Math.log(k * sign)), spacings.slice(from)];
    const [electric, magnetic] = this.#parts(site);
    const spacingFor = (k: number): number => interpolate(levels, own, Math.log(k));
    return {
      sign,
      strongest: own.length < 3 ? 0 : Math.abs(ks.at(-1)!),
      cancelled: (Math.abs(electric) + Math.abs(magnetic)) / Math.abs(magnetic - electric) - 1,
      spacingFor,
      decayAt: (k) => 0.1 / (spacingFor(k) - spacingFor(k * Math.exp(0.1))),
    };
  }
}
