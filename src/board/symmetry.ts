/** A filter that is the same from both ends, and a board that is: its mirror image, or itself turned round, with the ports swapped. */
import { indexOfEntry, type CouplingMatrix, type Entry } from '../circuit/coupling-matrix.js';
import { onBoard, type Board, type Loop } from '../design/board.js';

/** A design file rounds its couplings. */
const SAME_ENTRY = 2e-3;
/** A drawing is rounded to the micrometre. */
const SAME_MM = 0.0025;

export function isSymmetricFilter(target: CouplingMatrix): boolean {
  const last = target.length - 1;
  const own = (value: number, i: number, j: number): number => (i === j ? value : Math.abs(value));
  return target.every((row, i) =>
    row.every((value, j) => Math.abs(own(value, i, j) - own(target[last - j][last - i], i, j)) < SAME_ENTRY),
  );
}

/** The entry that has this one's place, as seen from the other end. */
const twinOf = ([i, j]: Entry, order: number): Entry => [order + 1 - j, order + 1 - i];

type Place = Pick<Loop, 'xMm' | 'yMm' | 'facing'>;
/** Maps of the plane that are their own inverses and keep squares upright, by rows: a half turn and four mirrors. */
const MAPS = [
  [-1, 0, 0, -1],
  [-1, 0, 0, 1],
  [1, 0, 0, -1],
  [0, 1, 1, 0],
  [0, -1, -1, 0],
];

/** 1 if a half turn takes each place to that of its twin, −1 if a mirror does, and else 0. The list may have holes. */
export function handednessOf(places: readonly (Place | undefined)[], count: number): number {
  const pairs = places.flatMap((own, k) => (own && places[count - 1 - k] ? [[own, places[count - 1 - k]!]] : []));
  const map = MAPS.find(([a, b, c, d]) => {
    // A loop's centre and a point toward its gap. All of them have to be left with the same shift.
    const shifts = pairs.flatMap((pair) =>
      [0, 1].map((u) => {
        const [from, to] = pair.map((place) => onBoard({ ...place, gapMm: 0 }, u, 0));
        return [to.xMm - a * from.xMm - b * from.yMm, to.yMm - c * from.xMm - d * from.yMm];
      }),
    );
    return shifts.every(([x, y]) => Math.hypot(x - shifts[0][0], y - shifts[0][1]) < 2 * SAME_MM);
  });
  return map ? map[0] * map[3] - map[1] * map[2] : 0;
}

export function isSymmetricBoard({ loops, tapsMm }: Board): boolean {
  const handedness = handednessOf(loops, loops.length);
  return (
    handedness !== 0 &&
    Math.abs(tapsMm[1] - handedness * tapsMm[0]) < SAME_MM &&
    loops.every(({ gapMm }, k) => Math.abs(gapMm - loops.at(-1 - k)!.gapMm) < SAME_MM)
  );
}

/** Dimensions that move together, by their rows in the designed entries, each with its factor. */
export type Ties = readonly (readonly [row: number, factor: number])[];

export function movedAlong(
  settingsMm: readonly number[],
  moves: readonly Ties[],
  amountsMm: readonly number[],
): number[] {
  const moved = [...settingsMm];
  moves.forEach((ties, k) => ties.forEach(([row, factor]) => (moved[row] += factor * amountsMm[k])));
  return moved;
}

/** For each of `entries`: itself, and if the board `isTied` its twin too. */
export function tiesOf(board: Board, entries: readonly Entry[], isTied: boolean): Ties[] {
  const order = board.loops.length;
  return entries.map((entry, row) => {
    const twin = isTied ? indexOfEntry(entries, twinOf(entry, order)) : -1;
    const isTap = entry[0] === 0 || entry[1] > order;
    const own = [row, 1] as const;
    return twin < 0 || twin === row ? [own] : [own, [twin, isTap ? handednessOf(board.loops, order) : 1]];
  });
}
