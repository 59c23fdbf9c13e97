import { InputError, quoted } from '../errors.js';
import { entryName, indexOfEntry, isResonator } from '../filter/coupling-matrix.js';
import { designedEntries, type Design, type Knob } from '../filter/design.js';
import { deviationUnit } from '../filter/deviation.js';
import { omegaAt, resonanceHz } from '../filter/frequency-map.js';
import { knobCurve } from '../filter/knob-curve.js';

/** A change of one knob, in its own unit. */
export interface Change {
  readonly knob: string;
  readonly change: number;
}

/** How a knob is expected to move its own entry, from where that entry is now. */
export interface Travel {
  effectOf(change: number): number;
  changeFor(effect: number): number;
  /** The setting at which the curve gives the present entry. */
  readonly setting?: number;
}

/** The design's knobs. Without any, each designed entry is one, in MHz or per cent. */
export function knobsOf(design: Design): readonly Knob[] {
  if (design.knobs.length > 0) return design.knobs;
  return designedEntries(design).map((entry) => ({
    name: entryName(entry, design.order),
    entry,
    value: 0,
    unit: deviationUnit(entry),
    min: -Infinity,
    max: Infinity,
    step: 0,
    moves: 'both',
  }));
}

export const rowOf = (design: Design, knob: Knob): number => indexOfEntry(design.entries, knob.entry);

export function linearTravel(slope: number): Travel {
  return { effectOf: (change) => change * slope, changeFor: (effect) => effect / slope };
}

/** What the design says of a knob whose entry is at `value`. Nothing, if the knob has no curve. */
export function designTravel(design: Design, knob: Knob, value: number): Travel | undefined {
  const target = design.target[knob.entry[0]][knob.entry[1]];
  if (design.knobs.length === 0) {
    // Per cent of the present coupling, unless that has all but vanished.
    if (!isResonator(knob.entry))
      return linearTravel((value / target > 0.2 && target !== 0 ? value : target || 0.005) / 100);
    const hz = resonanceHz(design, value);
    return {
      effectOf: (mhz) => -omegaAt(design, hz + mhz * 1e6) - value,
      changeFor: (effect) => (resonanceHz(design, value + effect) - hz) / 1e6,
    };
  }
  const curve = knobCurve(knob, design, target, true);
  if (!curve) return undefined;
  const setting = curve.settingFor(value);
  const here = curve.entryAt(setting);
  return {
    setting,
    effectOf: (change) => curve.entryAt(setting + change) - here,
    changeFor: (effect) => curve.settingFor(here + effect) - setting,
  };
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

/** "widen by 0.12 mm" */
export function describeChange(knob: Knob, change: number): string {
  const isGap = /^(mm|[uµ]m|mil)$/.test(knob.unit) && /^([gs]\d|gap|spac)/i.test(knob.name);
  const [up, down] = isGap
    ? ['widen', 'narrow']
    : /^(MHz|%)$/.test(knob.unit)
      ? ['raise', 'lower']
      : ['increase', 'decrease'];
  return `${change > 0 ? up : down} by ${Math.abs(change)} ${knob.unit}`;
}
