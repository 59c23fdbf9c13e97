/** Users' files: read with a clear error, and never overwritten unasked. */
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { errorAt, InputError, messageOf } from '../errors.js';
import type { PortChoice } from '../sweep/columns.js';
import { MAX_SWEEP_BYTES, parseSweep } from '../sweep/parse-sweep.js';
import type { Sweep } from '../sweep/sweep.js';

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder',
  EISDIR: 'this is a folder, not a file',
  ENOTDIR: 'a part of this path is a file, not a folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk is full',
  EFBIG: 'the disk is full, or the file has reached its size limit',
  EEXIST: 'it exists already',
  ENAMETOOLONG: 'the name is too long',
};

export function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException | undefined)?.code ?? '';
}

export function fileError(path: string, error: unknown): InputError {
  return error instanceof InputError ? error : errorAt(path, undefined, CAUSES[codeOf(error)] ?? messageOf(error));
}

export function onFile<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw fileError(path, error);
  }
}

export function readBytes(path: string, mostBytes: number): Uint8Array {
  return onFile(path, () => {
    const stats = statSync(path);
    if (stats.isCharacterDevice()) throw errorAt(path, undefined, 'this is a device, not a file');
    if (stats.size > mostBytes)
      throw errorAt(path, undefined, `it is larger than ${mostBytes / 2 ** 20} MB, which is the limit`);
    return readFileSync(path);
  });
}

/** Reads Touchstone, CITIfile or a table. `ports` picks two ports of a larger file, or 'all'. */
export function readSweep(path: string, ports?: PortChoice): Sweep {
  return parseSweep(readBytes(path, MAX_SWEEP_BYTES), path, ports);
}

export function makeFolder(path: string): void {
  try {
    mkdirSync(path, { recursive: true });
  } catch (error) {
    throw codeOf(error) === 'EEXIST'
      ? errorAt(path, undefined, 'this is a file, not a folder')
      : fileError(path, error);
  }
}

/** Call it before long work, so that the work is not lost at its end. */
export function checkWritable(path: string, overwrite: boolean): void {
  if (!existsSync(dirname(path))) throw errorAt(path, undefined, 'its folder does not exist');
  const stats = onFile(path, () => statSync(path, { throwIfNoEntry: false }));
  if (stats?.isDirectory()) throw errorAt(path, undefined, CAUSES.EISDIR);
  if (!overwrite && stats?.size)
    throw errorAt(path, undefined, 'it exists already; choose another name, or add --force to overwrite it');
}

/** A failed write leaves no part of a file behind, and an old file as it was. */
export function writeWhole(path: string, content: string | Uint8Array, overwrite = false): void {
  checkWritable(path, overwrite);
  const draft = overwrite && statSync(path, { throwIfNoEntry: false })?.isFile() ? `${path}.${process.pid}.part` : path;
  const isNew = !existsSync(draft);
  try {
    writeFileSync(draft, content, { flag: isNew ? 'wx' : 'w' });
    if (draft !== path) renameSync(draft, path);
  } catch (error) {
    if (isNew && codeOf(error) !== 'EEXIST') rmSync(draft, { force: true });
    throw fileError(path, error);
  }
}

/** The user's text as a file name that is safe on any system. */
export function safeName(text: string): string {
  const name = text
    .replace(/[^\p{L}\p{N}_-]+/gu, '_')
    .replace(/^[_-]+|_+$/g, '')
    .slice(0, 60);
  return /^(con|prn|aux|nul|com\d|lpt\d)$/i.test(name) ? `${name}_` : name || 'unnamed';
}

/** The time in UTC, for a file's name. */
export function timeStamp(): string {
  return new Date().toISOString().replace(/[-:Z]/g, '').replace(/[T.]/g, '-');
}
