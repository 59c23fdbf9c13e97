/** A simulated PNA's segment table and the powers of its ports. */
import { range } from '../../src/numeric/arrays.js';
import type { Channel, TableRow } from './channel.js';
import { choiceAt, numberAt, ScpiError, scpiInteger, switchSetting, type Command } from './scpi-device.js';

/** `encode` gives numbers in the present data format, and `isText` whether that is text. */
export function segmentCommands(
  channel: Channel,
  encode: (values: number[]) => string | Buffer,
  isText: () => boolean,
): Command[] {
  let hasSegmentBandwidth = false;
  const setTable = (parameters: readonly string[]): void => {
    choiceAt(parameters, ['SSTOP']);
    const count = numberAt(parameters, 1, 1, 200);
    const width = (parameters.length - 2) / count;
    const { hasSegmentPower, secondPowerDbm, ifBandwidthHz } = channel.stimulus;
    if (!isText() || !Number.isInteger(width) || width < 4) throw new ScpiError(-161, 'Invalid block data');
    if (width > (hasSegmentPower && secondPowerDbm !== null ? 8 : 7))
      throw new ScpiError(-108, 'Parameter not allowed');
    const segments = range(0, count).map((k): TableRow => {
      const at = (column: number, least: number, most: number, usual = 0): number =>
        column < width ? numberAt(parameters, 2 + k * width + column, least, most) : usual;
      return {
        isOn: at(0, 0, 1) === 1,
        points: Math.round(at(1, 1, 16001)),
        startHz: at(2, 10e6, 40e9),
        stopHz: at(3, 10e6, 40e9),
        ifBandwidthHz: at(4, 1, 1e6, ifBandwidthHz),
        dwellSeconds: at(5, 0, 100),
        powersDbm: [at(6, -27, 3), at(7, -27, 3, at(6, -27, 3))],
      };
    });
    channel.set({ segments });
  };
  const table = (): number[] =>
    channel.stimulus.segments.flatMap((row) => [
      Number(row.isOn),
      row.points,
      row.startHz,
      row.stopHz,
      row.ifBandwidthHz,
      row.dwellSeconds,
      ...row.powersDbm,
    ]);
  return [
    { header: 'SENSe1:SEGMent:DELete:ALL', set: () => channel.set({ segments: [], type: 'LIN' }), confirmed: true },
    { header: 'SENSe1:SEGMent:LIST', set: setTable, query: () => encode(table()), confirmed: 'set' },
    { header: 'SENSe1:SEGMent:COUNt', query: () => scpiInteger(channel.stimulus.segments.length) },
    switchSetting(
      'SENSe1:SEGMent:POWer[:LEVel]:CONTrol',
      () => channel.stimulus.hasSegmentPower,
      (hasSegmentPower) => channel.set({ hasSegmentPower }),
    ),
    switchSetting(
      'SENSe1:SEGMent:BWIDth[:RESolution]:CONTrol',
      () => hasSegmentBandwidth,
      (on) => (hasSegmentBandwidth = on),
    ),
    switchSetting(
      'SOURce1:POWer:COUPle',
      () => channel.stimulus.secondPowerDbm === null,
      (on) =>
        channel.set({ secondPowerDbm: on ? null : (channel.stimulus.secondPowerDbm ?? channel.stimulus.powerDbm) }),
    ),
  ];
}
