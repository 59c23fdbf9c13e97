/** A coupling matrix as CSV, and as the `couplings` of a design file. */
import { errorAt, quoted } from '../errors.js';
import { csvCells, csvLine, csvSeparator, decodeText, linesOf, parseDecimal } from '../sweep/text.js';
import { couplingsOf, entryName, nodeName, orderOf, resonatorEntries, type CouplingMatrix } from './coupling-matrix.js';
import { MAX_ORDER } from './design.js';

export function matrixCsv(matrix: CouplingMatrix): string {
  const names = matrix.map((_, node) => nodeName(node, orderOf(matrix)));
  return [['', ...names], ...matrix.map((row, i) => [names[i], ...row])].map(csvLine).join('');
}

/** N + 2 rows of N + 2 numbers, with or without a heading and a first column of names. An empty cell is zero. */
export function parseMatrixCsv(content: Uint8Array, file: string): CouplingMatrix {
  const lines = linesOf(decodeText(content))
    .map((text, k) => ({ text, line: k + 1 }))
    .filter(({ text }) => /[^\s,;"]/.test(text) && !/^\s*[#!]/.test(text));
  let rows = lines.map(({ text, line }) => ({
    line,
    cells: /[,;\t]/.test(text) ? csvCells(text, csvSeparator(text)) : text.trim().split(/\s+/),
  }));
  const isName = (cell: string): boolean => /^(S|L|source|load)$/i.test(cell);
  if (rows[0]?.cells.slice(1).some(isName)) rows = rows.slice(1);
  if (rows[0] && isName(rows[0].cells[0])) rows = rows.map(({ line, cells }) => ({ line, cells: cells.slice(1) }));
  const size = rows.length;
  if (size < 3 || size > MAX_ORDER + 2)
    throw errorAt(
      file,
      undefined,
      `a matrix has 3 to ${MAX_ORDER + 2} rows, with the source and the load; this has ${size}`,
    );
  const matrix = rows.map(({ line, cells }) => {
    if (cells.length < size || cells.slice(size).some((cell) => cell))
      throw errorAt(file, line, `the matrix has ${size} rows, but this row has ${cells.length} numbers`);
    return cells.slice(0, size).map((cell) => {
      if (cell && Number.isNaN(parseDecimal(cell))) throw errorAt(file, line, `${quoted(cell)} is not a number`);
      return cell ? parseDecimal(cell) : 0;
    });
  });
  const isTriangle = matrix.every((row, i) => row.slice(0, i).every((value) => value === 0));
  matrix.forEach((row, i) => {
    const j = row.findIndex((value, column) => column < i && Math.abs(value - matrix[column][i]) > 1e-6);
    if (j >= 0 && !isTriangle)
      throw errorAt(file, rows[i].line, `the matrix is not symmetric: column ${j + 1} differs from its mirror image`);
    if ((i === 0 || i === size - 1) && row[i] !== 0)
      throw errorAt(
        file,
        rows[i].line,
        'the first and last rows are the source and the load, whose own entries are zero',
      );
  });
  return matrix.map((row, i) => row.map((value, j) => (j < i ? matrix[j][i] : value)));
}

export function couplingsByName(matrix: CouplingMatrix): Record<string, number> {
  const order = orderOf(matrix);
  const entries = [...couplingsOf(matrix), ...resonatorEntries(order)]
    .filter(([i, j]) => Math.abs(matrix[i][j]) > 1e-10)
    .sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return Object.fromEntries(
    entries.map((entry) => [entryName(entry, order), Number(matrix[entry[0]][entry[1]].toPrecision(10))]),
  );
}
