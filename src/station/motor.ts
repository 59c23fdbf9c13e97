/** Makes the station's advice with a motor, one move at a time, with a sweep after each. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Knob } from '../design/design.js';
import { InstrumentError } from '../errors.js';
import { clamp } from '../numeric/arrays.js';
import { significant } from '../sweep/units.js';
import { Backlash } from '../tuning/learn/backlash.js';
import type { Move } from '../tuning/plan/plan.js';
import type { Station } from './station.js';

/** It resolves when the knob has been moved. */
export type Mover = (knob: string, change: number) => Promise<void>;

export interface MotorState {
  readonly moves: number;
  readonly mostMoves: number;
  /** Null while it runs. */
  readonly end: string | null;
}

const LOOK_MS = 5;
/** A sweep may be spoilt by a knock. And the span may have to be widened first. This many in a row without advice mean that something is wrong. */
const MOST_IDLE_SWEEPS = 10;
/** A link that has been down for this long will not come back by itself. */
const MOST_DOWN_MS = 10_000;
/** No screw that a motor should turn has more slack than this share of its range. One without a range counts as the second. */
const MOST_SLACK = { share: 0.02, range: 10 };

export class Motor {
  #moves = 0;
  #end: string | null = null;
  #isStopped = false;
  readonly #backlash = new Backlash();
  /** Where each shaft is, from where it began. */
  readonly #turned = new Map<string, number>();

  constructor(
    private readonly station: Station,
    private readonly mover: Mover,
    private readonly mostMoves: number,
  ) {}

  get state(): MotorState {
    return { moves: this.#moves, mostMoves: this.mostMoves, end: this.#end };
  }

  /** By knob, as the motor has counted them. */
  get settings(): Record<string, number> {
    return Object.fromEntries(
      this.station.design.knobs.map((knob) => [knob.name, significant(this.#settingOf(knob), 10)]),
    );
  }

  /** A move that has begun is finished first, so that it is known where the screw stands. */
  stop(): void {
    this.#isStopped = true;
  }

  /** Gives whether the unit passes. `tell` hears of each move. */
  async run(tell: (move: Move, command: number) => void): Promise<boolean> {
    try {
      while (this.#end === null) this.#end = await this.#step(tell);
    } finally {
      this.#end ??= 'it met a fault';
    }
    return (this.station.unit.reports.length === 0 && this.station.fresh?.verdict.pass) ?? false;
  }

  /** Gives why it ends, or null. */
  async #step(tell: (move: Move, command: number) => void): Promise<string | null> {
    const { station } = this;
    const obstacle = await this.#advised();
    if (obstacle !== null) return obstacle;
    const { advice, notes } = station.advice!;
    const move = advice.at(0);
    if (!move) return station.fresh!.verdict.pass ? 'the unit passes' : `no move would help. ${notes.join(' ')}`.trim();
    if (this.#moves === this.mostMoves) return `its ${this.mostMoves} moves are used up`;
    const knob = station.design.knobs.find(({ name }) => name === move.knob)!;
    const setting = this.#settingOf(knob);
    const command = significant(
      clamp(this.#backlash.commandFor(knob.name, move.change), knob.min - setting, knob.max - setting),
      4,
    );
    if (command * move.change <= 0) return `${knob.name} is at the end of its range`;
    tell(move, command);
    const change = Math.sign(command) * Math.min(Math.abs(command), Math.abs(move.change));
    await station.drive({ knob: knob.name, change }, async () => {
      this.#moves++;
      await this.mover(knob.name, command);
      this.#turned.set(knob.name, (this.#turned.get(knob.name) ?? 0) + command);
    });
    return (await this.#advised()) ?? this.#check(knob, move, command);
  }

  /** Learns the slack from the move that was just made. Gives why it cannot go on, or null. */
  #check(knob: Knob, move: Move, command: number): string | null {
    const backlash = this.#backlash;
    const { made, shown } = this.station.advice!;
    const own = made.findLast((each) => each.knob === knob.name && each.reported !== null);
    const other = made.find((each) => own && each.number > own.number && each.reported === null);
    if (other) return `${other.knob} moved when ${knob.name} was to. Check which motor turns which screw`;
    const maySwallow = backlash.maySwallow(knob.name, command);
    const isLost = own?.change === 0;
    backlash.learn(
      knob.name,
      command,
      isLost ? 0 : move.purpose === 'probe' ? null : (shown.find((each) => each.knob === knob.name)?.change ?? null),
    );
    const range = knob.max - knob.min < 1e6 ? knob.max - knob.min : MOST_SLACK.range;
    if (isLost && (!maySwallow || backlash.lostOn(knob.name) > MOST_SLACK.share * range))
      return `${knob.name} was driven by ${command} ${knob.unit}, and the sweep does not show it. Check its motor and its coupling`;
    return null;
  }

  /** Waits for advice on a sweep that shows all moves. Gives what stands in the way, if none comes. */
  async #advised(): Promise<string | null> {
    const { station } = this;
    const first = station.sweeps;
    for (let upMs = performance.now(); ; await sleep(LOOK_MS)) {
      const { status = 'stale', fault = null } = station.link?.state ?? {};
      if (station.advice) return this.#isStopped ? 'it was stopped' : null;
      if (fault === null && status !== 'stale') upMs = performance.now();
      else if (performance.now() - upMs > MOST_DOWN_MS) throw new InstrumentError(fault ?? 'the link is down');
      if (this.#isStopped && (station.unit.reports.length === 0 || fault !== null)) return 'it was stopped';
      if (station.roster.stranger?.question && station.sweeps - first > MOST_IDLE_SWEEPS)
        return 'the filter on the cables does not look like this unit';
      if (station.sweeps - first > MOST_IDLE_SWEEPS)
        return `there is no advice. ${station.shown?.extraction.doubt?.text ?? station.shown?.verdict.warnings.join(' ') ?? ''}`.trim();
    }
  }

  #settingOf({ name, value }: Knob): number {
    return value + (this.#turned.get(name) ?? 0);
  }
}
