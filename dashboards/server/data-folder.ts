import { readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InputError, quoted } from '../../src/errors.js';
import { makeFolder, safeName, timeStamp, writeWhole } from '../../src/project/files.js';

const CALIBRATION = /\.cal\.json$/i;

/** The one folder that the page reads from and saves to. It is made when the first file is saved. */
export class DataFolder {
  readonly path: string;

  constructor(path: string) {
    this.path = resolve(path);
  }

  get designs(): string[] {
    return this.#files().filter((name) => /\.(ya?ml|json)$/i.test(name) && !CALIBRATION.test(name));
  }

  get calibrations(): string[] {
    return this.#files().filter((name) => CALIBRATION.test(name));
  }

  /** Only a name from one of the lists above becomes a path. */
  pathOf(name: string, list: readonly string[]): string {
    if (!list.includes(name)) throw new InputError(`the data folder has no such file as ${quoted(name)}`);
    return join(this.path, name);
  }

  /** Saves the contents, by their extensions, under one new name. Gives that name. */
  save(label: string, contents: Readonly<Record<string, string>>): string {
    const stem = `${safeName(label)}-${timeStamp()}`;
    makeFolder(this.path);
    for (const [extension, content] of Object.entries(contents))
      writeWhole(join(this.path, `${stem}.${extension}`), content);
    return stem;
  }

  /** Plain files only: a link could lead out of the folder. */
  #files(): string[] {
    try {
      return readdirSync(this.path, { withFileTypes: true })
        .flatMap((entry) => (entry.isFile() ? [entry.name] : []))
        .sort();
    } catch {
      return [];
    }
  }
}
