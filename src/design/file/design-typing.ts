/** Brings a design as it was typed to the schema's spelling, in its document, so that errors keep their lines. */
import { isMap, isScalar, isSeq, visit, type Document, type Pair, type Scalar, type YAMLMap } from 'yaml';
import { largest } from '../../numeric/arrays.js';
import { groupedNumber } from '../../sweep/text.js';
import { formatHz } from '../../sweep/units.js';
import { frequency, MILLIMETRES, position, splitFigure } from './design-figures.js';
import { designKeys } from './design-schema.js';

/** Stands for a comma within a number while YAML, for which a comma ends a value, reads the text. */
const HELD_COMMA = '\u201a';
const WHOLE_NUMBER_LISTS = ['orders', 'triplets', 'quadruplets'];
const WORD_KEYS = ['method', 'junction', 'topology', 'moves', 'facing', 'loops', 'equalize'];
const SYNONYMS = Object.entries({
  center: 'centre centerfrequency centrefrequency f0 fc',
  bandwidth: 'bw fbw',
  unloadedQ: 'q qu q0',
  returnLoss: 'rl',
  insertionLoss: 'il',
  zeros: 'zeroes transmissionzeros',
  impedance: 'z0',
  equalize: 'equalise',
  stray: 'strays',
  permittivity: 'er epsr εr dk',
}).flatMap(([key, others]) => others.split(' ').map((other) => [other, key] as const));

const squashed = (key: string): string => key.toLowerCase().replace(/[\s_-]/g, '');
const keyOf = ({ key }: Pair): string => (isScalar(key) ? String(key.value) : '');

/**
 * The places of commas that stand within numbers inside { } or [ ]. In a map, what follows one is a key with no value. In
 * a list, it has no space after it where the list's other commas have.
 */
export function commasWithinNumbers(document: Document, text: string): number[] {
  const places: number[] = [];
  const isWithinNumber = (at: number): boolean => /^\d,\d/.test(text.slice(at - 1, at + 2));
  visit(document, {
    Map(_, { flow, items }) {
      for (const { key, value } of flow ? items : [])
        if (value === null && isScalar(key) && isWithinNumber(key.range![0] - 1)) places.push(key.range![0] - 1);
    },
    Seq(_, { flow, items }, path) {
      if (!flow || !items.every(isScalar) || WHOLE_NUMBER_LISTS.includes(keyOf(path.at(-1) as Pair))) return;
      const tight = items.flatMap(({ range }, k) => (k > 0 && text[range![0] - 1] === ',' ? [k] : []));
      const arePairs = tight.every(
        (k, n) =>
          tight[n - 1] !== k - 1 &&
          /^[-+]?\d+$/.test(items[k - 1].source ?? '') &&
          /^\d+( ?[a-z%]+)?$/i.test(items[k].source ?? ''),
      );
      if (arePairs && tight.length < items.length - 1) places.push(...tight.map((k) => items[k].range![0] - 1));
    },
  });
  return places;
}

export function withCommasHeld(text: string, places: readonly number[]): string {
  const held = new Set(places);
  return text.replace(/,/g, (comma, at: number) => (held.has(at) ? HELD_COMMA : comma));
}

function respell(
  node: unknown,
  parent: string,
  spellings: () => ReadonlyMap<string, string>,
  hasOwnKeys = false,
): void {
  if (isSeq(node)) for (const item of node.items) respell(item, parent, spellings);
  if (isScalar(node) && typeof node.value === 'string') {
    const text = node.value.replace(new RegExp(`(?<=\\d)${HELD_COMMA}(?=\\d)`, 'g'), ',');
    const word = text.trim().toLowerCase().replace(/[ _]/g, '-');
    node.value = !WORD_KEYS.includes(parent) ? text : parent === 'equalize' ? (YES_NO.get(word) ?? text) : word;
  }
  if (!isMap(node)) return;
  for (const pair of node.items) {
    const known = hasOwnKeys ? undefined : spellings().get(squashed(keyOf(pair)));
    if (known && isScalar(pair.key) && !node.has(known)) pair.key.value = known;
    const key = hasOwnKeys ? '' : keyOf(pair);
    respell(pair.value, key, spellings, key === 'couplings' || key === 'knobs');
  }
}

const YES_NO = new Map(Object.entries({ true: true, yes: true, on: true, false: false, no: false, off: false }));

/** A knob's figures may carry its unit, or another length if that is one. */
function toKnobUnit(knob: YAMLMap): void {
  const curve = knob.get('curve');
  const figures = [
    ...['value', 'min', 'max', 'step', 'probe'].map((key) => knob.get(key, true)),
    ...(isSeq(curve) ? curve.items.map((point) => (isSeq(point) ? point.items[0] : null)) : []),
  ].filter((node): node is Scalar<string | number> => isScalar(node) && typeof node.value === 'string');
  const singular = (unit: string): string =>
    unit
      .normalize('NFKC')
      .toLowerCase()
      .replace(/s?\.?$/, '');
  for (const node of figures) {
    const [digits, unit] = splitFigure(String(node.value));
    if (!unit || Number.isNaN(groupedNumber(digits))) continue;
    if (!knob.has('unit')) knob.set('unit', unit);
    const own = singular(String(knob.get('unit')));
    const factor = singular(unit) === own ? 1 : (MILLIMETRES.get(unit) ?? NaN) / (MILLIMETRES.get(own) ?? NaN);
    if (!Number.isNaN(factor)) node.value = groupedNumber(digits) * factor;
  }
}

function toHertzBandwidth(document: Document): void {
  const bandwidth = document.get('bandwidth', true);
  const center = frequency.safeParse(document.get('center')).data;
  if (!isScalar(bandwidth) || !center) return;
  const [digits, unit] = splitFigure(String(bandwidth.value));
  if (unit === '%' && groupedNumber(digits) > 0) bandwidth.value = formatHz((center * groupedNumber(digits)) / 100, 12);
}

export function normaliseTyping(document: Document): void {
  let spellings: Map<string, string> | undefined;
  respell(
    document.contents,
    '',
    () => (spellings ??= new Map([...SYNONYMS, ...[...designKeys()].map((key) => [squashed(key), key] as const)])),
  );
  if (!isMap(document.contents)) return;
  const knobs = document.get('knobs');
  for (const { value } of isMap(knobs) ? knobs.items : []) if (isMap(value)) toKnobUnit(value);
  toHertzBandwidth(document);
}

/** Bands in hertz stand for the centre and the bandwidth: their outer edges, or a notch's stopband, are then at Ω = ±1. */
export function withBandPlace(plain: Record<string, unknown>): Record<string, unknown> {
  const channels = plain.channels instanceof Object ? Object.values(plain.channels).flat() : undefined;
  const bands = plain.bands ?? channels ?? (plain.synthesis as { bands?: unknown } | null)?.bands;
  if (plain.center !== undefined || plain.bandwidth !== undefined || !Array.isArray(bands)) return plain;
  const { stopband = [] } = (plain.synthesis ?? {}) as { stopband?: unknown };
  const edges = [bands as unknown[], stopband].flat(2).map((edge) => position.safeParse(edge).data);
  if (edges.some((edge) => typeof edge === 'number')) return plain;
  const hz = edges.map((edge) => (typeof edge === 'object' ? edge.hz : NaN));
  const [lowHz, highHz] = [-largest(hz.map((each) => -each)), largest(hz)];
  // Edges that make no span are refused by name later on, so any place will do for them.
  const [center, bandwidth] = highHz > lowHz ? [Math.sqrt(lowHz * highHz), highHz - lowHz] : [1e9, 1e8];
  return { center: `${center} Hz`, bandwidth: `${bandwidth} Hz`, ...plain };
}
