/** Text as people save it: UTF-8 or UTF-16, with or without a byte-order mark, or else a legacy code page. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0))
    return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0))
    return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Code pages agree on digits and keywords, so a wrong guess can spoil only comments and names.
    return new TextDecoder('windows-1252').decode(bytes);
  }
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

/** The cells of one CSV line. Quotes hide separators, and are removed. */
export function csvCells(line: string, separator: string): string[] {
  if (!line.includes('"')) return line.split(separator).map((cell) => cell.trim());
  const cells = [''];
  line.split('"').forEach((part, k) => {
    const [first, ...rest] = k % 2 ? [part] : part.split(separator);
    cells[cells.length - 1] += first;
    for (const cell of rest) cells.push(cell);
  });
  return cells.map((cell) => cell.trim());
}

/** Semicolons and tabs win over commas, which may then be decimal commas. */
export function csvSeparator(line: string): string {
  return [';', '\t'].find((separator) => line.includes(separator)) ?? ',';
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
