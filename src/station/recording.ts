import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { errorAt, quoted } from '../errors.js';
import { parseChecked } from '../filter/checked-file.js';
import { largestDifference } from '../filter/coupling-matrix.js';
import type { Design } from '../filter/design.js';
import type { Capture, Origin } from '../sweep/capture.js';
import { NO_KNOWLEDGE, type Knowledge } from '../tuning/knowledge.js';
import { designFileOf, type DesignFile } from './design-file.js';
import { onFile, readBytes, readSweep } from './files.js';
import { entryAt } from './journal.js';
import { knowledgeSchema } from './knowledge-format.js';
import { JOURNAL, MANIFEST, manifestSchema, sweepPath, type SweepEntry } from './recording-format.js';
import { RecordingIndex, type RecordedSweep } from './recording-index.js';

const MOST_BYTES = 480 * 2 ** 20;

export const isRecording = (folder: string): boolean => existsSync(join(folder, MANIFEST));

/** Reading a recording changes nothing. Its journal is read once, when it is first needed, and its sweeps on demand. */
export class Recording {
  readonly designFile: DesignFile;
  readonly format: number;
  #index?: RecordingIndex;
  #schema?: ReturnType<typeof knowledgeSchema>;

  constructor(readonly folder: string) {
    if (!isRecording(folder)) throw errorAt(folder, undefined, `this is not a recording: it has no ${MANIFEST}`);
    const manifestPath = join(folder, MANIFEST);
    const {
      format,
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
    this.format = format;
  }

  get index(): RecordingIndex {
    return (this.#index ??= new RecordingIndex(join(this.folder, JOURNAL)));
  }

  entry(recorded: RecordedSweep): SweepEntry {
    const path = join(this.folder, JOURNAL);
    return onFile(path, () => entryAt(path, recorded) as SweepEntry);
  }

  capture(recorded: RecordedSweep): Capture {
    return {
      sweep: readSweep(sweepPath(this.folder, recorded.number, 's2p')),
      conditions: this.entry(recorded).conditions,
    };
  }

  /** What was known after a sweep. */
  knowledge(recorded: RecordedSweep): Knowledge {
    const path = sweepPath(this.folder, this.entry(recorded).knowledge, 'json');
    return parseChecked(
      readBytes(path, MOST_BYTES),
      path,
      (this.#schema ??= knowledgeSchema(this.designFile.design)),
      'json',
    );
  }

  /** What is known now from one origin. After "next unit", only what holds for the design remains. */
  latestKnowledge(origin: Origin): Knowledge {
    const last = this.index.last[origin];
    const known = last ? this.knowledge(last) : NO_KNOWLEDGE;
    return this.index.current[origin]?.sweeps.length ? known : { ...known, memory: null };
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
