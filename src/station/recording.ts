import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { errorAt, quoted } from '../errors.js';
import { parseChecked } from '../filter/checked-file.js';
import { largestDifference } from '../filter/coupling-matrix.js';
import type { Design } from '../filter/design.js';
import { decodeText } from '../sweep/text.js';
import type { Sweep } from '../sweep/sweep.js';
import { NO_KNOWLEDGE, type Knowledge } from './analysis.js';
import { designFileOf, type DesignFile } from './design-file.js';
import { readBytes, readSweep } from './files.js';
import { parseJournal } from './journal.js';
import {
  JOURNAL,
  knowledgeSchema,
  MANIFEST,
  manifestSchema,
  sweepPath,
  type JournalEntry,
  type SweepEntry,
} from './recording-format.js';

export interface RecordedUnit {
  serial: string;
  readonly sweeps: SweepEntry[];
  readonly notes: string[];
}

const MOST_BYTES = 480 * 2 ** 20;

export const isRecording = (folder: string): boolean => existsSync(join(folder, MANIFEST));

/** A recording as it stood when it was opened. Reading one changes nothing, and sweeps are read on demand. */
export class Recording {
  readonly designFile: DesignFile;
  readonly units: RecordedUnit[] = [{ serial: '', sweeps: [], notes: [] }];
  readonly warnings: string[];
  #schema?: ReturnType<typeof knowledgeSchema>;

  constructor(readonly folder: string) {
    if (!isRecording(folder)) throw errorAt(folder, undefined, `this is not a recording: it has no ${MANIFEST}`);
    const [manifestPath, journalPath] = [MANIFEST, JOURNAL].map((name) => join(folder, name));
    const {
      name,
      design: text,
      target,
      entries,
      designed,
    } = parseChecked(readBytes(manifestPath, MOST_BYTES), manifestPath, manifestSchema, 'json');
    const { design, source } = designFileOf(text, manifestPath);
    if (
      target.length !== design.target.length ||
      target.some((row) => row.length !== target.length) ||
      entries.flat().some((node) => !target[node])
    ) {
      throw errorAt(manifestPath, undefined, 'target: does not suit the design');
    }
    this.designFile = { design: { ...design, name, target, entries, designed }, source };
    const journal = parseJournal(existsSync(journalPath) ? decodeText(readBytes(journalPath, MOST_BYTES)) : '');
    this.warnings = journal.damagedLines.map(
      (line) => `${journalPath}, line ${line}: this entry is torn or damaged, and is left out.`,
    );
    for (const entry of journal.entries as JournalEntry[]) {
      if (entry.type === 'unit' && entry.isNew) this.units.push({ serial: '', sweeps: [], notes: [] });
      const unit = this.units.at(-1)!;
      if (entry.type === 'sweep') unit.sweeps.push(entry);
      else if (entry.type === 'note') unit.notes.push(entry.text);
      else if (entry.type === 'unit') unit.serial = entry.serial;
    }
  }

  get lastSweep(): SweepEntry | undefined {
    return this.units.findLast(({ sweeps }) => sweeps.length > 0)?.sweeps.at(-1);
  }

  sweep({ number }: SweepEntry): Sweep {
    return readSweep(sweepPath(this.folder, number, 's2p'));
  }

  /** What was known after a sweep. */
  knowledge(entry: SweepEntry): Knowledge {
    const path = sweepPath(this.folder, entry.knowledge, 'json');
    return parseChecked(
      readBytes(path, MOST_BYTES),
      path,
      (this.#schema ??= knowledgeSchema(this.designFile.design)),
      'json',
    );
  }

  /** What is known now. After "next unit", only the lessons and the golden unit remain. */
  latestKnowledge(): Knowledge {
    const known = this.lastSweep ? this.knowledge(this.lastSweep) : NO_KNOWLEDGE;
    return this.units.at(-1)!.sweeps.length > 0 ? known : { ...known, memory: null };
  }

  /** Limits, ranges and names may change. The filter and the meaning of its knobs may not. */
  checkDesign(design: Design): void {
    const own = this.designFile.design;
    const sameKnobs = own.knobs.every((knob) =>
      design.knobs.every(
        (other) => other.name !== knob.name || (String(other.entry) === String(knob.entry) && other.unit === knob.unit),
      ),
    );
    const sameFilter =
      own.centerHz === design.centerHz &&
      own.bandwidthHz === design.bandwidthHz &&
      String(own.entries) === String(design.entries) &&
      largestDifference(own.target, design.target) < 1e-5;
    if (sameFilter && sameKnobs) return;
    const other =
      own.name === design.name
        ? `another design of the name ${quoted(own.name)}, with other ${sameFilter ? 'knobs' : 'frequencies or couplings'}`
        : `the design ${quoted(own.name)}, not of ${quoted(design.name)}`;
    throw errorAt(this.folder, undefined, `this is a recording of ${other}`);
  }
}
