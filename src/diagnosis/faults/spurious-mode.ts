/** A resonance that is none of the design's: of the housing, a screw or a loose part. It takes one more pole to fit it. */
import { hzAt } from '../../circuit/frequency-map.js';
import { evenly, isRational } from '../../extraction/fit-data.js';
import { fitRational, type RationalModel, type RationalOptions } from '../../extraction/rational/rational-model.js';
import { minBy } from '../../numeric/arrays.js';
import { abs2 } from '../../numeric/complex.js';
import { formatHz } from '../../sweep/units.js';
import { misfitOf, natsFor, type Explainer } from '../examination.js';

const WAYS: readonly RationalOptions[] = [
  { extraPoles: 0, degree: 1, delay: 'mean' },
  { extraPoles: 3, degree: 1, delay: 'least' },
];
/** A mode that leaves less than this, rms, does the filter no harm. */
const LEAST_MISFIT = 0.002;
/** In Ω, half the width: of a spurious mode, and of any pole of a filter of three resonators or more. */
const MOST_WIDTH = { mode: 0.1, any: 1.5 };
/** The share of a wave that it takes at its peak, which tells it from a pole that only soaks up an error. */
const LEAST_DEPTH = 0.03;
/** With the mode, no more than this may be left. Else something other is wrong, which the pole only takes up in part. */
const MOST_RMS = 0.012;
/** Its frequency and its width, and its part in each port. */
const UNKNOWNS = 6;
const MOST_POINTS = 1200;

export const spuriousMode: Explainer = ({ extraction, design }, whole) => {
  const { fitRms, noiseRms } = extraction;
  if (fitRms === null || misfitOf(extraction) < LEAST_MISFIT || design.nodes || !isRational(whole)) return [];
  const data = evenly(whole, MOST_POINTS);
  const fitted = (order: number): RationalModel =>
    minBy(
      WAYS.map((way) => fitRational(data, { ...design, order }, Math.max(0, order - 2), way)),
      ({ rms }) => rms || Infinity,
    );
  const [plain, more] = [design.order, design.order + 1].map(fitted);
  const { pole, source, load } = minBy(more.modes, (mode) => abs2(mode.source) + abs2(mode.load));
  // A pole that is broad or beyond the sweep only takes up a ripple, and the weakest is then one of the filter's own.
  const isMode =
    more.modes.every(
      ({ pole: { re, im } }) => Math.abs(im) < MOST_WIDTH.any && re > data.omega[0] && re < data.omega.at(-1)!,
    ) &&
    Math.abs(pole.im) < MOST_WIDTH.mode &&
    (2 * Math.max(abs2(source), abs2(load))) / Math.abs(pole.im) > LEAST_DEPTH;
  if (!isMode || more.rms > MOST_RMS + noiseRms) return [];
  const beside = (rms: number): number => Math.sqrt(Math.max(0, rms ** 2 - noiseRms ** 2));
  const hz = formatHz(hzAt(design, pole.re), 5);
  const text = `There is a resonance at ${hz} that is none of the design’s ${design.order}. Look for a loose or overlong screw, a gap under the lid, or a mode of the housing; or check that this is the design of this filter.`;
  const nats = natsFor(Math.min(beside(plain.rms), misfitOf(extraction)), beside(more.rms), UNKNOWNS);
  return [{ kind: 'spurious-mode', where: '', name: `a spurious mode at ${hz}`, text, nats }];
};
