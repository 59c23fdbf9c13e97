import { errorAt, quoted } from '../errors.js';
import { linspace } from '../numeric/arrays.js';
import {
  checkedFrequency,
  checkPointCount,
  choosePorts,
  numberAt,
  parameterOf,
  type Columns,
  type PortPair,
} from './columns.js';
import type { PairColumn, PairFormat } from './pair-columns.js';

const FORMATS = new Map<string, PairFormat>([
  ['RI', 'ri'],
  ['MAGANGLE', 'ma'],
  ['DBANGLE', 'db'],
]);

const MOST_ARRAYS = 2000;
const MOST_VALUES = 12e6;

interface DataArray {
  readonly name: string;
  readonly format: string;
  readonly line: number;
  readonly first: number[];
  readonly second: number[];
}

/** The two numbers of "a,b", or of "a,b,c,d" where decimal commas were used too. */
function pairOf(text: string, file: string, line: number): number[] {
  let words = text.split(/[\s,;]+/);
  if (words.length === 4) words = [`${words[0]}.${words[1]}`, `${words[2]}.${words[3]}`];
  if (words.length !== 2) throw errorAt(file, line, `the row has ${words.length} numbers, not 2`);
  return words.map((word) => numberAt(word, file, line));
}

/** CITIfile, with one variable: frequency. Several packages may share it. */
export function parseCitifile(lines: Iterable<string>, file: string, chosen?: PortPair): Columns {
  const arrays: DataArray[] = [];
  let frequencyHz: number[] = [];
  let listed: number[] = [];
  let declared: number | undefined;
  let filled = 0;
  let block: 'none' | 'frequencies' | 'data' = 'none';

  let line = 0;
  for (const raw of lines) {
    line++;
    const text = raw.trim();
    if (text === '' || text[0] === '#' || text[0] === '!') continue;
    const [keyword, ...words] = text.toUpperCase().split(/\s+/);
    const number = (k: number): number => numberAt(words[k] ?? '', file, line);
    if (keyword === 'CITIFILE') declared = undefined;
    else if (keyword === 'VAR') {
      if (words[0] === 'TIME' || words[0] === 'POWER')
        throw errorAt(file, line, `the axis is ${words[0].toLowerCase()}, not frequency`);
      if (!words[0]?.startsWith('FREQ') || declared !== undefined)
        throw errorAt(file, line, `it is swept over ${quoted(words[0] ?? '')}; only one frequency sweep can be read`);
      declared = number(2);
      checkPointCount(declared, file, line);
    } else if (keyword === 'DATA') {
      if (
        arrays.push({ name: words[0] ?? '', format: words[1] ?? '', line, first: [], second: [] }) * (declared ?? 1) >
          MOST_VALUES ||
        arrays.length > MOST_ARRAYS
      )
        throw errorAt(file, line, 'it declares more data than can be read; save two ports');
    } else if (keyword === 'VAR_LIST_BEGIN' || keyword === 'SEG_LIST_BEGIN') [block, listed] = ['frequencies', []];
    else if (keyword === 'SEG') {
      checkPointCount(listed.length + number(2), file, line);
      listed = listed.concat(
        Array.from(linspace(number(0), number(1), Math.max(0, Math.floor(number(2)))), (hz) =>
          checkedFrequency(hz, file, line),
        ),
      );
    } else if (keyword === 'VAR_LIST_END' || keyword === 'SEG_LIST_END') {
      if (listed.length !== declared)
        throw errorAt(file, line, `${listed.length} frequencies are listed, but VAR declares ${declared ?? 'none'}`);
      if (frequencyHz.length > 0 && listed.join() !== frequencyHz.join())
        throw errorAt(file, line, 'its packages have different frequencies');
      [block, frequencyHz] = ['none', listed];
    } else if (keyword === 'BEGIN') {
      if (filled >= arrays.length) throw errorAt(file, line, 'a block of data that no DATA line declares');
      block = 'data';
    } else if (keyword === 'END' && block === 'data') {
      const { name, first } = arrays[filled++];
      if (first.length !== frequencyHz.length)
        throw errorAt(file, line, `${name} has ${first.length} points for ${frequencyHz.length} frequencies`);
      block = 'none';
    } else if (block === 'frequencies')
      checkPointCount(listed.push(checkedFrequency(numberAt(text, file, line), file, line)), file, line);
    else if (block === 'data') {
      const [first, second] = FORMATS.has(arrays[filled].format) ? pairOf(text, file, line) : [0, 0];
      if (arrays[filled].first.push(first) > frequencyHz.length)
        throw errorAt(file, line, `${arrays[filled].name} has more points than the ${frequencyHz.length} frequencies`);
      arrays[filled].second.push(second);
    }
  }
  if (filled < arrays.length) throw errorAt(file, line, `the file ends before the data of ${arrays[filled].name} does`);
  return { frequencyHz, ...scatteringOf(arrays, file, chosen) };
}

function scatteringOf(
  arrays: readonly DataArray[],
  file: string,
  chosen?: PortPair,
): Pick<Columns, 'pairs' | 'referenceOhm'> {
  const mixed = arrays.find(({ name }) => /^S[DC][DC]/.test(name));
  const found = arrays.flatMap((array) => {
    const match = /^S\[(\d+),(\d+)\]$/.exec(array.name) ?? /^S(\d)(\d)$/.exec(array.name);
    return match ? [{ array, i: Number(match[1]), j: Number(match[2]) }] : [];
  });
  if (found.length === 0)
    throw errorAt(
      file,
      (mixed ?? arrays.at(0))?.line,
      mixed ? 'mixed-mode data cannot be used' : 'no S-parameters: no DATA line names one, such as S[1,1]',
    );
  const ports = choosePorts(
    found.flatMap(({ i, j }) => [i, j]),
    chosen,
    file,
  );
  const pairs: Columns['pairs'] = {};
  for (const { array, i, j } of found) {
    const name = parameterOf(i, j, ports);
    const format = FORMATS.get(array.format);
    if (!format)
      throw errorAt(file, array.line, `${array.name} has the format ${quoted(array.format)}, which holds no phase`);
    if (name && pairs[name] && String(pairs[name].first) !== String(array.first))
      throw errorAt(
        file,
        array.line,
        `it holds ${array.name} more than once, with different numbers, as with a memory trace. Save one trace of each parameter`,
      );
    if (name) pairs[name] = { ...array, format } satisfies PairColumn;
  }
  const [first, second] = ports.map((port) => {
    const impedance = arrays.find(({ name }) => name === `PORTZ[${port}]`);
    return impedance && impedance.first[0] > 0 ? impedance.first[0] : 50;
  });
  return { pairs, referenceOhm: [first, second] };
}
