import { groupedNumber } from './text.js';

export type Units = ReadonlyMap<string, number>;

/** Powers of ten, by lower-case name. */
export const FREQUENCY_UNITS: Units = new Map(Object.entries({ hz: 0, khz: 3, mhz: 6, ghz: 9, thz: 12 }));
export const TIME_UNITS: Units = new Map(Object.entries({ s: 0, ms: -3, us: -6, μs: -6, ns: -9, ps: -12 }));

/** value × 10^power, without the rounding that would make 3.56 GHz differ from 3560 MHz. */
export function timesPowerOfTen(value: number, power: number): number {
  if (power === 0) return value;
  // Most are whole hertz, and no other number of so few digits rounds to the same value.
  const whole = Math.round(value * 10 ** power);
  if (power > 0 && power <= 12 && Math.abs(whole) < 1e15 && whole / 10 ** power === value) return whole;
  const [digits, exponent] = value.toExponential().split('e');
  return Number(`${digits}e${Number(exponent) + power}`);
}

/** The SI value of text such as "3.56 GHz", or the reason why it has none. */
export function parseQuantity(text: string, units: Units, example: string): number | string {
  const [, digits = '', unit = ''] =
    /^([-+−]?[\d.,'’ _]{1,40}(?:e[-+]?\d+)?) ?(\S{0,20})$/i.exec(text.normalize('NFKC').trim().replace(/\s+/g, ' ')) ??
    [];
  const value = groupedNumber(digits.trim());
  const power = units.get(unit.toLowerCase());
  if (Number.isNaN(value)) return `is not a number with a unit, such as ${example}`;
  if (power === undefined) return `${unit ? 'has an unknown unit' : 'has no unit'}; write it like ${example}`;
  // Nothing is measured at thousands of gigahertz.
  if (power < 9 && /^[1-9]\d{0,2},\d{3} ?$/.test(digits))
    return 'is ambiguous: the comma may mark decimals or thousands; use a point or neither';
  return timesPowerOfTen(value, power);
}

export function formatHz(hz: number, digits = 6): string {
  const [divisor, unit] =
    Math.abs(hz) >= 1e9
      ? [1e9, 'GHz']
      : Math.abs(hz) >= 1e6
        ? [1e6, 'MHz']
        : Math.abs(hz) >= 1e3
          ? [1e3, 'kHz']
          : [1, 'Hz'];
  return `${significant(hz / divisor, digits)} ${unit}`;
}

export function significant(value: number, digits: number): number {
  return Number(value.toPrecision(digits));
}

/** A dash stands for no value, and zero has no sign. */
export function fixed(value: number | null | undefined, digits = 2): string {
  return Number.isNaN(value ?? NaN) ? '–' : value!.toFixed(digits).replace(/^-(?=[0.]+$)/, '');
}
