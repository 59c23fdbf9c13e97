/** What a board has shown of a laminate that has a name. */
import { isComplete, makeOf, withFoundMake, type Make, type PartialBoard } from './board.js';

export interface Laminate extends Make {
  readonly name: string;
  readonly heightMm: number;
  /** The permittivity that was ordered. */
  readonly nominal: number;
  /** The design whose board showed it. */
  readonly design: string;
  readonly time: string;
}

/** The same name on another thickness or another permittivity is another laminate. */
export const isSameLaminate = (a: Pick<Laminate, 'name' | 'heightMm' | 'nominal'>, b: Laminate): boolean =>
  a.name.toLowerCase() === b.name.toLowerCase() && a.heightMm === b.heightMm && a.nominal === b.nominal;

function keyOf(board: PartialBoard): Pick<Laminate, 'name' | 'heightMm' | 'nominal'> | undefined {
  const { name, heightMm } = board.substrate;
  return name ? { name, heightMm, nominal: (board.nominal ?? makeOf(board)).permittivity } : undefined;
}

/** What a corrected board has to tell of its laminate. Nothing, if that has no name. */
export function laminateOf(board: PartialBoard, design: string): Omit<Laminate, 'time'> | undefined {
  const key = keyOf(board);
  return key && { ...key, ...makeOf(board), design };
}

/** The board on its laminate as that is known, and a sentence on it. A drawing that is made already stays as it is. */
export function onKnownLaminate(
  board: PartialBoard,
  known: readonly Laminate[],
): { board: PartialBoard; remark: string } | undefined {
  const key = keyOf(board);
  const own = key && !isComplete(board) && known.find((each) => isSameLaminate(key, each));
  if (!own) return undefined;
  return {
    board: withFoundMake(board, own),
    remark: `It is drawn for ${own.name} as a board of ${own.design} showed it on ${own.time.slice(0, 10)}: εr ${own.permittivity}, and ${own.etchMm} mm of etching.`,
  };
}
