/** Finds a table's heading among the lines above its first row, whatever title, comments and rules stand there too. */
import { minBy } from '../numeric/arrays.js';
import { cellsOf, isNumeric, SEPARATORS, type Separator } from './cells.js';
import { parametersIn, titleOf, type Title } from './column-title.js';
import { FREQUENCY_UNITS } from './units.js';

export interface TextLine {
  readonly text: string;
  readonly line: number;
}

export interface Heading {
  readonly line: number;
  readonly titles: readonly Title[];
}

const uncommented = (text: string): string => text.replace(/^\s*(?:[!#%]+|\/\/)\s*(?:DATA\s+(?=Freq))?/i, '');
const opens = (text: string): number => text.split(/[([{]/).length - text.split(/[)\]}]/).length;

/** Puts together what a separator within a title has split, as in dB(S(2,1)), S2,1 and Freq [GHz]. */
function mended(cells: readonly string[], separator: Separator): string[] {
  const whole: string[] = [];
  for (const cell of cells) {
    const last = whole.at(-1);
    const goesOn =
      last !== undefined &&
      (opens(last) > 0 ||
        (separator === ',' && /\bS\d(\(\d\))?$/i.test(last) && /^\d/.test(cell)) ||
        (separator === ' ' && (/^[([/]/.test(cell) || last.endsWith('/'))));
    if (goesOn) whole[whole.length - 1] += separator + cell;
    else whole.push(cell);
  }
  return whole;
}

/** A line as the titles of `count` columns, by the data's separator if that gives as many. */
function titlesIn(text: string, separator: Separator, count: number): string[] {
  const plain = uncommented(text);
  const ways = [
    ...[separator, ...SEPARATORS].map((own) => mended(cellsOf(plain, own), own)),
    plain.trim().split(/\s{2,}|\t/),
    // Titles of several words, between single blanks: each begins with the parameter that it names.
    plain.trim().split(/\s+(?=S\d)/i),
  ];
  return (
    ways.find(({ length }) => length === count) ??
    (separator === ' ' ? minBy(ways, ({ length }) => Math.abs(length - count)) : ways[0])
  );
}

/** A merged cell's text stands in its first column alone. */
function filledRight(cells: readonly string[], count: number): string[] {
  let last = '';
  return Array.from({ length: count }, (_, c) => (last = cells[c] || last));
}

/** Such as "FREQ UNIT Hz", which names a frequency and is no heading. */
const SETTING = /^\W*(freq\w*|stimulus|data)[\s._]*units?\W+\w+\W*$/i;
const isRule = (text: string): boolean => !/[\p{L}°]/u.test(text) || /^[\s"]*(BEGIN|END)\b/i.test(text);

/** The heading nearest above a row of `count` cells, with the rows above and below it that complete its titles. */
export function headingAbove(lines: readonly TextLine[], separator: Separator, count: number): Heading | null {
  const rows = lines
    .filter(({ text }) => !isRule(text) && !SETTING.test(text) && text.length < 20_000)
    .map(({ text, line }) => ({ line, cells: titlesIn(text, separator, count) }))
    .filter(({ cells }) => cells.length >= 2 && !cells.some(isNumeric));
  const isAxis = (cell: string): boolean => titleOf(cell).axis !== undefined;
  const isNamed = (cell: string): boolean => isAxis(cell) && !/^[([]?[kmgt]?hz[)\]]?$/i.test(cell);
  const fits = ({ cells }: (typeof rows)[number]): boolean =>
    Math.abs(cells.length - count) <= 2 || cells.some((cell) => titleOf(cell).ports);
  const [named, any] = [isNamed, isAxis].map((test) => rows.findLastIndex((row) => fits(row) && row.cells.some(test)));
  const at = named >= 0 && named >= any - 2 ? named : any;
  if (at < 0) return null;

  const hasParameter = (cells: readonly string[]): boolean => cells.some((cell) => titleOf(cell).ports);
  const completes = ({ cells }: (typeof rows)[number]): boolean =>
    cells.length <= count && cells.filter((cell) => titleOf(cell).part ?? titleOf(cell).ports).length >= 2;
  const below = rows
    .slice(at + 1, at + 3)
    .filter(completes)
    .map(({ cells }) => cells);
  const own = rows[at].cells;
  const above = rows[at - 1]?.line === rows[at].line - 1 && rows[at - 1].cells.includes('') ? rows[at - 1].cells : [];
  const stack = [...(hasParameter(above) && ![own, ...below].some(hasParameter) ? [above] : []), own, ...below];
  const width = Math.max(...stack.map(({ length }) => length));
  const filled = stack.map((cells) => (stack.length > 1 && hasParameter(cells) ? filledRight(cells, width) : cells));
  const titles = Array.from({ length: width }, (_, c) =>
    titleOf(
      filled
        .map((cells) => cells[c] ?? '')
        .join(' ')
        .trim(),
    ),
  );
  return titles.some(({ axis }) => axis) ? { line: rows[at].line, titles } : null;
}

/** What the lines above a table say of all of it. */
export interface Preamble {
  readonly unitPower?: number;
  readonly referenceOhm?: number;
  /** For columns whose titles name none: each line's list of S-parameters, and the words for their form. */
  readonly parameters: readonly (readonly (readonly [string, string])[])[];
  readonly form?: string;
}

export function preambleOf(lines: readonly TextLine[]): Preamble {
  const find = (pattern: RegExp): string | undefined =>
    lines.map(({ text }) => pattern.exec(uncommented(text.slice(0, 300)))?.[1]).findLast(Boolean);
  return {
    unitPower: FREQUENCY_UNITS.get(find(/(?:freq\w*|stimulus)[\s._]*units?\W+([kmgt]?hz)\b/i)?.toLowerCase() ?? ''),
    referenceOhm:
      Number(
        find(/^"?(?:R|Z0|Zref|(?:reference|system|port) impedance)[\s:=,;"]+(\d+\.?\d*)[\s",;]*(?:ohms?|Ω)?[\s",;]*$/i),
      ) || undefined,
    parameters: lines.map(({ text }) => parametersIn(text)).filter(({ length }) => length > 0),
    form: find(/(?:data[\s._]*unit|format)\W+(.*)$/i),
  };
}
