/** Single points that do not follow the rest, as stale readings and bursts of interference do. The fit has left them out. */
import { formatHz } from '../../sweep/units.js';
import type { Examination } from '../examination.js';
import type { Fault } from '../fault.js';

const MOST_NAMED = 3;

export function spikes({ extraction: { wildHz = [] } }: Examination): Fault[] {
  if (wildHz.length === 0) return [];
  const places = wildHz.slice(0, MOST_NAMED).map((hz) => formatHz(hz, 6));
  const count = wildHz.length === 1 ? 'One point does' : `${wildHz.length} points do`;
  const text = `${count} not follow the rest, at ${places.join(', ')}${wildHz.length > MOST_NAMED ? ' and more' : ''}. The fit leaves out such bad readings. If they come again, look for interference; at the same frequency, for a very narrow mode.`;
  return [{ kind: 'spikes', where: '', text, sureness: 'sure' }];
}
