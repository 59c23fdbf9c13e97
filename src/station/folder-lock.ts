import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { errorAt } from '../errors.js';
import { codeOf, fileError } from './files.js';

export const LOCK_FILE = 'gaptune.lock';

function isHeld(path: string): boolean {
  try {
    const [pid, host] = readFileSync(path, 'utf8').split('\n');
    // An empty lock is being written at this moment, or its writer was killed at that moment.
    if (!(Number(pid) > 0)) return Date.now() - statSync(path).mtimeMs < 200;
    return host !== hostname() || process.kill(Number(pid), 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/**
 * Keeps other writers out of a folder, and gives the way to let go. The lock of a process that has died is taken over.
 */
export function lockFolder(folder: string): () => void {
  const path = join(folder, LOCK_FILE);
  for (let attempt = 1; ; attempt++) {
    try {
      writeFileSync(path, `${process.pid}\n${hostname()}\n`, { flag: 'wx' });
      return () => rmSync(path, { force: true });
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw fileError(folder, error);
      if (attempt > 1 || isHeld(path))
        throw errorAt(
          folder,
          undefined,
          `another gaptune is recording here. Stop it, or choose another folder. If there is none, delete ${LOCK_FILE}`,
        );
      rmSync(path, { force: true });
    }
  }
}
