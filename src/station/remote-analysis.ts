import type { Design } from '../design/design.js';
import type { Knowledge } from '../tuning/knowledge.js';
import type { Hand } from '../tuning/learn/lesson.js';
import type { Wish } from '../tuning/plan/situation.js';
import type { Analysis, Learnt } from './analysis.js';
import { Remote } from './worker-calls.js';

/**
 * The analysis in its worker. Each call names the knowledge that it starts from, so the worker holds nothing that cannot
 * be made again: after any fault it is replaced. Calls must not overlap.
 */
export class RemoteAnalysis {
  hand: Hand = 'person';
  #worker: Remote<Analysis> | null;
  /** What the worker's tuner has. */
  #held: { knowledge: Knowledge; wish: Wish } | null = null;

  constructor(
    readonly design: Design,
    readonly script = new URL('./analysis-worker.js', import.meta.url),
  ) {
    this.#worker = new Remote(script, design);
  }

  async run<T>(
    from: Knowledge,
    wish: Wish,
    call: (worker: Remote<Analysis>) => Promise<Learnt<T>>,
  ): Promise<{ result: T; knowledge: Knowledge }> {
    const worker = (this.#worker ??= new Remote(this.script, this.design));
    try {
      if (this.#held?.knowledge !== from || this.#held.wish !== wish)
        await worker.call('resume', from, wish, this.hand);
      const { result, knowledge } = await call(worker);
      this.#held = { knowledge: knowledge ?? from, wish };
      return { result, knowledge: this.#held.knowledge };
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  async close(): Promise<void> {
    const worker = this.#worker;
    [this.#worker, this.#held] = [null, null];
    await worker?.close();
  }
}
