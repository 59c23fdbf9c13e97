/** What may really come of a plan, as hands and slopes err, and as each knob pulls its neighbours in ways not yet seen. */
import { mean, range } from '../numeric/arrays.js';
import { Random } from '../numeric/random.js';
import type { Goal } from './goal.js';
import { HAND_SIGMA, pullSigma, type Sensitivity } from './sensitivity.js';

const SAMPLES = 12;
/** The priors on the pulls are wide, so that any can be learnt. A usual one is this share of them, and less once it is seen. */
const USUAL_PULL = { unseen: 0.7, seen: 0.3 };

/** One standard deviation of a move's effect, as a share of it. */
export const errorOf = ({ slopeSigma }: Sensitivity, k: number): number => Math.hypot(slopeSigma[k], HAND_SIGMA);

export class Outcomes {
  /** For each sample and knob, the error that a unit effect leaves in each entry. Every plan meets the same ones. */
  readonly #errors: { row: number; share: number }[][][];

  constructor(
    readonly goal: Goal,
    readonly sensitivity: Sensitivity,
    readonly values: readonly number[],
  ) {
    const { design, knobs, rows } = sensitivity;
    const random = new Random(1);
    const sigmas = knobs.map(({ entry }, k) =>
      range(0, design.designed).flatMap((row) => {
        const pull = pullSigma(entry, design.entries[row]) * USUAL_PULL[sensitivity.isSeen(k) ? 'seen' : 'unseen'];
        const sigma = Math.abs(sensitivity.ownGain(k)) * (row === rows[k] ? errorOf(sensitivity, k) : pull);
        return sigma > 0 ? [{ row, sigma }] : [];
      }),
    );
    // Each sample comes with its opposite, so that they have no bias.
    this.#errors = range(0, SAMPLES / 2).flatMap(() => {
      const drawn = sigmas.map((own) => own.map(({ row, sigma }) => ({ row, share: random.normal(sigma) })));
      return [drawn, drawn.map((own) => own.map(({ row, share }) => ({ row, share: -share })))];
    });
  }

  excessesDb(effects: readonly number[]): number[] {
    const planned = this.sensitivity.moved(this.values, effects);
    return this.#errors.map((byKnob) => {
      const values = [...planned];
      effects.forEach((effect, k) => effect && byKnob[k].forEach(({ row, share }) => (values[row] += share * effect)));
      return this.goal.excessDb(values);
    });
  }

  meanExcessDb(effects: readonly number[]): number {
    return mean(this.excessesDb(effects));
  }
}
