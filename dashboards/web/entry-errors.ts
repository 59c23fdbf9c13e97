import { entryName, type Entry } from '../../src/circuit/coupling-matrix.js';
import { designedEntries, type Design, type Knob } from '../../src/design/design.js';
import { deviation, deviationSize, deviationUnit, shownSize, toleranceOf } from '../../src/design/deviation.js';
import { entryNameOf } from '../../src/diagnosis/fault.js';
import type { Move } from '../../src/tuning/plan/plan.js';
import type { Live } from './connection.js';
import { isCurrent } from './situation.js';

/** A designed entry as the drawings show it, in MHz or per cent. */
export interface EntryError {
  readonly entry: Entry;
  readonly name: string;
  readonly unit: string;
  readonly knob?: Knob;
  readonly move?: Move;
  /** From where the plan has it end, which on a real filter is not its target; with no plan, from the target. Null while it cannot be told. */
  readonly error: number | null;
  readonly sigma: number;
  readonly tolerance: number;
  readonly level: 'unknown' | 'within' | 'high' | 'low' | 'fault';
}

export function entryErrors(live: Live): EntryError[] {
  const { design, state } = live;
  const { extraction } = state;
  return designedEntries(design).map((entry) => {
    const [i, j] = entry;
    const name = entryName(entry, design);
    const isKnown =
      isCurrent(live) &&
      state.end !== null &&
      !(state.outlook?.isUndecided && extraction!.ambiguity?.withheld.includes(name));
    const error = isKnown ? deviation(design, entry, extraction!.matrix![i][j], state.end[i][j]) : null;
    const [sigma, heldSigma] = [extraction?.sigma, extraction?.heldSigma].map((own) =>
      isKnown ? deviationSize(design, entry, own![i][j]) : 0,
    );
    const tolerance = toleranceOf(design, entry);
    // The plan's end is reckoned with the same parasitics, so what those leave open does not excuse an error.
    const level =
      error === null
        ? 'unknown'
        : Math.abs(error) <= Math.max(tolerance, 2 * heldSigma) || (state.verdict?.pass && state.advice.length === 0)
          ? 'within'
          : error > 0
            ? 'high'
            : 'low';
    const move = state.advice.find((each) => each.entry === name);
    const knob = design.knobs.find((each) => (move ? each.name === move.knob : String(each.entry) === String(entry)));
    const isFaulty = state.verdict?.faults.some((fault) => entryNameOf(fault, design) === name);
    return {
      entry,
      name,
      unit: deviationUnit(entry),
      knob,
      move,
      error,
      sigma,
      tolerance,
      level: isFaulty ? 'fault' : level,
    };
  });
}

/** The entry that the drawing, the bars and the plan all highlight. */
export interface Focus {
  readonly name: string | null;
  readonly set: (name: string | null) => void;
}

export function focusable(
  name: string,
  focus: Focus,
): { 'data-entry': string; 'data-focus': boolean; onPointerEnter: () => void; onPointerLeave: () => void } {
  return {
    'data-entry': name,
    'data-focus': focus.name === name,
    onPointerEnter: () => focus.set(name),
    onPointerLeave: () => focus.set(null),
  };
}

/** As every panel gives it, and as the advice does. */
export function errorText(design: Design, { entry, error }: EntryError): string {
  const size = error === null ? null : shownSize(design, entry, error);
  return size === null ? '?' : `${size > 0 ? '+' : size < 0 ? '−' : ''}${Math.abs(size)}`;
}

/** Which way its move takes the entry, or the copper. A probe's way is not known. */
export const arrowOf = ({ move, level }: EntryError): string =>
  !move
    ? level === 'fault'
      ? '✗'
      : ''
    : move.action.startsWith('widen')
      ? '←→'
      : move.action.startsWith('narrow')
        ? '→←'
        : ['▼', '?', '▲'][move.effect + 1];
