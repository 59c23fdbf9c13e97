import type { Channel } from './channel.js';
import { scpiInteger, scpiNumber } from './scpi-device.js';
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
      { header: 'SERVice:SWEep:FREQuency:MINimum', query: () => scpiNumber(M5180.rangeHz[0]) },
      { header: 'SERVice:SWEep:FREQuency:MAXimum', query: () => scpiNumber(M5180.rangeHz[1]) },
      { header: 'SERVice:SWEep:POINts', query: () => scpiInteger(M5180.mostPoints) },
      { header: 'CALCulate1:TRACe#:DATA:SDATa', query: (_, suffixes) => this.trace(this.parameterOf(suffixes)) },
      { header: 'SENSe1:CORRection:TYPE#', query: () => (channel.corrected ? 'SOLT2,1,2' : 'NONE') },
    ]);
  }
}
