import { isMainThread, workerData } from 'node:worker_threads';
import type { Extraction } from '../extraction/extraction.js';
import { Tracker } from '../extraction/tracker.js';
import type { Design } from '../filter/design.js';
import { serve } from '../station/worker-calls.js';
import { orFailure, readInput, type SweepInput } from './inputs.js';

export interface ExtractJob {
  readonly design: Design;
  readonly input: SweepInput;
  readonly track: boolean;
}

/** Reads and fits the files of a batch, in a worker or in the main thread. */
export class FileExtractor {
  readonly #tracker: Tracker;

  constructor(readonly job: ExtractJob) {
    this.#tracker = new Tracker(job.design);
  }

  extract(file: string): Extraction | { error: string } {
    if (!this.job.track) this.#tracker.restart();
    return orFailure(() => this.#tracker.next(readInput(file, this.job.input).sweep));
  }
}

if (!isMainThread) serve(new FileExtractor(workerData as ExtractJob));
