/** Between design files and boards: a file's design with all that its board tells, and the file for a new drawing. */
import { InputError } from '../errors.js';
import { dimensionName, isComplete } from '../design/board.js';
import { boardAsWritten } from '../design/file/board-file.js';
import type { CouplingMatrix } from '../circuit/coupling-matrix.js';
import { designedEntries, requirePlain, type Design } from '../design/design.js';
import type { DesignSource } from '../design/file/design-source.js';
import { onKnownLaminate, type Laminate } from '../design/laminate.js';
import { couplingsByName } from '../design/matrices/matrix-text.js';
import { designFrom, synthesizeIn } from '../synthesis/parse-design.js';
import { layOut, type Layout, type Work } from './lay-out.js';
import { modelled } from './modelled-design.js';

/** The other solutions that a design leaves open, by naming no couplings. */
function alternativesOf(source: DesignSource, { specification }: Design): CouplingMatrix[] {
  return specification && !source.data.couplings ? synthesizeIn(source, specification).alternatives : [];
}

const atBoard = (source: DesignSource, error: unknown): unknown =>
  error instanceof InputError ? source.error(['board'], error.message) : error;

export function wholeDesignFrom(source: DesignSource): Design {
  const design = designFrom(source);
  if (!isComplete(design.board)) return design;
  const alternatives = alternativesOf(source, design);
  try {
    return modelled(design, alternatives);
  } catch (error) {
    throw atBoard(source, error);
  }
}

/** `known` are the project's laminates. */
export function* layOutIn(source: DesignSource, design: Design, known: readonly Laminate[] = []): Work<Layout> {
  requirePlain(design, 'A layout');
  const alternatives = alternativesOf(source, design);
  const { board = design.board, remark } = (design.board && onKnownLaminate(design.board, known)) ?? {};
  try {
    return { ...(yield* layOut({ ...design, board }, alternatives)), findings: remark };
  } catch (error) {
    throw atBoard(source, error);
  }
}

/** The same design with this board. A knob that is one of its dimensions takes its value from the drawing. */
export function designWithBoard(
  source: DesignSource,
  design: Design,
  { board, target }: Pick<Layout, 'board' | 'target'>,
): string {
  const dimensions = designedEntries(design).map((entry) => dimensionName(entry, design.order));
  const knobs = Object.keys(source.data.knobs).filter((name) => dimensions.includes(name.toLowerCase()));
  const { couplings, board: given, derived: earlier } = source.data;
  const derived = [...new Set([...earlier, ...(couplings ? [] : ['couplings']), ...(given?.line ? [] : ['line'])])];
  return source.edited([
    [['format'], source.data.format],
    [['name'], design.name],
    ...(couplings ? [] : [[['couplings'], couplingsByName(target)] as const]),
    ...knobs.map((name) => [['knobs', name, 'value'], undefined] as const),
    [['board'], boardAsWritten(board)],
    [['derived'], derived.length > 0 ? derived : undefined],
  ]);
}
