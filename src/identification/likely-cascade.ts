/**
 * All topologies with the same zeros give the same response without loss. But resonators differ in their Q, and only in the
 * topology that was built does each loss stay with one resonator. That is a hint, and no proof.
 */
import { InputError } from '../errors.js';
import { Arranger } from '../extraction/rational/arranger.js';
import { coarsePoints, evenPoints, fitDataOf } from '../extraction/fit-data.js';
import { fitRational } from '../extraction/rational/rational-model.js';
import { Likelihood } from '../extraction/posterior/likelihood.js';
import { Model } from '../extraction/posterior/model.js';
import { Posterior } from '../extraction/posterior/posterior.js';
import { DesignSource } from '../design/file/design-source.js';
import type { Design, GivenRoots } from '../design/design.js';
import { minBy, spreadIndices } from '../numeric/arrays.js';
import type { Sweep } from '../sweep/sweep.js';
import { traceSweepOf } from '../sweep/trace.js';
import { parseDesign } from '../synthesis/parse-design.js';
import { cascadesLike } from '../synthesis/topologies.js';

const MOST_CASCADES = 36;
/** The right one starts near its minimum. */
const MOST_STEPS = 10;

/** Of the cascades that hold a folded design's zeros, the text of the one that suits the sweep best. */
export function likeliestCascade(sweep: Sweep, text: string, folded: Design): string | undefined {
  const { order, name } = folded;
  const { zeros } = folded.specification as GivenRoots;
  const data = evenPoints(fitDataOf(traceSweepOf(sweep), folded), folded);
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
      const posterior = new Posterior(new Model(design), coarsePoints(data, design), new Likelihood(model.rms));
      const starts = new Arranger(design).build(model, { from: 'both', beam: 8, effort: 1 });
      if (starts.length === 0) return [];
      const start = minBy(starts, (each) => posterior.rms(each));
      return [{ own, rms: posterior.rms(posterior.descend(start, { steps: MOST_STEPS }).estimate) }];
    } catch (error) {
      if (error instanceof InputError) return [];
      throw error;
    }
  });
  return minBy(offers, ({ rms }) => rms)?.own;
}
