/** Reads the small formats other than designs: cal kits, calibrations and the parts of a recording. */
import { parse } from 'yaml';
import { z } from 'zod';
import { errorAt, messageOf } from '../../errors.js';
import { range } from '../../numeric/arrays.js';
import { decodeText, linesOf } from '../../sweep/text.js';

/** Any format from the first to `newest`. */
export function versioned(newest: number): z.ZodLiteral<number> {
  const known = range(1, newest + 1);
  return z.literal(known, `must be the number ${known.join(' or ')}; a higher one needs a newer gaptune`);
}

export function parseChecked<T>(
  content: Uint8Array | string,
  file: string,
  schema: z.ZodType<T>,
  syntax: 'json' | 'yaml',
): T {
  const text = typeof content === 'string' ? content.replace(/^\uFEFF/, '') : decodeText(content);
  let plain: unknown;
  try {
    plain = syntax === 'json' ? JSON.parse(text) : parse(linesOf(text).join('\n'), { logLevel: 'error' });
  } catch (error) {
    throw errorAt(file, undefined, `not valid ${syntax.toUpperCase()}: ${messageOf(error).split('\n')[0]}`);
  }
  const parsed = schema.safeParse(plain);
  if (parsed.success) return parsed.data;
  const { issues } = parsed.error;
  const { path, message } =
    issues.find((issue) => issue.path[0] === 'kind') ?? issues.find((issue) => issue.path[0] === 'format') ?? issues[0];
  throw errorAt(file, undefined, `${path.length > 0 ? `${path.join('.')}: ` : ''}${message}`);
}
