/** The square of numbers in a file, under any title and headings. What they mean is left to matrix-forms. */
import { errorAt, quoted } from '../../errors.js';
import { maxBy, range, sum } from '../../numeric/arrays.js';
import { cellsOf, SEPARATORS } from '../../sweep/cells.js';
import { decodeText, linesOf, parseDecimal } from '../../sweep/text.js';
import { MAX_ORDER } from '../../circuit/wiring.js';

export interface MatrixTable {
  /** Symmetric. */
  readonly values: number[][];
  /** The rows of the source and the load, if the headings name them. */
  readonly ports: readonly [number, number] | null;
  /** The lines above and below the matrix. */
  readonly remarks: readonly string[];
}

interface Row {
  readonly line: number;
  readonly text: string;
  readonly cells: readonly string[];
}

const SOURCE = /^(s|src|source|in|input|p(ort)? ?1)$/i;
const LOAD = /^(l|load|out|output|p(ort)? ?2)$/i;
const RESONATOR = /^(r|res\.?|resonator|cav|cavity|n|node)[ _]?\d+$/i;
/** Mirror images may differ by this share of the largest entry, as they do when each is rounded by itself. */
const ROUNDING = 2e-4;

const isName = (cell: string): boolean => SOURCE.test(cell) || LOAD.test(cell) || RESONATOR.test(cell);
const valueOf = (cell = ''): number => (/^[-–—·]?$/.test(cell) ? 0 : parseDecimal(cell.replace(/^[–—]/, '-')));
const isNumber = (cell: string): boolean => cell !== '' && !Number.isNaN(valueOf(cell));

/** The rows of MATLAB, numpy, JSON and LaTeX, as plain lines. */
function plainLines(text: string): { line: number; text: string }[] {
  const isBracketed = /\[\s{0,99}[-+\d.[]/.test(text);
  return linesOf(text).flatMap((whole, k) => {
    const bare = whole.replace(/\\(begin|end)\{\w+\}(\{[^}]{0,99}\})?|\\hline|\\\\|\$/g, '').replaceAll('&', '\t');
    const parts = isBracketed ? bare.replace(/^[^[]{0,99}(?=\[)/, '').split(/\],?|;/) : [bare];
    return parts
      .map((part) => ({ line: k + 1, text: isBracketed ? part.replaceAll('[', '') : part }))
      .filter((part) => /[^\s,;"|:)-]/.test(part.text));
  });
}

function rowsIn(text: string): Row[] {
  const lines = plainLines(text);
  const readings = SEPARATORS.map((separator) => lines.map((row) => ({ ...row, cells: cellsOf(row.text, separator) })));
  return maxBy(readings, (rows) => sum(rows.map(({ cells }) => cells.filter(isNumber).length)));
}

/** A row with one mistyped number is still a row, so that the fault is named and the matrix is not cut there. */
function isOfMatrix({ text, cells }: Row): boolean {
  const filled = cells.filter(Boolean);
  const others = filled.filter((cell) => !isNumber(cell) && !isName(cell));
  if (/^\s*[#!%]/.test(text) || (/^R\w+$/i.test(filled[0]) && filled.length === 2 && !cells.includes(''))) return false;
  return others.length === 0 || (others.length === 1 && filled.length > 3);
}

function longestRun(rows: readonly Row[]): Row[] {
  const runs: Row[][] = [[]];
  for (const row of rows) {
    if (isOfMatrix(row)) runs.at(-1)!.push(row);
    else runs.push([]);
  }
  return maxBy(runs, (run) => run.length);
}

/** Names, or whole numbers that count up. */
function areLabels(cells: readonly string[]): boolean {
  const counts = cells.filter((cell) => !isName(cell)).map(parseDecimal);
  return cells.length > 1 && counts.every((count, k) => count === counts[0] + k && [0, 1].includes(counts[0]));
}

function withoutLabels(run: readonly Row[], file: string): { rows: Row[]; labels: string[] } {
  const top = run[0].cells.filter(Boolean);
  const heading = [top, top.slice(1)].find(
    (cells) =>
      cells.length >= run.length - 1 &&
      cells.length <= run.length &&
      areLabels(cells) &&
      (cells.length > 2 || cells.length < run.length),
  );
  if (!heading && top.slice(1).some(isName))
    throw errorAt(
      file,
      run[0].line,
      `the heading ${quoted(top.join(', '))} does not name ${run.length - 1} nodes in order, one for each row below it`,
    );
  const body = run.slice(Number(heading !== undefined));
  const firsts = body.map(({ cells }) => cells.findIndex(Boolean));
  const side = body.map(({ cells }, k) => cells[firsts[k]]);
  const widest = Math.max(...body.map(({ cells }) => cells.length));
  const hasSide =
    areLabels(side) && firsts.every((at) => at === firsts[0]) && (side.some(isName) || widest > body.length);
  const margin = hasSide ? firsts[0] + 1 : Math.min(...firsts, Math.max(0, widest - body.length));
  return {
    rows: body.map((row) => ({ ...row, cells: row.cells.slice(margin) })),
    labels: hasSide ? side : (heading ?? []),
  };
}

/** Fills in the other half of a triangle. An empty cell is zero. */
function squareOf(rows: readonly Row[], file: string): number[][] {
  const size = rows.length;
  const isRaggedUpper = rows.every(({ cells }, i) => cells.length === size - i);
  const values = rows.map(({ line, cells }, i) => {
    const bad = cells.find((cell) => Number.isNaN(valueOf(cell)));
    if (bad) throw errorAt(file, line, `${quoted(bad)} is not a number`);
    if (cells.length > size)
      throw errorAt(file, line, `the matrix has ${size} rows, but this row has ${cells.length} numbers`);
    return range(0, size).map((j) => valueOf(cells[isRaggedUpper ? j - i : j]));
  });
  const isUpper = values.every((row, i) => row.slice(0, i).every((value) => value === 0));
  const isLower = values.every((row, i) => row.slice(i + 1).every((value) => value === 0));
  const slack = ROUNDING * Math.max(...values.flatMap((row, i) => row.filter((_, j) => j !== i).map(Math.abs)));
  values.forEach((row, i) => {
    const j = row.findIndex((value, column) => column < i && Math.abs(value - values[column][i]) > slack);
    if (j >= 0 && !isUpper && !isLower)
      throw errorAt(file, rows[i].line, `the matrix is not symmetric: column ${j + 1} differs from its mirror image`);
  });
  return values.map((row, i) => row.map((value, j) => (j < i !== isLower ? values[j][i] : value)));
}

export function readMatrixTable(content: Uint8Array, file: string): MatrixTable {
  const all = rowsIn(decodeText(content));
  const run = longestRun(all);
  if (run.length < 2 || run.length > MAX_ORDER + 3)
    throw errorAt(file, run[0]?.line, `a matrix has 2 to ${MAX_ORDER + 2} rows of numbers; this has ${run.length}`);
  const { rows, labels } = withoutLabels(run, file);
  if (labels.length > rows.length)
    throw errorAt(file, run[0].line, `the heading names ${labels.length} nodes, but there are ${rows.length} rows`);
  const ports = [
    labels.findIndex((label) => SOURCE.test(label)),
    labels.findIndex((label) => LOAD.test(label)),
  ] as const;
  return {
    values: squareOf(rows, file),
    ports: ports.includes(-1) ? null : ports,
    remarks: all.filter((row) => !run.includes(row)).map(({ text }) => text),
  };
}
