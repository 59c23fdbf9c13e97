/** The limits that are judged on the measured traces alone. */
import { designLoss, forBand, type Design, type Limits } from '../filter/design.js';
import { hzAt, isolationBands, type Band } from '../filter/frequency-map.js';
import { responseSweep } from '../filter/response.js';
import { interpolate, intervalOf, largest, minBy, range } from '../numeric/arrays.js';
import { decibels } from '../numeric/complex-vector.js';
import { isCopy } from '../sweep/columns.js';
import { measuredDelaySeconds } from '../sweep/group-delay.js';
import { has, type Parameter, type Sweep } from '../sweep/sweep.js';
import { formatHz } from '../sweep/units.js';
import { judged, unjudged, type LimitResult, type Requirement } from './limit-result.js';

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

export function traceResults(sweep: Sweep, design: Design, limits: Limits): LimitResult[] {
  const { bands, order } = design;
  const f = sweep.frequencyHz;
  const lossDb = (name: Parameter): Float64Array => decibels(sweep.s[name]).map((db) => -db);
  const losses = { S11: lossDb('S11'), S21: lossDb('S21'), S22: lossDb('S22') };
  const results: LimitResult[] = [];

  const judge = (
    base: Omit<Requirement, 'limit'>,
    limit: number | undefined,
    parameter: Parameter,
    values: () => Float64Array,
    band: Band,
    steps: number,
    worst: (samples: Sample[]) => Sample,
  ): void => {
    if (limit === undefined) return;
    const [fromHz, toHz] = band.map((omega) => hzAt(design, omega));
    const requirement = { ...base, limit, ...(worst === spread ? {} : { line: { parameter, fromHz, toHz } }) };
    const stepHz = fromHz === toHz ? design.bandwidthHz / 20 : (toHz - fromHz) / steps;
    const obstacle = obstacleTo(sweep, parameter, fromHz, toHz, stepHz);
    if (obstacle) return void results.push(unjudged(requirement, obstacle));
    const { value, hz } = worst(samplesIn(f, values(), fromHz, toHz));
    results.push(judged(requirement, value, hz));
  };

  bands.forEach((band, k) => {
    const suffix = bands.length > 1 ? `, band ${k + 1}` : '';
    const steps = STEPS_PER_RIPPLE * Math.ceil(order / bands.length);
    for (const port of ['S11', 'S22'] as const) {
      judge(
        { name: `return loss ${port}${suffix}`, bound: 'min', unit: 'dB' },
        forBand(limits.returnLossDb, k),
        port,
        () => losses[port],
        band,
        steps,
        lowest,
      );
    }
    judge(
      { name: `insertion loss${suffix}`, bound: 'max', unit: 'dB' },
      forBand(limits.insertionLossDb, k),
      'S21',
      () => losses.S21,
      band,
      steps,
      highest,
    );
    judge(
      { name: `ripple${suffix}`, bound: 'max', unit: 'dB' },
      forBand(limits.rippleDb, k),
      'S21',
      () => losses.S21,
      band,
      steps,
      spread,
    );
    const variation = forBand(limits.delayVariationSeconds, k);
    const aperture = Math.max(
      1,
      Math.round((intervalOf(f, hzAt(design, band[1])) - intervalOf(f, hzAt(design, band[0]))) / 100),
    );
    const delayNs = (): Float64Array => measuredDelaySeconds(f, sweep.s.S21, aperture).map((seconds) => seconds * 1e9);
    judge(
      { name: `group delay variation${suffix}`, bound: 'max', unit: 'ns' },
      variation && Number((variation * 1e9).toPrecision(12)),
      'S21',
      delayNs,
      band,
      2 * steps,
      spread,
    );
    if (limits.bandEdges)
      results.push(...[0, 1].map((side) => edgeResult(sweep, design, limits.bandEdges!, band, side, suffix)));
  });
  isolationBands(bands).forEach((gap, k) => {
    judge(
      { name: `isolation, bands ${k + 1} to ${k + 2}`, bound: 'min', unit: 'dB' },
      forBand(limits.isolationDb, k),
      'S21',
      () => losses.S21,
      gap,
      STEPS_PER_STOPBAND,
      lowest,
    );
  });
  for (const { band, atLeastDb } of limits.rejection) {
    const name = `rejection, ${[...new Set(band)].map((omega) => formatHz(hzAt(design, omega), 5)).join(' to ')}`;
    // A wide mask still has to be sampled finely enough to catch a spurious passband.
    const steps = Math.max(
      STEPS_PER_STOPBAND,
      (4 * (hzAt(design, band[1]) - hzAt(design, band[0]))) / design.bandwidthHz,
    );
    judge({ name, bound: 'min', unit: 'dB' }, atLeastDb, 'S21', () => losses.S21, band, steps, lowest);
  }
  return results;
}

/** Why the sweep cannot answer for this span, if it cannot. */
function obstacleTo(sweep: Sweep, parameter: Parameter, fromHz: number, toHz: number, stepHz: number): string | null {
  const f = sweep.frequencyHz;
  if (!has(sweep, parameter)) return `${parameter} was not measured`;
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

/** Where S21 has fallen by `dropDb` from the band's peak, on the way out from the band. */
function edgeHz(sweep: Sweep, fromHz: number, toHz: number, side: number, dropDb: number): number | null {
  const f = sweep.frequencyHz;
  const db = decibels(sweep.s.S21);
  const inside = range(intervalOf(f, fromHz) + 1, intervalOf(f, toHz) + 1);
  const level = db[minBy(inside, (k) => -db[k])] - dropDb;
  const way = side ? 1 : -1;
  // Starting from the outermost point that is still high, a dip within the band is not taken for its edge.
  let k = (side ? inside.findLast((each) => db[each] >= level) : inside.find((each) => db[each] >= level))!;
  while (db[k + way] >= level) k += way;
  return db[k + way] === undefined ? null : f[k] + ((f[k + way] - f[k]) * (db[k] - level)) / (db[k] - db[k + way]);
}

function edgeResult(
  sweep: Sweep,
  design: Design,
  { dropDb, withinHz }: NonNullable<Limits['bandEdges']>,
  band: Band,
  side: number,
  suffix: string,
): LimitResult {
  const requirement: Requirement = {
    name: `${side ? 'upper' : 'lower'} ${dropDb} dB edge${suffix}`,
    bound: 'max',
    limit: withinHz / 1e6,
    unit: 'MHz',
  };
  const [fromHz, toHz] = band.map((omega) => hzAt(design, omega));
  const obstacle = obstacleTo(sweep, 'S21', fromHz, toHz, Math.min(2 * withinHz, (toHz - fromHz) / 8));
  if (obstacle) return unjudged(requirement, obstacle);
  const [measured, wanted] = [sweep, responseSweep(design.target, designLoss(design), design, sweep.frequencyHz)].map(
    (each) => edgeHz(each, fromHz, toHz, side, dropDb),
  );
  if (measured === null || wanted === null) return unjudged(requirement, 'the edge lies outside the sweep');
  return judged(requirement, Math.abs(measured - wanted) / 1e6, measured);
}
