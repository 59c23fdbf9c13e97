/** Calibration standards as their makers define them: a termination behind a lossy offset line. */
import { z } from 'zod';
import { parseChecked, versioned } from '../src/design/file/checked-file.js';
import { add, complex, div, mul, ONE, polar, sub, type Complex } from '../src/numeric/complex.js';
import type { TwoPort } from '../src/sweep/sweep.js';

const KIT_FORMAT = 1;
const SYSTEM_OHM = 50;

/** The units are those of the makers' tables. */
const offset = {
  delayPs: z.number().min(-1e4).max(1e4).default(0),
  lossGohmPerS: z.number().min(0).max(1000).default(0),
  z0Ohm: z.number().positive().default(SYSTEM_OHM),
};
const polynomial = (scale: string): z.ZodDefault<z.ZodArray<z.ZodNumber>> =>
  z
    .array(
      z
        .number()
        .refine((value) => value === 0 || Math.abs(value) > 1e-9, `is in the units of the makers’ tables: ${scale}`),
    )
    .max(4)
    .default([]);
const c = polynomial('1e-15 F, 1e-27 F/Hz, 1e-36 F/Hz², 1e-45 F/Hz³');
const l = polynomial('1e-12 H, 1e-24 H/Hz, 1e-33 H/Hz², 1e-42 H/Hz³');
const schema = z.strictObject({
  format: versioned(KIT_FORMAT).default(KIT_FORMAT),
  name: z.string().default('ideal'),
  open: z.strictObject({ ...offset, c }).prefault({}),
  short: z.strictObject({ ...offset, l }).prefault({}),
  /** Its inductance is in series with its resistance, and its capacitance across both. */
  load: z.strictObject({ ...offset, ohm: z.number().positive().default(SYSTEM_OHM), l, c }).prefault({}),
  thru: z.strictObject(offset).prefault({}),
});

export type Kit = z.output<typeof schema>;
export const REFLECTS = ['open', 'short', 'load'] as const;
export type Reflect = (typeof REFLECTS)[number];

export const IDEAL_KIT: Kit = schema.parse({});

export function parseKit(content: Uint8Array | string, file: string): Kit {
  return parseChecked(content, file, schema, 'yaml');
}

const reflectionOf = (ohm: Complex): Complex => div(sub(ohm, complex(SYSTEM_OHM)), add(ohm, complex(SYSTEM_OHM)));

export function offsetLine({ delayPs, lossGohmPerS, z0Ohm }: Kit['thru'], hz: number): TwoPort {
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
