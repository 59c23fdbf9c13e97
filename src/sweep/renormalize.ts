import { InputError } from '../errors.js';
import { add, complex, div, mul, ONE, scale, sub } from '../numeric/complex.js';
import { mapSweep, type Sweep } from './sweep.js';

/** The same network, referred to other real port impedances. */
export function renormalized(sweep: Sweep, ohm = 50): Sweep {
  const [g1, g2] = sweep.referenceOhm.map((old) => (ohm - old) / (ohm + old));
  if (g1 === 0 && g2 === 0) return sweep;
  if (sweep.more)
    throw new InputError(`a sweep of more than two ports cannot be renormalised; save it referred to ${ohm} Ω`);
  if (sweep.missing.length > 0) {
    throw new InputError(
      `data referred to ${sweep.referenceOhm.join(' and ')} Ω cannot be renormalised to ${ohm} Ω without ${sweep.missing.join(' and ')}`,
    );
  }
  const through = Math.sqrt((1 - g1 * g1) * (1 - g2 * g2));
  const result = mapSweep(sweep, ({ S11, S21, S12, S22 }) => {
    const loop = mul(S21, S12);
    const first = sub(ONE, scale(S11, g1));
    const second = sub(ONE, scale(S22, g2));
    const determinant = sub(mul(first, second), scale(loop, g1 * g2));
    return {
      S11: div(add(mul(sub(S11, complex(g1)), second), scale(loop, g2)), determinant),
      S21: div(scale(S21, through), determinant),
      S12: div(scale(S12, through), determinant),
      S22: div(add(mul(sub(S22, complex(g2)), first), scale(loop, g1)), determinant),
    };
  });
  return { ...result, referenceOhm: [ohm, ohm] };
}

/** The sweep as a system of `ohm` sees it. An incomplete sweep cannot be converted, and is kept with a warning. */
export function inSystem(sweep: Sweep, ohm: number): Sweep {
  if (sweep.missing.length === 0 || sweep.referenceOhm.every((reference) => reference === ohm))
    return renormalized(sweep, ohm);
  const warning = `The sweep is referred to ${sweep.referenceOhm[0]} Ω, not ${ohm} Ω, and is used as it is, since it lacks ${sweep.missing.join(' and ')}.`;
  return { ...sweep, referenceOhm: [ohm, ohm], warnings: [...sweep.warnings, warning] };
}
