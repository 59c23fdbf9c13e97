/** Whether the filter is connected the wrong way round. */
import { largestDifference, matrixOf } from '../../circuit/coupling-matrix.js';
import type { Parasitics } from '../../circuit/parasitics.js';
import type { Design } from '../../design/design.js';
import { turnedRound } from '../fit-data.js';
import type { Estimate } from '../posterior/estimate.js';
import { Likelihood } from '../posterior/likelihood.js';
import { couplingError, implausibilityOf } from '../posterior/workmanship.js';
import { promising, splitFrom, type Arranger, type Start } from '../rational/arranger.js';
import { reversedModel, type RationalModel } from '../rational/rational-model.js';
import { TRUST } from '../trust/thresholds.js';
import { Minima } from './minima.js';
import { excessCost } from './solutions.js';

const MOST_TURNED_STARTS = 4;

const mirrored = <T>(matrix: readonly T[][]): T[][] => matrix.map((row) => row.toReversed()).reverse();

function isSymmetric({ target }: Design): boolean {
  const sizes = target.map((row, i) => row.map((value, j) => (i === j ? value : Math.abs(value))));
  return largestDifference(sizes, mirrored(sizes)) < TRUST.symmetricWithin;
}

/** The matrices that give an estimate's response with its ports exchanged, as far as the topology has any. */
export function mirrorImages(estimate: Estimate, arranger: Arranger): Start[] {
  const { order, entries } = arranger.design;
  // Each of these has as many numbers for one port as for the other.
  const exchanged = (['taps', 'mismatch', 'guide'] as const).map((name) => {
    const own = estimate.parasitics[name];
    return [name, own && [...own.slice(own.length / 2), ...own.slice(0, own.length / 2)]];
  });
  const parasitics = { ...estimate.parasitics, crossing: undefined, ...(Object.fromEntries(exchanged) as Parasitics) };
  return arranger.siblings(
    { ...estimate, feeds: [estimate.feeds[1], estimate.feeds[0]], parasitics },
    { from: 'both', beam: 4, effort: 1 },
    (values) => mirrored(matrixOf(order, entries, values)),
  );
}

/**
 * The solutions of the filter turned round, if they are clearly likelier than the search's own: they fit far better, or their
 * couplings are those of the design and its own are not. Detunings count for little, since a filter may be anywhere
 * before it is tuned. `model` is given where that is too poor a fit to be turned round itself.
 */
export function turnedSolutions(minima: Minima, model: RationalModel | null, arranger: Arranger): Minima | null {
  const { design } = arranger;
  const {
    posterior,
    solutions: [forward],
  } = minima;
  const { data } = posterior;
  const ownError = couplingError(forward.values, design);
  if (isSymmetric(design) || (!model && ownError < TRUST.reversedCouplingError)) return null;
  const turned = turnedRound(data);
  const images = model
    ? arranger.build(reversedModel(model), { from: splitFrom(turned, 'both'), beam: 32, effort: 1 })
    : mirrorImages(forward, arranger);
  const isNearer = (values: readonly number[]): boolean =>
    TRUST.reversedErrorRatio * couplingError(values, design) < ownError;
  const isClear = (error: number): boolean =>
    error < TRUST.reversedCouplingError || TRUST.plainErrorRatio * error < ownError;
  const starts = promising(images, false).filter(({ values }) => model ?? isNearer(values));
  const others = new Minima(
    posterior.with({ data: turned, likelihood: Likelihood.of(forward.residual) }),
    {},
    minima.isOver,
  );
  others.widen(minima.parasitics);
  others.add(starts.slice(0, MOST_TURNED_STARTS));
  if (others.fits.length === 0) return null;

  const [backward] = others.solutions;
  const fitNats =
    backward.residual.rms < forward.residual.rms
      ? excessCost(forward, backward, data) / 2
      : -excessCost(backward, forward, data) / 2;
  const sigma = forward.sigma.map((own, k) => Math.max(own, backward.sigma[k]));
  const nats = fitNats + implausibilityOf(forward, design, sigma) - implausibilityOf(backward, design, sigma);
  const fitsBetter = TRUST.reversedErrorRatio * backward.residual.rms < forward.residual.rms;
  return nats > TRUST.reversedNats &&
    (fitsBetter || (isNearer(backward.values) && isClear(couplingError(backward.values, design))))
    ? others
    : null;
}
