/** A file of JSON lines that only grows. Each line carries a checksum, so a torn or damaged one is known as such. */
import { open, type FileHandle } from 'node:fs/promises';
import { crc32 } from 'node:zlib';

const checksum = (text: string): string => crc32(text).toString(16).padStart(8, '0');
/** The length of `{"crc":"01234567","entry":`. */
const PREFIX = 26;

export function parseJournal(text: string): { entries: unknown[]; damagedLines: number[] } {
  const entries: unknown[] = [];
  const damagedLines: number[] = [];
  text.split('\n').forEach((raw, k) => {
    const line = raw.trim();
    const body = line.slice(PREFIX, -1);
    if (body && line.slice(8, 16) === checksum(body)) entries.push(JSON.parse(body));
    else if (line) damagedLines.push(k + 1);
  });
  return { entries, damagedLines };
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
    const body = JSON.stringify(entry);
    const lead = this.midLine ? '\n' : '';
    this.midLine = true;
    await this.file.appendFile(`${lead}{"crc":"${checksum(body)}","entry":${body}}\n`);
    this.midLine = false;
    await this.file.datasync();
  }
}
