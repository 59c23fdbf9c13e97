/** Calls the methods of an object that lives in a worker thread. They run in the order of the calls. */
import { parentPort, Worker } from 'node:worker_threads';
import { InputError, messageOf } from '../errors.js';

interface Answer {
  readonly value?: unknown;
  readonly error?: { readonly message: string; readonly isInput: boolean };
}

type Method = (...parameters: never[]) => unknown;

export class Remote<T> {
  readonly #worker: Worker;
  readonly #waiting: ((answer: Answer) => void)[] = [];
  #ended: Answer | null = null;

  constructor(script: URL, workerData: unknown) {
    this.#worker = new Worker(script, { workerData });
    this.#worker.on('message', (answer: Answer) => this.#waiting.shift()?.(answer));
    const end = (message: string): void => {
      this.#ended ??= { error: { message, isInput: false } };
      for (const settle of this.#waiting.splice(0)) settle(this.#ended);
    };
    this.#worker
      .on('error', (error) => end(`the worker failed: ${messageOf(error)}`))
      .on('exit', () => end('the worker has ended'));
  }

  async call<K extends keyof T>(
    method: K,
    ...parameters: Parameters<Extract<T[K], Method>>
  ): Promise<ReturnType<Extract<T[K], Method>>> {
    const { value, error } =
      this.#ended ??
      (await new Promise<Answer>((settle) => {
        this.#waiting.push(settle);
        this.#worker.postMessage({ method, parameters });
      }));
    if (error) throw new (error.isInput ? InputError : Error)(error.message);
    return value as ReturnType<Extract<T[K], Method>>;
  }

  async close(): Promise<void> {
    await this.#worker.terminate();
  }
}

/** The worker's side. */
export function serve(target: object): void {
  parentPort!.on('message', ({ method, parameters }: { method: string; parameters: never[] }) => {
    try {
      parentPort!.postMessage({ value: (target as Record<string, Method>)[method](...parameters) });
    } catch (error) {
      parentPort!.postMessage({ error: { message: messageOf(error), isInput: error instanceof InputError } });
    }
  });
}
