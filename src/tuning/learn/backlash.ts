/** The turn that a motor loses when it reverses a screw. Each screw has its own, and starts from what the others have shown. */
import { mean } from '../../numeric/arrays.js';

/** What a move did can be told to about this share of it, so only a small move says much of the slack. */
const MOVE_ERROR = 0.04;

interface Screw {
  /** The sign of its last move, and how far it has gone that way. */
  way: number;
  gone: number;
  slack: number;
  /** The inverse of the slack's variance. It is 0 until that has been seen. */
  precision: number;
}

export class Backlash {
  readonly #screws = new Map<string, Screw>();

  /** In the knob's unit. */
  slackOf(knob: string): number {
    const own = this.#screws.get(knob);
    const seen = [...this.#screws.values()].filter(({ precision }) => precision > 0);
    return own?.precision ? own.slack : seen.length > 0 ? mean(seen.map(({ slack }) => slack)) : 0;
  }

  /** Whether the slack may swallow a move this way. Before the first move, nobody knows where in it a screw stands. */
  maySwallow(knob: string, change: number): boolean {
    const { way = 0, gone = 0 } = this.#screws.get(knob) ?? {};
    return way !== Math.sign(change) || gone < Infinity;
  }

  /** What to ask of the motor, for the screw to move by `change`. */
  commandFor(knob: string, change: number): number {
    const { way = 0, gone = 0 } = this.#screws.get(knob) ?? {};
    const left =
      way === 0 ? 0 : way === Math.sign(change) ? this.slackOf(knob) - gone : Math.min(gone, this.slackOf(knob));
    return change + Math.sign(change) * Math.max(0, left);
  }

  /** The motor was asked for `command`, and the sweep shows `shown`, which is null if the slope is not known. */
  learn(knob: string, command: number, shown: number | null): void {
    const old = this.#screws.get(knob) ?? { way: 0, gone: 0, slack: 0, precision: 0 };
    const way = Math.sign(command);
    const isFromFlank = old.way === way ? old.gone < Infinity : old.gone === Infinity;
    const gone = (old.way === way ? old.gone : 0) + Math.abs(command);
    if (shown === 0) {
      // All that is known is that there is more slack than this, so the next try goes half as far again.
      return void this.#screws.set(knob, {
        way,
        gone,
        slack: Math.max(this.slackOf(knob), 1.5 * gone),
        precision: Number.MIN_VALUE,
      });
    }
    const weight = isFromFlank && shown !== null ? (MOVE_ERROR * shown) ** -2 : 0;
    const precision = old.precision + weight;
    const slack = weight
      ? (old.precision * old.slack + weight * Math.max(0, gone - Math.abs(shown!))) / precision
      : old.slack;
    this.#screws.set(knob, { way, gone: Infinity, slack, precision });
  }

  /** How far a screw has been driven one way with nothing to show for it. */
  lostOn(knob: string): number {
    const { gone = 0 } = this.#screws.get(knob) ?? {};
    return gone < Infinity ? gone : 0;
  }
}
