/** A pad or a lossy cable that the calibration does not know of. It flatters the return loss twice over, and the rejection once. */
import { fixed } from '../../sweep/units.js';
import { describesUnit, type Examination } from '../examination.js';
import type { Fault } from '../fault.js';

/** One way. The smallest pad has 1 dB, and a filter's own launch under half of that. Against earlier units, less shows. */
const LEAST_DB = { alone: 0.75, overEarlier: 0.35 };

export function attenuation({ extraction, yardstick }: Examination): Fault[] {
  if (!describesUnit(extraction)) return [];
  return extraction.feeds.flatMap(({ lossDb: own }, port): Fault[] => {
    const excessDb = own - (yardstick?.feedLossDb[port] ?? Infinity);
    if (own < LEAST_DB.alone && excessDb < LEAST_DB.overEarlier) return [];
    const lossDb = own < LEAST_DB.alone ? excessDb : own;
    const text = `Port ${port + 1} has ${fixed(lossDb, 1)} dB of loss ahead of the filter${own < LEAST_DB.alone ? ', beyond that of earlier units' : ''}. It is taken off the return loss and the rejection, which it flatters. Take out any pad, or calibrate with it in place.`;
    return [{ kind: 'attenuation', where: String(port + 1), text, sureness: 'sure', lossDb }];
  });
}
