import { Random } from '../../src/numeric/random.js';

/** Of the link or of one reply. They strike the next reply that carries a trace. */
export const REPLY_FAULTS = ['split', 'line-feeds', 'short', 'late', 'drop'] as const;
/** Of the instrument, or of a hand on its front panel. They strike between two messages. */
export const PANEL_FAULTS = [
  'error',
  'stall',
  'free-run',
  'span',
  'format',
  'byte-order',
  'delete-trace',
  'correction-off',
] as const;
export const FAULTS = [...REPLY_FAULTS, ...PANEL_FAULTS, 'mute', 'unmute'] as const;
export type Fault = (typeof FAULTS)[number];

/** The faults that are waiting to happen. */
export class Faults {
  mute = false;
  /** How late a late reply is, and how long a stalled sweep takes. */
  delayMs = 8000;
  /** Messages that match are answered only after `slowMs`. */
  slow: RegExp | null = null;
  slowMs = 800;
  readonly random = new Random(1);
  #armed: { fault: Fault; messages: number }[] = [];

  /** The fault strikes once `messages` more have passed. */
  inject(fault: Fault, messages = 0): void {
    if (fault === 'unmute' || (fault === 'mute' && messages === 0)) this.mute = fault === 'mute';
    else this.#armed.push({ fault, messages });
  }

  /** Counts a message, and gives the faults of the panel that are due. */
  onMessage(): Fault[] {
    for (const each of this.#armed) each.messages--;
    if (this.take(['mute']).length > 0) this.mute = true;
    return this.take(PANEL_FAULTS);
  }

  take(kinds: readonly Fault[]): Fault[] {
    const due = this.#armed.filter(({ fault, messages }) => messages < 0 && kinds.includes(fault));
    this.#armed = this.#armed.filter((each) => !due.includes(each));
    return due.map(({ fault }) => fault);
  }
}
