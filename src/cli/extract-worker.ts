import { isMainThread, workerData } from 'node:worker_threads';
import { Examiner } from '../diagnosis/diagnosis.js';
import type { Extraction } from '../extraction/extraction.js';
import type { Account } from '../extraction/search/search.js';
import { Tracker } from '../extraction/tracker.js';
import type { Design } from '../design/design.js';
import { serve } from '../station/worker-calls.js';
import { orFailure, readInput, type SweepInput } from './inputs.js';

export interface ExtractJob {
  readonly design: Design;
  readonly input: SweepInput;
  readonly track: boolean;
  readonly explain: boolean;
}

export type Explained = Extraction & { readonly search?: Account };

/** Reads and fits the files of a batch, in a worker or in the main thread. */
export class FileExtractor {
  readonly #tracker: Tracker;
  readonly #examiner: Examiner;

  constructor(readonly job: ExtractJob) {
    this.#tracker = new Tracker(job.design);
    this.#examiner = new Examiner(this.#tracker);
  }

  extract(file: string): Explained | { error: string } {
    if (!this.job.track) this.#tracker.restart();
    return orFailure(() => {
      const extraction = this.#examiner.next(readInput(file, this.job.input).sweep);
      return this.job.explain ? { ...extraction, search: this.#tracker.account } : extraction;
    });
  }
}

if (!isMainThread) serve(new FileExtractor(workerData as ExtractJob));
