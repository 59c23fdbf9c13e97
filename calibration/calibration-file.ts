import { z } from 'zod';
import { errorAt, InputError } from '../src/errors.js';
import { parseChecked, versioned } from '../src/design/file/checked-file.js';
import { complex } from '../src/numeric/complex.js';
import { pathOf, TABLE_METHODS, type Calibration } from './calibration.js';
import { TERM_NAMES, type ErrorTerms } from './error-terms.js';

const CALIBRATION_FORMAT = 1;
export const MAX_CALIBRATION_BYTES = 128 * 2 ** 20;

const pair = z.tuple([z.number(), z.number()]);
const path = z.record(z.enum(TERM_NAMES), z.array(pair));
const schema = z
  .object({
    kind: z.literal('gaptune calibration', 'this is not a calibration file'),
    format: versioned(CALIBRATION_FORMAT),
  })
  .and(
    z.discriminatedUnion('method', [
      z.object({ method: z.literal('extension'), delaySeconds: pair, lossDb: pair }),
      z.object({
        method: z.enum(TABLE_METHODS),
        analyzerCorrected: z.boolean().optional(),
        frequencyHz: z.array(z.number().nonnegative()).min(2),
        forward: path,
        reverse: path,
      }),
    ]),
  );

export function formatCalibration(calibration: Calibration): string {
  const heading = { kind: 'gaptune calibration', format: CALIBRATION_FORMAT };
  if (calibration.method === 'extension') return `${JSON.stringify({ ...heading, ...calibration })}\n`;
  const { terms, frequencyHz, ...rest } = calibration;
  const columns = (way: keyof ErrorTerms): object =>
    Object.fromEntries(
      TERM_NAMES.map((name) => [name, terms.map((point) => [point[way][name].re, point[way][name].im])]),
    );
  const text = JSON.stringify({
    ...heading,
    ...rest,
    frequencyHz: [...frequencyHz],
    forward: columns('forward'),
    reverse: columns('reverse'),
  });
  if (text.includes('null'))
    throw new InputError(
      'these measurements give no finite error terms; check that each is of the standard that it is named for',
    );
  return `${text}\n`;
}

export function parseCalibration(content: Uint8Array | string, file: string): Calibration {
  const data = parseChecked(content, file, schema, 'json');
  if (data.method === 'extension') return { method: data.method, delaySeconds: data.delaySeconds, lossDb: data.lossDb };
  const { method, frequencyHz, analyzerCorrected } = data;
  if (frequencyHz.some((hz, k) => hz <= frequencyHz[k - 1])) throw errorAt(file, undefined, 'frequencyHz: must ascend');
  for (const way of ['forward', 'reverse'] as const) {
    const short = TERM_NAMES.find((name) => data[way][name].length !== frequencyHz.length);
    if (short)
      throw errorAt(
        file,
        undefined,
        `${way}.${short}: needs a value for each of the ${frequencyHz.length} frequencies`,
      );
  }
  const terms = frequencyHz.map((_, k) => ({
    forward: pathOf((name) => complex(...data.forward[name][k])),
    reverse: pathOf((name) => complex(...data.reverse[name][k])),
  }));
  return { method, analyzerCorrected, frequencyHz: Float64Array.from(frequencyHz), terms };
}
