import { entryName, indexOfEntry, isResonator } from '../circuit/coupling-matrix.js';
import { designedEntries, type Design, type Knob } from './design.js';
import { deviationUnit } from './deviation.js';
import { omegaAt, resonanceHz } from '../circuit/frequency-map.js';
import { knobCurve } from './knob-curve.js';

/** How a knob is expected to move its own entry, from where that entry is now. */
export interface LocalCurve {
  effectOf(change: number): number;
  changeFor(effect: number): number;
  /** The setting at which the curve gives the present entry. */
  readonly setting?: number;
}

/** The design's knobs. Without any, each designed entry is one, in MHz or per cent. */
export function knobsOf(design: Design): readonly Knob[] {
  if (design.knobs.length > 0) return design.knobs;
  return designedEntries(design).map((entry) => ({
    name: entryName(entry, design),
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

export function straightCurve(slope: number): LocalCurve {
  return { effectOf: (change) => change * slope, changeFor: (effect) => effect / slope };
}

/** What the design says of a knob whose entry is at `value`. Nothing, if the knob has no curve. */
export function localCurve(design: Design, knob: Knob, value: number): LocalCurve | undefined {
  const target = design.target[knob.entry[0]][knob.entry[1]];
  if (design.knobs.length === 0) {
    // Per cent of the present coupling, unless that has all but vanished.
    if (!isResonator(knob.entry))
      return straightCurve((value / target > 0.2 && target !== 0 ? value : target || 0.005) / 100);
    const hz = resonanceHz(design, value);
    return {
      effectOf: (mhz) => -omegaAt(design, hz + mhz * 1e6) - value,
      changeFor: (effect) => (resonanceHz(design, value + effect) - hz) / 1e6,
    };
  }
  const curve = knobCurve(knob, design, knob.drawnEntry ?? target, true);
  if (!curve) return undefined;
  const setting = curve.settingFor(value);
  const here = curve.entryAt(setting);
  return {
    setting,
    effectOf: (change) => curve.entryAt(setting + change) - here,
    changeFor: (effect) => curve.settingFor(here + effect) - setting,
  };
}
