import type { Channel } from './channel.js';
import { scpiNumber } from './scpi-device.js';
import { SimulatedEna, type EnaModel } from './simulated-ena.js';

const M5180: EnaModel = {
  identity: 'CMT, M5180, SIMULATED, 25.3.1/2',
  rangeHz: [300e3, 18e9],
  mostPoints: 200_001,
  widestIfHz: 300e3,
  mostTraces: 16,
  powerDbm: [-55, 5],
};

/** It lacks what no source confirms and the driver must do without: the error queue, and the sweep's time. */
export class SimulatedCopperMountain extends SimulatedEna {
  constructor(channel: Channel) {
    super(channel, M5180);
    this.device.remove(/^SYSTem:ERRor|SWEep:TIME/);
    this.device.add([
      { header: 'SERVice:SWEep:POWer:MAXimum', query: () => scpiNumber(M5180.powerDbm![1]) },
      { header: 'CALCulate1:TRACe#:DATA:SDATa', query: (_, suffixes) => this.trace(this.parameterOf(suffixes)) },
    ]);
  }
}
