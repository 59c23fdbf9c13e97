/** The numbers of a design file as people type them: quoted or not, with a unit, with either decimal mark. */
import { z } from 'zod';
import { groupedNumber } from '../../sweep/text.js';
import { FREQUENCY_UNITS, parseQuantity, TIME_UNITS, type Units } from '../../sweep/units.js';

type Typed = z.ZodType<number, number | string>;
/** What one of each unit is worth, by lower-case name. */
type Factors = ReadonlyMap<string, number>;

const factors = (table: Record<string, number>): Factors => new Map(Object.entries(table));
const NONE = factors({});
export const MILLIMETRES = factors({
  mm: 1,
  um: 1e-3,
  μm: 1e-3,
  cm: 10,
  m: 1000,
  mil: 0.0254,
  mils: 0.0254,
  in: 25.4,
  inch: 25.4,
});
const THOUSANDS = /^[1-9]\d{0,2},\d{3}$/;

/** The digits of a figure, and its unit in lower case. */
export function splitFigure(text: string): [digits: string, unit: string] {
  const [, digits = '', unit = ''] =
    /^([-+−–]?[\d.,][\d.,'’ _]{0,40}(?:[ed][-+]?\d+)?) ?(\D{0,20})$/i.exec(text.normalize('NFKC').trim()) ?? [];
  return [digits.trim().replace('–', '-'), unit.toLowerCase().replace(/\.$/, '')];
}

function typed(example: string, read: (given: number | string) => number | string): Typed {
  return z.union([z.number(), z.string()], `must be a number, such as ${example}`).transform((given, context) => {
    const value = read(given);
    if (typeof value === 'number') return value;
    context.addIssue({ code: 'custom', message: value, input: given });
    return z.NEVER;
  });
}

/** In a figure that `isLarge`, such as a Q, a comma before three digits marks thousands. */
function figure(units: Factors, example: string, isLarge = false): Typed {
  return typed(example, (given) => {
    if (typeof given === 'number') return given;
    const [digits, unit] = splitFigure(given);
    const value = groupedNumber(isLarge && THOUSANDS.test(digits) ? digits.replace(',', '') : digits);
    if (Number.isNaN(value)) return `must be a number, such as ${example}`;
    const factor = unit ? units.get(unit) : 1;
    return factor === undefined ? `has a unit that does not suit; write it like ${example}` : value * factor;
  });
}

/** A plain number below `least` is taken for one whose unit was forgotten. */
function quantity(units: Units, example: string, least = 0): Typed {
  return typed(example, (given) => {
    const [digits, unit] = splitFigure(String(given));
    const plain = typeof given === 'number' ? given : unit || THOUSANDS.test(digits) ? NaN : groupedNumber(digits);
    const value = Number.isNaN(plain) ? parseQuantity(String(given), units, example) : plain;
    if (typeof value === 'string') return value;
    return value <= 0 ? 'must be positive' : plain < least ? `has no unit; write it like ${example}` : value;
  });
}

export const decimal = figure(NONE, '0.85');
export const positive = decimal.pipe(z.number().positive());
export const large = figure(NONE, '12000', true).pipe(z.number().positive());
export const count = (least: number, most: number, tooMany?: string): Typed =>
  figure(NONE, String(Math.max(least, 4)), true).pipe(z.int().min(least).max(most, tooMany));
export const frequency = quantity(FREQUENCY_UNITS, '"3.56 GHz"', 1000);
/** A plain centre below 100 kHz is one in MHz or GHz, and lower than filters of this kind are made. */
export const centerFrequency = quantity(FREQUENCY_UNITS, '"3.56 GHz"', 1e5);
export const hertz = quantity(FREQUENCY_UNITS, '"10 kHz"');
export const seconds = quantity(TIME_UNITS, '"2 ns"').refine(
  (value) => value < 1e-2,
  'has no unit; write it like "2 ns"',
);
/** A loss is often quoted as the trace shows it, below zero. */
export const decibels = (least: number, most: number): Typed =>
  figure(factors({ db: 1, dbc: 1 }), '"20 dB"')
    .transform(Math.abs)
    .pipe(z.number().positive().min(least).max(most));
export const dbm = figure(factors({ dbm: 1 }), '"-10 dBm"');
export const ohms = figure(factors({ ω: 1, ohm: 1, ohms: 1 }), '"50 Ω"').pipe(z.number().positive());
export const percent = figure(factors({ '%': 1 }), '"2 %"').pipe(z.number().positive());
export const celsius = figure(factors({ '°c': 1, c: 1 }), '"-30 °C"').pipe(z.number().min(-273.15).max(500));
export const ppmPerDegree = figure(factors({ ppm: 1, 'ppm/°c': 1, 'ppm/k': 1 }), '-18').pipe(
  z.number().min(-1000).max(1000),
);
export const millimetres = figure(MILLIMETRES, '"1.2 mm"');
export const length = millimetres.pipe(z.number().positive());

/** A plain number is Ω; one with a unit is a frequency. */
export const position = z
  .union([z.number(), z.string()], 'must be a number in Ω, or a frequency such as "3.48 GHz"')
  .transform((given, context) => {
    const [digits, unit] = splitFigure(String(given));
    const omega = typeof given === 'number' ? given : unit ? NaN : groupedNumber(digits);
    if (Math.abs(omega) < 1e4) return omega;
    const hz = Number.isNaN(omega)
      ? parseQuantity(String(given), FREQUENCY_UNITS, '"3.48 GHz"')
      : 'is read as Ω; for a frequency, give its unit, like "3.48 GHz"';
    if (typeof hz === 'number' && hz > 0) return { hz };
    context.addIssue({ code: 'custom', message: typeof hz === 'string' ? hz : 'must be positive', input: given });
    return z.NEVER;
  });
