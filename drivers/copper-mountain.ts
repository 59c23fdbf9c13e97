/** Copper Mountain, through the socket of its program on the PC. It speaks the ENA's dialect, with traces as text. */
import { Ena, type EnaLimits } from './ena.js';

export class CopperMountain extends Ena {
  static override readonly dialect = 'cmt';
  static override readonly models = /^(CMT|Copper Mountain|Planar)/i;
  static override readonly signature = 'SERV:SWE:POW:MAX?';
  protected override readonly words = {
    power: 'SOUR:POW',
    ifBandwidth: 'SENS1:BWID',
    output: 'OUTP:STAT?',
    correction: 'SENS1:CORR:STAT',
  };
  /** Its older programs have no binary transfer on the socket. */
  protected override readonly isText = true;

  get #isOnePath(): boolean {
    return /^TR/i.test(this.session.model);
  }

  protected override get parameters(): readonly string[] {
    return super.parameters.slice(0, this.#isOnePath ? 2 : undefined);
  }

  protected override get familyLimits(): EnaLimits {
    const mostTraces = this.#isOnePath ? 8 : 16;
    return {
      lowestHz: 0,
      highestHz: Infinity,
      mostPoints: 16001,
      widestIfHz: 300e3,
      mostPowerDbm: 5,
      mostTraces,
      channels: 16,
    };
  }

  protected override readTrace(parameter: string, count: number): Promise<Float64Array> {
    return this.session.queryDoubles(`CALC1:TRAC${this.traceOf(parameter)}:DATA:SDAT?`, count, true);
  }
}
