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

/** A line's effective permittivity at a frequency, over its static one: by Kirschning and Jansen (1982). */
export function dispersionOf(process: Process, widthMm: number, hz: number): number {
  const { permittivity, heightMm } = process.substrate;
  const still = lineOf(process, widthMm).effectivePermittivity;
  const [u, ghzMm] = [widthMm / heightMm, (hz / 1e9) * heightMm];
  const p1 = 0.27488 + (0.6315 + 0.525 / (1 + 0.0157 * ghzMm) ** 20) * u - 0.065683 * Math.exp(-8.7513 * u);
  const p2 = 0.33622 * (1 - Math.exp(-0.03442 * permittivity));
  const p3 = 0.0363 * Math.exp(-4.6 * u) * (1 - Math.exp(-((ghzMm / 38.7) ** 4.97)));
  const p4 = 1 + 2.751 * (1 - Math.exp(-((permittivity / 15.916) ** 8)));
  const p = p1 * p2 * ((0.1844 + p3 * p4) * ghzMm) ** 1.5763;
  return (permittivity - (permittivity - still) / (1 + p)) / still;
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
