/** The shape of a design file, as users write it. Meaning is checked where a Design is built from it. */
import { z } from 'zod';
import { boardSchema } from './board-schema.js';
import { versioned } from './checked-file.js';
import {
  celsius,
  centerFrequency,
  count,
  dbm,
  decibels as decibelsIn,
  decimal,
  frequency,
  hertz,
  large,
  length,
  ohms,
  percent,
  position,
  positive,
  ppmPerDegree,
  seconds,
} from './design-figures.js';
import { MAX_ORDER } from '../../circuit/wiring.js';
import { MAX_BANDS } from '../design.js';

export const DESIGN_FORMAT = 1;

const decibels = decibelsIn(0, 200);
const order = count(1, MAX_ORDER, `is above the limit of ${MAX_ORDER} poles`);
const points = count(2, 100_001);
const place = count(Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
const perBand = <T extends z.ZodType>(figure: T): z.ZodUnion<readonly [T, z.ZodArray<T>]> =>
  z.union([figure, z.array(figure)]);

const bands = z
  .array(z.tuple([position, position]))
  .min(1)
  .max(MAX_BANDS, `has more than the limit of ${MAX_BANDS} bands`);
const roots = z
  .array(z.union([position, z.tuple([decimal, decimal])]))
  .max(MAX_ORDER, `has more than the limit of ${MAX_ORDER} roots`);
const returnLoss = decibelsIn(0.1, 80);

const topology = z
  .union([
    z.enum(['folded', 'transversal', 'wheel', 'cul-de-sac']),
    z.strictObject({ triplets: z.array(order).default([]), quadruplets: z.array(order).default([]) }),
  ])
  .default('folded');

const junction = z.enum(['star', 'resonator']);

const synthesis = z.discriminatedUnion(
  'method',
  [
    z.strictObject({
      method: z.literal('transform'),
      topology,
      bands,
      prototype: z.strictObject({ order, returnLoss, zeros: z.array(decimal).max(MAX_ORDER).default([]) }),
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
    z.strictObject({
      method: z.literal('mask'),
      topology,
      mostZeros: count(0, MAX_ORDER).default(2),
      junction: junction.optional(),
    }),
    z.strictObject({
      method: z.literal('multiplexer'),
      junction: junction.optional(),
      returnLoss,
      channels: z.record(z.string(), z.strictObject({ order: perBand(order), zeros: roots.default([]), topology })),
    }),
    z.strictObject({
      method: z.literal('notch'),
      stopband: z.tuple([position, position]),
      depth: decibels,
      returnLoss,
    }),
  ],
  'must be transform, roots or equiripple, or mask, multiplexer or notch',
);

const knob = z.strictObject({
  tunes: z.union([z.string(), z.array(z.string()).min(1).max(100)]).optional(),
  value: decimal.optional(),
  unit: z
    .string()
    .trim()
    .min(1)
    .max(20)
    .transform((unit) => (/^mm\.?$/i.test(unit.normalize('NFKC')) ? 'mm' : unit))
    .optional(),
  min: decimal.optional(),
  max: decimal.optional(),
  curve: z
    .array(z.tuple([decimal, hertz]))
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
    .array(z.strictObject({ from: position, to: position, atLeast: decibels, channel: z.string().optional() }))
    .max(100)
    .default([]),
  bandEdges: z.strictObject({ drop: decibels.default(3), within: frequency }).optional(),
  resonator: frequency.optional(),
  coupling: percent.optional(),
});

const sweep = z.strictObject({
  start: frequency.optional(),
  stop: frequency.optional(),
  points: points.optional(),
  ifBandwidth: hertz.optional(),
  power: dbm.optional(),
  maxPower: dbm.optional(),
  averages: count(1, 1024).optional(),
  ports: count(1, 4).optional(),
  segments: z
    .array(z.strictObject({ start: frequency, stop: frequency, points }))
    .min(1)
    .max(100)
    .optional(),
});

export const designSchema = z.strictObject({
  $schema: z.string().optional(),
  format: z
    .preprocess((given) => (given === String(DESIGN_FORMAT) ? DESIGN_FORMAT : given), versioned(DESIGN_FORMAT))
    .default(DESIGN_FORMAT),
  name: z.union([z.string().max(200), z.number().transform(String)]).optional(),
  center: centerFrequency,
  bandwidth: frequency,
  unloadedQ: large.optional(),
  impedance: ohms.default(50),
  bands: bands.optional(),
  channels: z.record(z.string(), bands).optional(),
  couplings: z.record(z.string(), decimal).optional(),
  stray: z.array(z.string()).default([]),
  synthesis: synthesis.optional(),
  fitSpan: positive.optional(),
  guide: z
    .union([
      z.string().regex(/^\s*WR-? ?\d{1,4}\s*$/i, 'must be a name like WR-90, or {width: 22.86 mm}'),
      z.strictObject({ width: length }),
    ])
    .optional(),
  knobs: z.record(z.string(), knob).default({}),
  limits: limits.prefault({}),
  temperature: z.strictObject({ from: celsius, to: celsius, ppmPerDegree }).optional(),
  sweep: sweep.prefault({}),
  layout: z
    .strictObject({
      side: length,
      line: length,
      loops: z.array(z.tuple([place, place, z.enum(['top', 'bottom', 'left', 'right'])])).optional(),
    })
    .optional(),
  board: boardSchema.optional(),
  derived: z.array(z.enum(['couplings', 'line'])).default([]),
  manufacturing: z
    .strictObject({
      etch: length.optional(),
      dimension: length.optional(),
      shift: frequency.optional(),
      resonator: frequency.optional(),
      coupling: percent.optional(),
      screwsOut: frequency.optional(),
    })
    .prefault({}),
});

export type DesignFile = z.output<typeof designSchema>;
export type Position = z.output<typeof position>;

export function designJsonSchema(): object {
  return { title: 'gaptune design', ...z.toJSONSchema(designSchema, { io: 'input' }), required: [] };
}

let keys: ReadonlySet<string> | undefined;

/** Every key that a design can have, at any depth. */
export function designKeys(): ReadonlySet<string> {
  if (keys) return keys;
  const found = new Set<string>();
  JSON.stringify(designJsonSchema(), (name, value: object) => {
    if (name === 'properties') for (const property of Object.keys(value)) found.add(property);
    return value;
  });
  return (keys = found);
}
