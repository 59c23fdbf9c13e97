/** The `knobs` of a design file. */
import {
  dimensionMm,
  dimensionName,
  farthestTapMm,
  isComplete,
  widestGapMm,
  type Board,
  type PartialBoard,
} from '../board.js';
import { indexOfEntry, isResonator, type Entry } from '../../circuit/coupling-matrix.js';
import type { Wiring } from '../../circuit/wiring.js';
import type { Knob } from '../design.js';
import type { DesignSource } from './design-source.js';
import { readEntry } from './entry-names.js';

/** A scalpel cuts no finer. */
const SCALPEL_MM = 0.01;

/** The least and the most that a dimension can be drawn. A tap keeps to its half of the side. */
export function rangeMm(board: Board, entry: Entry): [number, number] {
  const [now, { smallestFeatureMm, sideMm, loops }] = [dimensionMm(board, entry), board];
  if (entry[0] > 0 && entry[1] <= loops.length)
    return [Math.min(now, smallestFeatureMm), Math.max(now, isResonator(entry) ? widestGapMm(board) : 0.75 * sideMm)];
  const ends = [Math.min(Math.abs(now), sideMm / 100), farthestTapMm(board)];
  return now < 0 ? [-ends[1], -ends[0]] : [ends[0], ends[1]];
}

/** With a board and no knobs, its gaps can be cut or taped, and the rest waits for the next board. */
function knobsOnBoard(board: Board, designed: readonly Entry[]): Knob[] {
  return designed.map((entry) => {
    const [min, max] = rangeMm(board, entry);
    const [name, value] = [dimensionName(entry, board.loops.length), Number(dimensionMm(board, entry).toFixed(6))];
    return {
      name,
      entry,
      value,
      unit: 'mm',
      min,
      max,
      step: SCALPEL_MM,
      moves: isResonator(entry) ? 'both' : 'next-board',
      isOnBoard: true,
    };
  });
}

function checkCurve(source: DesignSource, name: string, entry: Entry, curve: NonNullable<Knob['curve']>): void {
  const path = ['knobs', name, 'curve'];
  const slopes = curve.slice(1).map(([x, y], k) => (y - curve[k][1]) / (x - curve[k][0]));
  if (!slopes.every((slope) => Number.isFinite(slope) && slope * slopes[0] > 0))
    throw source.error(path, 'must rise all the way or fall all the way');
  if (isResonator(entry) ? curve[0][1] < source.data.center / 10 : curve[0][1] > 1)
    throw source.error(
      path,
      isResonator(entry) ? 'must give frequencies in Hz, or with a unit' : 'must give |k|, which is below 1',
    );
}

export function readKnobs(
  source: DesignSource,
  designed: readonly Entry[],
  rows: Pick<Wiring, 'order' | 'nodes'>,
  board?: PartialBoard,
): Knob[] {
  const { order } = rows;
  const drawn = isComplete(board) ? knobsOnBoard(board, designed) : [];
  const listed = Object.entries(source.data.knobs);
  if (listed.length === 0) return drawn;
  return listed.flatMap(([name, given]): Knob[] => {
    const path = ['knobs', name];
    if (!/^[^,=\p{Cc}]{1,40}$/u.test(name))
      throw source.error(path, 'a knob’s name has 1 to 40 characters, and no "," or "="');
    const names = [given.tunes ?? []].flat();
    const all = names.map((each) => readEntry(source, [...path, 'tunes'], each, rows));
    const [tuned, ...twins] = all.filter((entry, k) => indexOfEntry(all, entry) === k) as [Entry?, ...Entry[]];
    const named = board && designed.find((entry) => dimensionName(entry, order) === name.toLowerCase());
    if (named && all.some((each) => String(named) !== String(each)))
      throw source.error(
        [...path, 'tunes'],
        `on a board, ${name} is that dimension, and cannot tune ${names.join(' and ')}`,
      );
    if (named && (given.unit ?? 'mm') !== 'mm') throw source.error([...path, 'unit'], 'a board’s dimensions are in mm');
    // A dimension of a board that is yet to be laid out.
    if (named && drawn.length === 0 && given.value === undefined) return [];
    const own = named && drawn[indexOfEntry(designed, named)];
    const [entry, value, unit] = [named ?? tuned, own?.value ?? given.value, named ? 'mm' : given.unit];
    if (!entry || value === undefined || !unit)
      throw source.error(
        path,
        `lacks "${entry ? (unit ? 'value' : 'unit') : 'tunes'}"; a knob is like {tunes: 2-2, value: 1.5, unit: mm}${board ? ', or is named after a dimension of the board, like g3, s1-2 or t1' : ''}`,
      );
    const unknown = names.find((_, k) => indexOfEntry(designed, all[k]) < 0);
    if (unknown) throw source.error([...path, 'tunes'], `${unknown} is not one of the design’s couplings`);
    if (twins.some((twin) => isResonator(twin) !== isResonator(entry)))
      throw source.error(
        [...path, 'tunes'],
        'a knob tunes either resonators or couplings; what else it pulls is learnt',
      );
    const {
      probe,
      cost,
      moves,
      min = own?.min ?? -Number.MAX_VALUE,
      max = own?.max ?? Number.MAX_VALUE,
      step = 0,
    } = given;
    if (value < min || value > max) throw source.error([...path, 'value'], `${value} is not between min and max`);
    const curve = given.curve?.toSorted((a, b) => a[0] - b[0]);
    if (curve) checkCurve(source, name, entry, curve);
    return [
      {
        name,
        entry,
        value,
        unit,
        min,
        max,
        curve,
        step,
        probe,
        cost,
        moves,
        ...(twins.length > 0 && { twins }),
        ...(own && { isOnBoard: true }),
      },
    ];
  });
}
