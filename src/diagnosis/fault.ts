/** What can be wrong with a unit or with its sweep, and what each kind does to the advice and the verdict. */
import { entryName } from '../circuit/coupling-matrix.js';
import { portsOf, type Wiring } from '../circuit/wiring.js';

const KINDS = {
  // The unit is broken. It fails, and nothing is tuned to make up for it.
  'low-q': 'unit',
  coupling: 'unit',
  'spurious-mode': 'unit',
  shorted: 'unit',
  // The sweep does not show the unit as it is. There is no advice and no pass.
  connection: 'sweep',
  unsteady: 'sweep',
  'one-way': 'sweep',
  calibration: 'sweep',
  // The sweep is flawed in a way that can be allowed for.
  attenuation: 'allowed',
  spikes: 'allowed',
  thru: 'allowed',
  'noise-floor': 'allowed',
} as const;

export type FaultKind = keyof typeof KINDS;

export interface Fault {
  readonly kind: FaultKind;
  /** A resonator such as "3", an entry such as "3-6", or a port. It is empty for a fault that has no place. */
  readonly where: string;
  /** What was seen, and what to do. */
  readonly text: string;
  /** One that is only `possible` looks like another cause, which its text names too. */
  readonly sureness: 'sure' | 'likely' | 'possible';
  /** Of an attenuation: one way, at its port. */
  readonly lossDb?: number;
}

export const isOfUnit = ({ kind }: Fault): boolean => KINDS[kind] === 'unit';
export const spoilsSweep = ({ kind }: Fault): boolean => KINDS[kind] === 'sweep';
/** Whether it leaves no advice and no pass. */
export const isGrave = ({ kind }: Fault): boolean => KINDS[kind] !== 'allowed';

/** The entry that a fault lies at, for a drawing to mark. A port's is its coupling. */
export function entryNameOf({ kind, where }: Fault, wiring: Wiring): string | null {
  if (kind === 'connection' || kind === 'attenuation') {
    const entry = wiring.entries.find((each) => each.includes(portsOf(wiring)[Number(where) - 1]));
    return entry ? entryName(entry, wiring) : null;
  }
  return kind === 'coupling' ? where : /^\d+$/.test(where) && KINDS[kind] === 'unit' ? `${where}-${where}` : null;
}
