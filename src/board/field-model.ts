/**
 * A quasi-static method of moments for the boards of one kind of loop, with the dispersion that their line has at the centre
 * frequency. It keeps what two drawings have in common.
 */
import { fedLoop, SIDES, spacingMm, widestGapMm, type Board, type Loop, type LoopKind } from '../design/board.js';
import { range, sum } from '../numeric/arrays.js';
import { combined, products, zeroRows, type Rows } from '../numeric/dense.js';
import { condensed, type Condensed } from './condensed.js';
import { greensOf, interactions, placed, scaled, type Green, type Patches } from './green.js';
import { patternsOn, WholeLoop, type LoopPatterns, type Pencil } from './loop-basis.js';
import { COARSE_INDUCTANCE, LANES, meshedFeedMm, meshOf } from './mesh.js';
import { missedUnderMask } from './mask.js';
import { dispersionOf, lineOf, wavenumber } from './microstrip.js';

/** Loops farther apart than this share of a side hardly deform each other's currents, so only their resonances couple. */
const FAR = 0.8;
/** As shares of the widest gap. The patterns are those of the first, and allow for the others. */
const SAMPLE_GAPS = [0.22, 0.04, 0.6];
const MOST_KEPT = 3000;

/** A loop in its place. It has a tap if it is fed. */
export type Part = Loop & { readonly tapMm?: number };

function kept<T>(store: Map<string, T>, key: string, make: () => T): T {
  if (store.size > MOST_KEPT) store.clear();
  if (!store.has(key)) store.set(key, make());
  return store.get(key)!;
}

const shapeKey = ({ gapMm, tapMm }: Part): string => `${gapMm} ${tapMm}`;
const partsOf = (board: Board): Part[] =>
  board.loops.map((loop, i) => ({
    ...loop,
    tapMm: board.tapsMm[[0, 1].findIndex((port) => fedLoop(board, port) === i)],
  }));
/** A loop's resonance and its port. */
const leadingCount = ({ tapMm }: Part): number => (tapMm === undefined ? 1 : 2);

export class FieldModel {
  readonly #greens: readonly Green[];
  readonly #squared: number;
  readonly #patterns = new Map<string, LoopPatterns>();
  readonly #blocks = new Map<string, Pencil>();
  #basis?: Rows;

  constructor(
    readonly kind: LoopKind,
    readonly centerHz: number,
  ) {
    const [charges, currents] = greensOf(kind.substrate, LANES[1] * kind.lineMm, kind);
    const capacitance =
      lineOf(kind, kind.lineMm).capacitanceShare * dispersionOf(kind, kind.lineMm, centerHz) * missedUnderMask(kind);
    this.#greens = [scaled(charges, 1 / capacitance), scaled(currents, 1 / COARSE_INDUCTANCE)];
    this.#squared = wavenumber(centerHz) ** 2;
  }

  /** Of a loop by itself: the lowest, or with `isEven` that of the second passband. */
  resonanceHz(gapMm: number, isEven = false): number {
    const { kind, centerHz } = this;
    const hz = centerHz * Math.sqrt(this.#whole(gapMm).resonance(isEven).squared / this.#squared);
    return hz * Math.sqrt(dispersionOf(kind, kind.lineMm, centerHz) / dispersionOf(kind, kind.lineMm, hz));
  }

  /** The board as its resonances and ports see it. With `like`, loops that are far apart couple as they do there. */
  solve(board: Board, terms: number, like = board): Condensed {
    const solved = this.solveParts(partsOf(board), terms, partsOf(like));
    const { widthMm } = board.feed;
    const effectivePermittivity =
      lineOf(board, widthMm).effectivePermittivity * dispersionOf(board, widthMm, this.centerHz);
    return { ...solved, feedAirMm: (board.feed.lengthMm - meshedFeedMm(board)) * Math.sqrt(effectivePermittivity) };
  }

  solveParts(parts: readonly Part[], terms: number, like = parts): Condensed {
    const sizes = parts.map((part) => this.#patternsOf(part).charges.length);
    let [port, other] = [parts.length, sum(parts.map(leadingCount))];
    const leading = other;
    const places = parts.map((part, i) =>
      range(0, sizes[i]).map((k) => (k === 0 ? i : k < leadingCount(part) ? port++ : other++)),
    );
    const [stiffness, inductance] = [zeroRows(other), zeroRows(other)];
    const put = (whole: Rows, block: Rows, rows: readonly number[], columns: readonly number[]): void => {
      for (let a = 0; a < block.length; a++)
        for (let b = 0; b < block[a].length; b++) whole[rows[a]][columns[b]] = whole[columns[b]][rows[a]] = block[a][b];
    };
    for (let i = 0; i < parts.length; i++) {
      for (let j = 0; j <= i; j++) {
        const isFar = spacingMm(like[i], like[j], this.kind.sideMm) > FAR * this.kind.sideMm;
        const block = isFar ? this.between(like[i], like[j], true) : this.between(parts[i], parts[j]);
        put(stiffness, block.stiffness, places[i], places[j]);
        put(inductance, block.inductance, places[i], places[j]);
      }
    }
    return {
      centerHz: this.centerHz,
      order: parts.length,
      feedAirMm: 0,
      terms: condensed({ stiffness, inductance }, leading, this.#squared, terms),
    };
  }

  /** What the patterns of two loops, or of one, have to do with each other. With `isRigid`, only resonances and ports. */
  between(a: Part, b: Part, isRigid = false): Pencil {
    const [dx, dy] = [b.xMm - a.xMm, b.yMm - a.yMm];
    const isSame = dx === 0 && dy === 0;
    const turns = [a, b].map(({ facing }) => (isSame ? 0 : SIDES.indexOf(facing)));
    const key = [shapeKey(a), shapeKey(b), turns, dx.toFixed(7), dy.toFixed(7), isRigid].join();
    return kept(this.#blocks, key, () => {
      const [first, second] = [a, b].map((part) => this.#patternsOf(part));
      const reachMm = (leadingCount(a) + leadingCount(b) - 2) * meshedFeedMm(this.kind);
      const apartMm = Math.max(0, 0.8 * spacingMm(a, b, this.kind.sideMm) - reachMm);
      const project = (green: Green, [p, q]: Patches[], [left, right]: Rows[]): Rows =>
        products(
          isRigid ? left.slice(0, leadingCount(a)) : left,
          products(
            isRigid ? right.slice(0, leadingCount(b)) : right,
            interactions(green, placed(p, turns[0], 0, 0), placed(q, turns[1], dx, dy), apartMm),
          ),
        );
      const stiffness = project(
        this.#greens[0],
        [first.mesh.cells, second.mesh.cells],
        [first.charges, second.charges],
      );
      // The first loop's u and v are these of the second's, with these signs.
      const turned = (turns[0] - turns[1] + 4) % 4;
      const inductance = [0, 1].reduce<Rows>(
        (total, axis) => {
          const own = (axis + turned) % 2;
          const block = project(
            this.#greens[1],
            [first.mesh.paths[axis], second.mesh.paths[own]],
            [first.moments[axis], second.moments[own]],
          );
          return combined(total, block, (axis + turned) % 4 < 2 ? 1 : -1);
        },
        zeroRows(stiffness.length, stiffness[0].length),
      );
      return { stiffness, inductance };
    });
  }

  #whole(gapMm: number, tapMm?: number): WholeLoop {
    return new WholeLoop(meshOf(this.kind, gapMm, tapMm), this.#greens, this.#squared);
  }

  #patternsOf(part: Part): LoopPatterns {
    return kept(this.#patterns, shapeKey(part), () => {
      if (part.tapMm !== undefined) {
        const loop = this.#whole(part.gapMm, part.tapMm);
        return patternsOn(loop.mesh, loop.basis(this.kind));
      }
      if (!this.#basis) {
        const [usual, ...others] = SAMPLE_GAPS.map((share) => this.#whole(share * widestGapMm(this.kind)));
        this.#basis = usual.basis(
          this.kind,
          others.map((loop) => loop.resonance().currents),
        );
      }
      return patternsOn(meshOf(this.kind, part.gapMm), this.#basis);
    });
  }
}
