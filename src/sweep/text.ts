import { InputError } from '../errors.js';

function utf16Of([first, second]: Uint8Array): string | null {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second > 0) ? 'utf-16be' : null;
}

function decodeBytewise(bytes: Uint8Array): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Code pages agree on digits and keywords, so a wrong guess can spoil only comments and names.
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

/** Text as people save it: UTF-8 or UTF-16, with or without a byte-order mark, or else a legacy code page. */
export function decodeText(bytes: Uint8Array): string {
  const utf16 = utf16Of(bytes);
  return utf16 ? new TextDecoder(utf16).decode(bytes) : decodeBytewise(bytes);
}

const CHUNK_BYTES = 2 ** 18;
/** No table has a row this long. */
const LONGEST_LINE = 2 ** 20;

function* chunksOf(content: Uint8Array | string): Generator<string> {
  const utf16 = typeof content !== 'string' && utf16Of(content);
  const decoder = utf16 ? new TextDecoder(utf16) : null;
  for (let from = 0, to = 0; from < content.length; from = to) {
    to = Math.min(content.length, from + CHUNK_BYTES);
    if (typeof content === 'string') yield content.slice(from + Number(from === 0 && content[0] === '\uFEFF'), to);
    else if (decoder) yield decoder.decode(content.subarray(from, to), { stream: to < content.length });
    else {
      // A chunk does not end within a character of UTF-8.
      for (let more = 0; more < 3 && content[to] >> 6 === 2; more++) to++;
      yield decodeBytewise(content.subarray(from, to));
    }
  }
}

/** The lines of a large file, a chunk at a time, so that its text is never whole in memory. */
export function* eachLine(content: Uint8Array | string, file: string): Generator<string> {
  let rest = '';
  for (const chunk of chunksOf(content)) {
    const text = rest + chunk;
    const held = Number(text.endsWith('\r'));
    const lines = text.slice(0, text.length - held).split(text.includes('\r') ? /\r\n?|\n/ : '\n');
    rest = lines.pop()! + (held ? '\r' : '');
    if (rest.length > LONGEST_LINE) throw new InputError(`${file}: a line is longer than 1 MB; is this a sweep?`);
    for (const line of lines) yield line.includes('\x1a') && line.replace('\x1a', '').trim() === '' ? '' : line;
  }
  yield* linesOf(rest);
}

/** Splits at any kind of line end, and drops the Ctrl-Z that DOS programs leave at the end of a file. */
export function linesOf(text: string): string[] {
  const end = text.lastIndexOf('\x1a');
  return (end >= 0 && text.slice(end + 1).trim() === '' ? text.slice(0, end) : text).split(/\r\n?|\n/);
}

/** A decimal number, also with a decimal comma, a Fortran exponent or a typographic minus. NaN for anything else. */
export function parseDecimal(word: string): number {
  const plain = Number(word);
  // Number() also takes "", "Infinity" and 0x, 0b and 0o forms.
  const prefixed = word.charCodeAt(0) === 48 && word.charCodeAt(1) > 57 && (word.charCodeAt(1) | 32) !== 101;
  if (Number.isFinite(plain) && word !== '' && !prefixed) return plain;
  const mended = word.replace(',', '.').replaceAll('−', '-').replace(/d/i, 'e');
  return /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(mended) && Number.isFinite(Number(mended))
    ? Number(mended)
    : NaN;
}

const GROUPED = /^[-+−]?[1-9]\d{0,2}(?:([,.'’ \u00a0\u202f_])\d{3})(?:\1\d{3})*(?:([.,])\d*)?$/;

/**
 * A number as a spreadsheet shows it or a person types it, with its thousands in groups. One comma or point before three
 * digits is taken for the decimal mark. NaN for anything else.
 */
export function groupedNumber(text: string): number {
  const plain = parseDecimal(text);
  if (!Number.isNaN(plain)) return plain;
  const [, group, mark] = GROUPED.exec(text) ?? [];
  return group && group !== mark ? parseDecimal(text.replaceAll(group, '')) : NaN;
}

/** One CSV line. Text that a spreadsheet would run as a formula gets a leading apostrophe. */
export function csvLine(cells: readonly (string | number | null)[]): string {
  const cellText = (cell: string | number | null): string => {
    if (typeof cell !== 'string') return String(cell ?? '');
    const inert = /^(\s*[=+\-@]|[\t\r])/.test(cell) ? `'${cell}` : cell;
    return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
  };
  return `${cells.map(cellText).join(',')}\r\n`;
}
