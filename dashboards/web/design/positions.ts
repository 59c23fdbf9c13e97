/** The page gives places on the frequency axis in MHz, where a design file may have them in Ω. */
import type { Edit } from '../../../src/design/file/design-edits.js';
import { hzAt, type FrequencyMap } from '../../../src/circuit/frequency-map.js';
import { FREQUENCY_UNITS, parseQuantity, significant } from '../../../src/sweep/units.js';
import type { Draft } from './draft.js';

function hzIn(value: unknown): number {
  const hz = typeof value === 'string' ? parseQuantity(value, FREQUENCY_UNITS, '') : value;
  return typeof hz === 'number' ? hz : NaN;
}

export const mapOf = ({ valueAt, checked }: Draft): FrequencyMap => ({
  centerHz: hzIn(valueAt(['center'])) || (checked?.design.centerHz ?? NaN),
  bandwidthHz: hzIn(valueAt(['bandwidth'])) || (checked?.design.bandwidthHz ?? NaN),
});

/** What cannot be read stays as it was typed. */
export function megahertz(position: unknown, map: FrequencyMap): string {
  const hz = typeof position === 'number' ? hzAt(map, position) : hzIn(position);
  return Number.isNaN(hz)
    ? String((position as string | undefined) ?? '').replace(/ MHz$/, '')
    : String(significant(hz / 1e6, 7));
}

/** A figure that has a unit of its own keeps it, and so does an expression. */
export const inMegahertz = (text: string): string => (/hz|cent|bandwidth/i.test(text) ? text.trim() : `${text} MHz`);

/** A list as far as the draft has one there. Its text may be anything while it is being typed. */
export function listAt<T>({ valueAt }: Draft, ...path: PropertyKey[]): T[] {
  const value = valueAt(path);
  return Array.isArray(value) ? (value as T[]) : [];
}

/** Bands as the fields show them. */
export const bandsAt = (draft: Draft, ...path: string[]): string[][] =>
  listAt(draft, ...path).map((_, k) => [0, 1].map((end) => megahertz(draft.valueAt([...path, k, end]), mapOf(draft))));

/** New bands have a new centre and bandwidth. So all else that is given in Ω is first pinned to its frequency. */
export function bandEdits(draft: Draft, bands: readonly (readonly string[])[]): Edit[] {
  const map = mapOf(draft);
  const pinned = (position: unknown): unknown =>
    typeof position === 'number' ? inMegahertz(megahertz(position, map)) : position;
  const isMask = draft.valueAt(['synthesis', 'method']) === 'mask';
  const [low, high] = [bands[0][0], bands.at(-1)![1]].map((text) => hzIn(inMegahertz(text)) / 1e6);
  const isBand = low > 0 && high > low && high - low < Math.sqrt(low * high);
  return [
    [isMask ? ['bands'] : ['synthesis', 'bands'], bands.map((band) => band.map(inMegahertz))],
    ...(isMask
      ? []
      : ([
          [['synthesis', 'zeros'], listAt(draft, 'synthesis', 'zeros').map(pinned)],
          [['bands'], undefined],
        ] as Edit[])),
    ...listAt(draft, 'limits', 'rejection').flatMap((_, k) =>
      ['from', 'to'].map((end): Edit => [
        ['limits', 'rejection', k, end],
        pinned(draft.valueAt(['limits', 'rejection', k, end])),
      ]),
    ),
    ...(isBand && draft.valueAt(['center']) !== undefined
      ? Object.entries({ center: Math.sqrt(low * high), bandwidth: high - low })
      : []
    ).map(([key, mhz]): Edit => [[key], inMegahertz(String(significant(mhz, 9)))]),
  ];
}
