/**
 * Entries by topic, and blobs by key. What is added can be read at once, and waits in memory until it is saved, so a
 * disk that fails stops nothing and loses nothing while the program runs.
 */
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../errors.js';
import { Database, databaseError } from './database.js';
import { makeFolder } from './files.js';

/** `bytes` gives null if the content has been lost. */
export interface Blob {
  readonly key: string;
  readonly size: number;
  bytes(): Uint8Array | null;
}

export interface Write {
  readonly topic: string;
  readonly value: object;
  readonly blobs?: readonly Blob[];
  /** If memory runs short, those between the first and the last of a series are dropped first. */
  readonly series?: string;
  /** In place of a plain append. It gives the entry's number. */
  readonly save?: (database: Database) => number;
}

/** What may wait for a disk that has failed: some thousands of sweeps. */
const MOST_WAITING_BYTES = 128 * 2 ** 20;
/** What is held after it was saved, in case the file is taken away. */
const MOST_HELD_BYTES = 8 * 2 ** 20;
const ENTRY_BYTES = 2000;

export const digestOf = (content: Uint8Array | string): string =>
  createHash('sha256').update(content).digest('hex').slice(0, 24);

export function blobOf(content: Uint8Array | string): Blob {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  return { key: digestOf(bytes), size: bytes.length, bytes: () => bytes };
}

const sizeOf = ({ blobs = [] }: Write): number => blobs.reduce((all, { size }) => all + size, ENTRY_BYTES);

/** Drops writes until the rest fit into `mostBytes`: first from within a series, and then the oldest that has one. */
function thinned(writes: readonly Write[], mostBytes: number): Write[] {
  let excess = writes.reduce((all, write) => all + sizeOf(write), -mostBytes);
  if (excess <= 0) return [...writes];
  const ends = new Set([writes, writes.toReversed()].flatMap((list) => [...lastOfEachSeries(list)]));
  const drops = (write: Write): boolean => excess > 0 && ((excess -= sizeOf(write)), true);
  return writes
    .filter((write) => !(write.series && !ends.has(write) && drops(write)))
    .filter((write) => !(write.blobs?.length && write.topic.startsWith('unit/') && drops(write)));
}

const lastOfEachSeries = (writes: readonly Write[]): Iterable<Write> =>
  new Map(writes.map((write) => [write.series, write])).values();

export class Store {
  /** Why the last try to save failed. Null if all is saved. */
  fault: string | null = null;
  /** Called when entries have been saved, or the file has turned out to be another. */
  onSaved: () => void = () => undefined;
  onOtherFile: () => void = () => undefined;
  readonly #damage = new Set<string>();
  #database: Database | null = null;
  #waiting: Write[] = [];
  readonly #waitingIn = new Map<string, Write[]>();
  readonly #blobs = new Map<string, Blob>();
  #held: Write[] = [];
  readonly #ids = new WeakMap<Write, number>();

  /** Without a path, or if it `isReadOnly`, what is added stays in memory. */
  constructor(
    readonly path: string | null,
    readonly isReadOnly = false,
  ) {}

  /** Null while there is no file. */
  get database(): Database | null {
    return this.#database;
  }

  /** What has been found wrong with the file, other than with a unit that it can be laid to. */
  get damage(): string[] {
    return [...this.#damage];
  }

  get waiting(): readonly Write[] {
    return this.#waiting;
  }

  open(): void {
    const { path } = this;
    if (path === null || !existsSync(path)) return;
    this.#database = this.onDatabase(() => new Database(path));
  }

  tellOf(damage: string): void {
    this.#damage.add(damage);
  }

  onDatabase<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw databaseError(this.path ?? '', error);
    }
  }

  add(write: Write): void {
    this.#waiting.push(write);
    this.#index(write);
  }

  /** The last `most` entries of a topic, oldest first. A damaged one is null. `least` are known to have been added. */
  entries<T>(topic: string, most?: number, least = 0): (T | null)[] {
    const waiting = this.#waitingIn.get(topic) ?? [];
    const saved = this.#whileReadable(() => this.#database?.entries(topic, most, least - waiting.length)) ?? [];
    return [
      ...saved.map(({ text }) => (text === null ? null : (JSON.parse(text) as T))),
      ...waiting.map(({ value }) => value as T),
    ].slice(most === undefined ? 0 : -most);
  }

  /** The same without the damaged ones, which are told of as `what`. */
  sound<T>(topic: string, what: string, most?: number, least?: number): T[] {
    const all = this.entries<T>(topic, most, least);
    if (all.includes(null)) this.tellOf(`An entry about ${what} is damaged, and is left out.`);
    return all.filter((entry) => entry !== null);
  }

  /** Null if it is missing or damaged. */
  blob(key: string): Buffer | null {
    const bytes = this.#blobs.get(key)?.bytes();
    return bytes ? Buffer.from(bytes) : (this.#whileReadable(() => this.#database?.blob(key)) ?? null);
  }

  /** Saves all that waits, in one step. `prepare` may add to it, while no other station can write. */
  save(prepare?: () => void): void {
    if (this.path === null || this.isReadOnly) return prepare?.();
    try {
      this.#checkFile();
      if (this.#waiting.length > 0 || prepare) this.#write(this.path, prepare);
      this.fault = null;
    } catch (error) {
      const fault = databaseError(this.path, error);
      this.fault = fault.message;
      const kept = thinned(this.#waiting, MOST_WAITING_BYTES);
      if (kept.length < this.#waiting.length) {
        this.tellOf('Sweeps were dropped while the project could not be saved.');
        this.#wait(kept);
      }
      throw fault;
    }
  }

  close(): void {
    this.#database?.close();
    this.#database = null;
  }

  #write(path: string, prepare?: () => void): void {
    if (!this.#database) {
      makeFolder(dirname(path));
      this.#database = new Database(path);
      this.onOtherFile();
    }
    const database = this.#database;
    database.writing(() => {
      prepare?.();
      for (const write of this.#waiting) {
        for (const blob of write.blobs ?? []) database.putBlob(blob.key, () => blob.bytes());
        this.#ids.set(write, write.save?.(database) ?? database.append(write.topic, JSON.stringify(write.value)));
      }
    });
    this.#held = thinned([...this.#held, ...this.#waiting].slice(-MOST_HELD_BYTES / ENTRY_BYTES), MOST_HELD_BYTES);
    this.#wait([]);
    this.onSaved();
  }

  /** If the file was deleted, or a copy was put in its place, what it lacks of this run's entries is saved again. */
  #checkFile(): void {
    const isThere = (write: Write): boolean =>
      this.#database?.entry(this.#ids.get(write)!, write.topic) === JSON.stringify(write.value);
    const last = this.#held.at(-1);
    if (!this.#database || (this.#database.isInPlace && (!last || isThere(last)))) return;
    this.close();
    try {
      this.open();
    } finally {
      const lacking = new Set(this.#held.filter((write) => !isThere(write)));
      const text = `The project’s file was replaced or removed at ${new Date().toISOString()}, while a station ran. That station saved its latest entries again. Earlier ones may be missing.`;
      this.#held = this.#held.filter((write) => !lacking.has(write));
      this.#wait([...lacking, ...this.#waiting, { topic: 'damage', value: { text } }]);
      this.onOtherFile();
    }
  }

  /** A station goes on while its file cannot be read. A command stops, and says why. */
  #whileReadable<T>(read: () => T): T | undefined {
    try {
      return this.onDatabase(read);
    } catch (error) {
      if (this.fault !== null && error instanceof InputError) return undefined;
      throw error;
    }
  }

  #wait(writes: Write[]): void {
    this.#waiting = writes;
    this.#waitingIn.clear();
    this.#blobs.clear();
    for (const write of writes) this.#index(write);
  }

  #index(write: Write): void {
    if (!this.#waitingIn.has(write.topic)) this.#waitingIn.set(write.topic, []);
    this.#waitingIn.get(write.topic)!.push(write);
    for (const blob of write.blobs ?? []) this.#blobs.set(blob.key, blob);
  }
}
