/** Work in a worker, which shows its progress and can be stopped. */
import { Store } from '../store.js';
import type { Fault, Jobs, Message } from './worker.js';

export interface Progress<T> {
  /** Null at rest. */
  readonly doing: string | null;
  /** The last that there was, which a later fault leaves standing. */
  readonly result: T | null;
  readonly fault: Fault | null;
}

export class Job<Name extends keyof Jobs> extends Store<Progress<ReturnType<Jobs[Name]>>> {
  #worker: Worker | null = null;

  constructor(readonly name: Name) {
    super({ doing: null, result: null, fault: null });
  }

  /** A run that is under way is dropped, and never resolves. */
  run(...given: Parameters<Jobs[Name]>): Promise<ReturnType<Jobs[Name]> | null> {
    if (this.value.doing !== null) this.stop();
    const worker = (this.#worker ??= new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }));
    this.set({ ...this.value, doing: 'Working' });
    return new Promise((resolve) => {
      const take = (message: Message): void => {
        if ('doing' in message) return this.set({ ...this.value, ...message });
        const result = 'result' in message ? (message.result as ReturnType<Jobs[Name]>) : null;
        this.set({
          doing: null,
          result: result ?? this.value.result,
          fault: 'fault' in message ? message.fault : null,
        });
        resolve(result);
      };
      worker.onmessage = ({ data }: MessageEvent<Message>) => take(data);
      worker.onerror = () => [
        this.stop(),
        take({ fault: { path: [], reason: 'the page’s worker failed; reload the page' } }),
      ];
      worker.postMessage([this.name, ...given]);
    });
  }

  stop(): void {
    this.#worker?.terminate();
    this.#worker = null;
    this.set({ ...this.value, doing: null });
  }

  clear(): void {
    if (this.value.doing !== null) this.stop();
    this.set({ doing: null, result: null, fault: null });
  }
}
