/** A simulated analyzer's stimulus, correction and sweeps, apart from the commands that reach them. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Segment } from '../../src/filter/design.js';
import { add, scale } from '../../src/numeric/complex.js';
import { at } from '../../src/numeric/complex-vector.js';
import { frequenciesOf } from '../../src/station/sweep-plan.js';
import { mapSweep, perParameter, pointAt, sameFrequencies, type Sweep } from '../../src/sweep/sweep.js';
import type { TestSet } from './test-set.js';

export interface Stimulus extends Segment {
  readonly type: 'LIN' | 'SEGM';
  readonly ifBandwidthHz: number;
  readonly powerDbm: number;
  readonly segments: readonly Segment[];
}

/** Without a stimulus, it is a calibration that holds at any setting. */
export interface CalSet {
  readonly name: string;
  readonly stimulus?: Stimulus;
}

export const PRESET: Stimulus = {
  type: 'LIN',
  startHz: 10e6,
  stopHz: 40e9,
  points: 201,
  ifBandwidthHz: 35e3,
  powerDbm: -12,
  segments: [],
};

export class Channel {
  calSet: CalSet | null = null;
  corrected = false;
  averaging = false;
  averageCount = 1;
  /** Makes the next sweep take this much longer. */
  stallMs = 0;
  #stimulus = PRESET;
  #data: Sweep | null = null;
  #averaged = 0;
  #running: { done: Promise<void>; stop: AbortController; data: Sweep } | null = null;

  /** `timeScale` 0 makes sweeps take no time. */
  constructor(
    readonly testSet: TestSet,
    readonly timeScale: number,
  ) {}

  get stimulus(): Stimulus {
    return this.#stimulus;
  }

  /** As on the PNA, correction turns itself off outside the calibrated span. */
  set(change: Partial<Stimulus>): void {
    this.#stimulus = { ...this.#stimulus, ...change };
    this.restartAverage();
    this.corrected &&= this.canCorrect;
  }

  get canCorrect(): boolean {
    const calibrated = this.calSet?.stimulus;
    const f = this.frequencyHz;
    return (
      this.calSet !== null &&
      (!calibrated ||
        (calibrated.type === this.#stimulus.type &&
          f[0] >= gridOf(calibrated)[0] &&
          f.at(-1)! <= gridOf(calibrated).at(-1)!))
    );
  }

  get indicator(): 'NONE' | 'MAST' | 'INT' | 'DELT' {
    const calibrated = this.calSet?.stimulus ?? this.#stimulus;
    if (!this.corrected) return 'NONE';
    return !sameFrequencies(gridOf(calibrated), this.frequencyHz)
      ? 'INT'
      : calibrated.ifBandwidthHz === this.#stimulus.ifBandwidthHz
        ? 'MAST'
        : 'DELT';
  }

  get frequencyHz(): Float64Array {
    return gridOf(this.#stimulus);
  }

  /** Of one direction. */
  get sweepSeconds(): number {
    return this.timeScale * (this.frequencyHz.length / this.#stimulus.ifBandwidthHz + 0.002);
  }

  restartAverage(): void {
    this.#averaged = 0;
  }

  trigger(sweeps = 1): void {
    this.abort();
    const startedMs = performance.now();
    let data = this.#withNextSweep(this.#current());
    for (let done = 1; done < sweeps && this.averaging; done++) data = this.#withNextSweep(data);
    const waitMs = 2000 * sweeps * this.sweepSeconds + this.stallMs - (performance.now() - startedMs);
    this.stallMs = 0;
    if (waitMs <= 0) return void (this.#data = data);
    const stop = new AbortController();
    const finish = (): void => void ([this.#data, this.#running] = [data, null]);
    this.#running = {
      stop,
      data,
      done: sleep(waitMs, undefined, { signal: stop.signal, ref: false }).then(finish, () => undefined),
    };
  }

  abort(): void {
    this.#running?.stop.abort();
    this.#running = null;
  }

  async idle(): Promise<void> {
    while (this.#running) await this.#running.done;
  }

  /** In mid-sweep, and in free run, a trace is new up to some point and old from there on. */
  read(freeRunning: boolean): Sweep {
    const old = this.#current();
    const fresh =
      this.#running?.data.frequencyHz.length === this.frequencyHz.length
        ? this.#running.data
        : freeRunning || !old
          ? this.#measure()
          : null;
    if (!fresh) return old!;
    if (!this.#running) this.#data = fresh;
    return old ? mapSweep(fresh, (point, k) => (2 * k < fresh.frequencyHz.length ? point : pointAt(old, k))) : fresh;
  }

  #withNextSweep(old: Sweep | null): Sweep {
    const fresh = this.#measure();
    this.#averaged = old ? this.#averaged + 1 : 1;
    const weight = this.averaging ? 1 / Math.min(this.#averaged, this.averageCount) : 1;
    if (weight === 1) return fresh;
    return mapSweep(fresh, (point, k) =>
      perParameter((name) => add(scale(at(old!.s[name], k), 1 - weight), scale(point[name], weight))),
    );
  }

  #current(): Sweep | null {
    return this.#data && sameFrequencies(this.#data.frequencyHz, this.frequencyHz) ? this.#data : null;
  }

  #measure(): Sweep {
    return this.testSet.measure(this.frequencyHz, this.corrected, this.#stimulus);
  }
}

const grids = new WeakMap<Stimulus, Float64Array>();

function gridOf(stimulus: Stimulus): Float64Array {
  if (!grids.has(stimulus)) {
    const segments = stimulus.type === 'SEGM' && stimulus.segments.length > 0 ? stimulus.segments : [stimulus];
    grids.set(stimulus, frequenciesOf(segments));
  }
  return grids.get(stimulus)!;
}
