/**
 * All topologies with the same zeros give the same response without loss. But resonators differ in their Q, and only in the
 * topology that was built does each loss stay with one resonator. That is a hint, and no proof.
 */
import { InputError } from '../errors.js';
import { CandidateBuilder } from '../extraction/candidates.js';
import { coarsePoints, evenPoints, fitDataOf } from '../extraction/fit-data.js';
import { fitRational } from '../extraction/rational-model.js';
import { Refiner } from '../extraction/refine.js';
import { DesignSource } from '../filter/design-source.js';
import type { Design } from '../filter/design.js';
import { minBy, spreadIndices } from '../numeric/arrays.js';
import type { Sweep } from '../sweep/sweep.js';
import { parseDesign } from '../synthesis/parse-design.js';
import { cascadesLike } from './topologies.js';

const MOST_CASCADES = 36;

/** Of the cascades that hold a folded design's zeros, the text of the one that suits the sweep best. */
export function likeliestCascade(sweep: Sweep, text: string, folded: Design): string | undefined {
  const { order, name } = folded;
  const { zeros } = folded.specification!;
  const data = evenPoints(fitDataOf(sweep, folded), folded);
  const model = fitRational(data, folded, zeros.length, { extraPoles: 0, degree: 1, delay: 'mean' });
  // A zero and its mirror image make a quadruplet, and any other a triplet.
  const quadruplets = Math.floor(
    zeros.filter(({ re, im }) => im !== 0 || zeros.some((other) => Math.abs(other.re + re) < 0.25 * Math.abs(re)))
      .length / 2,
  );
  const all = cascadesLike(zeros.length - 2 * quadruplets, quadruplets, order);
  const source = new DesignSource(text, name);
  const offers = spreadIndices(all.length, MOST_CASCADES).flatMap((k) => {
    try {
      const own = source.edited([
        [['synthesis', 'topology'], all[k]],
        [['stray'], undefined],
      ]);
      const design = parseDesign(own, name);
      const [refiner, coarse] = [new Refiner(design), coarsePoints(data, design)];
      const starts = new CandidateBuilder(design).build(model, { from: 'both', beam: 8, effort: 1 });
      if (starts.length === 0) return [];
      const start = minBy(starts, (each) => refiner.rms(each, coarse));
      return [{ own, rms: refiner.improve(start, coarse, model.rms, 8, 1e-6).rms }];
    } catch (error) {
      if (error instanceof InputError) return [];
      throw error;
    }
  });
  return minBy(offers, ({ rms }) => rms)?.own;
}
