/** A sweep of more than two ports, as it is put together from sweeps of two. */
import { InputError } from '../errors.js';
import { mean } from '../numeric/arrays.js';
import type { ComplexVector } from '../numeric/complex-vector.js';
import { namedTraces, sameFrequencies, sweepOfTraces, type Sweep } from './sweep.js';
import { parameterName, pathNamed } from './trace.js';

/** A two-port sweep, and the ports of the whole that its two were on. Those count from 0. */
export interface PairSweep {
  readonly sweep: Sweep;
  readonly ports: readonly [number, number];
}

export const differenceRms = (a: ComplexVector, b: ComplexVector): number =>
  Math.sqrt(mean(a.re.map((re, k) => (re - b.re[k]) ** 2 + (a.im[k] - b.im[k]) ** 2)));

/** A trace that several of them have is taken from the first. */
export function joined(pairs: readonly PairSweep[]): Sweep {
  const { frequencyHz, referenceOhm } = pairs[0].sweep;
  const traces = new Map<string, ComplexVector>();
  for (const { sweep, ports } of pairs) {
    if (!sameFrequencies(sweep.frequencyHz, frequencyHz))
      throw new InputError('the sweeps of the channels have different frequencies');
    if (sweep.referenceOhm.some((ohm) => ohm !== referenceOhm[0]))
      throw new InputError('the ports are referred to different impedances; save them all at one');
    for (const [own, values] of namedTraces(sweep)) {
      const { to, from } = pathNamed(own);
      const name = parameterName({ to: ports[to], from: ports[from] });
      if (!traces.has(name)) traces.set(name, values);
    }
  }
  const warnings = [...new Set(pairs.flatMap(({ sweep }) => sweep.warnings))];
  return { ...sweepOfTraces(frequencyHz, traces), referenceOhm, warnings };
}

/** What a two-port analyzer sees between two of the ports, with loads on the others. */
export function pairOf(whole: Sweep, ports: readonly [number, number]): Sweep {
  const traces = namedTraces(whole).flatMap(([name, values]) => {
    const [to, from] = [pathNamed(name).to, pathNamed(name).from].map((port) => ports.indexOf(port));
    return to < 0 || from < 0 ? [] : [[parameterName({ to, from }), values] as const];
  });
  return { ...sweepOfTraces(whole.frequencyHz, traces), referenceOhm: whole.referenceOhm, warnings: whole.warnings };
}

export const portCountOf = ({ more = {} }: Sweep): number =>
  Math.max(2, ...Object.keys(more).flatMap((name) => [Number(name[1]), Number(name[2])]));
