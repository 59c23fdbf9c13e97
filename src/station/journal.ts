/** A file of JSON lines that only grows. Each line carries a checksum, so a torn or damaged one is known as such. */
import { closeSync, openSync, readSync } from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import { crc32 } from 'node:zlib';

const checksum = (text: string): string => crc32(text).toString(16).padStart(8, '0');
/** The length of `{"crc":"01234567","entry":`. */
const PREFIX = 26;

const CHUNK_BYTES = 2 ** 19;

/** Where an entry's JSON lies in the file. */
export interface Place {
  readonly offset: number;
  readonly length: number;
}

/**
 * Reads a journal once, a chunk at a time, and gives the numbers of its damaged lines. `use` gets each sound entry's
 * bytes as Latin-1 text, which is quick to search, and `entryOf` makes the entry of that.
 */
export function scanJournal(path: string, use: (text: string, offset: number) => void): number[] {
  const damagedLines: number[] = [];
  const file = openSync(path, 'r');
  try {
    let buffer = Buffer.allocUnsafe(CHUNK_BYTES);
    for (let offset = 0, line = 1, isLast = false; !isLast;) {
      const size = readSync(file, buffer, 0, buffer.length, offset);
      const text = buffer.toString('latin1', 0, size);
      isLast = size < buffer.length;
      const whole = isLast ? size : text.lastIndexOf('\n') + 1;
      for (let from = 0; from < whole; line++) {
        const end = text.indexOf('\n', from) < 0 ? size : text.indexOf('\n', from);
        const [start, stop] = [text.indexOf('{', from), text.lastIndexOf('}', end)];
        const isSound =
          start >= 0 &&
          start + PREFIX < stop &&
          parseInt(text.slice(start + 8, start + 16), 16) === crc32(buffer.subarray(start + PREFIX, stop));
        if (isSound) use(text.slice(start + PREFIX, stop), offset + start + PREFIX);
        else if (text.slice(from, end).trim()) damagedLines.push(line);
        from = end + 1;
      }
      offset += whole;
      if (whole === 0) buffer = Buffer.allocUnsafe(2 * buffer.length);
    }
  } finally {
    closeSync(file);
  }
  return damagedLines;
}

export const entryOf = (text: string): unknown => JSON.parse(Buffer.from(text, 'latin1').toString());

export function entryAt(path: string, { offset, length }: Place): unknown {
  const file = openSync(path, 'r');
  try {
    const bytes = Buffer.alloc(length);
    readSync(file, bytes, 0, length, offset);
    return JSON.parse(bytes.toString());
  } finally {
    closeSync(file);
  }
}

export function journalLine(entry: object): string {
  const body = JSON.stringify(entry);
  return `{"crc":"${checksum(body)}","entry":${body}}\n`;
}

export class JournalWriter {
  /** A line that was left without its end is closed first, so that it cannot spoil the next. */
  private constructor(
    readonly file: FileHandle,
    private midLine: boolean,
  ) {}

  static async open(path: string): Promise<JournalWriter> {
    const file = await open(path, 'a+');
    const { size } = await file.stat();
    return new JournalWriter(file, size > 0 && (await file.read(Buffer.alloc(1), 0, 1, size - 1)).buffer[0] !== 10);
  }

  /** Resolves once the entry is on the disk. */
  async append(entry: object): Promise<void> {
    const lead = this.midLine ? '\n' : '';
    this.midLine = true;
    await this.file.appendFile(lead + journalLine(entry));
    this.midLine = false;
    await this.file.datasync();
  }
}
