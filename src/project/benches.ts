/** What was on the bench, to come back to: the design, the source and its calibrations. */
import { hostname } from 'node:os';
import { formatCalibration, parseCalibration } from '../../calibration/calibration-file.js';
import type { NamedCalibration } from '../../calibration/correct-capture.js';
import { present, quoted } from '../errors.js';
import type { PortPair } from '../sweep/columns.js';
import { blobOf, type Store } from './store.js';
import type { Label, Swept } from './unit-events.js';

/** Whole paths. */
export interface Files {
  readonly paths: readonly string[];
  readonly watch?: string;
  readonly ports?: PortPair;
}

export interface BenchEntry {
  readonly revision: string;
  /** Null for files that were dropped on the page, which cannot be opened again. */
  readonly source: 'simulator' | { readonly resource: string } | Files | null;
  readonly calibrations: Swept['calibrations'];
  readonly crew: Omit<Label, 'serial'>;
}

const MOST_LOOKED_AT = 200;

export class Benches {
  readonly #keys = new WeakMap<NamedCalibration, string>();
  #kept = '';

  constructor(private readonly store: Store) {}

  /** That of this computer, if it has had one. With a `resource`, the last on that analyzer. */
  last(resource?: string): (BenchEntry & { readonly time: string }) | undefined {
    const lastIn = (topic: string): ReturnType<Benches['last']> => {
      const all = this.store
        .sound<BenchEntry & { time: string; host: string }>(topic, 'the last bench', MOST_LOOKED_AT)
        .filter(({ source }) => resource === undefined || JSON.stringify(source) === JSON.stringify({ resource }));
      return all.findLast(({ host }) => host === hostname()) ?? all.at(-1);
    };
    return lastIn('bench') ?? lastIn('demonstration');
  }

  /** A look at an example does not take the place of real work. */
  keep(entry: BenchEntry, isDemonstration: boolean): void {
    const text = JSON.stringify(entry);
    if (text === this.#kept) return;
    this.#kept = text;
    const value = { ...entry, time: new Date().toISOString(), host: hostname() };
    this.store.add({ topic: isDemonstration ? 'demonstration' : 'bench', value });
  }

  /** Keeps the calibrations whole, and gives the names that entries know them by. */
  calibrationKeys(calibrations: readonly NamedCalibration[]): Swept['calibrations'] {
    return calibrations.map((each) => {
      if (!this.#keys.has(each)) {
        const blob = blobOf(formatCalibration(each.calibration));
        this.store.add({ topic: 'calibration', value: { name: each.name, key: blob.key }, blobs: [blob] });
        this.#keys.set(each, blob.key);
      }
      return { name: each.name, key: this.#keys.get(each)! };
    });
  }

  calibrations(keys: Swept['calibrations']): NamedCalibration[] {
    return keys.map(({ name, key }) => {
      const content = present(this.store.blob(key), `the project’s copy of the calibration ${quoted(name)} is damaged`);
      return { name, calibration: parseCalibration(content, name) };
    });
  }
}
