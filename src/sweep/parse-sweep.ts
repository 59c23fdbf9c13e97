import { errorAt, inPlace } from '../errors.js';
import { parseCitifile } from './citifile.js';
import { ManyPortsError, sweepFromColumns, type PortChoice, type PortPair } from './columns.js';
import { joined } from './many-ports.js';
import type { Sweep } from './sweep.js';
import { parseTable } from './table.js';
import { eachLine } from './text.js';
import { parseTouchstone } from './touchstone.js';

export const MAX_SWEEP_BYTES = 256 * 2 ** 20;
export const SWEEP_FILE_NAME = /\.(s\d{1,2}p|ts|cti|citi|csv|tsv|tab)$/i;

/** A parameter's name has one digit for each port. */
const MOST_NAMED_PORTS = 9;

const OPTION_LINE = /^#\s*(?:(?:[kmgt]?hz|[syzgh]|ri|ma|db)(?:\s+|$))+(?:$|r\b|r\d)|^#\s*r\s*\d|^\[version\]/i;
/** The kind of a file shows within this many lines that are not comments. */
const TELLING_LINES = 100;

function parserFor(lines: Iterable<string>, file: string): typeof parseTable {
  const head: string[] = [];
  for (const line of lines) {
    const text = line.length > 0 ? line.replace(/!.*/s, '').trim().slice(0, 200) : '';
    if (text !== '' && /[^\s,;"]/.test(text) && (head.push(text) >= TELLING_LINES || /^[-+.\d]/.test(text))) break;
  }
  if (/^CITIFILE/i.test(head.find((text) => text[0] !== '#') ?? '')) return parseCitifile;
  if (head.some((text) => OPTION_LINE.test(text))) return parseTouchstone;
  const isHeaded = head.some((text) => /^"?BEGIN|freq|stimulus|^"?(time|power)|\bS\d\d/i.test(text));
  const isNamed = /\.(s\d{1,2}p|ts)$/i.test(file) || (head[0]?.[0] === '#' && /^[-+.\d]/.test(head[1] ?? ''));
  return isNamed && !isHeaded ? parseTouchstone : parseTable;
}

/**
 * Reads Touchstone, CITIfile or a table. The content tells which; `file` is for messages, and its extension gives
 * the number of ports of a Touchstone 1 file.
 */
export function parseSweep(content: Uint8Array | string, file: string, ports?: PortChoice): Sweep {
  if (content.length > MAX_SWEEP_BYTES)
    throw errorAt(file, undefined, `it is larger than ${MAX_SWEEP_BYTES / 2 ** 20} MB, which is the limit`);
  const parse = parserFor(eachLine(content, file), file);
  const read = (pair?: PortPair): Sweep => sweepFromColumns(parse(eachLine(content, file), file, pair), file);
  if (ports !== 'all') return read(ports);
  try {
    return read();
  } catch (error) {
    if (!(error instanceof ManyPortsError)) throw error;
    const all = error.ports.slice(0, MOST_NAMED_PORTS);
    const pairs = all.flatMap((second, to) =>
      all.slice(0, to).map((first, from) => ({ sweep: read([first, second]), ports: [from, to] as const })),
    );
    return inPlace(file, () => joined(pairs));
  }
}
