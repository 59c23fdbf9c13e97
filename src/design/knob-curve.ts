import { interpolate } from '../numeric/arrays.js';
import { isResonator } from '../circuit/coupling-matrix.js';
import type { Knob } from './design.js';
import { omegaAt, resonanceHz, type FrequencyMap } from '../circuit/frequency-map.js';

/** A knob's curve as a two-way map between its setting and its entry of the matrix. */
export interface KnobCurve {
  entryAt(setting: number): number;
  settingFor(entry: number): number;
  /** The settings between which the curve was given. Beyond them it is extrapolated. */
  readonly range: readonly [number, number];
}

/**
 * Frequencies are interpolated linearly, and couplings in their logarithm, as they fall off exponentially. With
 * `anchored`, the curve is shifted so that the knob's nominal value gives `target`; without, its own level holds.
 */
export function knobCurve(knob: Knob, map: FrequencyMap, target: number, anchored: boolean): KnobCurve | undefined {
  const resonator = isResonator(knob.entry);
  if (!knob.curve || (!resonator && target === 0)) return undefined;
  const fraction = map.bandwidthHz / map.centerHz;
  const sign = Math.sign(target);
  const levelOf = (entry: number): number =>
    resonator ? resonanceHz(map, entry) : Math.log(Math.max(entry * sign, 0.01 * Math.abs(target)) * fraction);
  const entryOf = (level: number): number => (resonator ? -omegaAt(map, level) : (sign * Math.exp(level)) / fraction);
  const settings = knob.curve.map(([setting]) => setting);
  const levels = knob.curve.map(([, y]) => (resonator ? y : Math.log(y)));
  const shift = anchored ? levelOf(target) - interpolate(settings, levels, knob.value) : 0;
  const direction = Math.sign(levels[1] - levels[0]);
  const ascending = levels.map((level) => level * direction);
  return {
    entryAt: (setting) => entryOf(interpolate(settings, levels, setting) + shift),
    settingFor: (entry) => interpolate(ascending, settings, (levelOf(entry) - shift) * direction),
    range: [settings[0], settings[settings.length - 1]],
  };
}
