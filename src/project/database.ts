/** A project's SQLite file. SQLite does not notice a changed byte within a row, so each row has a checksum of ours. */
import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { crc32, deflateRawSync, inflateRawSync } from 'node:zlib';
import type Sqlite from 'libsql';
import { errorAt, InputError, messageOf } from '../errors.js';
import { codeOf } from './files.js';

export const PROJECT_FORMAT = 1;

/** Another station holds the file for a few milliseconds at a time, and for seconds while it takes in a recording. */
const BUSY_MS = 3000;

/** All at once would take as much memory again as the units do. */
const SUMMARIES_AT_ONCE = 200;

const TABLES = `
CREATE TABLE IF NOT EXISTS entries (id INTEGER PRIMARY KEY, topic TEXT NOT NULL, crc INTEGER NOT NULL, body TEXT NOT NULL);
CREATE INDEX IF NOT EXISTS topics ON entries (topic);
CREATE TABLE IF NOT EXISTS summaries (id INTEGER PRIMARY KEY, crc INTEGER NOT NULL, body TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS blobs (key TEXT PRIMARY KEY, crc INTEGER NOT NULL, body BLOB NOT NULL);
PRAGMA user_version = ${PROJECT_FORMAT};`;

/** The binding aborts on text that is not UTF-8, which damage can make, even of a column’s name. So all is read as bytes, and through expressions. */
const SEALED = 'CAST(crc AS INTEGER), CAST(body AS BLOB)';

const CAUSES: readonly (readonly [code: string, cause: string])[] = [
  ['SQLITE_FULL', 'the disk is full'],
  ['SQLITE_IOERR_WRITE', 'the disk is full, or it has failed'],
  ['SQLITE_IOERR', 'the disk cannot be reached'],
  ['SQLITE_READONLY', 'it cannot be written to; check its permissions'],
  ['SQLITE_BUSY', 'another program holds it locked'],
  ['SQLITE_CORRUPT', 'the file is damaged; put a copy back, or move it away to start a new project'],
  ['SQLITE_NOTADB', 'the file is damaged, or is no project; put a copy back, or move it away to start a new project'],
];

export function databaseError(path: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  const cause = CAUSES.find(([code]) => codeOf(error).startsWith(code))?.[1];
  return errorAt(path, undefined, cause ?? messageOf(error));
}

/** Tells a row that cannot be read for good from a file that cannot be read for now. */
function unlessDamaged<T>(read: () => T): T | null {
  try {
    return read();
  } catch (error) {
    if (/^SQLITE_(BUSY|LOCKED|IOERR|CANTOPEN|NOMEM)/.test(codeOf(error))) throw error;
    return null;
  }
}

function openSqlite(path: string): Sqlite.Database {
  let Binding: typeof Sqlite;
  try {
    Binding = createRequire(import.meta.url)('libsql') as typeof Sqlite;
  } catch {
    throw errorAt(path, undefined, 'SQLite is not installed; install gaptune again, with its optional packages');
  }
  try {
    return new Binding(path);
  } catch {
    throw errorAt(path, undefined, 'it cannot be opened; check the permissions of its folder');
  }
}

/** The checksum covers where a row belongs too, so that a row cannot be taken for another. */
const checksum = (place: string, body: Uint8Array | string): number => crc32(body, crc32(place));

function unsealed(place: string, [crc, body]: readonly unknown[] = []): Buffer | null {
  const bytes = body ? Buffer.from(body as ArrayBuffer) : null;
  return bytes && checksum(place, bytes) === crc ? bytes : null;
}

/** Its text is null if it is damaged. */
export interface Row {
  readonly id: number;
  readonly text: string | null;
}

export class Database {
  readonly #sqlite: Sqlite.Database;
  readonly #statements = new Map<string, Sqlite.Statement>();
  readonly #inode: bigint;
  #undo: (() => void)[] | null = null;

  constructor(readonly path: string) {
    this.#sqlite = openSqlite(path);
    try {
      // The default journal is kept, since a write-ahead log does not work on a network share.
      this.#sqlite.exec(`PRAGMA busy_timeout = ${BUSY_MS}`);
      const format = this.#rows('PRAGMA user_version')[0][0] as number;
      if (format > PROJECT_FORMAT)
        throw errorAt(path, undefined, `it is a project of format ${format}, which needs a newer gaptune`);
      if (format < PROJECT_FORMAT) this.writing(() => this.#sqlite.exec(TABLES));
      this.#inode = statSync(path, { bigint: true }).ino;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** Whether its name still leads to the file that was opened. */
  get isInPlace(): boolean {
    const stats = statSync(this.path, { bigint: true, throwIfNoEntry: false });
    return stats?.ino === this.#inode && stats.size > 0;
  }

  /** All of `work` is on the disk when this returns, or none of it. */
  writing<T>(work: () => T): T {
    return this.#transaction('IMMEDIATE', work);
  }

  /** `work` sees the file as it is at one moment. */
  reading<T>(work: () => T): T {
    return this.#transaction('DEFERRED', work);
  }

  onRollback(undo: () => void): void {
    this.#undo?.push(undo);
  }

  append(topic: string, text: string): number {
    const id = this.#lastId() + 1;
    this.#run('INSERT INTO entries VALUES (?, ?, ?, ?)', id, topic, checksum(`${id} ${topic}`, text), text);
    return id;
  }

  entry(id: number, topic: string): string | null {
    const row = unlessDamaged(() => this.#rows(`SELECT ${SEALED} FROM entries WHERE id = ?`, id)[0]);
    return unsealed(`${id} ${topic}`, row ?? [])?.toString() ?? null;
  }

  /**
   * The last `most` of a topic, oldest first. Each is read by itself, so that a damaged page costs only its own. If the
   * index is damaged, or gives fewer than the `least` that there must be, the table itself is searched.
   */
  entries(topic: string, most = -1, least = 0): Row[] {
    const found = (how: string): unknown[][] | null =>
      unlessDamaged(() =>
        this.#rows(`SELECT +id FROM entries ${how} WHERE topic = ? ORDER BY id DESC LIMIT ?`, topic, most),
      );
    const indexed = found('');
    const ids = indexed && indexed.length >= least ? indexed : (found('NOT INDEXED') ?? indexed);
    if (!ids) return [{ id: 0, text: null }];
    return (ids as [number][]).reverse().map(([id]) => ({ id, text: this.entry(id, topic) }));
  }

  /** How many entries have a topic that begins with `prefix`. Null if that cannot be read. */
  count(prefix: string): number | null {
    const sql = 'SELECT count(*) FROM entries WHERE topic > ? AND topic < ?';
    return unlessDamaged(() => this.#rows(sql, prefix, `${prefix}~`)[0][0] as number);
  }

  /** The same for each such topic. */
  counts(prefix: string): Map<string, number> {
    const sql = 'SELECT CAST(topic AS BLOB), count(*) FROM entries WHERE topic > ? AND topic < ? GROUP BY topic';
    const rows = (unlessDamaged(() => this.#rows(sql, prefix, `${prefix}~`)) ?? []) as [ArrayBuffer, number][];
    return new Map(rows.map(([topic, count]) => [Buffer.from(topic).toString(), count]));
  }

  /** Entries are numbered without a gap, and never deleted. */
  get lacksEntries(): boolean {
    return unlessDamaged(() => this.count('') === this.#lastId()) !== true;
  }

  /** A summary has the number of the last entry that it takes in, so those after `id` are all that is new. Damaged ones are left out. */
  *summariesAfter(id: number): Generator<{ id: number; text: string }> {
    const sql = `SELECT +id, ${SEALED} FROM summaries WHERE id > ? ORDER BY id LIMIT ${SUMMARIES_AT_ONCE}`;
    for (let reached = id; ;) {
      const rows = (unlessDamaged(() => this.#rows(sql, reached)) ?? []) as [number, ...unknown[]][];
      for (const [own, ...sealed] of rows) {
        const text = unsealed(`${own}`, sealed)?.toString();
        if (text !== undefined) yield { id: own, text };
      }
      if (rows.length < SUMMARIES_AT_ONCE || !(rows.at(-1)![0] > reached)) return;
      reached = rows.at(-1)![0];
    }
  }

  putSummary(id: number, text: string, replaces: number): void {
    this.#run('DELETE FROM summaries WHERE id = ?', replaces);
    this.#run('INSERT OR REPLACE INTO summaries VALUES (?, ?, ?)', id, checksum(`${id}`, text), text);
  }

  blob(key: string): Buffer | null {
    const packed = this.#packed(key) ?? this.#packed(key, 'NOT INDEXED');
    return packed && inflateRawSync(packed);
  }

  /** A key stands for its content, so this writes only what is missing or damaged. */
  putBlob(key: string, content: () => Uint8Array | null): void {
    const bytes = this.#packed(key) ? null : content();
    if (!bytes) return;
    const packed = deflateRawSync(bytes, { level: 1 });
    this.#run('INSERT OR REPLACE INTO blobs VALUES (?, ?, ?)', key, checksum(key, packed), packed);
  }

  close(): void {
    this.#statements.clear();
    this.#sqlite.close();
  }

  #packed(key: string, how = ''): Buffer | null {
    return unsealed(
      key,
      unlessDamaged(() => this.#rows(`SELECT ${SEALED} FROM blobs ${how} WHERE key = ? LIMIT 1`, key)[0]) ?? [],
    );
  }

  #lastId(): number {
    return (this.#rows('SELECT max(id) FROM entries')[0][0] as number | null) ?? 0;
  }

  #transaction<T>(mode: string, work: () => T): T {
    if (this.#undo) return work();
    this.#sqlite.exec(`BEGIN ${mode}`);
    const undo: (() => void)[] = (this.#undo = []);
    try {
      const result = work();
      // A reader that has met damage cannot commit, and has nothing to.
      if (mode === 'IMMEDIATE') this.#sqlite.exec('COMMIT');
      return result;
    } catch (error) {
      for (const step of undo.reverse()) step();
      throw error;
    } finally {
      this.#undo = null;
      if (this.#sqlite.inTransaction) this.#sqlite.exec('ROLLBACK');
    }
  }

  #using<T>(sql: string, use: (statement: Sqlite.Statement) => T): T {
    const statement = this.#statements.get(sql) ?? this.#sqlite.prepare(sql);
    this.#statements.delete(sql);
    const result = use(statement);
    this.#statements.set(sql, statement);
    return result;
  }

  #rows(sql: string, ...values: unknown[]): unknown[][] {
    return this.#using(sql, (statement) => statement.raw().all(values) as unknown[][]);
  }

  #run(sql: string, ...values: unknown[]): void {
    this.#using(sql, (statement) => statement.run(values));
  }
}
