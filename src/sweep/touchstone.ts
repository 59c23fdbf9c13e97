import { errorAt } from '../errors.js';
import { range } from '../numeric/arrays.js';
import {
  checkedFrequency,
  checkPointCount,
  choosePorts,
  numberAt,
  parameterOf,
  type Columns,
  type PortPair,
} from './columns.js';
import type { PairColumn } from './pair-columns.js';
import { portCountOf } from './many-ports.js';
import { PARAMETERS, traceNamed, type Sweep } from './sweep.js';
import { parameterName } from './trace.js';
import { plainNumbers } from './plain-numbers.js';
import { TouchstoneHeader } from './touchstone-header.js';
import { timesPowerOfTen } from './units.js';

interface RowLayout {
  readonly width: number;
  readonly ports: PortPair;
  readonly pairs: Columns['pairs'];
  /** Where in a row each wanted pair begins. */
  readonly wanted: readonly { offset: number; column: PairColumn }[];
}

function rowLayout(
  header: TouchstoneHeader,
  firstRowLength: number,
  chosen: PortPair | undefined,
  line: number,
): RowLayout {
  const count = header.ports ?? (firstRowLength === 3 ? 1 : 2);
  const all = range(1, count + 1);
  const ports = choosePorts(all, chosen, header.file);
  const { matrixFormat } = header;
  if (count === 2 && matrixFormat === 'full' && header.s21First === undefined) {
    throw errorAt(header.file, line, '[Two-Port Data Order] is missing, so S21 cannot be told from S12');
  }
  const cells = all.flatMap((i) =>
    all.filter((j) => (matrixFormat === 'lower' ? j <= i : matrixFormat === 'full' || j >= i)).map((j) => [i, j]),
  );
  const pairs: Columns['pairs'] = {};
  const wanted = cells.flatMap(([row, col], k) => {
    const [i, j] = count === 2 && header.s21First ? [col, row] : [row, col];
    const [name, mirror] = [parameterOf(i, j, ports), parameterOf(j, i, ports)];
    if (!name || !mirror) return [];
    const column: PairColumn = { format: header.format, first: [], second: [] };
    pairs[name] = column;
    if (matrixFormat !== 'full') pairs[mirror] = column;
    return [{ offset: 1 + 2 * k, column }];
  });
  return { width: 1 + 2 * cells.length, ports, pairs, wanted };
}

/** A comma separates numbers where the row has decimal points or no blanks; otherwise it is a decimal comma. */
function wordsOf(text: string): string[] {
  if (!text.includes(',') && !text.includes(';')) return text.split(/\s+/);
  const separates = text.includes('.') || !/\d[\s;]/.test(text);
  return text.split(separates ? /[\s,;]+/ : /[\s;]+/).filter(Boolean);
}

/** Touchstone 1, 2.0 and 2.1. */
export function parseTouchstone(lines: Iterable<string>, file: string, chosen?: PortPair): Columns {
  const header = new TouchstoneHeader(file);
  const frequencyHz: number[] = [];
  const warnings = new Set<string>();
  let layout: RowLayout | undefined;
  let row: number[] = [];
  let rowLine = 0;
  const badRow = (length: number): Error =>
    errorAt(
      file,
      rowLine,
      `the row is too ${length < layout!.width ? 'short' : 'long'}: it has ${length} numbers, not ${layout!.width}`,
    );

  /** The S-parameters that the comments above the data name. */
  const mentioned = new Set<string>();
  let line = 0;
  for (let text of lines) {
    line++;
    if (header.section === 'end') break;
    if (text === '') continue;
    const comment = text.indexOf('!');
    if (comment >= 0) {
      if (!layout && /\bS(dd|dc|cd|cc|[dc]s|s[dc])\d\d\b/i.test(text))
        throw errorAt(file, line, 'mixed-mode data cannot be used; save single-ended S-parameters');
      if (!layout) for (const [name] of text.toUpperCase().matchAll(/S[12][12](?!\d)/g)) mentioned.add(name);
      if (!layout && /not renormalized/i.test(text))
        warnings.add('The data is referred to the solver’s own port impedances, which are taken as matched.');
      text = text.slice(0, comment);
    }
    text = text.trim();
    if (text === '') continue;
    if (text[0] === '[') header.readKeyword(text, line);
    else if (header.section === 'information') continue;
    else if (text[0] === '#') header.readOptions(text, line);
    else if (header.section === 'reference') header.readReferences(text, line);
    else {
      if (!header.hasOptions)
        throw errorAt(
          file,
          line,
          'an option line such as "# Hz S RI R 50" must come before the data; is this a Touchstone file?',
        );
      const numbers = plainNumbers(text) ?? wordsOf(text).map((word) => numberAt(word, file, line));
      layout ??= rowLayout(header, numbers.length, chosen, line);
      if (row.length === 0) {
        rowLine = line;
        // In version 1, only a step back in frequency marks the start of the noise block.
        const stepsBack =
          numbers.length === 5 && timesPowerOfTen(numbers[0], header.unitPower) <= (frequencyHz.at(-1) ?? -1);
        if (header.version < 2 && layout.width === 9 && stepsBack) header.section = 'noise';
        if (header.section === 'noise') {
          if (numbers.length !== 5)
            throw errorAt(file, line, `a row of the noise block has ${numbers.length} numbers, not 5`);
          continue;
        }
        row = numbers;
      } else if (header.version < 2 && (numbers.length % 2 === 1 || row.length % 2 === 0)) throw badRow(row.length);
      else if (row.length + numbers.length > layout.width) throw badRow(row.length);
      else row = row.concat(numbers);
      if (row.length > layout.width) throw badRow(row.length);
      if (row.length < layout.width) continue;
      frequencyHz.push(checkedFrequency(timesPowerOfTen(row[0], header.unitPower), file, rowLine));
      checkPointCount(frequencyHz.length, file, line);
      for (const { offset, column } of layout.wanted) {
        column.first.push(row[offset]);
        column.second.push(row[offset + 1]);
      }
      row = [];
    }
  }
  if (row.length > 0) throw badRow(row.length);
  if (header.declaredPoints !== undefined && header.declaredPoints !== frequencyHz.length) {
    throw errorAt(
      file,
      rowLine || undefined,
      `it declares ${header.declaredPoints} frequencies but holds ${frequencyHz.length}`,
    );
  }
  const [first, second] = (layout?.ports ?? [1, 2]).map(
    (port) => header.referenceOhm[port - 1] ?? header.referenceOhm[0],
  );
  let pairs = layout?.pairs ?? {};
  // Some analyzers save any one trace as a one-port file.
  const named =
    layout?.width === 3 && mentioned.size === 1 ? PARAMETERS.find((name) => mentioned.has(name)) : undefined;
  if (named && named[1] !== named[2]) {
    warnings.add(`This one-port file holds the transmission ${named}, as its comments say.`);
    pairs = { [named]: pairs.S11 };
  }
  return { frequencyHz, pairs, referenceOhm: [first, second], warnings: [...warnings] };
}

/** Version 1 allows no more on a line. */
const PAIRS_PER_LINE = 4;

/** What a Touchstone 1 file of this sweep has to end in, since that alone tells its number of ports. */
export const touchstoneExtension = (sweep: Sweep): string => `.s${portCountOf(sweep)}p`;

/** Touchstone 1, with every digit, so that reading it back is exact. Missing parameters are written as zeros. */
export function formatTouchstone(sweep: Sweep, comments: readonly string[] = []): string {
  const [first, second] = sweep.referenceOhm;
  const lines = comments.map((comment) => `! ${comment.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ')}`);
  lines.push(`# Hz S RI R ${first === second ? first : `${first} ${second}`}`);
  const ports = range(0, portCountOf(sweep));
  const rows = sweep.more
    ? ports.flatMap((to) =>
        range(0, Math.ceil(ports.length / PAIRS_PER_LINE)).map((line) =>
          ports
            .slice(line * PAIRS_PER_LINE, (line + 1) * PAIRS_PER_LINE)
            .map((from) => traceNamed(sweep, parameterName({ to, from }))),
        ),
      )
    : [PARAMETERS.map((name) => sweep.s[name])];
  sweep.frequencyHz.forEach((hz, k) => {
    const texts = rows.map((row) => row.map((trace) => `${trace?.re[k] ?? 0} ${trace?.im[k] ?? 0}`).join(' '));
    lines.push(`${hz} ${texts.join('\n  ')}`);
  });
  return `${lines.join('\n')}\n`;
}
