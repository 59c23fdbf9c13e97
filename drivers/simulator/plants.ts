/** The names of the faults that the simulator can plant. */
export const PLANTS = [
  'low-q',
  'missing-coupling',
  'reversed-coupling',
  'spurious-mode',
  'shorted',
  'connection',
  'unsteady',
  'drift',
  'isolator',
  'amplifier',
  'calibration',
  'attenuation',
  'spikes',
  'thru',
] as const;
export type Plant = (typeof PLANTS)[number];
