/** Whether the filter is connected the wrong way round. */
import { largestDifference, matrixOf } from '../filter/coupling-matrix.js';
import type { Design } from '../filter/design.js';
import { promising, splitFrom, type Candidate, type CandidateBuilder } from './candidates.js';
import { Descents } from './descents.js';
import type { Estimate } from './estimate.js';
import { turnedRound } from './fit-data.js';
import { couplingError } from './plausibility.js';
import { reversedModel, type RationalModel } from './rational-model.js';
import { excessChiSquare, ranked, priorCostOf, type Solution } from './solution.js';
import { TRUST } from './thresholds.js';

const mirrored = <T>(matrix: readonly T[][]): T[][] => matrix.map((row) => row.toReversed()).reverse();

function isSymmetric({ target }: Design): boolean {
  const sizes = target.map((row, i) => row.map((value, j) => (i === j ? value : Math.abs(value))));
  return largestDifference(sizes, mirrored(sizes)) < TRUST.symmetricWithin;
}

/** The matrices that give an estimate's response with its ports exchanged, as far as the topology has any. */
export function mirrorImages(estimate: Estimate, builder: CandidateBuilder): Candidate[] {
  const { order, entries } = builder.design;
  const { taps, slope, mismatch } = estimate.parasitics;
  const parasitics = {
    taps: taps?.toReversed(),
    slope,
    mismatch: mismatch && [...mismatch.slice(3), ...mismatch.slice(0, 3)],
  };
  return builder.siblings(
    { ...estimate, feeds: [estimate.feeds[1], estimate.feeds[0]], parasitics },
    { from: 'both', beam: 4, effort: 1 },
    (values) => mirrored(matrixOf(order, entries, values)),
  );
}

/**
 * The solutions of the filter turned round, if they are clearly likelier than `forward`: they fit far better, or their
 * couplings are those of the design and its own are not. Detunings count for little, since a filter may be anywhere
 * before it is tuned. `model` is given where `forward` is too poor a fit to be turned round itself.
 */
export function turnedSolutions(
  forward: Solution,
  model: RationalModel | null,
  builder: CandidateBuilder,
  { refiner, data, budget, hasParasitics }: Descents,
): Solution[] | null {
  const { design } = refiner;
  const ownError = couplingError(forward.values, design);
  if (isSymmetric(design) || (!model && ownError < TRUST.reversedCouplingError)) return null;
  const turned = turnedRound(data);
  const candidates = model
    ? builder.build(reversedModel(model), { from: splitFrom(turned, 'both'), beam: 32, effort: 1 })
    : mirrorImages(forward, builder);
  const isNearer = (values: readonly number[]): boolean =>
    TRUST.reversedErrorRatio * couplingError(values, design) < ownError;
  const isClear = (error: number): boolean =>
    error < TRUST.reversedCouplingError || TRUST.plainErrorRatio * error < ownError;
  const descents = new Descents(refiner, turned, budget);
  if (hasParasitics) descents.addParasitics(null);
  const starts = promising(candidates, false).filter(({ values }) => model ?? isNearer(values));
  descents.add(starts, model?.rms ?? forward.residual.rms, false, forward.residual.rms);
  if (descents.fits.length === 0) return null;

  const solutions = ranked(descents.fits, turned, design);
  const [backward] = solutions;
  const fitNats =
    backward.residual.rms < forward.residual.rms
      ? excessChiSquare(forward, backward, data) / 2
      : -excessChiSquare(backward, forward, data) / 2;
  const sigma = forward.sigma.map((own, k) => Math.max(own, backward.sigma[k]));
  const nats = fitNats + priorCostOf(forward, design, sigma) - priorCostOf(backward, design, sigma);
  const fitsBetter = TRUST.reversedErrorRatio * backward.residual.rms < forward.residual.rms;
  return nats > TRUST.reversedNats &&
    (fitsBetter || (isNearer(backward.values) && isClear(couplingError(backward.values, design))))
    ? solutions
    : null;
}
