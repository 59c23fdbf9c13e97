/** A sweep as a table: the CSV or text of an analyzer, a solver or a spreadsheet, in one table or several. */
import { errorAt, quoted } from '../errors.js';
import { cellsOf, isNumeric, pairIn, quantityIn, separatorOfNumbers, type Separator } from './cells.js';
import { titleOf, type Title } from './column-title.js';
import { checkedFrequency, checkPointCount, choosePorts, parameterOf, type Columns, type PortPair } from './columns.js';
import { namedTraces, sameFrequencies, type Sweep } from './sweep.js';
import { headingAbove, preambleOf, type TextLine } from './table-heading.js';
import { isData, SAVE_INSTEAD, tracesIn, type Table, type Trace } from './table-traces.js';
import { csvLine } from './text.js';
import { timesPowerOfTen } from './units.js';

/** The heading is looked for in this many lines above the first row. */
const MOST_ABOVE = 60;
/** A file with more lines of text than this, or more tables or numbers, is no sweep, and would take long to refuse. */
const MOST = { texts: 2000, tables: 400, numbers: 24e6 };
/** Frequencies with no unit are hertz from here on. In any other unit they would be beyond every analyzer. */
const SURELY_HERTZ = 1e8;
const LIKELY_HERTZ = 1e5;

interface OpenTable extends Table {
  readonly separator: Separator;
  /** The columns that are read, each with its cell. A complex cell gives two. */
  readonly reads: readonly { readonly cell: number; readonly column: number; readonly half?: 'first' | 'second' }[];
  readonly width: number;
}

/** A spreadsheet's error, such as #VALUE! in any language, begins as a comment does. It is a row if numbers follow. */
const isSpoiltRow = (text: string): boolean =>
  /^\s*"?#(#+|N\/[AD]|NV|[\p{Lu}/0¡¿]+[!?])"?\s*[,;|\t]/u.test(text) && separatorOfNumbers(text) !== null;

function blockAt(above: readonly TextLine[], { text, line }: TextLine, file: string): OpenTable | null {
  const separator = /^\s*[!#%]/.test(text) && !isSpoiltRow(text) ? null : separatorOfNumbers(text);
  const cells = separator ? cellsOf(text, separator) : [];
  const heading = separator && headingAbove(above, separator, cells.length);
  if (!heading) return null;
  if (!heading.titles.some(({ axis }) => axis === 'frequency'))
    throw errorAt(file, heading.line, `the axis is ${heading.titles.find(({ axis }) => axis)!.axis}, not frequency`);
  if (cells.length > heading.titles.length)
    throw errorAt(
      file,
      line,
      `the row has ${cells.length} cells, but the heading of line ${heading.line} has ${heading.titles.length}`,
    );
  const titles: Title[] = [];
  const reads = heading.titles.flatMap((title, cell): OpenTable['reads'] => {
    const pair = isData(title) && !isNumericOnly(cells[cell]) ? pairIn(cells[cell] ?? '') : null;
    if (!pair)
      return (
        titles.push(title),
        isData(title) || title.axis === 'frequency' ? [{ cell, column: titles.length - 1 }] : []
      );
    const parts = pair.isPolar
      ? ([/db/i.test(title.text) ? 'decibels' : 'magnitude', 'degrees'] as const)
      : (['real', 'imaginary'] as const);
    titles.push(...parts.map((part) => ({ ...title, part })));
    return (['first', 'second'] as const).map((half, k) => ({ cell, column: titles.length - 2 + k, half }));
  });
  const columns: Table['columns'] = [];
  for (const { column } of reads) columns[column] = [];
  const preamble = preambleOf(above.filter((each) => each.line !== heading.line));
  return { line: heading.line, titles, preamble, columns, separator, reads, width: heading.titles.length };
}

const isNumericOnly = (cell = ''): boolean => !Number.isNaN(quantityIn(cell).value);

/** False for a line that is no row of the table, such as the next heading. */
function addRow(table: OpenTable, text: string, line: number, file: string): boolean {
  const { separator, reads, titles, columns, preamble, width } = table;
  const cells = cellsOf(text, separator);
  if (!reads.some(({ cell }) => isNumeric(cells[cell] ?? ''))) return false;
  if (cells.length > width || cells.length <= reads[reads.length - 1].cell)
    throw errorAt(file, line, `the row has ${cells.length} ${cells.length === 1 ? 'cell' : 'cells'}, not ${width}`);
  for (const { cell, column, half } of reads) {
    const { value, power } = half
      ? { value: pairIn(cells[cell])?.[half] ?? NaN, power: undefined }
      : quantityIn(cells[cell]);
    const { axis, unitPower = preamble.unitPower, text: title } = titles[column];
    if (Number.isNaN(value))
      throw errorAt(file, line, `${quoted(cells[cell])}, under ${quoted(title)}, is not a number`);
    if (power !== undefined && unitPower === undefined)
      (titles as Title[])[column] = { ...titles[column], unitPower: 0 };
    columns[column]!.push(axis ? checkedFrequency(timesPowerOfTen(value, power ?? unitPower ?? 0), file, line) : value);
  }
  checkPointCount(columns[reads[0].column]!.length, file, line);
  return true;
}

function tablesIn(lines: Iterable<string>, file: string): Table[] {
  const tables: Table[] = [];
  let above: TextLine[] = [];
  let table: OpenTable | null = null;
  let [line, texts, numbers, isUnended] = [0, 0, 0, false];
  for (const text of lines) {
    line++;
    if (text === '' || !/[^\s,;"|]/.test(text)) continue;
    const isComment = /^\s*"?[!#%]/.test(text) && !isSpoiltRow(text);
    // Text between two rows is a heading if it names a frequency, and else only a remark.
    if (table && !isComment && above.length > 0 && above.some((each) => namesAxis(each.text))) table = null;
    if (!table) {
      table = blockAt(above, { text, line }, file);
      if (table && tables.push(table) > MOST.tables)
        throw errorAt(file, line, `more than ${MOST.tables} tables, which is the limit`);
    }
    if (table && !isComment && addRow(table, text, line, file)) {
      if (above.length > 0) above = [];
      if ((numbers += table.reads.length) > MOST.numbers)
        throw errorAt(file, line, `more than ${MOST.numbers} numbers, which is the limit`);
      continue;
    }
    if (/^[\s"]*(BEGIN|END)\b/i.test(text)) isUnended = /BEGIN/i.test(text);
    above = [...above.slice(1 - MOST_ABOVE), { text, line }];
    if (++texts > MOST.texts) break;
  }
  if (tables.length === 0)
    throw errorAt(
      file,
      undefined,
      `no S-parameters: there are no rows of numbers under a heading such as "Freq(Hz),S11(REAL),S11(IMAG)". ${SAVE_INSTEAD}`,
    );
  if (texts > MOST.texts) throw errorAt(file, line, `more than ${MOST.texts} lines of text, which is the limit`);
  if (isUnended) throw errorAt(file, line, 'the file is cut short: its last table has no END');
  return tables;
}

const namesAxis = (text: string): boolean =>
  text
    .slice(0, 300)
    .split(/[\t;,|]|\s{2,}/)
    .some((cell) => titleOf(cell).axis);

function checkUnits({ titles, columns, preamble, line }: Table, file: string, warnings: string[]): void {
  titles.forEach(({ axis, unitPower = preamble.unitPower, text }, c) => {
    if (axis !== 'frequency' || unitPower !== undefined) return;
    const highest = columns[c]!.reduce((a, b) => Math.max(a, b), 0);
    if (highest < LIKELY_HERTZ)
      throw errorAt(
        file,
        line,
        `the column ${quoted(text)} names no unit, and its ${highest} may be GHz, MHz or kHz. Put the unit in its title, as in Freq(GHz)`,
      );
    if (highest < SURELY_HERTZ) warnings.push(`The column ${quoted(text)} names no unit, and is taken to be in Hz.`);
  });
}

/** Ports that have names, as in a solver, are numbered by the digits in them or else in the order of the table. */
function portNumbers(names: readonly string[]): Map<string, number> {
  const distinct = [...new Set(names)];
  const digits = distinct.map((name) => Number(/\d+/.exec(name)?.[0]));
  const areTelling = digits.every((number) => number > 0) && new Set(digits).size === distinct.length;
  return new Map(distinct.map((name, k) => [name, areTelling ? digits[k] : k + 1]));
}

export function parseTable(lines: Iterable<string>, file: string, chosen?: PortPair): Columns {
  const warnings: string[] = [];
  const tables = tablesIn(lines, file);
  const named = tracesIn(tables, file, warnings);
  for (const table of tables) checkUnits(table, file, warnings);
  const numbers = portNumbers(named.flatMap(({ ports }) => ports.toReversed()));
  const ports = choosePorts([...numbers.values()], chosen, file);
  const pairs: Columns['pairs'] = {};
  let first: Trace | undefined;
  for (const {
    ports: [i, j],
    read,
  } of named) {
    const name = parameterOf(numbers.get(i)!, numbers.get(j)!, ports);
    if (!name) continue;
    const trace = read();
    first ??= trace;
    if (
      trace.frequencyHz !== first.frequencyHz &&
      !sameFrequencies(Float64Array.from(trace.frequencyHz), Float64Array.from(first.frequencyHz))
    )
      throw errorAt(file, trace.line, `${first.name} and ${trace.name} have different frequencies; save one channel`);
    pairs[name] = trace.pair;
  }
  const ohm = tables[0].preamble.referenceOhm ?? 50;
  return { frequencyHz: first?.frequencyHz ?? [], pairs, referenceOhm: [ohm, ohm], warnings: [...new Set(warnings)] };
}

export function formatSweepCsv(sweep: Sweep): string {
  const traces = namedTraces(sweep);
  const rows = Array.from(sweep.frequencyHz, (hz, k) =>
    csvLine([hz, ...traces.flatMap(([, { re, im }]) => [re[k], im[k]])]),
  );
  return csvLine(['Freq(Hz)', ...traces.flatMap(([name]) => [`${name}(REAL)`, `${name}(IMAG)`])]) + rows.join('');
}
