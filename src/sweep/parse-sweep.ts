import { errorAt } from '../errors.js';
import { parseCitifile } from './citifile.js';
import { sweepFromColumns, type PortPair } from './columns.js';
import { parsePnaCsv } from './pna-csv.js';
import type { Sweep } from './sweep.js';
import { decodeText, linesOf } from './text.js';
import { parseTouchstone } from './touchstone.js';

export const MAX_SWEEP_BYTES = 256 * 2 ** 20;
export const SWEEP_FILE_NAME = /\.(s\d{1,2}p|ts|cti|citi|csv)$/i;

/**
 * Reads Touchstone, CITIfile or a PNA's CSV. The content tells which; `file` is for messages, and its extension gives
 * the number of ports of a Touchstone 1 file.
 */
export function parseSweep(content: Uint8Array | string, file: string, ports?: PortPair): Sweep {
  if (content.length > MAX_SWEEP_BYTES)
    throw errorAt(file, undefined, `it is larger than ${MAX_SWEEP_BYTES / 2 ** 20} MB, which is the limit`);
  const lines = linesOf(typeof content === 'string' ? content : decodeText(content));
  const opening = lines.find((line) => !/^[\s,;"]*([!#]|$)/.test(line))?.trim() ?? '';
  const isCsv =
    /^"?(BEGIN|freq|time|power)/i.test(opening) || (/\.csv$/i.test(file) && !lines.some((line) => /^\s*#/.test(line)));
  const parse = /^CITIFILE/i.test(opening) ? parseCitifile : isCsv ? parsePnaCsv : parseTouchstone;
  return sweepFromColumns(parse(lines, file, ports), file);
}
