/** The shape of a design file, as users write it. Meaning is checked where a Design is built from it. */
import { z } from 'zod';
import { FREQUENCY_UNITS, parseQuantity, TIME_UNITS, type Units } from '../sweep/units.js';
import { parseDecimal } from '../sweep/text.js';
import { versioned } from './checked-file.js';
import { MAX_BANDS, MAX_ORDER } from './design.js';

export const DESIGN_FORMAT = 1;

function quantity(units: Units, example: string, least = 0): z.ZodType<number, number | string> {
  return z
    .union([z.number(), z.string()], `must be a number or text such as ${example}`)
    .transform((given, context) => {
      const value = typeof given === 'string' ? parseQuantity(given, units, example) : given;
      if (typeof value === 'number' && value > 0 && (typeof given === 'string' || value >= least)) return value;
      const cause =
        typeof value === 'string' ? value : value > 0 ? `has no unit; write it like ${example}` : 'must be positive';
      context.addIssue({ code: 'custom', message: `${JSON.stringify(given)} ${cause}` });
      return z.NEVER;
    });
}

/** A plain number below 1000 is taken for a forgotten unit, not for hertz. */
const frequency = quantity(FREQUENCY_UNITS, '"3.56 GHz"', 1000);
const hertz = quantity(FREQUENCY_UNITS, '"10 kHz"');
const seconds = quantity(TIME_UNITS, '"2 ns"').refine((value) => value < 1e-2, 'has no unit; write it like "2 ns"');
const positive = z.number().positive();
const decibels = positive.max(200);
const order = z.int().min(1).max(MAX_ORDER, `is above the limit of ${MAX_ORDER} poles`);
const points = z.int().min(2).max(100_001);
const perBand = <T extends z.ZodType>(figure: T): z.ZodUnion<readonly [T, z.ZodArray<T>]> =>
  z.union([figure, z.array(figure)]);

/** A plain number is Ω; text is a frequency with its unit. */
const position = z.union([
  z.number().refine((omega) => Math.abs(omega) < 1e4, 'is read as Ω; for a frequency, give its unit, like "3.48 GHz"'),
  z.string().transform((text, context) => {
    const hz = parseQuantity(text, FREQUENCY_UNITS, '"3.48 GHz"');
    if (typeof hz === 'number' && hz > 0) return { hz };
    context.addIssue({
      code: 'custom',
      message: `${JSON.stringify(text)} ${typeof hz === 'string' ? hz : 'must be positive'}`,
    });
    return z.NEVER;
  }),
]);
const bands = z
  .array(z.tuple([position, position]))
  .min(1)
  .max(MAX_BANDS, `has more than the limit of ${MAX_BANDS} bands`);
const roots = z
  .array(z.union([position, z.tuple([z.number(), z.number()])]))
  .max(MAX_ORDER, `has more than the limit of ${MAX_ORDER} roots`);
const returnLoss = z.number().min(0.1).max(80);

/** Text is allowed so that a decimal comma, which YAML reads as text, is understood. */
const decimal = z.union([
  z.number(),
  z
    .string()
    .refine((text) => Number.isFinite(parseDecimal(text)), 'must be a number')
    .transform(parseDecimal),
]);

const topology = z
  .union([
    z.enum(['folded', 'transversal', 'wheel']),
    z.strictObject({ triplets: z.array(order).default([]), quadruplets: z.array(order).default([]) }),
  ])
  .default('folded');

const synthesis = z.discriminatedUnion(
  'method',
  [
    z.strictObject({
      method: z.literal('transform'),
      topology,
      bands,
      prototype: z.strictObject({ order, returnLoss, zeros: z.array(z.number()).max(MAX_ORDER).default([]) }),
    }),
    z.strictObject({
      method: z.literal('roots'),
      topology,
      reflectionZeros: roots.min(1),
      zeros: roots.default([]),
      returnLoss,
    }),
    z.strictObject({
      method: z.literal('equiripple'),
      topology,
      bands,
      orders: z.array(order),
      returnLoss,
      zeros: roots.default([]),
      equalize: z.boolean().default(false),
    }),
  ],
  'must be transform, roots or equiripple',
);

const knob = z.strictObject({
  tunes: z.string(),
  value: decimal,
  unit: z
    .string()
    .trim()
    .min(1)
    .max(20)
    .transform((unit) => (/^mm\.?$/i.test(unit.normalize('NFKC')) ? 'mm' : unit)),
  min: decimal.optional(),
  max: decimal.optional(),
  curve: z
    .array(z.tuple([z.number(), hertz]))
    .min(2)
    .max(1000)
    .optional(),
  step: positive.optional(),
  probe: positive.optional(),
  cost: positive.optional(),
  moves: z.enum(['both', 'increase', 'decrease', 'next-board']).default('both'),
});

const limits = z.strictObject({
  returnLoss: perBand(decibels).optional(),
  insertionLoss: perBand(decibels).optional(),
  ripple: perBand(decibels).optional(),
  groupDelayVariation: perBand(seconds).optional(),
  isolation: perBand(decibels).optional(),
  rejection: z
    .array(z.strictObject({ from: position, to: position, atLeast: decibels }))
    .max(100)
    .default([]),
  bandEdges: z.strictObject({ drop: decibels.default(3), within: frequency }).optional(),
  resonator: frequency.optional(),
  coupling: positive.optional(),
});

const sweep = z.strictObject({
  start: frequency.optional(),
  stop: frequency.optional(),
  points: points.optional(),
  ifBandwidth: hertz.optional(),
  power: z.number().optional(),
  maxPower: z.number().optional(),
  averages: z.int().min(1).max(1024).optional(),
  segments: z
    .array(z.strictObject({ start: frequency, stop: frequency, points }))
    .min(1)
    .max(100)
    .optional(),
});

export const designSchema = z.strictObject({
  $schema: z.string().optional(),
  format: versioned(DESIGN_FORMAT).default(DESIGN_FORMAT),
  name: z.union([z.string().max(200), z.number().transform(String)]).optional(),
  center: frequency,
  bandwidth: frequency,
  unloadedQ: decimal.pipe(positive).optional(),
  impedance: positive.default(50),
  bands: bands.optional(),
  couplings: z.record(z.string(), decimal).optional(),
  stray: z.array(z.string()).default([]),
  synthesis: synthesis.optional(),
  fitSpan: decimal.pipe(positive).optional(),
  knobs: z.record(z.string(), knob).default({}),
  limits: limits.prefault({}),
  sweep: sweep.prefault({}),
  layout: z
    .strictObject({
      side: positive,
      line: positive,
      loops: z.array(z.tuple([z.int(), z.int(), z.enum(['top', 'bottom', 'left', 'right'])])).optional(),
    })
    .optional(),
  manufacturing: z
    .strictObject({
      etch: positive.optional(),
      dimension: positive.optional(),
      shift: frequency.optional(),
      resonator: frequency.optional(),
      coupling: positive.optional(),
    })
    .prefault({}),
});

export type DesignFile = z.output<typeof designSchema>;
export type Position = z.output<typeof position>;

export function designJsonSchema(): object {
  return { title: 'gaptune design', ...z.toJSONSchema(designSchema, { io: 'input' }) };
}
