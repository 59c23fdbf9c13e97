/** A resonator that does not resonate anywhere near: its screw touches it. The filter then fits with that one cut out. */
import { formatHz } from '../../sweep/units.js';
import { portsOf } from '../../circuit/wiring.js';
import { entryScaleOf } from '../../design/design.js';
import { coarsePoints } from '../../extraction/fit-data.js';
import { Likelihood } from '../../extraction/posterior/likelihood.js';
import { Model } from '../../extraction/posterior/model.js';
import { Posterior } from '../../extraction/posterior/posterior.js';
import { withOtherSign } from '../../extraction/posterior/estimate.js';
import { couplingError, implausibilityOf } from '../../extraction/posterior/workmanship.js';
import { TRUST } from '../../extraction/trust/thresholds.js';
import { aligned, startAt } from '../../extraction/search/restarts.js';
import { minBy, range } from '../../numeric/arrays.js';
import { natsFor, type Explainer } from '../examination.js';

/** The fit without the resonator has no parasitics, and may leave this much. */
const MOST_RMS = 0.02;
/** Where the resonator is put, in Ω, and how firmly. From there it does nothing. */
const AWAY = { entry: 1000, sigma: 0.01 };
/** A fit that does not explain the sweep leaves about this. Beside it, each resonator's case is weighed. */
const USUAL_RMS = 0.2;
const STEPS = 25;

export const shortedResonator: Explainer = ({ extraction, design }, whole) => {
  if (extraction.trusted) return [];
  const data = coarsePoints(whole, design);
  const [lowHz, highHz] = [whole.x[0], whole.x.at(-1)!].map((x) =>
    formatHz(design.centerHz + x * design.bandwidthHz, 4),
  );
  const ports = range(0, portsOf(design).length);
  const cases = range(1, design.order + 1).flatMap((k) => {
    const target = design.target.with(k, design.target[k].with(k, AWAY.entry));
    const posterior = new Posterior(
      new Model({ ...design, target }),
      data,
      new Likelihood(extraction.noiseRms ?? 1e-3),
    );
    // A fit that has cut the filter in two mostly has the tuning of the other resonators right.
    const tuned = target.map((row, i) => (i === k ? row : row.with(i, extraction.matrix?.[i][i] ?? row[i])));
    const start = minBy(
      [target, tuned].map((matrix) => aligned(startAt(matrix, [], design), ports, whole, design)),
      (each) => posterior.rms(each),
    );
    // Its couplings no longer show, and would run off to take up any small misfit.
    const extra = design.entries.flatMap(([i, j], index) =>
      i === k || j === k ? [{ index, centre: target[i][j], sigma: AWAY.sigma }] : [],
    );
    const signed = ports
      .slice(1)
      .reduce((best, port) => minBy([best, withOtherSign(best, port)], (each) => posterior.rms(each)), start);
    const { estimate } = posterior.descend(posterior.drawnToDesign(signed), { extra, steps: STEPS });
    const rms = Math.sqrt(Math.max(0, posterior.rms(estimate) ** 2 - (extraction.noiseRms ?? 0) ** 2));
    return rms < MOST_RMS * entryScaleOf(design) && couplingError(estimate.values, design) < TRUST.mostCouplingError
      ? [{ k, rms, oddness: implausibilityOf(estimate, { ...design, target }) }]
      : [];
  });
  // A coupling that fades can stand in for a short elsewhere, so it counts how unlike the design the rest is.
  const least = Math.min(...cases.map(({ oddness }) => oddness));
  return cases.map(({ k, rms, oddness }) => ({
    kind: 'shorted',
    where: String(k),
    name: `a short at resonator ${k}`,
    text: `Resonator ${k} does not show between ${lowHz} and ${highHz}, and the others do. It is shorted, as by a screw that touches it, or its screw is far out. Look at that screw, or sweep wider.${k === design.order && whole.traces.length === 1 ? ' An open or a short at the far port can do the same: put a load there.' : ''}`,
    nats: natsFor(USUAL_RMS, rms, 1) - (oddness - least),
  }));
};
