import { stringify } from 'yaml';
import type { Design } from '../design/design.js';
import type { DesignSource } from '../design/file/design-source.js';
import { clamp } from '../numeric/arrays.js';
import { csvLine } from '../sweep/text.js';
import type { NextDimension } from './board-errors.js';

export function nextBoardCsv(dimensions: readonly NextDimension[]): string {
  const rows = dimensions.map(({ knob, unit, drawn, boardWide, local, next, outsideRange }) => [
    knob,
    unit,
    drawn,
    boardWide,
    local,
    next,
    outsideRange ? 'outside its range' : '',
  ]);
  return [['knob', 'unit', 'drawn', 'board-wide error', 'local error', 'next board', 'note'], ...rows]
    .map(csvLine)
    .join('');
}

/** The same design file, with each knob's value set to the next board's, as far as its range allows. */
export function nextBoardDesign(source: DesignSource, design: Design, dimensions: readonly NextDimension[]): string {
  const plain = source.plain();
  const knobs = Object.entries(plain.knobs ?? {}).map(([name, given]: [string, object]) => {
    const next = dimensions.find(({ knob }) => knob === name)?.next;
    const { min, max } = design.knobs.find((knob) => knob.name === name)!;
    return [name, next === undefined ? given : { ...given, value: clamp(next, min, max) }] as const;
  });
  return stringify({
    format: source.data.format,
    ...plain,
    name: `${design.name.slice(0, 180)}, next board`,
    knobs: Object.fromEntries(knobs),
  });
}
