/** Kit files, in the units of each maker's tables. */
import { z } from 'zod';
import { parseChecked, versioned } from '../src/design/file/checked-file.js';
import { errorAt, InputError, quoted } from '../src/errors.js';
import { has, PARAMETERS, type Sweep } from '../src/sweep/sweep.js';
import { SYSTEM_OHM, type Kit, type Offset } from './kit.js';

const KIT_FORMAT = 1;
const MM_PER_PS = 0.299792458;
const DB_PER_NEPER = 20 / Math.LN10;

/** Keysight gives a delay and a loss in GΩ/s. R&S and Anritsu give a length in air, and R&S a loss in dB at 1 GHz. */
const offset = {
  delayPs: z.number().min(-1e4).max(1e4).default(0),
  lengthMm: z.number().min(-3e3).max(3e3).default(0),
  lossGohmPerS: z.number().min(0).max(1000).default(0),
  lossDb: z.number().min(0).max(10).default(0),
  z0Ohm: z.number().positive().default(SYSTEM_OHM),
  file: z.string().min(1).optional(),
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

/** Whether it has a key that its other keys would override. */
function conflictIn({
  file,
  z0Ohm,
  ohm = SYSTEM_OHM,
  ...own
}: z.output<z.ZodObject<typeof offset>> & { ohm?: number }): string | null {
  const isSet = (value: unknown): boolean => (Array.isArray(value) ? value.length > 0 : value !== 0);
  if (file && (z0Ohm !== SYSTEM_OHM || ohm !== SYSTEM_OHM || Object.values(own).some(isSet)))
    return 'a standard that is given as a file takes no other key';
  if (own.delayPs && own.lengthMm) return 'give delayPs or lengthMm, not both';
  if (own.lossDb && own.lossGohmPerS) return 'give lossGohmPerS or lossDb, not both';
  return own.lossDb && !(own.delayPs + own.lengthMm > 0) ? 'lossDb needs a length' : null;
}

const sound = (standard: Parameters<typeof conflictIn>[0], context: z.RefinementCtx): void => {
  const message = conflictIn(standard);
  if (message) context.addIssue({ code: 'custom', message });
};

const schema = z.strictObject({
  format: versioned(KIT_FORMAT).default(KIT_FORMAT),
  name: z.string().default('ideal'),
  units: z.enum(['keysight', 'anritsu', 'rohde-schwarz']).default('keysight'),
  open: z
    .strictObject({ ...offset, c })
    .superRefine(sound)
    .prefault({}),
  short: z
    .strictObject({ ...offset, l })
    .superRefine(sound)
    .prefault({}),
  load: z
    .strictObject({ ...offset, ohm: z.number().positive().default(SYSTEM_OHM), l, c })
    .superRefine(sound)
    .prefault({}),
  thru: z.strictObject(offset).superRefine(sound).prefault({}),
});

function noFiles(name: string): never {
  throw new InputError(`the kit needs its file ${quoted(name)} too`);
}

/** `sweepOf` reads a file that the kit names. */
export function parseKit(content: Uint8Array | string, file: string, sweepOf: (name: string) => Sweep = noFiles): Kit {
  const { name, units, open, short, load, thru } = parseChecked(content, file, schema, 'yaml');
  const dataOf = (own: string, isThru: boolean): Offset['data'] => {
    const sweep = sweepOf(own);
    // A perfect load or a matched thru reads as zeros, which count as missing.
    if (isThru && PARAMETERS.some((each) => each[1] !== each[2] && !has(sweep, each)))
      throw errorAt(file, undefined, `the thru’s file ${quoted(own)} has to have two ports`);
    return { name: own, sweep };
  };
  /** A reflection passes its offset twice, and R&S count the loss of both passes. */
  const offsetOf = (own: typeof thru, passes: 1 | 2): Offset => {
    const delayPs = own.delayPs + own.lengthMm / MM_PER_PS;
    const nepers = own.lossDb / DB_PER_NEPER / passes;
    return {
      delayPs,
      z0Ohm: own.z0Ohm,
      lossGohmPerS: nepers > 0 ? (2e3 * own.z0Ohm * nepers) / delayPs : own.lossGohmPerS,
      data: own.file === undefined ? undefined : dataOf(own.file, passes === 1),
    };
  };
  // R&S give all but the first for each GHz, which is a thousand times the others' unit.
  const scaled = (list: number[]): number[] =>
    list.map((value, k) => (k > 0 && units === 'rohde-schwarz' ? 1e3 * value : value));
  return {
    name,
    open: { ...offsetOf(open, 2), c: scaled(open.c) },
    short: { ...offsetOf(short, 2), l: scaled(short.l) },
    load: { ...offsetOf(load, 2), ohm: load.ohm, l: scaled(load.l), c: scaled(load.c) },
    thru: offsetOf(thru, 1),
  };
}
