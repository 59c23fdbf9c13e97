/** The `board` of a design file, read and written. */
import type { z } from 'zod';
import { faultOf, hasDimension, isComplete, type Board, type PartialBoard } from '../board.js';
import { entryName, type Entry } from '../../circuit/coupling-matrix.js';
import type { boardSchema } from './board-schema.js';
import type { DesignSource } from './design-source.js';

/** Most board houses etch this without asking. */
const USUAL_FEATURE_MM = 0.15;
/** Of a liquid solder mask. Its makers give 3.3 to 4. */
const USUAL_MASK_PERMITTIVITY = 3.6;

export function readBoard(source: DesignSource, designed: readonly Entry[], order: number): PartialBoard | undefined {
  const given = source.data.board;
  if (!given) return undefined;
  const { substrate, feed, loops, mask, nominal } = given;
  const board: PartialBoard = {
    substrate: {
      permittivity: substrate.permittivity,
      heightMm: substrate.height,
      lossTangent: substrate.lossTangent,
      name: substrate.name,
    },
    copperMm: given.copper ?? 0,
    etchMm: given.etch ?? 0,
    smallestFeatureMm: given.smallestFeature ?? USUAL_FEATURE_MM,
    allowanceMm: given.allowance ?? 0,
    lidMm: given.lid,
    mask: mask && { thicknessMm: mask.thickness, permittivity: mask.permittivity ?? USUAL_MASK_PERMITTIVITY },
    nominal: nominal && { permittivity: nominal.permittivity, etchMm: nominal.etch ?? 0 },
    revision: given.revision,
    sideMm: given.side,
    lineMm: given.line,
    feed: feed && { widthMm: feed.width, lengthMm: feed.length },
    loops: loops?.map(({ x, y, facing, gap }) => ({ xMm: x, yMm: y, facing, gapMm: gap })),
    tapsMm: given.taps,
  };
  const unbuilt = designed.find((entry) => !hasDimension(entry, order));
  if (order < 2) throw source.error(['board'], 'needs two resonators or more, one for each feed');
  if (unbuilt)
    throw source.error(
      ['board'],
      `coupling ${entryName(unbuilt, { order })} cannot be made: each port is one tap, on the first or the last loop`,
    );
  if (loops && loops.length !== order)
    throw source.error(['board', 'loops'], `has ${loops.length} loops, but the filter has ${order} resonators`);
  if (loops && !given.side) throw source.error(['board', 'loops'], 'their places mean nothing without "side"');
  const fault = isComplete(board) && faultOf(board);
  if (fault) throw source.error(['board', ...fault.path], fault.cause);
  return board;
}

/** With the keys of a design file. Those at their defaults are left out. */
export function boardAsWritten(board: Board): z.output<typeof boardSchema> {
  const { permittivity, heightMm, lossTangent, name } = board.substrate;
  const { mask, nominal } = board;
  return {
    revision: board.revision,
    substrate: { permittivity, height: heightMm, lossTangent, name },
    copper: board.copperMm || undefined,
    etch: board.etchMm || undefined,
    nominal: nominal && { permittivity: nominal.permittivity, etch: nominal.etchMm || undefined },
    lid: board.lidMm,
    mask: mask && { thickness: mask.thicknessMm, permittivity: mask.permittivity },
    smallestFeature: board.smallestFeatureMm === USUAL_FEATURE_MM ? undefined : board.smallestFeatureMm,
    allowance: board.allowanceMm || undefined,
    side: board.sideMm,
    line: board.lineMm,
    feed: { width: board.feed.widthMm, length: board.feed.lengthMm },
    loops: board.loops.map(({ xMm, yMm, facing, gapMm }) => ({ x: xMm, y: yMm, facing, gap: gapMm })),
    taps: [board.tapsMm[0], board.tapsMm[1]],
  };
}
