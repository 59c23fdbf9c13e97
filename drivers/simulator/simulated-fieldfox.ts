import type { Channel } from './channel.js';
import { choiceSetting, ScpiError, scpiText, switchSetting, textAt } from './scpi-device.js';
import { SimulatedEna, type EnaModel } from './simulated-ena.js';

const N9918A: EnaModel = {
  identity: 'Keysight Technologies,N9918A,SIMULATED,A.12.46',
  rangeHz: [30e3, 26.5e9],
  mostPoints: 10_001,
  widestIfHz: 100e3,
  mostTraces: 4,
  powerDbm: [-45, 3],
};

/** Its traces are an ENA's. It has no trigger source, no sweep type, no SERVice branch and no switch for its output. */
export class SimulatedFieldFox extends SimulatedEna {
  options = '210,211,233';
  #mode = 'NA';
  #level = 'HIGH';
  #isContinuous = true;

  constructor(channel: Channel) {
    super(channel, N9918A);
    this.device.remove(/^(SERV|TRIG|INIT|OUTP|FORMat:DATA|\*OPT)|SWEep:TYPE|CORRection|AVERage\[|PORT/);
    const sweep = (): void => {
      if (this.#isContinuous) throw new ScpiError(-213, 'Init ignored');
      if (this.#level === 'HIGH') channel.hottestDbm = Math.max(channel.hottestDbm, N9918A.powerDbm![1]);
      channel.averaging = channel.averageCount > 1;
      channel.trigger();
    };
    const correct = (on: boolean): void => {
      if (on && !channel.canCorrect) throw new ScpiError(-221, 'Settings conflict');
      channel.corrected = on;
    };
    this.device.add([
      { header: '*OPT', query: () => scpiText(this.options) },
      {
        header: 'INSTrument[:SELect]',
        query: () => scpiText(this.#mode),
        set: (parameters) => (this.#mode = textAt(parameters)),
      },
      { header: 'INITiate[:IMMediate]', set: sweep },
      switchSetting(
        'INITiate:CONTinuous',
        () => this.#isContinuous,
        (on) => (this.#isContinuous = on),
      ),
      {
        header: 'FORMat[:DATA]',
        query: () => (this.format === 'ASC' ? 'ASC,0' : `REAL,${this.format}`),
        set: ([kind, bits]) => (this.format = /^ASC/i.test(kind) ? 'ASC' : bits === '32' ? 32 : 64),
      },
      choiceSetting(
        'SOURce:POWer:ALC[:MODE]',
        ['HIGH', 'LOW', 'MAN'],
        () => this.#level,
        (level) => (this.#level = level),
      ),
      switchSetting('SENSe:CORRection:USER[:STATe]', () => channel.corrected, correct),
      { header: 'SENSe:CORRection:COLLect:METHod:TYPE', query: () => scpiText(this.calibrationKind ?? 'SOLT2') },
    ]);
  }

  protected override get freeRunning(): boolean {
    return this.#isContinuous;
  }

  protected override set freeRunning(on: boolean) {
    this.#isContinuous = on;
  }
}
