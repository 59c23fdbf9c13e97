import { InputError, quoted } from '../errors.js';
import type { Design, Knob } from '../design/design.js';
import { knobsOf } from '../design/knobs.js';

/** A change of one knob, in its own unit. */
export interface Change {
  readonly knob: string;
  readonly change: number;
}

export function changeOf(changes: readonly Change[], knob: string): number {
  return changes.reduce((total, each) => (each.knob === knob ? total + each.change : total), 0);
}

/** One change for each knob, without those that come to nothing. */
export function merged(changes: readonly Change[]): Change[] {
  return [...new Set(changes.map(({ knob }) => knob))]
    .map((knob) => ({ knob, change: changeOf(changes, knob) }))
    .filter(({ change }) => change !== 0);
}

export function checkKnobNames(changes: readonly Change[], design: Design): void {
  const names = knobsOf(design).map(({ name }) => name);
  const unknown = changes.find(({ knob }) => !names.includes(knob));
  if (unknown)
    throw new InputError(
      `the design ${quoted(design.name)} has no knob ${quoted(unknown.knob)}; its knobs are ${names.join(', ')}`,
    );
}

export const isScrew = ({ unit }: Knob): boolean => /^(turns?|deg(rees?)?|°)$/i.test(unit);

/** "widen by 0.12 mm". `inward` is the sign of a change that turns a screw in, once that is known. */
export function describeChange(knob: Knob, change: number, inward = 0): string {
  if (inward !== 0 && isScrew(knob)) return `${change * inward > 0 ? 'in' : 'out'} by ${Math.abs(change)} ${knob.unit}`;
  const isGap = /^(mm|[uµ]m|mil)$/.test(knob.unit) && /^([gs]\d|gap|spac)/i.test(knob.name);
  const [up, down] = isGap
    ? ['widen', 'narrow']
    : /^(MHz|%)$/.test(knob.unit)
      ? ['raise', 'lower']
      : ['increase', 'decrease'];
  return `${change > 0 ? up : down} by ${Math.abs(change)} ${knob.unit}`;
}

/** "3 moves: 18.5 dB · 7 moves: 20.9 dB" */
export function describeOptions(options: readonly { moves: number; returnLossDb: number }[]): string {
  return options
    .map(({ moves, returnLossDb }) => `${moves} ${moves === 1 ? 'move' : 'moves'}: ${returnLossDb.toFixed(1)} dB`)
    .join(' · ');
}

/** "−0.1 mm, reported as −0.2 mm" */
export function describeMadeMove(
  { knob, change, reported }: Change & { readonly reported: number | null },
  design: Design,
): string {
  const unit = knobsOf(design).find(({ name }) => name === knob)?.unit ?? '';
  const signed = (amount: number): string =>
    `${amount > 0 ? '+' : ''}${Number(amount.toPrecision(6))} ${unit}`.replace('-', '−').trim();
  return (
    signed(change) +
    (reported === null ? ', seen but not reported' : reported === change ? '' : `, reported as ${signed(reported)}`)
  );
}
