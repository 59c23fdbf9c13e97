/** What an entry's standard deviation has to allow for, beyond what its own fit shows. */
import type { Design } from '../filter/design.js';
import { PARASITICS } from '../filter/parasitics.js';
import { largest, median, range, sortedBy } from '../numeric/arrays.js';
import { Evidence } from './evidence.js';
import { sizeOf, type FitData } from './fit-data.js';
import { parasiticsIn } from './posterior.js';
import type { Fit, Refiner } from './refine.js';
import { effectiveVariance, isNoiseOnly } from './residual.js';

/** An entry that noise alone leaves this uncertain may lie in a bent valley. */
const LOOSE_SIGMA = 0.015;
const MOST_PROFILED = 4;

const widest = (a: readonly number[], b: readonly number[]): number[] => a.map((size, k) => Math.max(size, b[k]));

/**
 * A sweep that the bare matrix fits down to its noise has no parasitics, unless it is too noisy to show them. Any other
 * may have them all, at their physical sizes, even those that it did not pay for.
 */
export function withFullSigma<T extends Fit>(refiner: Refiner, fit: T, data: FitData): T {
  const isBare = isNoiseOnly(fit.residual) && parasiticsIn(fit).length === 0;
  const heldSigma = isBare ? profiledSigma(refiner, fit, data) : fit.heldSigma;
  const variance = effectiveVariance(fit.residual);
  const plain = isBare ? new Evidence(refiner.posterior, fit, data, variance) : null;
  const isIdeal = plain !== null && plain.isIdeal;
  const evidence = isIdeal
    ? plain
    : new Evidence(refiner.posterior, fit, data, variance, ['connectors', 'coupling details', 'leakage slope']);
  const open = evidence.sigma(isIdeal ? [] : PARASITICS) ?? fit.sigma;
  // Strays leave the resonators free to mix. To first order that moves their frequencies, and to second their couplings.
  const mixing = isIdeal ? 0 : 2 * median(open.slice(0, refiner.design.order)) ** 2;
  const atPorts = isIdeal ? [] : portSigma(refiner.design, fit, evidence.tapSigma);
  const bent = isIdeal ? [] : bentSigma(refiner.design, fit, open);
  const sigma = widest(widest(fit.sigma, heldSigma), open).map((size, k) =>
    Math.hypot(size, mixing, atPorts[k] ?? 0, bent[k] ?? 0),
  );
  return { ...fit, sigma, heldSigma };
}

/**
 * A named stray, or a resonator that hardly shows under model error, leaves a long valley that bends. A frequency or a
 * named stray that does not move along it here does so farther on, about as much as the resonators beside it.
 */
function bentSigma({ entries, designed, order }: Design, fit: Fit, open: readonly number[]): number[] {
  const isHidden = !isNoiseOnly(fit.residual) && largest(fit.heldSigma) > LOOSE_SIGMA;
  if (entries.length === designed && !isHidden) return [];
  return entries.map((entry, k) => {
    if (k >= order && k < designed) return 0;
    const beside = entries.filter((other) => other.some((node) => entry.includes(node))).flat();
    return largest(beside.map((node) => (node >= 1 && node <= order && !entry.includes(node) ? open[node - 1] : 0)));
  });
}

/**
 * What the linear model misses in a port's coupling M. A tap t is a susceptance of 2tM² at the port, which scales M by
 * half its square; √3 is the rms of a squared normal error. And a reflection that was fitted along the line may stand in
 * for one right at the port, which would scale M by its size.
 */
function portSigma({ entries, order }: Design, { values, parasitics }: Fit, tapSigma: readonly number[]): number[] {
  return entries.map(([i, j], k) => {
    const port = [i === 0, j === order + 1].indexOf(true);
    if (port < 0) return 0;
    const bend = (Math.sqrt(3) * (2 * tapSigma[port] * values[k] ** 2) ** 2) / 2;
    return Math.abs(values[k]) * Math.hypot(bend, ...(parasitics.mismatch?.slice(3 * port, 3 * port + 2) ?? []));
  });
}

/**
 * Where noise leaves some entries very uncertain, as when zeros lie below it, their valley bends and the linear sigma
 * of the others is too small. This holds the worst three sigmas off, refits, and sees how far the others then go.
 */
function profiledSigma(refiner: Refiner, fit: Fit, data: FitData): number[] {
  let sigma = [...fit.sigma];
  const variance = effectiveVariance(fit.residual);
  const options = { iterations: 12, damping: 1e-7, tolerance: (): number => 0.3 };
  const loose = range(0, refiner.design.designed).filter((k) => sigma[k] > LOOSE_SIGMA);
  for (const index of sortedBy(loose, (k) => -sigma[k]).slice(0, MOST_PROFILED)) {
    for (const offset of [-3, 3]) {
      const held = { index, centre: fit.values[index] + offset * fit.sigma[index], sigma: fit.sigma[index] / 5 };
      const moved = refiner.posterior.minimize(fit, { data, variance, extra: [held] }, options).estimate;
      const rise = ((refiner.rms(moved, data) ** 2 - fit.residual.rms ** 2) * sizeOf(data)) / variance;
      sigma = widest(
        sigma,
        moved.values.map((value, k) => Math.abs(value - fit.values[k]) / Math.sqrt(Math.max(rise, 4))),
      );
    }
  }
  return sigma;
}
