/** A straight microstrip line, by the closed forms of Hammerstad and Jensen (1980). */
import type { LoopKind, Process } from '../design/board.js';

export const LIGHT_MM_PER_SECOND = 299_792_458e3;
export const FREE_SPACE_OHM = 376.730313;
const COPPER_SIEMENS_PER_METRE = 5.8e7;

/** Per mm, in free space. */
export const wavenumber = (hz: number): number => (2 * Math.PI * hz) / LIGHT_MM_PER_SECOND;

/** `u` is the width over the height. */
function airOhm(u: number): number {
  const f = 6 + (2 * Math.PI - 6) * Math.exp(-((30.666 / u) ** 0.7528));
  return (FREE_SPACE_OHM / (2 * Math.PI)) * Math.log(f / u + Math.sqrt(1 + 4 / u ** 2));
}

function thinPermittivity(u: number, permittivity: number): number {
  const a = 1 + Math.log((u ** 4 + (u / 52) ** 2) / (u ** 4 + 0.432)) / 49 + Math.log(1 + (u / 18.1) ** 3) / 18.7;
  const b = 0.564 * ((permittivity - 0.9) / (permittivity + 3)) ** 0.053;
  return (permittivity + 1) / 2 + ((permittivity - 1) / 2) * (1 + 10 / u) ** (-a * b);
}

export interface Line {
  readonly impedanceOhm: number;
  readonly effectivePermittivity: number;
  /** The copper acts as a sheet whose edges lie this far beyond the drawing's, */
  readonly growthMm: number;
  /** and which has this share of such a sheet's capacitance, since its walls stand in air. */
  readonly capacitanceShare: number;
}

export function lineOf({ substrate: { permittivity, heightMm }, copperMm, etchMm }: Process, widthMm: number): Line {
  const [u, t] = [Math.max(widthMm - 2 * etchMm, widthMm / 10) / heightMm, copperMm / heightMm];
  const inAir = t && (t / Math.PI) * Math.log(1 + (4 * Math.E * Math.tanh(Math.sqrt(6.517 * u)) ** 2) / t);
  const mixed = (inAir / 2) * (1 + 1 / Math.cosh(Math.sqrt(permittivity - 1)));
  const effective = thinPermittivity(u + mixed, permittivity) * (airOhm(u + inAir) / airOhm(u + mixed)) ** 2;
  return {
    impedanceOhm: airOhm(u + inAir) / Math.sqrt(effective),
    effectivePermittivity: effective,
    growthMm: (inAir * heightMm) / 2 - etchMm,
    capacitanceShare: effective / thinPermittivity(u + inAir, permittivity),
  };
}

export function widthForMm(process: Process, ohm: number): number {
  let [low, high] = [0.01, 50].map((share) => share * process.substrate.heightMm);
  while (high > 1.0001 * low) {
    const middle = Math.sqrt(low * high);
    if (lineOf(process, middle).impedanceOhm > ohm) low = middle;
    else high = middle;
  }
  return low;
}

/** The share by which dispersion lowers the resonance of a straight line. The field model leaves it out. */
export function dispersionShare(process: Process, widthMm: number, hz: number): number {
  const { permittivity, heightMm } = process.substrate;
  const { impedanceOhm, effectivePermittivity: still } = lineOf(process, widthMm);
  const g =
    ((Math.PI ** 2 / 12) * (permittivity - 1) * Math.sqrt((2 * Math.PI * impedanceOhm) / FREE_SPACE_OHM)) / still;
  const ratio = (wavenumber(hz) * heightMm * FREE_SPACE_OHM) / (Math.PI * impedanceOhm);
  return 1 - Math.sqrt(still / (permittivity - (permittivity - still) / (1 + g * ratio ** 2)));
}

/** From the substrate's loss and that of smooth copper. Radiation and roughness lower it further. */
export function lineQ(kind: Process & Pick<LoopKind, 'lineMm'>, hz: number): number {
  const { permittivity, lossTangent = 0 } = kind.substrate;
  const { impedanceOhm, effectivePermittivity: effective } = lineOf(kind, kind.lineMm);
  const filling = (permittivity * (effective - 1)) / (effective * (permittivity - 1));
  const surfaceOhm = Math.sqrt((Math.PI * hz * 4e-7 * Math.PI) / COPPER_SIEMENS_PER_METRE);
  const nepersPerMm =
    (surfaceOhm / (impedanceOhm * kind.lineMm)) * Math.exp(-1.2 * (impedanceOhm / FREE_SPACE_OHM) ** 0.7);
  return 1 / (filling * lossTangent + (2 * nepersPerMm) / (wavenumber(hz) * Math.sqrt(effective)));
}
