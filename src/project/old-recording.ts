/** Reads the files of a recording of format 1 or 2, for the migration. docs/formats.md describes them. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { z } from 'zod';
import { errorAt } from '../errors.js';
import { parseChecked, versioned } from '../design/file/checked-file.js';
import type { Conditions } from '../sweep/capture.js';
import { parseSweep } from '../sweep/parse-sweep.js';
import type { Sweep } from '../sweep/sweep.js';
import type { Change } from '../tuning/changes.js';
import { conditionsIn } from './capture-text.js';
import { designFileOf, type DesignFile } from './design-file.js';
import { onFile, readBytes } from './files.js';

const MANIFEST = 'recording.json';
export const JOURNAL = 'journal.jsonl';
const MOST_BYTES = 480 * 2 ** 20;
/** What begins each line of the journal, before its checksum and its entry. */
const MARK = '{"crc":"';
const ENTRY_AT = '{"crc":"01234567","entry":'.length;

export const isOldRecording = (folder: string): boolean => existsSync(join(folder, MANIFEST));

const manifestSchema = z.object({
  kind: z.literal('gaptune recording', 'this is not a recording'),
  format: versioned(2),
  name: z.string(),
  design: z.string(),
  target: z.array(z.array(z.number())),
  entries: z.array(z.tuple([z.int(), z.int()])),
  designed: z.int(),
});

export interface OldSweep {
  readonly type: 'sweep';
  readonly number: number;
  readonly conditions: Conditions;
  readonly applied: readonly Change[];
  readonly values: readonly number[] | null;
  readonly pass: boolean;
  /** The sweep whose JSON file has the knowledge that held after this one. */
  readonly knowledge: number;
}

/** `simulated` says which unit is meant. Format 1 lacks it, and means the latest. */
export type OldEntry = { readonly time?: string; readonly simulated?: boolean } & (
  | OldSweep
  | { readonly type: 'note'; readonly text: string }
  /** `isNew` starts the next unit. Without it, the present one is named. */
  | { readonly type: 'unit'; readonly serial: string; readonly isNew: boolean }
  | { readonly type: 'lost sweep' }
);

export interface OldLine {
  /** Where it begins in the journal, in bytes and in lines. */
  readonly offset: number;
  readonly line: number;
  readonly entries: readonly OldEntry[];
  readonly isDamaged: boolean;
}

/** The most that a damaged line can have meant, going by the words that are left in it. */
function feared(text: string): OldEntry[] {
  // A line that was torn as it was written had not been called saved.
  if (!text.endsWith('}') && text.length > ENTRY_AT) return [];
  const has = (...words: string[]): boolean => words.some((word) => text.includes(word));
  const simulated = has('"simulated":true') ? true : has('"simulated":false') ? false : undefined;
  const [sweep, unit] = [
    { type: 'lost sweep', simulated },
    { type: 'unit', serial: '', isNew: true, simulated },
  ] as const;
  if (has('"type":"sweep"', '"conditions":')) return [sweep];
  if (has('"type":"unit"', '"isNew":')) return has('"isNew":false') ? [] : [unit];
  return has('"type":"note"', '"text":') ? [] : [sweep, unit];
}

export class OldRecording {
  readonly designFile: DesignFile;

  constructor(readonly folder: string) {
    const path = join(folder, MANIFEST);
    const manifest = parseChecked(readBytes(path, MOST_BYTES), path, manifestSchema, 'json');
    const { name, target, entries, designed } = manifest;
    const { design, source } = designFileOf(manifest.design, path);
    const isSquare = target.length === design.target.length && target.every((row) => row.length === target.length);
    if (!isSquare || entries.flat().some((node) => !target[node]))
      throw errorAt(path, undefined, 'target: does not suit the design');
    this.designFile = { design: { ...design, name, target, entries, designed }, source };
  }

  /** A line whose end was damaged is still told from the next, by the mark that begins that. */
  lines(): OldLine[] {
    const path = join(this.folder, JOURNAL);
    const journal = existsSync(path) ? onFile(path, () => readFileSync(path, 'latin1')) : '';
    let [offset, line] = [0, 1];
    return journal.split(/(?<=\n)|(?=\{"crc":")/).flatMap((piece) => {
      const place = { offset, line };
      [offset, line] = [offset + piece.length, line + Number(piece.endsWith('\n'))];
      const text = piece.replace(/^\xef\xbb\xbf/, '').trim();
      const crc = parseInt(text.slice(MARK.length, MARK.length + 8), 16);
      const bodies = [-1, -2].map((end) => Buffer.from(text.slice(ENTRY_AT, end), 'latin1'));
      const body = bodies.find((bytes) => bytes.length > 0 && crc32(bytes) === crc);
      if (text === '') return [];
      return { ...place, isDamaged: !body, entries: body ? [JSON.parse(body.toString()) as OldEntry] : feared(text) };
    });
  }

  /** Null if its file is missing, cannot be read, or has another sweep's date. */
  sweep({ number, conditions }: OldSweep): Sweep | null {
    const bytes = this.#file(number, 's2p');
    try {
      return bytes && conditionsIn(bytes, '').time === conditions.time.trim() ? parseSweep(bytes, 'sweep.s2p') : null;
    } catch {
      return null;
    }
  }

  knowledge({ knowledge }: OldSweep): Uint8Array | null {
    return this.#file(knowledge, 'json');
  }

  #file(number: number, extension: string): Uint8Array | null {
    try {
      return readBytes(join(this.folder, 'sweeps', `${String(number).padStart(6, '0')}.${extension}`), MOST_BYTES);
    } catch {
      return null;
    }
  }
}
