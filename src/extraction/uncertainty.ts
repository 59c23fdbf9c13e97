/** What an entry's standard deviation has to allow for, beyond what its own fit shows. */
import { isResonator } from '../filter/coupling-matrix.js';
import type { Design } from '../filter/design.js';
import { PARASITICS } from '../filter/parasitics.js';
import { largest, median, range, sortedBy } from '../numeric/arrays.js';
import { Evidence } from './evidence.js';
import type { FitData } from './fit-data.js';
import { parasiticsIn } from './posterior.js';
import type { Fit, Refiner } from './refine.js';
import { effectiveVariance, isNoiseOnly } from './residual.js';
import { Valley } from './valley.js';

/** An entry that noise alone leaves this uncertain may lie in a bent valley. */
const LOOSE_SIGMA = 0.015;
/** Strays bend a valley sooner. */
const LOOSE_WITH_PARASITICS = 0.005;
/**
 * A resonator that is this many times as uncertain as the others has a faint mode, which can settle on any bump of the
 * noise. It is walked as if it had this sigma.
 */
const FAINT = { ratio: 3, sigma: 0.1 };
const MOST_WALKED = 3;

const widest = (a: readonly number[], b: readonly number[]): number[] => a.map((size, k) => Math.max(size, b[k]));

const isBare = (fit: Fit): boolean => isNoiseOnly(fit.residual) && parasiticsIn(fit).length === 0;

function walkLoosest(valley: Valley, least: number): void {
  const { sigma } = valley.fit;
  const loose = range(0, sigma.length).filter((k) => sigma[k] > least);
  for (const k of sortedBy(loose, (each) => -sigma[each]).slice(0, MOST_WALKED)) valley.walk(k, sigma[k]);
}

/** Where noise leaves some entries very uncertain, as when zeros lie below it, the linear sigma of the others is too small. */
export function withHeldSigma<T extends Fit>(refiner: Refiner, fit: T, data: FitData): T {
  if (!isBare(fit) || largest(fit.sigma) <= LOOSE_SIGMA) return fit;
  const valley = new Valley(refiner, fit, data, []);
  walkLoosest(valley, LOOSE_SIGMA);
  return { ...fit, heldSigma: widest(fit.sigma, valley.sigmaAbout(fit.values)) };
}

/**
 * A sweep that the bare matrix fits down to its noise has no parasitics, unless it is too noisy to show them. Any other
 * may have them all, at their physical sizes, even those that it did not pay for. Only a fit that `isTrusted` is worth
 * the walk along their valley.
 */
export function withFullSigma<T extends Fit>(refiner: Refiner, fit: T, data: FitData, isTrusted: boolean): T {
  const variance = effectiveVariance(fit.residual);
  const plain = isBare(fit) ? new Evidence(refiner.posterior, fit, data, variance) : null;
  const isIdeal = plain !== null && plain.isIdeal;
  const evidence = isIdeal
    ? plain
    : new Evidence(refiner.posterior, fit, data, variance, ['connectors', 'coupling details', 'leakage slope']);
  const open = evidence.sigma(isIdeal ? [] : PARASITICS) ?? fit.sigma;
  // Strays leave the resonators free to mix. To first order that moves their frequencies, and to second their couplings.
  const mixing = isIdeal ? 0 : 2 * median(open.slice(0, refiner.design.order)) ** 2;
  const atPorts = isIdeal ? [] : portSigma(refiner.design, fit, evidence.tapSigma);
  const bent = isIdeal ? [] : bentSigma(refiner.design, fit, open);
  const sigma = widest(widest(fit.sigma, fit.heldSigma), open).map((size, k) =>
    Math.hypot(size, mixing, atPorts[k] ?? 0, bent[k] ?? 0),
  );
  // A bare fit with a harmless model error has that error's wide sigma already, and parasitics failed to explain it.
  const isUnexplained = !isBare(fit) && parasiticsIn(fit).length === 0;
  const walked = isTrusted && !isIdeal && !isUnexplained ? valleySigma(refiner, fit, data, evidence.tapSigma) : sigma;
  return { ...fit, sigma: widest(sigma, walked) };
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
 * What the linear model misses in a port's coupling M. A tap t is a susceptance of 2tM² at the port, which scales M, and
 * the other couplings of its resonator, by half its square; √3 is the rms of a squared normal error. And a reflection that
 * was fitted along the line may stand in for one right at the port, which would scale M by its size.
 */
function portSigma({ entries, order }: Design, { values, parasitics }: Fit, tapSigma: readonly number[]): number[] {
  const sigma = values.map(() => 0);
  for (const [k, [i, j]] of entries.entries()) {
    const port = [i === 0, j === order + 1].indexOf(true);
    if (port < 0) continue;
    const bend = (Math.sqrt(3) * (2 * tapSigma[port] * values[k] ** 2) ** 2) / 2;
    const resonator = port === 0 ? j : i;
    for (const [e, entry] of entries.entries())
      if (e === k || (!isResonator(entry) && entry.includes(resonator)))
        sigma[e] = Math.hypot(sigma[e], bend * values[e]);
    const reflection = Math.hypot(...(parasitics.mismatch?.slice(3 * port, 3 * port + 2) ?? []));
    sigma[k] = Math.hypot(sigma[k], reflection * values[k]);
  }
  return sigma;
}

/** With every parasitic free, the fit may come to rest elsewhere, and its taps and loosest entries lead farther still. */
function valleySigma(refiner: Refiner, fit: Fit, data: FitData, tapSigma: readonly number[]): number[] {
  const { posterior } = refiner;
  const hasAll = parasiticsIn(fit).length === PARASITICS.length;
  const free = hasAll ? fit : refiner.finish(posterior.withOnly(fit, PARASITICS), data, fit.residual);
  const valley = new Valley(refiner, free, data, PARASITICS);
  const firstTap = posterior.problem(PARASITICS).offsetOf('taps');
  for (const [port, size] of tapSigma.entries()) if (size > LOOSE_SIGMA) valley.walk(firstTap + port, size);
  walkLoosest(valley, LOOSE_WITH_PARASITICS);
  const held = free.heldSigma.slice(0, refiner.design.order);
  if (largest(held) > FAINT.ratio * median(held)) valley.walk(held.indexOf(largest(held)), FAINT.sigma);
  valley.approach();
  valley.reverseStrays();
  return valley.sigmaAbout(fit.values);
}
