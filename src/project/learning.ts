/** What one family's units have taught, and its golden units. The simulator's are kept apart from real ones. */
import type { Design } from '../design/design.js';
import type { Origin } from '../sweep/capture.js';
import { NO_GOLDEN, NO_KNOWLEDGE, type DesignKnowledge, type Golden, type Knowledge } from '../tuning/knowledge.js';
import { latestLessons, type Lesson } from '../tuning/learn/lesson.js';
import type { Database } from './database.js';
import { knowledgeSchema } from './knowledge-format.js';
import { blobOf, type Blob, type Store } from './store.js';

export type Learnt = Pick<DesignKnowledge, 'lessons' | 'hardware' | 'yardstick'>;

/** A choice of the golden unit. `of` says what it was; it is null for the choice of none. */
export interface GoldenChoice {
  readonly of: string | null;
  readonly time: string;
  readonly knowledge: readonly string[];
}

interface LearntEntry {
  readonly knowledge: readonly string[];
}

const MOST_OFFERED = 40;

export const learntTopic = (family: string, origin: Origin): string => `learnt/${family}/${origin}`;
export const goldenTopic = (family: string, origin: Origin): string => `golden/${family}/${origin}`;

/** Knowledge is stored in parts, since most of them stay the same from one sweep to the next. */
export function knowledgeBlobs({ memory, lessons, hardware, yardstick, golden, goldenParasitics }: Knowledge): Blob[] {
  return partsOf({ memory }, { lessons }, { hardware, yardstick }, { golden, goldenParasitics });
}

const partsOf = (...parts: Partial<Knowledge>[]): Blob[] => parts.map((part) => blobOf(JSON.stringify(part)));
export const keysOf = (blobs: readonly Blob[]): string[] => blobs.map(({ key }) => key);

/** `mine` and `theirs` both came from `base`. Each keeps what it added and what it corrected. */
function mergedLessons(...lists: (readonly Lesson[])[]): Lesson[] {
  const [base, mine, theirs] = lists.map((list) => new Map(list.map((each) => [String([each.id, each.after]), each])));
  const merged = new Map([...theirs].filter(([name]) => mine.has(name) || !base.has(name)));
  for (const [name, lesson] of mine)
    if (JSON.stringify(lesson) !== JSON.stringify(base.get(name))) merged.set(name, lesson);
  return latestLessons([...merged.values()]);
}

export class Learning {
  readonly #schema: ReturnType<typeof knowledgeSchema>;

  constructor(
    private readonly store: Store,
    private readonly family: string,
    design: Design,
  ) {
    this.#schema = knowledgeSchema(design);
  }

  /** Null if a part is lost. */
  read(keys: readonly string[] | null | undefined): Knowledge | null {
    if (!keys) return null;
    try {
      const parts = keys.map((key) => JSON.parse(this.store.blob(key)!.toString()) as object);
      return this.#schema.parse(Object.assign({}, NO_KNOWLEDGE, ...parts));
    } catch {
      this.store.tellOf('Some of what was learnt is damaged, and is left out. No verdict rests on it.');
      return null;
    }
  }

  learnt(origin: Origin): Learnt {
    return this.#lastOf(this.#latest(origin));
  }

  /** `base` is what `now` was made from. What another station has learnt meanwhile stays. */
  keep(origin: Origin, now: Learnt, base: Learnt): void {
    if (
      JSON.stringify([now.lessons, now.hardware, now.yardstick]) ===
      JSON.stringify([base.lessons, base.hardware, base.yardstick])
    )
      return;
    const [topic, latest] = [learntTopic(this.family, origin), this.#latest(origin)];
    const seen = this.#lastOf(latest).lessons;
    const lessons = mergedLessons(base.lessons, now.lessons, seen);
    const entryOf = (own: readonly Lesson[]): { value: LearntEntry; blobs: Blob[] } => {
      const blobs = partsOf({ lessons: own }, { hardware: now.hardware, yardstick: now.yardstick });
      return { value: { knowledge: keysOf(blobs) }, blobs };
    };
    const entry = entryOf(lessons);
    // Another station may save between now and then. Only while this one writes is it sure to see the last entry.
    const save = (database: Database): number => {
      const text = database.entries(topic, 1).at(0)?.text;
      const id = database.append(topic, JSON.stringify(entry.value));
      if (!text || text === JSON.stringify(latest.at(-1))) return id;
      const saved = this.#lastOf([JSON.parse(text) as LearntEntry]).lessons;
      const both = entryOf(mergedLessons(seen, [...seen, ...saved], lessons));
      for (const blob of both.blobs) database.putBlob(blob.key, () => blob.bytes());
      database.append(topic, JSON.stringify(both.value));
      return id;
    };
    this.store.add({ topic, ...entry, save });
  }

  /** Oldest first. The last one holds. */
  goldenChoices(origin: Origin): GoldenChoice[] {
    return this.store.sound(goldenTopic(this.family, origin), 'a golden unit', MOST_OFFERED);
  }

  goldenOf(choice: GoldenChoice | undefined): Golden {
    const { golden, goldenParasitics } = (choice?.of ? this.read(choice.knowledge) : null) ?? NO_GOLDEN;
    return { golden, goldenParasitics };
  }

  chooseGolden(origin: Origin, { golden, goldenParasitics }: Golden, of: string | null): void {
    const blobs = partsOf({ golden, goldenParasitics });
    const value: GoldenChoice = { of, time: new Date().toISOString(), knowledge: keysOf(blobs) };
    this.store.add({ topic: goldenTopic(this.family, origin), value, blobs });
  }

  #latest(origin: Origin): LearntEntry[] {
    return this.store.sound(learntTopic(this.family, origin), 'what was learnt', 3);
  }

  /** The last that is whole. */
  #lastOf(entries: readonly LearntEntry[]): Learnt {
    const { lessons, hardware, yardstick } =
      entries.reduceRight<Knowledge | null>((found, { knowledge }) => found ?? this.read(knowledge), null) ??
      NO_KNOWLEDGE;
    return { lessons, hardware, yardstick };
  }
}
