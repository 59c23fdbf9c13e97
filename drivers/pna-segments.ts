/** A PNA's segment table: ours for the sweep, and the operator's again afterwards. */
import type { Segment } from '../src/design/design.js';
import { range } from '../src/numeric/arrays.js';
import { frequenciesOf } from '../src/station/sweep-plan.js';
import { Disturbed } from './scpi/session.js';
import type { Settings } from './scpi/settings.js';
import { SWEEP_TYPE } from './scpi/stimulus.js';
import { listIn } from './scpi/syntax.js';

export const AXIS = 'SENS1:X?';
const LIST = 'SENS1:SEGM:LIST';
const COUNT = 'SENS1:SEGM:COUN?';
/** While one is on, the table's values take the place of the channel's. */
const CONTROLS = ['SENS1:SEGM:POW:CONT', 'SENS1:SEGM:BWID:CONT'];
export const SEGMENT_SETTINGS = [LIST, ...CONTROLS];
/** A row reads as six values and a power for each port, but is written with one power, unless they are all in use. */
const WRITTEN_VALUES = 7;

/** Gives the frequencies, or null if the operator's table could not be kept. */
export async function setSegments(settings: Settings, segments: readonly Segment[]): Promise<Float64Array | null> {
  const { session } = settings;
  const needed = [COUNT, AXIS, ...CONTROLS.map((header) => `${header}?`)];
  // The table travels in the data format.
  await settings.hold([{ header: 'FORM:DATA', value: 'ASC,0', usual: 'ASC,0' }]);
  if ((await session.known(needed)).length < needed.length) return null;
  const count = Number(await session.query(COUNT));
  const values = count > 0 ? listIn((await session.tryQuery(`${LIST}? SSTOP`)) ?? '') : [];
  const width = values.length / count;
  if (count > 0 && !(Number.isInteger(width) && width >= 4)) return null;
  const rows = range(0, count).map((k) => values.slice(k * width, (k + 1) * width));
  const hasOwnPowers = rows.some((row) => new Set(row.slice(WRITTEN_VALUES - 1)).size > 1);

  await settings.hold([
    ...CONTROLS.map((header) => ({ header, value: 'OFF' })),
    ...(hasOwnPowers ? [{ header: 'SOUR1:POW:COUP', value: (original: string) => original }] : []),
  ]);
  settings.onLeaving(LIST, async () => {
    await session.write(`${SWEEP_TYPE} LIN`, 'FORM:DATA ASC,0', 'SENS1:SEGM:DEL:ALL');
    if (hasOwnPowers) await session.write('SOUR1:POW:COUP OFF', `${CONTROLS[0]} ON`);
    if (count > 0)
      await session.write(
        `${LIST} SSTOP,${count},${rows.flatMap((row) => row.slice(0, hasOwnPowers ? width : WRITTEN_VALUES)).join(',')}`,
      );
  });
  const ours = segments.map(({ startHz, stopHz, points }) => `1,${points},${startHz},${stopHz}`);
  await session.command(['SENS1:SEGM:DEL:ALL', `${LIST} SSTOP,${ours.length},${ours.join(',')}`]);
  await settings.hold([
    { header: SWEEP_TYPE, value: 'SEGM' },
    { header: 'FORM:DATA', value: 'REAL,64' },
  ]);
  const planned = frequenciesOf(segments);
  const frequencyHz = await session.queryDoubles(AXIS, planned.length);
  if (frequencyHz.some((hz, k) => Math.abs(hz - planned[k]) > 1))
    throw new Disturbed('the analyzer did not take the segments');
  return frequencyHz;
}
