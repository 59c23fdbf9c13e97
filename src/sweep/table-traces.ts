/** From a table's columns to its traces: which two columns make each S-parameter, and which trace is the one to take. */
import { errorAt, quoted, type InputError } from '../errors.js';
import { parametersIn, titleOf, type Part, type Title } from './column-title.js';
import type { PairColumn } from './pair-columns.js';
import type { Heading, Preamble } from './table-heading.js';

export interface Table extends Heading {
  readonly preamble: Preamble;
  /** The numbers of each column that is read. Frequencies are in hertz. */
  readonly columns: (number[] | undefined)[];
}

/** One column of a trace. */
interface Half {
  readonly name: string;
  readonly ports: readonly [string, string];
  readonly title: Title;
  readonly part?: Part;
  readonly values: number[];
  readonly frequencyHz: number[];
  readonly line: number;
}

export interface Trace extends Pick<Half, 'name' | 'ports' | 'frequencyHz' | 'line'> {
  readonly pair: PairColumn;
}

export const SAVE_INSTEAD =
  'Save the sweep as Touchstone (S2P), or with real and imaginary parts, or with dB and degrees';

export const isData = ({ axis, ports, part, isDerived, isMixedMode }: Title): boolean =>
  !axis && !isDerived && !isMixedMode && (ports ?? part) !== undefined;

const isSecond = (part?: Part): boolean => part === 'imaginary' || part === 'degrees' || part === 'radians';
const nameOf = ([i, j]: Half['ports']): string => (/^\d\d$/.test(i + j) ? `S${i}${j}` : `S(${i},${j})`);
const same = (a: readonly number[], b: readonly number[]): boolean =>
  a.length === b.length && a.every((value, k) => value === b[k]);

/** The parts that a preamble's words give to columns whose titles name none, in turn. */
function partsIn(form = ''): (Part | undefined)[] {
  if (/\bri\b|real.*imag/i.test(form)) return ['real', 'imaginary'];
  const first = /\bma\b/i.test(form) ? 'magnitude' : titleOf(form.replace(/(deg|ang|phase).*/i, '')).part;
  return /\bma\b|deg|ang|phase/i.test(form) ? [first, 'degrees'] : [first];
}

function halvesOf({ titles, columns, preamble, line }: Table, file: string): Half[] {
  const data = titles.flatMap((title, c) => (isData(title) && columns[c] ? [{ title, c }] : []));
  const unnamed = data.every(({ title }) => !title.ports)
    ? data.filter(({ title }) => !isSecond(title.part)).length
    : 0;
  const listed =
    [...preamble.parameters.toReversed(), parametersIn(file.replace(/^.*[\\/]/, ''))].find(
      ({ length }) => length === unnamed,
    ) ?? [];
  const parts = partsIn(preamble.form);
  let [ports, next]: [Half['ports'] | undefined, number] = [undefined, 0];
  return data.flatMap(({ title, c }, k) => {
    // A phase that names no parameter belongs to the column before it.
    ports = title.ports ?? (isSecond(title.part) ? (data[k - 1]?.c === c - 1 ? ports : undefined) : listed[next++]);
    const axes = titles.flatMap(({ axis }, own) => (axis === 'frequency' ? [own] : []));
    const frequencyHz = columns[axes.findLast((own) => own < c) ?? axes[0]]!;
    return ports
      ? [
          {
            name: nameOf(ports),
            ports,
            title,
            part: title.part ?? parts[k % parts.length],
            values: columns[c]!,
            frequencyHz,
            line,
          },
        ]
      : [];
  });
}

function traceOf(all: readonly Half[], file: string, warnings: string[]): Trace {
  const live = all.some(({ title }) => !title.isMemory) ? all.filter(({ title }) => !title.isMemory) : all;
  const [{ name, line }] = live;
  if (live.length < all.length) warnings.push(`The memory trace of ${name} is left out, and the live one is taken.`);
  else if (all[0].title.isMemory) warnings.push(`${name} is a memory trace, not the live one.`);
  const only = (...parts: Part[]): Half | undefined => {
    const [first, ...others] =
      parts.map((part) => live.filter((half) => half.part === part)).find(({ length }) => length > 0) ?? [];
    const other = others.find(({ values }) => !same(values, first.values));
    if (!other) return first;
    throw errorAt(
      file,
      other.line,
      `it holds ${name} more than once, with different numbers: ${quoted(first.title.text)} of line ${first.line}, and ${quoted(other.title.text)}. Delete those that are not meant, or save one trace of each parameter`,
    );
  };
  const isRectangular = (['real', 'imaginary'] as const).every((part) => live.some((half) => half.part === part));
  const [first, second] = isRectangular
    ? [only('real'), only('imaginary')]
    : [only('decibels', 'magnitude'), only('degrees', 'radians')];
  if (!first || !second) {
    const cause =
      live.length === 2 && live.every(({ part }) => !part)
        ? `the two columns of ${name} may be real and imaginary, magnitude and degrees, or dB and degrees. Say which in their titles, as in ${name}(DB) and ${name}(DEG)`
        : `${name} has ${second ? 'no magnitude' : 'no phase'}, and a fit needs both. ${SAVE_INSTEAD}`;
    throw errorAt(file, line, cause);
  }
  if (!same(first.frequencyHz, second.frequencyHz))
    throw errorAt(file, second.line, `the two parts of ${name} have different frequencies`);
  const isPositiveLoss = first.title.isLoss && first.part === 'decibels' && first.values.reduce((a, b) => a + b, 0) > 0;
  const pair: PairColumn = {
    format: isRectangular ? 'ri' : first.part === 'decibels' ? 'db' : 'ma',
    first: isPositiveLoss ? first.values.map((db) => -db) : first.values,
    second: second.part === 'radians' ? second.values.map((radians) => (radians * 180) / Math.PI) : second.values,
  };
  return { name, ports: first.ports, frequencyHz: first.frequencyHz, line, pair };
}

function noParameters({ titles, line }: Table, file: string): InputError {
  const others = titles.filter(({ axis }) => !axis).map(({ text }) => text);
  return errorAt(
    file,
    line,
    titles.some(({ isMixedMode }) => isMixedMode)
      ? 'mixed-mode data cannot be used'
      : `no S-parameters: the heading ${quoted(others.join(', '))} does not say which parameter each column is. Name them, as in S21(DB) and S21(DEG). Or: ${SAVE_INSTEAD.replace('Save', 'save')}`,
  );
}

/** For each parameter that is named, its ports and the way to read it. One that is not wanted need not be readable. */
export function tracesIn(
  tables: readonly Table[],
  file: string,
  warnings: string[],
): { ports: Half['ports']; read: () => Trace }[] {
  const halves = tables.flatMap((table) => halvesOf(table, file));
  if (halves.length === 0) throw noParameters(tables[0], file);
  return [...new Set(halves.map(({ name }) => name))].map((name) => {
    const own = halves.filter((half) => half.name === name);
    return { ports: own[0].ports, read: () => traceOf(own, file, warnings) };
  });
}
