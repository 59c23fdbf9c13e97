/** Calibration standards as their makers define them: a termination behind a lossy offset line. */
import { InputError, quoted } from '../src/errors.js';
import { interpolate } from '../src/numeric/arrays.js';
import { add, complex, div, mul, ONE, polar, sub, type Complex } from '../src/numeric/complex.js';
import { perParameter, type Sweep, type TwoPort } from '../src/sweep/sweep.js';
import { formatHz } from '../src/sweep/units.js';

export const SYSTEM_OHM = 50;

export interface Offset {
  readonly delayPs: number;
  readonly lossGohmPerS: number;
  readonly z0Ohm: number;
  /** The whole standard as it was measured, in the place of its model. */
  readonly data?: { readonly name: string; readonly sweep: Sweep };
}

/** `c` and `l` are polynomials in frequency, in the units of Keysight's tables. */
export interface Kit {
  readonly name: string;
  readonly open: Offset & { readonly c: readonly number[] };
  readonly short: Offset & { readonly l: readonly number[] };
  /** Its inductance is in series with its resistance, and its capacitance across both. */
  readonly load: Offset & { readonly ohm: number; readonly l: readonly number[]; readonly c: readonly number[] };
  readonly thru: Offset;
}

export const REFLECTS = ['open', 'short', 'load'] as const;
export type Reflect = (typeof REFLECTS)[number];

const FLUSH: Offset = { delayPs: 0, lossGohmPerS: 0, z0Ohm: SYSTEM_OHM };
export const IDEAL_KIT: Kit = {
  name: 'ideal',
  open: { ...FLUSH, c: [] },
  short: { ...FLUSH, l: [] },
  load: { ...FLUSH, ohm: SYSTEM_OHM, l: [], c: [] },
  thru: FLUSH,
};

function measuredAt({ name, sweep: { frequencyHz, s } }: NonNullable<Offset['data']>, hz: number): TwoPort {
  if (frequencyHz.length < 2 || hz < frequencyHz[0] || hz > frequencyHz.at(-1)!)
    throw new InputError(`the kit’s file ${quoted(name)} does not cover ${formatHz(hz)}`);
  return perParameter((each) =>
    complex(interpolate(frequencyHz, s[each].re, hz), interpolate(frequencyHz, s[each].im, hz)),
  );
}

const reflectionOf = (ohm: Complex): Complex => div(sub(ohm, complex(SYSTEM_OHM)), add(ohm, complex(SYSTEM_OHM)));

export function offsetLine({ delayPs, lossGohmPerS, z0Ohm, data }: Offset, hz: number): TwoPort {
  if (data) return measuredAt(data, hz);
  const lossOhmPerS = lossGohmPerS * 1e9 * Math.sqrt(hz / 1e9);
  const nepers = (lossOhmPerS * delayPs * 1e-12) / (2 * z0Ohm);
  const skinOhm = lossOhmPerS / (4 * Math.PI * hz) || 0;
  const step = reflectionOf(complex(z0Ohm + skinOhm, -skinOhm));
  const pass = polar(Math.exp(-nepers), -2 * Math.PI * hz * delayPs * 1e-12 - nepers);
  const [step2, pass2] = [mul(step, step), mul(pass, pass)];
  const echo = sub(ONE, mul(step2, pass2));
  const [S11, S21] = [div(mul(step, sub(ONE, pass2)), echo), div(mul(pass, sub(ONE, step2)), echo)];
  return { S11, S21, S12: S21, S22: S11 };
}

export function standardReflection(kit: Kit, standard: Reflect, hz: number): Complex {
  const { data } = kit[standard];
  if (data) return measuredAt(data, hz).S11;
  const evaluate = (coefficients: readonly number[], unit: number): number =>
    coefficients.reduce((total, value, k) => total + value * unit * (k ? 1e-3 * (hz / 1e9) ** k : 1), 0);
  const omega = 2 * Math.PI * hz;
  const end = {
    open: (): Complex => polar(1, -2 * Math.atan(omega * evaluate(kit.open.c, 1e-15) * SYSTEM_OHM)),
    short: (): Complex => reflectionOf(complex(0, omega * evaluate(kit.short.l, 1e-12))),
    load(): Complex {
      const series = complex(kit.load.ohm, omega * evaluate(kit.load.l, 1e-12));
      return reflectionOf(div(series, add(ONE, mul(series, complex(0, omega * evaluate(kit.load.c, 1e-15))))));
    },
  }[standard]();
  const { S11, S21 } = offsetLine(kit[standard], hz);
  return add(S11, div(mul(mul(S21, S21), end), sub(ONE, mul(S11, end))));
}
