/** The keys of a design file's `board`. */
import { z } from 'zod';
import { SIDES } from '../board.js';
import { decimal, length, millimetres, positive } from './design-figures.js';

const etch = millimetres.pipe(z.number().min(-0.1).max(0.1));

export const boardSchema = z.strictObject({
  substrate: z.strictObject({
    permittivity: positive,
    height: length,
    lossTangent: decimal.pipe(z.number().min(0).max(0.1)).optional(),
    name: z.coerce.string().trim().min(1).max(60).optional(),
  }),
  copper: millimetres.pipe(z.number().min(0).max(0.2, 'is too thick; a plain number is in mm, as in 0.035')).optional(),
  etch: etch.optional(),
  nominal: z.strictObject({ permittivity: positive, etch: etch.optional() }).optional(),
  lid: length.optional(),
  mask: z
    .strictObject({
      thickness: length.pipe(z.number().min(0.002).max(0.1, 'is too thick; a plain number is in mm, as in 0.02')),
      permittivity: decimal.pipe(z.number().min(1).max(10)).optional(),
    })
    .optional(),
  revision: decimal.pipe(z.int().min(1).max(999)).optional(),
  smallestFeature: length.optional(),
  allowance: millimetres.pipe(z.number().min(0)).optional(),
  side: length.optional(),
  line: length.optional(),
  feed: z.strictObject({ width: length.optional(), length: length.optional() }).optional(),
  loops: z
    .array(z.strictObject({ x: millimetres, y: millimetres, facing: z.enum(SIDES), gap: length.optional() }))
    .optional(),
  taps: z.tuple([millimetres, millimetres]).optional(),
});
