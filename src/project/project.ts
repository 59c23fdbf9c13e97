/** All that is kept in one folder. docs/project.md tells what that is. */
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { errorAt, InputError } from '../errors.js';
import { Benches } from './benches.js';
import { Designs } from './designs.js';
import { Drafts } from './drafts.js';
import { onFile } from './files.js';
import { Laminates } from './laminates.js';
import { migrate, needsMigration } from './migration.js';
import { isOldRecording } from './old-recording.js';
import { Store } from './store.js';
import { Units } from './units.js';

export const PROJECT_FILE = 'project.sqlite';

/** Left by the system or by an interrupted start. A folder with no more than these counts as empty. */
const CLUTTER = ['gaptune.lock', 'recording.json.part', '.DS_Store', 'Thumbs.db', 'desktop.ini', 'lost+found'];

/** How often a station looks whether its file is still there, or whether a disk that failed is back. */
export const LOOK_MS = 1000;

const folderOf = (path: string): string => (basename(path) === PROJECT_FILE ? dirname(path) : path);

/** A project's folder or its file, or a recording of an earlier release. */
export const isProject = (path: string): boolean =>
  existsSync(join(folderOf(path), PROJECT_FILE)) || isOldRecording(path);

/** For a folder that is to hold a project and nothing else. */
export function checkRecordFolder(folder: string): void {
  if (isProject(folder) || !existsSync(folder)) return;
  if (!onFile(folder, () => statSync(folder)).isDirectory())
    throw errorAt(folder, undefined, 'this is a file, not a folder');
  // Another gaptune may have made the project just now.
  if (onFile(folder, () => readdirSync(folder)).some((name) => !CLUTTER.includes(name)) && !isProject(folder))
    throw errorAt(folder, undefined, 'this folder is not empty, and not a recording; choose a new or an empty one');
}

export class Project {
  readonly designs: Designs;
  readonly drafts: Drafts;
  readonly units: Units;
  readonly benches: Benches;
  readonly laminates: Laminates;
  #lookMs = 0;

  private constructor(
    readonly folder: string,
    readonly store: Store,
  ) {
    [this.designs, this.drafts] = [new Designs(store), new Drafts(store)];
    [this.units, this.benches] = [new Units(store), new Benches(store)];
    this.laminates = new Laminates(store);
  }

  /** It keeps nothing beyond the program's end. */
  static inMemory(): Project {
    return new Project('', new Store(null));
  }

  /** Reading changes nothing in the folder. */
  static read(path: string): Project {
    if (!isProject(path)) throw errorAt(path, undefined, `this is not a recording: it has no ${PROJECT_FILE}`);
    return Project.#open(folderOf(path), true, false);
  }

  /** To add to. Its file is made when it is first saved. If it `bearsFaults`, a file that cannot be used is only told of. */
  static open(folder: string, bearsFaults = false): Project {
    return Project.#open(folderOf(folder), false, bearsFaults);
  }

  static #open(folder: string, isReadOnly: boolean, bearsFaults: boolean): Project {
    const project = new Project(folder, new Store(join(folder, PROJECT_FILE), isReadOnly));
    const { store } = project;
    const bearing = (work: () => void): void => {
      try {
        work();
      } catch (error) {
        if (!bearsFaults || !(error instanceof InputError)) throw error;
        store.fault = error.message;
      }
    };
    bearing(() => store.open());
    // What is wrong with an old recording is found before a file is made beside it.
    const recording = needsMigration(project);
    if (recording) bearing(() => store.save(() => migrate(project, recording)));
    if (recording && store.fault !== null) migrate(project, recording);
    return project;
  }

  /** What is wrong with the project, other than with one unit. */
  get damage(): string[] {
    const told = this.store.sound<{ text: string }>('damage', 'damage').map(({ text }) => text);
    return [...new Set([...told, ...this.store.damage])];
  }

  save(): void {
    const { database } = this.store;
    this.store.save();
    if (database === null || this.store.database === database) return;
    this.designs.keepUsed();
    this.store.save();
  }

  /** For a station, which goes on if the disk fails. `store.fault` then says why, and this tries again now and then. Gives whether there is news of it. */
  saveSoon(): boolean {
    const { fault } = this.store;
    const hasNews = fault === null && this.store.waiting.length > 0;
    if (!hasNews && performance.now() < this.#lookMs) return false;
    try {
      this.save();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
    this.#lookMs = performance.now() + LOOK_MS;
    return hasNews || this.store.fault !== fault;
  }

  close(): void {
    this.store.close();
  }
}
