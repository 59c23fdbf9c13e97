/** Tunes a design's dimensions through a field solver. Each run is a sweep of one simulated unit in the project. */
import { isTrusted } from '../extraction/extraction.js';
import type { Design } from '../design/design.js';
import { maxBy } from '../numeric/arrays.js';
import { newKey } from '../project/stored-sweep.js';
import type { Swept } from '../project/unit-events.js';
import type { Capture } from '../sweep/capture.js';
import { changeOf, merged, type Change } from '../tuning/changes.js';
import { NO_KNOWLEDGE } from '../tuning/knowledge.js';
import { nextProbes } from '../tuning/solver-steps.js';
import { Tuner } from '../tuning/tuner.js';
import type { Logbook } from './logbook.js';
import type { Unit } from './unit.js';

export type Settings = Readonly<Record<string, number>>;

export interface Run {
  readonly number: number;
  readonly settings: Settings;
  readonly pass: boolean;
  readonly returnLossDb: number | null;
}

export interface SolverResult {
  /** The one that passed, or else the one with the best return loss. */
  readonly best: Run;
  readonly runs: number;
  /** Why it stopped short of a pass. */
  readonly why: string | null;
}

/** After a run that cannot be fitted, it goes half of the way back, so many times at most. */
const MOST_RETREATS = 2;
/** The place of all units that a solver made. */
export const SOLVER_PLACE = 'a field solver';

/** In a solver nothing waits for the next board, and no cut is for good. */
export const forSolver = (design: Design): Design => ({
  ...design,
  knobs: design.knobs.map((knob) => ({ ...knob, moves: 'both' })),
});

export class SolverLoop {
  readonly #design: Design;
  readonly #tuner: Tuner;
  readonly #runs: Run[] = [];
  readonly #mounting: string;
  /** What the next run changes. */
  #next: readonly Change[] = [];
  #retreats = 0;

  constructor(
    private readonly logbook: Logbook,
    private readonly unit: Unit,
  ) {
    const earlier = logbook.project.units.sweeps(unit.id);
    this.#design = forSolver(logbook.design);
    this.#mounting = earlier.at(-1)?.mounting ?? newKey();
    // Another solver, or another mesh, has other slopes and strays.
    const { lessons, memory } = unit.knowledge;
    const own = memory ? { lessons: lessons.filter((lesson) => lesson.unit === memory.unit), memory } : {};
    this.#tuner = new Tuner(this.#design, { ...NO_KNOWLEDGE, ...own }, 'best', 'solver');
    for (const event of earlier) this.#note(event);
  }

  /** `mostRuns` counts the runs of this call. */
  async tune(
    solve: (settings: Settings, number: number) => Promise<Capture>,
    mostRuns: number,
    tell: (run: Run) => void,
  ): Promise<SolverResult> {
    const { logbook, unit } = this;
    let why =
      unit.logged && !unit.logged.event.pass
        ? this.#planAfter(this.#tuner.next(unit.logged.sweep), unit.logged.event.applied)
        : null;
    for (let count = 0; !this.#runs.at(-1)?.pass && why === null; count++) {
      if (count === mostRuns) {
        why = `its ${mostRuns} runs are used up. Add --resume to go on`;
        break;
      }
      const applied = this.#next;
      const capture = await solve(this.#settingsAfter(applied), this.#runs.length + 1);
      const found = this.#tuner.next(capture.sweep, applied);
      unit.knowledge = { ...unit.knowledge, ...this.#tuner.knowledge };
      const measurement = { ...found, capture, calibrations: [], capturedAtMs: Date.now(), fit: null, predicted: null };
      logbook.addSweep(unit, measurement, { mounting: this.#mounting, applied, isAskedFor: true });
      logbook.project.save();
      tell(this.#note(unit.logged!.event));
      if (!found.verdict.pass) why = this.#planAfter(found, applied);
    }
    const best = maxBy(this.#runs, ({ pass, returnLossDb }) => (pass ? Infinity : (returnLossDb ?? -Infinity)));
    return { best, runs: this.#runs.length, why };
  }

  /** Gives why there is nothing more to try, or null. */
  #planAfter({ extraction, advice, verdict }: ReturnType<Tuner['next']>, applied: readonly Change[]): string | null {
    const { memory } = this.#tuner.knowledge;
    if (!isTrusted(extraction) || !advice) {
      const cause = extraction.doubt?.text ?? verdict.warnings.join(' ');
      if (!memory || ++this.#retreats > MOST_RETREATS) return `run ${this.#runs.length} gives no advice. ${cause}`;
      this.#next = merged(memory.pending.length > 0 ? memory.pending : applied).map(({ knob, change }) => ({
        knob,
        change: -change / 2,
      }));
      return null;
    }
    const probes = nextProbes(this.#tuner.sensitivity, memory!.held.values, this.#settingsAfter([]));
    [this.#next, this.#retreats] = [probes.length > 0 ? probes : merged(advice.advice), 0];
    return this.#next.length > 0 ? null : `no change of the dimensions would help. ${advice.notes.join(' ')}`.trim();
  }

  #settingsAfter(changes: readonly Change[]): Settings {
    const last = this.#runs.at(-1)?.settings;
    return Object.fromEntries(
      this.#design.knobs.map(({ name, value }) => [
        name,
        Number(((last?.[name] ?? value) + changeOf(changes, name)).toPrecision(12)),
      ]),
    );
  }

  #note({ applied, pass, returnLossDb }: Swept): Run {
    const run = { number: this.#runs.length + 1, settings: this.#settingsAfter(applied), pass, returnLossDb };
    this.#runs.push(run);
    return run;
  }
}
