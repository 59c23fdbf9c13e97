import { parasiticsIn } from '../../circuit/parasitics.js';
import { range, sum } from '../../numeric/arrays.js';
import { cholesky, choleskySolve } from '../../numeric/cholesky.js';
import type { Placing } from '../effects/effect.js';
import { FitProblem } from '../posterior/fit-problem.js';
import type { Posterior } from '../posterior/posterior.js';
import { addPriors } from '../posterior/prior.js';

/** A few steps show where the rest goes. */
const ROUGHLY = { steps: 3, tolerance: 3 };

export function placingOn(posterior: Posterior): Placing {
  const { model } = posterior;
  return {
    without(fit, name) {
      const all = parasiticsIn(fit.parasitics);
      const start = model.withOnly({ ...fit, parasitics: { ...fit.parasitics, [name]: undefined } }, all);
      return posterior.descend(start, { free: all.filter((other) => other !== name), ...ROUGHLY }).estimate;
    },
    // Rao's score test, for each parameter in turn.
    gains(estimate, effect) {
      const own = model.problem(parasiticsIn(estimate.parasitics));
      const problem = new FitProblem(own.circuit, [...own.effects, effect]);
      const equations = posterior.weighed(problem, estimate);
      addPriors(equations, posterior.priorAt(estimate, problem).priors, problem.pack(estimate));
      const { gradient, hessian } = equations;
      const row = (k: number): Float64Array => hessian.subarray(k * problem.size, k * problem.size + own.size);
      const leading = new Float64Array(own.size ** 2);
      for (let k = 0; k < own.size; k++) leading.set(row(k), k * own.size);
      const factor = cholesky(leading, own.size, leading);
      return range(own.size, problem.size).map((k) => {
        if (!factor) return 0;
        const taken = choleskySolve(factor, row(k));
        const slope = gradient[k] - sum(taken.map((share, m) => share * gradient[m]));
        return (
          slope ** 2 /
          (hessian[k * problem.size + k] - sum(taken.map((share, m) => share * hessian[k * problem.size + m])))
        );
      });
    },
  };
}
