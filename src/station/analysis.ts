/** Everything that is computed from a sweep. The station runs it in a worker. */
import { isTrusted, throughFeeds, type Extraction } from '../extraction/extraction.js';
import type { CouplingMatrix } from '../filter/coupling-matrix.js';
import type { Design, Limits } from '../filter/design.js';
import { limitsOf } from '../filter/limits.js';
import type { Traces } from '../filter/response.js';
import { spreadIndices } from '../numeric/arrays.js';
import { pickReal } from '../numeric/complex-vector.js';
import type { Sweep } from '../sweep/sweep.js';
import type { Change } from '../tuning/knobs.js';
import type { Lesson } from '../tuning/sensitivity.js';
import { Tuner, type Advice, type UnitMemory } from '../tuning/tuner.js';
import { verdictOf, type Verdict } from '../verification/verdict.js';

/** What is carried from one sweep to the next. */
export interface Knowledge {
  readonly memory: UnitMemory | null;
  readonly lessons: readonly Lesson[];
  readonly golden: CouplingMatrix | null;
}

export const NO_KNOWLEDGE: Knowledge = { memory: null, lessons: [], golden: null };

export interface Findings {
  readonly extraction: Extraction;
  readonly advice: Advice | null;
  readonly verdict: Verdict;
  /** Null if it is as it was after the last sweep. */
  readonly knowledge: Knowledge | null;
  /** At the shown points, as the analyzer would show them. */
  readonly fit: Traces | null;
  readonly predicted: Traces | null;
}

const MOST_SHOWN_POINTS = 1601;

export function shownPoints(sweep: Sweep): number[] {
  return spreadIndices(sweep.frequencyHz.length, MOST_SHOWN_POINTS);
}

export class Analysis {
  #tuner: Tuner;
  #told: Partial<Knowledge> = {};
  readonly #limits: Limits;

  constructor(readonly design: Design) {
    this.#tuner = new Tuner(design);
    this.#limits = limitsOf(design);
  }

  resume({ memory, lessons, golden }: Knowledge): void {
    if (String(golden) !== String(this.#tuner.golden ?? null))
      this.#tuner = new Tuner(this.design, golden ?? undefined);
    this.#tuner.resume(memory, lessons);
    this.#told = {};
  }

  analyse(sweep: Sweep, applied: readonly Change[]): Findings {
    const { design } = this;
    const { extraction, advice } = this.#tuner.next(sweep, applied);
    const { memory, lessons, golden = null } = this.#tuner;
    const isNews = memory !== this.#told.memory || lessons !== this.#told.lessons;
    this.#told = { memory, lessons };
    const shownHz = pickReal(sweep.frequencyHz, shownPoints(sweep));
    return {
      extraction,
      advice,
      verdict: verdictOf(sweep, design, extraction, this.#limits),
      knowledge: isNews ? { memory, lessons, golden } : null,
      fit: extraction.matrix && throughFeeds(extraction, design, shownHz),
      predicted:
        isTrusted(extraction) && advice?.advice.length
          ? throughFeeds(extraction, design, shownHz, advice.predictedMatrix)
          : null,
    };
  }

  skip(): Advice | null {
    return this.#tuner.skip();
  }
}
