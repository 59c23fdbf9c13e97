/** Starts from the target, for when modes that hardly reach the ports give poor free models, or there are none. */
import { valuesAt, type CouplingMatrix } from '../../circuit/coupling-matrix.js';
import { responseModelOf } from '../../circuit/response.js';
import { hopsFrom } from '../../circuit/topology.js';
import { neighboursOf, portsOf } from '../../circuit/wiring.js';
import { designLoss, entryScaleOf, type Design } from '../../design/design.js';
import { isNotch } from '../../design/notch.js';
import { median, range, sum } from '../../numeric/arrays.js';
import { abs, arg, conj, mul, type Complex } from '../../numeric/complex.js';
import { at, turned } from '../../numeric/complex-vector.js';
import type { Random } from '../../numeric/random.js';
import { valuesOn, type Path } from '../../sweep/trace.js';
import { hasReflection, type FitData } from '../fit-data.js';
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

/** The lag that turns the start's trace into the measured one, by where both are strong. Null if that was not measured. */
function lagOn(path: Path, start: Estimate, data: FitData, design: Design): number | null {
  const measured = valuesOn(data.traces, path);
  if (!measured) return null;
  const [own] = responseModelOf(design).along([path], start.values, start, data.omega);
  const product = (k: number): Complex => mul(at(own, k), conj(at(measured, k)));
  const steps = range(1, data.x.length).map((k) => ({
    step: mul(product(k), conj(product(k - 1))),
    dx: data.x[k] - data.x[k - 1],
  }));
  return sum(steps.map(({ step }) => abs(step) * arg(step))) / sum(steps.map(({ step, dx }) => abs(step) * dx));
}

/**
 * Each feed's slope. A band-pass filter reflects all at the ends of a sweep, which shows its cables. A notch passes all there,
 * which shows the sum of the two; and its reflections, which are strong only where it resonates, show how they differ.
 */
function feedSlopes(start: Estimate, data: FitData, design: Design): (number | null)[] {
  const ports = range(0, portsOf(design).length);
  const through = (port: number): number | null => lagOn({ to: port, from: 0 }, start, data, design);
  if (isNotch(design)) {
    const [first, second] = ports.map((port) => lagOn({ to: port, from: port }, start, data, design));
    const whole = through(1);
    if (whole === null) return [first, second].map((lag) => lag && lag / 2);
    const excess = ((first ?? 2 * whole - second!) - (second ?? 2 * whole - first!)) / 4;
    return [whole / 2 + excess, whole / 2 - excess];
  }
  const own = ports.map((port) =>
    hasReflection(data, port) ? coarseSlope(data, design, port, false, start) / 2 : null,
  );
  return own.map((slope, port) => {
    const whole = slope ?? through(port || 1);
    return slope ?? (whole && whole - (own[port ? 0 : 1] ?? 0));
  });
}

/** The start with the feed lines, at these `ports`, that bring its traces nearest to the measured ones. */
export function aligned(start: Estimate, ports: readonly number[], data: FitData, design: Design): Estimate {
  const slopes = feedSlopes(start, data, design);
  const feeds = slopes.map((slope, port) => {
    const old = start.feeds[port] ?? { phase: 0, slope: 0, nepers: 0 };
    return slope !== null && ports.includes(port) ? { ...old, slope } : old;
  });
  const phaseOn = (path: Path): number => {
    const [own] = responseModelOf(design).along([path], start.values, start, data.omega);
    return arg(inner(turned(valuesOn(data.traces, path)!, data.x, feeds[path.to].slope + feeds[path.from].slope), own));
  };
  const moved = ports.filter((port) => slopes[port] !== null);
  for (const port of moved.filter((each) => hasReflection(data, each)))
    feeds[port] = { ...feeds[port], phase: phaseOn({ to: port, from: port }) / 2 };
  for (const port of moved.filter((each) => !hasReflection(data, each)))
    feeds[port] = { ...feeds[port], phase: phaseOn({ to: port || 1, from: 0 }) - feeds[port ? 0 : 1].phase };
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
  const scale = entryScaleOf(design);
  const shake = SHAKE.least * scale + SHAKE.share * Math.abs(design.centreOmega ?? 0);
  const values = valuesAt(design.target, entries).map((target, k) =>
    entries[k].every((node) => hops[node] <= depth) ||
    (keepsTuning && k < order && Math.abs(fit.values[k] - target) < KEPT_TUNING.mostDetuning * scale)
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

/** A multiplexer's channels hardly depend on each other. So this starts one of them afresh, likely one that fits poorly, and keeps the rest. */
export function withChannelShaken(fit: Estimate, posterior: Posterior, random: Random): Estimate {
  const { data, model } = posterior;
  const { design } = model;
  const { entries, order, bands, bandPorts = [] } = design;
  const misfits = posterior.misfits(fit);
  const bandMisfits = bands.map(([low, high]) => {
    const within = range(0, data.omega.length).filter((k) => data.omega[k] >= low && data.omega[k] <= high);
    return sum(misfits.flatMap((misfit) => within.map((k) => abs(at(misfit, k)) ** 2)));
  });
  let left = random.uniform() * sum(bandMisfits);
  const port = bandPorts[bandMisfits.findIndex((own) => (left -= own) <= 0)] ?? 1;
  // A channel's resonators are those that the others cannot reach but through the junction.
  const [neighbours, loads] = [neighboursOf(design), portsOf(design)];
  const junction = neighbours[0].length === 1 ? neighbours[0][0] : 0;
  const hops = hopsFrom(neighbours, loads[port], junction);
  const shake = random.uniform(SHAKE.least, 2 * SHAKE.least) * entryScaleOf(design);
  const shift = random.uniform(-shake, shake) / 2;
  const values = valuesAt(design.target, entries).map((target, k) =>
    entries[k].some((node) => hops[node] < Infinity)
      ? target + (k < order ? shift + random.uniform(-shake, shake) : 0)
      : fit.values[k],
  );
  const losses = fit.losses.map((loss, k) => (hops[k + 1] < Infinity ? median(fit.losses) : loss));
  const { parasitics } = fit;
  const start = {
    values,
    losses,
    feeds: fit.feeds,
    parasitics: { ...parasitics, taps: parasitics.taps?.with(port, 0), strays: undefined },
  };
  return aligned(start, [port], data, design);
}
