/** A line of a table as its cells. */
import Papa from 'papaparse';
import { groupedNumber, parseDecimal } from './text.js';
import { FREQUENCY_UNITS } from './units.js';

/** A space stands for any run of blanks. Commas come late, since they may be decimal commas. */
export const SEPARATORS = ['\t', ';', '|', ',', ' '] as const;
export type Separator = (typeof SEPARATORS)[number];

/** Without the empty cells at its end. */
export function cellsOf(line: string, separator: Separator): string[] {
  const text = separator === ' ' ? line.trim().replace(/\s+/g, ' ') : line;
  const cells = text.includes('"')
    ? (Papa.parse<string[]>(text.replace(/(^|[,;|\t]) +"/g, '$1"'), { delimiter: separator, newline: '\n' }).data[0] ??
      [])
    : text.split(separator);
  for (let c = 0; c < cells.length; c++) cells[c] = cells[c].trim();
  while (cells.at(-1) === '') cells.pop();
  return cells;
}

/** A number that may have its unit after it, as in "3.5 GHz" or "-3 dB". `power` is that of a frequency's unit. */
export function quantityIn(cell: string): { value: number; power?: number } {
  const plain = groupedNumber(cell);
  if (!Number.isNaN(plain) || cell.length > 60) return { value: plain };
  const [, digits = '', unit = ''] = /^(.*?[\d.])\s*([kmgt]?hz|db|deg|°|rad)$/i.exec(cell) ?? [];
  return { value: groupedNumber(digits), power: FREQUENCY_UNITS.get(unit.toLowerCase()) };
}

const NUMBER = String.raw`(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?`;
const RECTANGULAR = new RegExp(
  String.raw`^\(?([-+]?${NUMBER})\s*([-+])\s*(?:[ij]\*?(${NUMBER})|(${NUMBER})\s*[ij])\)?$`,
  'i',
);
const POLAR = new RegExp(String.raw`^([-+]?${NUMBER})\s*[/∠<]\s*([-+]?${NUMBER})°?$`, 'i');

/** Both parts of a complex number in one cell: "0.48+0.71j", or "0.86 / 56" for a magnitude and an angle. */
export function pairIn(cell: string): { first: number; second: number; isPolar: boolean } | null {
  if (cell.length > 80) return null;
  const [, re, sign, before, after] = RECTANGULAR.exec(cell) ?? [];
  if (re) return { first: parseDecimal(re), second: parseDecimal(sign + (before ?? after)), isPolar: false };
  const [, size, angle] = POLAR.exec(cell) ?? [];
  return size ? { first: parseDecimal(size), second: parseDecimal(angle), isPolar: true } : null;
}

export const isNumeric = (cell: string): boolean => !Number.isNaN(quantityIn(cell).value) || pairIn(cell) !== null;

/** The separator that makes the most of a line numbers, if that gives two or more, and half of its cells. Columns of text before three numbers or more do not count. */
export function separatorOfNumbers(line: string): Separator | null {
  let [best, bestShare]: [Separator | null, number] = [null, 0.49];
  for (const separator of SEPARATORS) {
    if (separator !== ' ' && !line.includes(separator)) continue;
    const cells = cellsOf(line, separator).filter(Boolean);
    const count = cells.filter(isNumeric).length;
    const endsInNumbers = separator !== ' ' && cells.length - 1 - cells.findLastIndex((cell) => !isNumeric(cell)) >= 3;
    const share = Math.max(count / cells.length, endsInNumbers ? 0.5 : 0);
    if (count >= 2 && share > bestShare) [best, bestShare] = [separator, share];
    // A line with tabs or semicolons has no other separator, whatever its cells are.
    if (best && count >= 3 && separator !== ',') break;
  }
  return best;
}
