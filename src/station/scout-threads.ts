/**
 * Scouts in threads of their own. A race takes its starts from the front, and they take them from the back. The race never depends
 * on them: what no scout has brought in time, it does itself.
 */
import { availableParallelism } from 'node:os';
import { MessageChannel, receiveMessageOnPort, Worker, type MessagePort } from 'node:worker_threads';
import type { Heat, Scouting, Scouts, Trail } from '../extraction/search/scouting.js';
import { range } from '../numeric/arrays.js';

/** Few races have more starts than this many scouts can take. */
const MOST_SCOUTS = 7;
/** A thread takes about this long to start and to compile its code, so races have to have taken as long before it can pay. */
const WARM_UP_MS = 300;

/** What has become of each start of a heat, in memory that all threads share. */
export const START = { free: 0, taken: 1, done: 2 } as const;

export interface Errand {
  readonly number: number;
  readonly heat: Heat;
  readonly states: Int32Array;
}

export interface Report {
  readonly number: number;
  readonly start: number;
  readonly trail: Trail;
}

export class ScoutThreads implements Scouts {
  /** How many trails have reached a race. */
  trails = 0;
  #threads: { worker: Worker; port: MessagePort }[] | null = null;
  #number = 0;
  #racedMs = 0;

  constructor(
    readonly count = availableParallelism() - 1,
    readonly warmUpMs = WARM_UP_MS,
  ) {}

  send(heat: Heat): Scouting | null {
    if (this.count < 1) return null;
    if (this.#racedMs >= this.warmUpMs)
      this.#threads ??= range(0, Math.min(this.count, MOST_SCOUTS)).map(startedThread);
    const [number, threads] = [++this.#number, this.#threads?.slice(0, heat.starts.length - 1) ?? []];
    const states = new Int32Array(new SharedArrayBuffer(4 * heat.starts.length));
    states[0] = START.taken;
    for (const { port } of threads) port.postMessage({ number, heat, states } satisfies Errand);

    const trails = new Map<number, Trail>();
    const began = performance.now();
    return {
      reach: (start) => {
        if (start === 0 || Atomics.compareExchange(states, start, START.free, START.taken) === START.free) return;
        // A scout that needs longer than a start has taken here is no help.
        Atomics.wait(states, start, START.taken, (performance.now() - began) / start);
        for (const report of threads.flatMap(({ port }) => reportsOn(port)))
          if (report.number === number) trails.set(report.start, report.trail);
        this.trails += Number(trails.has(start));
        return trails.get(start);
      },
      end: () => {
        states.forEach((_, start) => Atomics.store(states, start, START.done));
        for (const { port } of threads) reportsOn(port);
        this.#racedMs += performance.now() - began;
      },
    };
  }

  async close(): Promise<void> {
    await Promise.all(this.#threads?.splice(0).map(({ worker }) => worker.terminate()) ?? []);
  }
}

/** It keeps no program from ending. If it fails, its starts stay with the race. */
function startedThread(): { worker: Worker; port: MessagePort } {
  const { port1, port2 } = new MessageChannel();
  const worker = new Worker(new URL('./scout-worker.js', import.meta.url), {
    workerData: port2,
    transferList: [port2],
  });
  worker.on('error', () => port1.close()).unref();
  return { worker, port: port1 };
}

function reportsOn(port: MessagePort): Report[] {
  const reports: Report[] = [];
  for (let next; (next = receiveMessageOnPort(port));) reports.push(next.message as Report);
  return reports;
}
