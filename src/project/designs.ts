/**
 * A project's designs. Each text that was used is a revision. Revisions of one filter are a family, which shares its
 * units, what was learnt and its golden units.
 */
import { errorAt, present, quoted } from '../errors.js';
import { isComplete } from '../design/board.js';
import { largestDifference } from '../circuit/coupling-matrix.js';
import type { Design } from '../design/design.js';
import { limitsOf } from '../verification/limits.js';
import { designFileOf, type DesignFile } from './design-file.js';
import { blobOf, digestOf, type Store } from './store.js';

export interface Revision extends Pick<
  Design,
  'name' | 'centerHz' | 'bandwidthHz' | 'target' | 'entries' | 'designed'
> {
  readonly key: string;
  readonly family: string;
  readonly time: string;
  /** The key of the design file's text. The target is kept beside it, since a later synthesis must not change that. */
  readonly text: string;
  readonly knobs: readonly { name: string; entry: string; unit: string; value: number }[];
  /** Digests. */
  readonly board: string | null;
  readonly limits: string;
}

/** Targets that differ by less than this are one, worked out on two machines. */
const SAME_TARGET = 1e-5;

function revisionOf({ design, source }: DesignFile): Revision {
  const { name, centerHz, bandwidthHz, target, entries, designed } = design;
  const text = digestOf(source.text);
  const key = digestOf(JSON.stringify([text, name, target.flat().map((value) => Math.round(value / SAME_TARGET))]));
  return {
    key,
    family: key,
    time: new Date().toISOString(),
    text,
    name,
    centerHz,
    bandwidthHz,
    target,
    entries,
    designed,
    knobs: design.knobs.map((knob) => ({
      name: knob.name,
      entry: String(knob.entry),
      unit: knob.unit,
      value: knob.value,
    })),
    board: isComplete(design.board) ? digestOf(JSON.stringify(design.board)) : null,
    limits: digestOf(JSON.stringify([limitsOf(design), design.bands])),
  };
}

const knobsAgree = (a: Revision, b: Revision, ...keys: ('entry' | 'unit' | 'value')[]): boolean =>
  a.knobs.every((own) =>
    b.knobs.every((other) => other.name !== own.name || keys.every((key) => other[key] === own[key])),
  );

const isSameCircuit = (a: Revision, b: Revision): boolean =>
  a.centerHz === b.centerHz && a.bandwidthHz === b.bandwidthHz && String(a.entries) === String(b.entries);

export const isSameTarget = (a: Revision, b: Revision): boolean =>
  isSameCircuit(a, b) && largestDifference(a.target, b.target) < SAME_TARGET;

/** Limits and ranges may change, and so may the target or the name. The wiring and what the knobs mean may not. */
const areKin = (a: Revision, b: Revision): boolean =>
  isSameCircuit(a, b) && (a.name === b.name || isSameTarget(a, b)) && knobsAgree(a, b, 'entry', 'unit');

/** Whether both describe the same copper. A unit is made to one drawing. */
export const isSameDrawing = (a: Revision, b: Revision): boolean =>
  knobsAgree(a, b, 'value') && (a.board === b.board || a.board === null || b.board === null);

export class Designs {
  /** Those that this program uses. They stay known if the project's file goes. */
  readonly #used = new Map<string, { revision: Revision; text: string }>();

  constructor(private readonly store: Store) {}

  /** Oldest first. */
  get revisions(): Revision[] {
    const stored = this.store.sound<Revision>('design', 'a design', undefined, 1);
    const all = [...stored, ...[...this.#used.values()].map(({ revision }) => revision)];
    return [...new Map(all.map((revision) => [revision.key, revision])).values()];
  }

  get(key: string): Revision | undefined {
    return this.#used.get(key)?.revision ?? this.revisions.find((revision) => revision.key === key);
  }

  /** The revision that a design is, or would be. Nothing is added. */
  identify(designFile: DesignFile): Revision {
    const [own, { revisions }] = [revisionOf(designFile), this];
    const family = revisions.findLast((other) => areKin(own, other))?.family ?? own.family;
    return revisions.find(({ key }) => key === own.key) ?? { ...own, family };
  }

  keep(designFile: DesignFile): Revision {
    const revision = this.identify(designFile);
    this.#used.set(revision.key, { revision, text: designFile.source.text });
    this.keepUsed();
    return revision;
  }

  /** A revision is written twice, since without it none of its units can be read. */
  keepUsed(): void {
    const stored = this.store.sound<Revision>('design', 'a design');
    for (const { revision, text } of this.#used.values()) {
      const copies = this.store.blob(revision.text) ? stored.filter(({ key }) => key === revision.key).length : 0;
      for (let copy = copies; copy < 2; copy++)
        this.store.add({ topic: 'design', value: revision, blobs: [blobOf(text)] });
    }
  }

  fileOf(key: string): DesignFile {
    const { name, text, target, entries, designed } = present(this.get(key), 'the project has no such design');
    const content = present(this.store.blob(text), `the project’s copy of the design ${quoted(name)} is damaged`);
    const { design, source } = designFileOf(content, `the project’s design ${quoted(name)}`);
    return { design: { ...design, name, target, entries, designed }, source };
  }

  /** The revision of a design in a project that has to hold its family. `folder` names that in the error. */
  member(designFile: DesignFile, folder: string): Revision {
    const [own, { revisions }] = [this.identify(designFile), this];
    if (revisions.length === 0 || revisions.some(({ family }) => family === own.family)) return own;
    const namesake = revisions.findLast(({ name }) => name === own.name);
    const other = namesake
      ? `another design of the name ${quoted(own.name)}, with other ${isSameCircuit(own, namesake) ? 'knobs' : 'frequencies or couplings'}`
      : `the design ${[...new Set(revisions.map(({ name }) => quoted(name)))].join(' and ')}, not of ${quoted(own.name)}`;
    throw errorAt(folder, undefined, `this is a recording of ${other}`);
  }
}
