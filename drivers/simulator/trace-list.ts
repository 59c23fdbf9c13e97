/** The named traces of a simulated PNA or R&S analyzer, in all its channels. */
import { parametersAmong } from '../../src/sweep/trace.js';
import { ScpiError, textAt } from './scpi-device.js';

export interface Trace {
  readonly name: string;
  readonly number: number;
  readonly channel: number;
  parameter: string;
  format: string;
}

export function parameterAt(parameters: readonly string[], ports: number, index = 0): string {
  const parameter = parametersAmong(ports).find((each) => each === textAt(parameters, index).toUpperCase());
  if (!parameter) throw new ScpiError(-224, 'Illegal parameter value');
  return parameter;
}

export class TraceList {
  all: Trace[] = [];
  /** In channel 1. */
  selected: Trace | null;

  constructor(firstName: string) {
    this.selected = this.define(firstName, 'S11', 1);
  }

  of(channel: number): Trace[] {
    return this.all.filter((trace) => trace.channel === channel);
  }

  define(name: string, parameter: string, channel: number): Trace {
    if (this.all.some((trace) => trace.name === name)) throw new ScpiError(104, 'Duplicate measurement name');
    let number = 1;
    while (this.all.some((trace) => trace.number === number)) number++;
    const trace = { name, number, channel, parameter, format: 'MLOG' };
    this.all.push(trace);
    return trace;
  }

  find(nameOrNumber: string | number): Trace {
    const trace = this.all.find(({ name, number }) => name === nameOrNumber || number === nameOrNumber);
    if (!trace) throw new ScpiError(106, 'Requested measurement not found');
    return trace;
  }

  delete(trace: Trace | undefined): void {
    this.all = this.all.filter((other) => other !== trace);
    if (this.selected === trace) this.selected = null;
  }

  get current(): Trace {
    if (!this.selected) throw new ScpiError(103, 'CALC measurement selection set to none');
    return this.selected;
  }

  /** Names and parameters by turns. */
  catalog(channel: number): string {
    return this.of(channel)
      .flatMap(({ name, parameter }) => [name, parameter])
      .join(',');
  }
}
