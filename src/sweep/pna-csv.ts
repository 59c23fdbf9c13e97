import { errorAt, quoted } from '../errors.js';
import {
  checkedFrequency,
  checkPointCount,
  choosePorts,
  numberAt,
  parameterOf,
  type Columns,
  type PairColumn,
  type PairFormat,
  type PortPair,
} from './columns.js';
import { has, PARAMETERS, type Sweep } from './sweep.js';
import { csvCells, csvLine, csvSeparator } from './text.js';
import { FREQUENCY_UNITS, timesPowerOfTen } from './units.js';

interface Table {
  readonly line: number;
  readonly separator: string;
  readonly unitPower: number;
  readonly titles: readonly string[];
  /** The numbers under each title, the frequencies first. */
  readonly columns: number[][];
}

const FIRST_PARTS: readonly (readonly [PairFormat, RegExp, RegExp])[] = [
  ['ri', /\bre(al)?\b/i, /\bim(ag(inary)?)?\b/i],
  ['db', /\bdb\b|log ?mag/i, /deg|°|phase/i],
  ['ma', /\bmag\b|linmag/i, /deg|°|phase/i],
];

function tableHead(text: string, file: string, line: number): Table {
  const separator = csvSeparator(text);
  const titles = csvCells(text, separator);
  while (titles.at(-1) === '') titles.pop();
  const axis = /^(time|power)/i.exec(titles[0]);
  if (axis) throw errorAt(file, line, `the axis is ${axis[1].toLowerCase()}, not frequency`);
  const unitPower = FREQUENCY_UNITS.get(/[kmgt]?hz/i.exec(titles[0])?.[0].toLowerCase() ?? '');
  if (unitPower === undefined)
    throw errorAt(file, line, `the first column, ${quoted(titles[0])}, names no frequency unit`);
  return { line, separator, unitPower, titles, columns: titles.map(() => []) };
}

function readTables(lines: readonly string[], file: string): Table[] {
  const tables: Table[] = [];
  let table: Table | undefined;
  let unended = false;
  lines.forEach((text, k) => {
    if (/^[\s,;"]*(!|$)/.test(text)) return;
    if (/^[\s"]*(BEGIN|END)\b/i.test(text)) [table, unended] = [undefined, /BEGIN/i.test(text)];
    else if (/^[\s"]*(freq|time|power)/i.test(text)) tables.push((table = tableHead(text, file, k + 1)));
    else if (table) {
      const cells = csvCells(text, table.separator);
      while (cells.at(-1) === '') cells.pop();
      if (cells.length !== table.titles.length)
        throw errorAt(file, k + 1, `the row has ${cells.length} numbers, not ${table.titles.length}`);
      const numbers = cells.map((cell) => numberAt(cell, file, k + 1));
      numbers[0] = checkedFrequency(timesPowerOfTen(numbers[0], table.unitPower), file, k + 1);
      table.columns.forEach((column, c) => column.push(numbers[c]));
      checkPointCount(table.columns[0].length, file, k + 1);
    }
  });
  if (unended) throw errorAt(file, lines.length, 'the file is cut short: its last block has no END');
  if (tables.length === 0)
    throw errorAt(file, undefined, 'no S-parameters: there is no heading such as "Freq(Hz),S11(REAL),S11(IMAG)"');
  return tables;
}

function tracesOf(table: Table, file: string): { i: number; j: number; pair: PairColumn; table: Table }[] {
  const names = table.titles.map((title) => /(?<![a-z])S(\d)_?(\d)(?!\d)/i.exec(title)?.slice(1).join(''));
  return [...new Set(names)].flatMap((name) => {
    if (!name) return [];
    const find = (part: RegExp): number => table.titles.findIndex((title, c) => names[c] === name && part.test(title));
    const form = FIRST_PARTS.find(([, first, second]) => find(first) > 0 && find(second) > 0);
    if (!form)
      throw errorAt(
        file,
        table.line,
        `S${name} lacks its phase or its magnitude; save real and imaginary parts, or dB and degrees`,
      );
    const pair = { format: form[0], first: table.columns[find(form[1])], second: table.columns[find(form[2])] };
    return [{ i: Number(name[0]), j: Number(name[1]), pair, table }];
  });
}

/** The CSV that a PNA saves: one or more blocks of a heading and rows. */
export function parsePnaCsv(lines: readonly string[], file: string, chosen?: PortPair): Columns {
  const tables = readTables(lines, file);
  const traces = tables.flatMap((table) => tracesOf(table, file));
  if (traces.length === 0) {
    const { titles, line } = tables[0];
    const mixed = titles.some((title) => /S[dc][dcs]\d\d/i.test(title));
    throw errorAt(
      file,
      line,
      mixed
        ? 'mixed-mode data cannot be used'
        : `no S-parameters among the columns ${quoted(titles.slice(1).join(', '))}`,
    );
  }
  const ports = choosePorts(
    traces.flatMap(({ i, j }) => [i, j]),
    chosen,
    file,
  );
  const frequencyHz = traces[0].table.columns[0];
  const pairs: Columns['pairs'] = {};
  for (const { i, j, pair, table } of traces) {
    const own = table.columns[0];
    if (own.length !== frequencyHz.length || own.some((hz, k) => hz !== frequencyHz[k]))
      throw errorAt(file, table.line, 'its blocks have different frequencies; save one channel');
    const name = parameterOf(i, j, ports);
    if (name) pairs[name] ??= pair;
  }
  return { frequencyHz, pairs };
}

export function formatSweepCsv(sweep: Sweep): string {
  const names = PARAMETERS.filter((name) => has(sweep, name));
  const rows = Array.from(sweep.frequencyHz, (hz, k) =>
    csvLine([hz, ...names.flatMap((name) => [sweep.s[name].re[k], sweep.s[name].im[k]])]),
  );
  return csvLine(['Freq(Hz)', ...names.flatMap((name) => [`${name}(REAL)`, `${name}(IMAG)`])]) + rows.join('');
}
