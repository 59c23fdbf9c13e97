/** A simulated analyzer's stimulus, correction and sweeps, apart from the commands that reach them. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Segment } from '../../src/design/design.js';
import { add, scale } from '../../src/numeric/complex.js';
import { at } from '../../src/numeric/complex-vector.js';
import { frequenciesOf } from '../../src/station/sweep-plan.js';
import { mapSweep, perParameter, pointAt, sameFrequencies, tabulateSweep, type Sweep } from '../../src/sweep/sweep.js';
import type { TestSet } from './test-set.js';

export interface TableRow extends Segment {
  readonly isOn: boolean;
  readonly ifBandwidthHz: number;
  readonly dwellSeconds: number;
  /** For each port. */
  readonly powersDbm: readonly number[];
}

export interface Stimulus extends Segment {
  readonly type: 'LIN' | 'LOG' | 'SEGM';
  readonly ifBandwidthHz: number;
  readonly powerDbm: number;
  /** Null while the ports are coupled. */
  readonly secondPowerDbm: number | null;
  readonly segments: readonly TableRow[];
  /** Whether the table's powers take the place of the channel's. */
  readonly hasSegmentPower: boolean;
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
  secondPowerDbm: null,
  segments: [],
  hasSegmentPower: false,
};

export class Channel {
  calSet: CalSet | null = null;
  corrected = false;
  interpolates = true;
  /** Whether it goes on correcting beyond the calibrated span. */
  stretchesCalibration = false;
  isOutputOn = true;
  /** The most that any triggered sweep has put into the filter. */
  hottestDbm = -Infinity;
  averaging = false;
  averageCount = 1;
  sweeps = 0;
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

  /** As on the PNA, correction turns itself off outside the calibrated span, and with another type of sweep. */
  set(change: Partial<Stimulus>): void {
    const { type } = this.#stimulus;
    this.#stimulus = { ...this.#stimulus, ...change };
    this.restartAverage();
    if (this.stretchesCalibration) return;
    this.corrected &&= this.canCorrect && (type === this.#stimulus.type || !this.calSet?.stimulus);
  }

  get canCorrect(): boolean {
    if (!this.calSet?.stimulus) return this.calSet !== null;
    const [f, calibrated] = [this.frequencyHz, gridOf(this.calSet.stimulus)];
    return this.interpolates
      ? f[0] >= calibrated[0] && f.at(-1)! <= calibrated.at(-1)!
      : sameFrequencies(f, calibrated);
  }

  get isSweeping(): boolean {
    return this.#running !== null;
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
    const { type, powerDbm, secondPowerDbm, segments, hasSegmentPower } = this.#stimulus;
    this.sweeps++;
    const byTable = type === 'SEGM' && hasSegmentPower;
    this.hottestDbm = Math.max(
      this.hottestDbm,
      ...(byTable
        ? segments.flatMap((row) => (row.isOn ? row.powersDbm : []))
        : [powerDbm, secondPowerDbm ?? powerDbm]),
    );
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
    const old = this.#current() ?? (freeRunning ? null : this.#stale());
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

  /** After a change of the stimulus, a trace keeps its old numbers until the next sweep. */
  #stale(): Sweep | null {
    const data = this.#data;
    return data && tabulateSweep(this.frequencyHz, (k) => pointAt(data, k % data.frequencyHz.length));
  }

  #measure(): Sweep {
    const sweep = this.testSet.measure(this.frequencyHz, this.corrected, this.#stimulus);
    return this.isOutputOn ? sweep : mapSweep(sweep, (point) => perParameter((name) => scale(point[name], 1e-5)));
  }
}

const grids = new WeakMap<Stimulus, Float64Array>();

function gridOf(stimulus: Stimulus): Float64Array {
  if (!grids.has(stimulus)) {
    const rows = stimulus.type === 'SEGM' ? stimulus.segments.filter(({ isOn }) => isOn) : [];
    const { startHz, stopHz } = stimulus;
    const grid = frequenciesOf(rows.length > 0 ? rows : [stimulus]);
    grids.set(
      stimulus,
      stimulus.type === 'LOG' ? grid.map((_, k) => startHz * (stopHz / startHz) ** (k / (grid.length - 1))) : grid,
    );
  }
  return grids.get(stimulus)!;
}
