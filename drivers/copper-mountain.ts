/** Copper Mountain, through the socket of its program on the PC. It speaks the ENA's dialect, with traces as text. */
import type { Correction } from '../src/sweep/capture.js';
import { PARAMETERS, type Parameter } from '../src/sweep/sweep.js';
import { Ena, type EnaLimits } from './ena.js';
import type { Panel } from './scpi/scpi-analyzer.js';
import { unquoted } from './scpi/syntax.js';

export class CopperMountain extends Ena {
  static override readonly dialect = 'cmt';
  static override readonly models = /^(CMT|Copper Mountain|Planar)/i;
  static override readonly signature = 'SERV:SWE:FREQ:MIN?';
  protected override readonly words = {
    power: 'SOUR:POW',
    ifBandwidth: 'SENS1:BWID',
    output: 'OUTP:STAT?',
    correction: 'SENS1:CORR:STAT',
  };
  protected override readonly parameters = /^TR/i.test(this.session.model) ? PARAMETERS.slice(0, 2) : PARAMETERS;
  /** Its older programs have no binary transfer on the socket. */
  protected override readonly isText = true;

  protected override async limits(): Promise<EnaLimits> {
    const figures = [];
    for (const query of [CopperMountain.signature, 'SERV:SWE:FREQ:MAX?', 'SERV:SWE:POIN?'])
      figures.push(Number(await this.session.tryQuery(query)));
    const [lowestHz, highestHz, mostPoints] = figures;
    return {
      lowestHz,
      highestHz: highestHz || Infinity,
      mostPoints: mostPoints || 16001,
      widestIfHz: 300e3,
      mostPowerDbm: 5,
      mostTraces: this.parameters.length > 2 ? 16 : 8,
      channels: 16,
    };
  }

  protected override readTrace(parameter: Parameter, count: number): Promise<Float64Array> {
    return this.session.queryDoubles(`CALC1:TRAC${this.traceOf(parameter)}:DATA:SDAT?`, count, true);
  }

  protected override correctionQueries(): string[] {
    return [...super.correctionQueries(), `SENS1:CORR:TYPE${this.traceOf('S21')}?`];
  }

  protected override correctionIn(panel: Panel): Correction {
    const [plain, type] = [super.correctionIn(panel), unquoted(panel.get(this.correctionQueries()[1]) ?? '')];
    if (plain.state !== 'on' || type === '') return plain;
    const state = type.startsWith('NONE') ? 'off' : /^(SOLT2|TRL)/.test(type) ? 'on' : 'changed';
    return { state, text: state === 'off' ? state : `${state}, ${type.split(',')[0]}` };
  }
}
