import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { open, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { errorAt } from '../errors.js';
import { valuesAt } from '../filter/coupling-matrix.js';
import { significant } from '../sweep/units.js';
import type { Capture } from '../sweep/capture.js';
import type { Change } from '../tuning/changes.js';
import type { Knowledge } from '../tuning/knowledge.js';
import type { Findings } from './analysis.js';
import { captureText } from './capture-text.js';
import type { DesignFile } from './design-file.js';
import { codeOf, fileError, onFile } from './files.js';
import { LOCK_FILE, lockFolder } from './folder-lock.js';
import { JournalWriter } from './journal.js';
import { knowledgeText } from './knowledge-format.js';
import { isRecording, Recording } from './recording.js';
import {
  JOURNAL,
  MANIFEST,
  RECORDING_FORMAT,
  sweepPath,
  type JournalEntry,
  type UnitEntry,
} from './recording-format.js';

const DRAFT = `${MANIFEST}.part`;
/** Left by the system or by an interrupted start. A folder with no more than these counts as empty. */
const CLUTTER = [LOCK_FILE, DRAFT, '.DS_Store', 'Thumbs.db', 'desktop.ini', 'lost+found'];

async function writeDurably(path: string, text: string): Promise<void> {
  const file = await open(path, 'w');
  try {
    await file.writeFile(text);
    await file.datasync();
  } catch (error) {
    await rm(path, { force: true });
    throw error;
  } finally {
    await file.close();
  }
}

async function writeManifest(folder: string, { design, source }: DesignFile): Promise<void> {
  const { name, target, entries, designed } = design;
  await writeDurably(
    join(folder, DRAFT),
    `${JSON.stringify({ kind: 'gaptune recording', format: RECORDING_FORMAT, name, design: source.text, target, entries, designed })}\n`,
  );
  await rename(join(folder, DRAFT), join(folder, MANIFEST));
}

/** Adds to a recording. A sweep's files are written first, and it counts as saved once the journal names it. */
export class Recorder {
  #number: number;
  #knowledgeAt = 0;
  #lastKnowledge: Knowledge | null = null;
  #queue: Promise<unknown> = Promise.resolve();

  /** `past` is the recording as it was found. */
  private constructor(
    readonly past: Recording,
    private readonly journal: JournalWriter,
    private readonly unlock: () => void,
  ) {
    this.#number = past.index.lastNumber;
  }

  /** Starts a recording in a new or empty folder, or goes on with one of the same design. */
  static async open(folder: string, designFile: DesignFile): Promise<Recorder> {
    const found = isRecording(folder) ? new Recording(folder) : null;
    if (found) found.checkDesign(designFile.design);
    else {
      try {
        mkdirSync(folder, { recursive: true });
      } catch (error) {
        throw codeOf(error) === 'EEXIST'
          ? errorAt(folder, undefined, 'this is a file, not a folder')
          : fileError(folder, error);
      }
      if (onFile(folder, () => readdirSync(folder)).some((name) => !CLUTTER.includes(name)))
        throw errorAt(folder, undefined, 'this folder is not empty, and not a recording; choose a new or an empty one');
    }
    const unlock = lockFolder(folder);
    try {
      if (!isRecording(folder)) {
        await writeManifest(folder, designFile);
        await writeFile(join(folder, 'design.yaml'), designFile.source.text, { flag: 'wx' });
      }
      // What is added is of the newest format, which an older gaptune has to refuse.
      if (found && found.format < RECORDING_FORMAT) await writeManifest(folder, found.designFile);
      mkdirSync(join(folder, 'sweeps'), { recursive: true });
      return new Recorder(found ?? new Recording(folder), await JournalWriter.open(join(folder, JOURNAL)), unlock);
    } catch (error) {
      unlock();
      throw fileError(folder, error);
    }
  }

  /** Resolves with the sweep's number once it is on the disk. */
  addSweep(
    capture: Capture,
    applied: readonly Change[],
    { extraction, advice, verdict }: Findings,
    knowledge: Knowledge,
  ): Promise<number> {
    return this.#inTurn(async () => {
      const { folder, designFile } = this.past;
      let number = this.#number + 1;
      // A file that the journal does not name is still somebody's measurement, so its number is not used again.
      while (existsSync(sweepPath(folder, number, 's2p'))) number++;
      await writeDurably(sweepPath(folder, number, 's2p'), captureText(capture));
      this.#number = number;
      if (knowledge !== this.#lastKnowledge) {
        await writeDurably(sweepPath(folder, number, 'json'), knowledgeText(knowledge, advice));
        [this.#knowledgeAt, this.#lastKnowledge] = [number, knowledge];
      }
      const values = extraction.trusted
        ? valuesAt(extraction.matrix!, designFile.design.entries).map((value) => significant(value, 6))
        : null;
      await this.journal.append({
        type: 'sweep',
        number,
        conditions: capture.conditions,
        applied,
        values,
        pass: verdict.pass,
        knowledge: this.#knowledgeAt,
      } satisfies JournalEntry);
      return number;
    });
  }

  add(entry: UnitEntry): Promise<void> {
    return this.#inTurn(() => this.journal.append(entry));
  }

  async close(): Promise<void> {
    await this.#inTurn(() => this.journal.file.close()).finally(this.unlock);
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const done = this.#queue.then(work).catch((error: unknown) => {
      throw fileError(this.past.folder, error);
    });
    this.#queue = done.catch(() => undefined);
    return done;
  }
}
