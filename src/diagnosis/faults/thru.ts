/** A phase of S21 that the reflections do not share. No filter has one; a thru that was not as long as its kit says leaves it. */
import { significant } from '../../sweep/units.js';
import { describesUnit, type Examination } from '../examination.js';
import type { Fault } from '../fault.js';

/** 2°. A good calibration leaves less. */
const LEAST_RADIANS = 0.035;

export function thru({ extraction }: Examination): Fault[] {
  const [radians = 0] = (describesUnit(extraction) && extraction.parasitics.thru) || [];
  if (Math.abs(radians) < LEAST_RADIANS) return [];
  const text = `S21 has a phase of its own, ${significant((-radians * 180) / Math.PI, 2)}°, which the reflections do not show. The fit allows for it; check the length of the thru in the calibration kit.`;
  return [{ kind: 'thru', where: '', text, sureness: 'sure' }];
}
