/** The limits that are judged on the measured traces alone. */
import { designLoss, type Design } from '../design/design.js';
import { hzAt } from '../circuit/frequency-map.js';
import { responseSweep } from '../circuit/response.js';
import { interpolate, intervalOf, largest, minBy, range } from '../numeric/arrays.js';
import { decibels } from '../numeric/complex-vector.js';
import { isCopy } from '../sweep/columns.js';
import { measuredDelaySeconds } from '../sweep/group-delay.js';
import { traceNamed, type Sweep } from '../sweep/sweep.js';
import { formatHz } from '../sweep/units.js';
import { judged, unjudged, type LimitResult, type Requirement } from './limit-result.js';
import { traceLimitsOf, type TraceLimit } from './limits.js';

interface Sample {
  readonly hz: number;
  readonly value: number;
}

/** The least number of steps across a passband for each of its ripples, and across any stopband. */
const STEPS_PER_RIPPLE = 4;
const STEPS_PER_STOPBAND = 4;

const lowest = (samples: readonly Sample[]): Sample =>
  samples.reduce((best, each) => (each.value < best.value ? each : best));
const highest = (samples: readonly Sample[]): Sample =>
  samples.reduce((best, each) => (each.value > best.value ? each : best));
function spread(samples: readonly Sample[]): Sample {
  const top = highest(samples);
  return { hz: top.hz, value: top.value - lowest(samples).value };
}

/** A default rejection that the sweep does not reach is left out. */
export function traceResults(sweep: Sweep, design: Design): LimitResult[] {
  const f = sweep.frequencyHz;
  const losses: Record<string, Float64Array> = {};
  const lossDb = (name: string): Float64Array => (losses[name] ??= decibels(traceNamed(sweep, name)!).map((db) => -db));
  return traceLimitsOf(design).flatMap((own): LimitResult[] => {
    const { kind, name, bound, limit, unit, parameter } = own;
    const [fromHz, toHz] = own.band.map((omega) => hzAt(design, omega));
    const isSpread = kind === 'ripple' || kind === 'delay variation';
    const requirement: Requirement = {
      name,
      bound,
      limit,
      unit,
      fromHz,
      toHz,
      ...(!isSpread && kind !== 'edge' && { line: { parameter, fromHz, toHz } }),
    };
    if (kind === 'stopband') {
      const [from, to] = [Math.max(fromHz, f[0]), Math.min(toHz, f[f.length - 1])];
      if (!(from < to) || !traceNamed(sweep, parameter)) return [];
      const { value, hz } = lowest(samplesIn(f, lossDb(parameter), from, to));
      return [judged({ ...requirement, fromHz: from, toHz: to }, value, hz)];
    }
    const obstacle = obstacleTo(sweep, parameter, fromHz, toHz, widestStepHz(own, design, toHz - fromHz));
    if (obstacle) return [unjudged(requirement, obstacle)];
    if (kind === 'edge') {
      const [measured, wanted] = [sweep, responseSweep(design.target, designLoss(design), design, f)].map((each) =>
        edgeHz(each, fromHz, toHz, own.side, own.dropDb, parameter),
      );
      if (measured === null || wanted === null) return [unjudged(requirement, 'the edge lies outside the sweep')];
      return [judged(requirement, Math.abs(measured - wanted) / 1e6, measured)];
    }
    const aperture = Math.max(1, Math.round((intervalOf(f, toHz) - intervalOf(f, fromHz)) / 100));
    const values =
      kind === 'delay variation'
        ? measuredDelaySeconds(f, traceNamed(sweep, parameter)!, aperture).map((seconds) => seconds * 1e9)
        : lossDb(parameter);
    const worst = isSpread ? spread : bound === 'min' ? lowest : highest;
    const { value, hz } = worst(samplesIn(f, values, fromHz, toHz));
    return [judged(requirement, value, hz)];
  });
}

function widestStepHz({ kind, limit }: TraceLimit, { order, bands, bandwidthHz }: Design, spanHz: number): number {
  if (spanHz === 0) return bandwidthHz / 20;
  if (kind === 'edge') return Math.min(2e6 * limit, spanHz / 8);
  if (kind === 'isolation') return spanHz / STEPS_PER_STOPBAND;
  // A wide mask still has to be sampled finely enough to catch a spurious passband.
  if (kind === 'rejection') return Math.min(spanHz / STEPS_PER_STOPBAND, bandwidthHz / 4);
  return spanHz / (STEPS_PER_RIPPLE * Math.ceil(order / bands.length) * (kind === 'delay variation' ? 2 : 1));
}

/** Why the sweep cannot answer for this span, if it cannot. */
function obstacleTo(sweep: Sweep, parameter: string, fromHz: number, toHz: number, stepHz: number): string | null {
  const f = sweep.frequencyHz;
  if (!traceNamed(sweep, parameter)) return `${parameter} was not measured`;
  if (parameter === 'S21' && isCopy(sweep)) return 'S21 is a copy of S11';
  if (f.length < 2 || f[0] > fromHz * (1 + 1e-9) || f[f.length - 1] < toHz * (1 - 1e-9))
    return `the sweep does not cover ${formatHz(fromHz, 5)} to ${formatHz(toHz, 5)}`;
  const steps = range(intervalOf(f, fromHz * (1 + 1e-9)), intervalOf(f, toHz * (1 - 1e-9)) + 1).map(
    (k) => f[k + 1] - f[k],
  );
  const widest = largest(steps);
  return widest > stepHz * 1.001
    ? `the sweep is too coarse: it has a step of ${formatHz(widest, 3)}, and this limit needs ${formatHz(stepHz, 3)}`
    : null;
}

/** The points within a span, and its two ends by interpolation. */
function samplesIn(f: Float64Array, values: Float64Array, fromHz: number, toHz: number): Sample[] {
  const inner = range(intervalOf(f, fromHz) + 1, intervalOf(f, toHz) + 1).map((k) => ({ hz: f[k], value: values[k] }));
  return [...inner, ...[fromHz, toHz].map((hz) => ({ hz, value: interpolate(f, values, hz) }))];
}

/** Where a transmission has fallen by `dropDb` from the band's peak, on the way out from the band. */
export function edgeHz(
  sweep: Sweep,
  fromHz: number,
  toHz: number,
  side: number,
  dropDb: number,
  parameter = 'S21',
): number | null {
  const f = sweep.frequencyHz;
  const db = decibels(traceNamed(sweep, parameter)!);
  const inside = range(intervalOf(f, fromHz) + 1, intervalOf(f, toHz) + 1);
  const level = db[minBy(inside, (k) => -db[k])] - dropDb;
  const way = side ? 1 : -1;
  // Starting from the outermost point that is still high, a dip within the band is not taken for its edge.
  let k = (side ? inside.findLast((each) => db[each] >= level) : inside.find((each) => db[each] >= level))!;
  while (db[k + way] >= level) k += way;
  return db[k + way] === undefined ? null : f[k] + ((f[k + way] - f[k]) * (db[k] - level)) / (db[k] - db[k + way]);
}
