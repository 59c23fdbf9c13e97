/** The keys of a design file's `board`. */
import { z } from 'zod';
import { SIDES } from '../board.js';
import { decimal, length, millimetres, positive } from './design-figures.js';

export const boardSchema = z.strictObject({
  substrate: z.strictObject({
    permittivity: positive,
    height: length,
    lossTangent: decimal.pipe(z.number().min(0).max(0.1)).optional(),
  }),
  copper: millimetres.pipe(z.number().min(0).max(0.2, 'is too thick; a plain number is in mm, as in 0.035')).optional(),
  etch: millimetres.pipe(z.number().min(-0.1).max(0.1)).optional(),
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
