/** Starts from the target, for when modes that hardly reach the ports give poor free models, or there are none. */
import { valuesAt, type CouplingMatrix } from '../../circuit/coupling-matrix.js';
import { responseModelOf } from '../../circuit/response.js';
import { hopsFrom } from '../../circuit/topology.js';
import { neighboursOf, portsOf } from '../../circuit/wiring.js';
import { designLoss, type Design } from '../../design/design.js';
import { median, range } from '../../numeric/arrays.js';
import { arg } from '../../numeric/complex.js';
import { turned } from '../../numeric/complex-vector.js';
import type { Random } from '../../numeric/random.js';
import { valuesOn } from '../../sweep/trace.js';
import type { FitData } from '../fit-data.js';
import type { Estimate, Feed } from '../posterior/estimate.js';
import type { Posterior } from '../posterior/posterior.js';
import { coarseSlope } from '../rational/delays.js';
import { inner } from '../rational/pole-basis.js';

/** δ, where the design gives no Q. */
const USUAL_LOSS = 0.01;
/** A shaken resonator lands this near to its target, and further by this share of the way to a filter that is far off. */
const SHAKE = { least: 0.25, share: 0.25 };
/** This share of the restarts keeps the fit's resonators instead, but for those that it has thrown far off. */
const KEPT_TUNING = { share: 1 / 3, mostDetuning: 0.7 };
/** In their prior's sigmas. Weak parasitics would have been found without a restart. */
const SPREAD = 1.5;

export function startAt(matrix: CouplingMatrix, feeds: readonly Feed[], design: Design): Estimate {
  const losses = new Array<number>(design.order).fill(designLoss(design) || USUAL_LOSS);
  return { values: valuesAt(matrix, design.entries), losses, feeds, parasitics: {} };
}

/** The start with the feed lines, at these `ports`, that bring its reflections nearest to the measured ones. */
export function aligned(start: Estimate, ports: readonly number[], data: FitData, design: Design): Estimate {
  const feeds = portsOf(design).map((_, port) => {
    const path = { to: port, from: port };
    const measured = valuesOn(data.traces, path);
    const old = start.feeds[port] ?? { phase: 0, slope: 0, nepers: 0 };
    if (!measured || !ports.includes(port)) return old;
    const slope = coarseSlope(data, design, port, false, start);
    const [own] = responseModelOf(design).along([path], start.values, start, data.omega);
    return { ...old, phase: arg(inner(turned(measured, data.x, slope), own)) / 2, slope: slope / 2 };
  });
  return { ...start, feeds };
}

/**
 * A fit is often right near one port and lost beyond. So this keeps what lies near the port that is `kept`, if any. All else
 * is the target's, with its resonators shaken and its parasitics drawn from their priors.
 */
export function shaken(fit: Estimate, kept: number | null, { model, data }: Posterior, random: Random): Estimate {
  const { design } = model;
  const { entries, order } = design;
  const ports = portsOf(design);
  const hops = kept === null ? [] : hopsFrom(neighboursOf(design), ports[kept]);
  const depth = random.integer(1, Math.ceil(order / 2));
  const keepsTuning = random.uniform() < KEPT_TUNING.share;
  const shake = SHAKE.least + SHAKE.share * Math.abs(design.centreOmega ?? 0);
  const values = valuesAt(design.target, entries).map((target, k) =>
    entries[k].every((node) => hops[node] <= depth) ||
    (keepsTuning && k < order && Math.abs(fit.values[k] - target) < KEPT_TUNING.mostDetuning)
      ? fit.values[k]
      : target + (k < order ? random.uniform(-shake, shake) : 0),
  );
  const [taps, slope, strays] = model
    .effectsNamed(['taps', 'slope', 'strays'])
    .map((effect) =>
      model.usualPriors(effect, fit, data).map(({ centre, sigma }) => centre + random.normal(SPREAD * sigma)),
    );
  if (kept !== null) taps[kept] = fit.parasitics.taps?.[kept] ?? 0;
  const start = {
    values,
    losses: fit.losses.map(() => median(fit.losses)),
    feeds: fit.feeds,
    parasitics: { taps, slope, strays },
  };
  return aligned(
    start,
    range(0, ports.length).filter((port) => port !== kept),
    data,
    design,
  );
}
