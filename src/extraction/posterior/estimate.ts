import type { CircuitState } from '../../circuit/circuit.js';
import type { Path } from '../../sweep/trace.js';
import type { Residual } from './residual.js';

/** A feed line multiplies a wave that passes it once by exp(−nepers − j(phase + slope·x)). */
export interface Feed {
  readonly phase: number;
  readonly slope: number;
  readonly nepers: number;
}

/** A value for everything that a fit adjusts. */
export interface Estimate extends CircuitState {
  /** One for each port. */
  readonly feeds: readonly Feed[];
}

/** An estimate at a minimum of the posterior. */
export interface Fit extends Estimate {
  readonly residual: Residual;
  /** What all its priors add to its cost, but for those of the designed entries. */
  readonly priorCost: number;
  /** The parasitics' share of that. */
  readonly parasiticCost: number;
  /** One standard deviation for each entry, by the curvature at the minimum. */
  readonly sigma: readonly number[];
  /** The same with the parasitics held. It is what counts in the response, and between two sweeps of one unit. */
  readonly heldSigma: readonly number[];
}

/** What a wave meets on a path outside the circuit: exp(−nepers − j(phase + slope·x + curve·x²)). */
export function feedOn(
  { feeds, parasitics: { guide, thru } }: Pick<Estimate, 'feeds' | 'parasitics'>,
  { to, from }: Path,
): Feed & { curve: number } {
  const own = thru && to !== from;
  return {
    phase: feeds[to].phase + feeds[from].phase + (own ? thru[0] : 0),
    slope: feeds[to].slope + feeds[from].slope + (own ? thru[1] : 0),
    curve: guide ? guide[to] + guide[from] : 0,
    nepers: feeds[to].nepers + feeds[from].nepers,
  };
}

/** The largest difference in an entry or a tap, beyond twice the entry's `sigma`. */
export function distance(a: Estimate, b: Estimate, sigma: readonly number[] = []): number {
  let most = 0;
  for (let k = 0; k < a.values.length; k++)
    most = Math.max(most, Math.abs(a.values[k] - b.values[k]) - 2 * (sigma[k] ?? 0));
  for (let port = 0; port < a.feeds.length; port++)
    most = Math.max(most, Math.abs((a.parasitics.taps?.[port] ?? 0) - (b.parasitics.taps?.[port] ?? 0)));
  return most;
}

/** The same filter with the other sign of every transmission to this port, which the feed's phase alone can give. */
export function withOtherSign(estimate: Estimate, port: number): Estimate {
  const feed = estimate.feeds[port];
  return { ...estimate, feeds: estimate.feeds.with(port, { ...feed, phase: feed.phase + Math.PI }) };
}
