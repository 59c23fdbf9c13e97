/** Everything that is computed from a sweep. The station runs it in a worker. */
import { isTrusted, throughFeeds, type Extraction } from '../extraction/extraction.js';
import type { Design } from '../design/design.js';
import type { Traces } from '../circuit/response.js';
import { spreadIndices } from '../numeric/arrays.js';
import { pickReal } from '../numeric/complex-vector.js';
import type { Sweep } from '../sweep/sweep.js';
import type { Advice } from '../tuning/advice.js';
import type { Change } from '../tuning/changes.js';
import type { Knowledge } from '../tuning/knowledge.js';
import type { Hand } from '../tuning/learn/lesson.js';
import type { Wish } from '../tuning/plan/situation.js';
import { Tuner } from '../tuning/tuner.js';
import type { Verdict } from '../verification/verdict.js';

export interface Findings {
  readonly extraction: Extraction;
  readonly advice: Advice | null;
  readonly verdict: Verdict;
  /** At the shown points, as the analyzer would show them. */
  readonly fit: Traces | null;
  readonly predicted: Traces | null;
}

const MOST_SHOWN_POINTS = 1601;

export function shownPoints(sweep: Sweep): number[] {
  return spreadIndices(sweep.frequencyHz.length, MOST_SHOWN_POINTS);
}

/** A result, with the knowledge after it. That is null if it is as it was, which saves sending it. */
export interface Learnt<T> {
  readonly result: T;
  readonly knowledge: Knowledge | null;
}

export class Analysis {
  #tuner!: Tuner;

  constructor(readonly design: Design) {}

  /** Comes first. */
  resume(knowledge: Knowledge, wish: Wish, hand?: Hand): void {
    this.#tuner = new Tuner(this.design, knowledge, wish, hand);
  }

  analyse(sweep: Sweep, applied: readonly Change[]): Learnt<Findings> {
    const { design } = this;
    return this.#learning(() => {
      const { extraction, advice, verdict } = this.#tuner.next(sweep, applied);
      const shownHz = pickReal(sweep.frequencyHz, shownPoints(sweep));
      const hasMoves = isTrusted(extraction) && advice !== null && advice.advice.length > 0;
      return {
        extraction,
        advice,
        verdict,
        fit: extraction.matrix && throughFeeds(extraction, design, shownHz),
        predicted: hasMoves ? throughFeeds(extraction, design, shownHz, advice.predictedMatrix) : null,
      };
    });
  }

  skip(): Learnt<Advice | null> {
    return this.#learning(() => this.#tuner.skip());
  }

  #learning<T>(work: () => T): Learnt<T> {
    const before = this.#tuner.knowledge;
    const result = work();
    return { result, knowledge: this.#tuner.knowledge === before ? null : this.#tuner.knowledge };
  }
}
