/** The yield to expect of untuned units, from the design's manufacturing tolerances. */
import { matrixWith } from '../circuit/wiring.js';
import { InputError } from '../errors.js';
import { entryLabel, isResonator, valuesAt } from '../circuit/coupling-matrix.js';
import { designedEntries, designLoss, type Design } from '../design/design.js';
import { deviation } from '../design/deviation.js';
import { hzAt } from '../circuit/frequency-map.js';
import { localCurve, rowOf } from '../design/knobs.js';
import { responseSweep } from '../circuit/response.js';
import { linspace, mean, range, sortedBy, sum } from '../numeric/arrays.js';
import { Random } from '../numeric/random.js';
import { tolerancesOf, traceLimitsOf } from './limits.js';
import { traceResults } from './trace-limits.js';

export interface YieldEstimate {
  readonly trials: number;
  readonly yield: number;
  /** One standard deviation of `yield`, from the number of trials. */
  readonly yieldSigma: number;
  /** What matters most, first: each cause's share of the passband reflection that all causes add, one at a time. */
  readonly causes: { cause: string; share: number }[];
  /** How often each limit fails, the most frequent first. */
  readonly failures: { limit: string; rate: number }[];
}

/** Something that varies. It changes the entries by so many of its standard deviations. */
interface Cause {
  readonly name: string;
  apply(values: number[], sigmas: number): void;
}

function causesOf(design: Design): Cause[] {
  const { etchMm, dimensionMm, shiftHz, resonatorHz, couplingPercent } = design.manufacturing;
  const dimensions = design.knobs.filter(({ unit, curve }) => unit === 'mm' && curve);
  const widen =
    (knobs: typeof dimensions, mm: number): Cause['apply'] =>
    (values, sigmas) => {
      for (const knob of knobs)
        values[rowOf(design, knob)] +=
          localCurve(design, knob, values[rowOf(design, knob)])?.effectOf(mm * sigmas) ?? 0;
    };
  const detune =
    (rows: number[], hz: number): Cause['apply'] =>
    (values, sigmas) => {
      for (const row of rows) values[row] -= (2 * hz * sigmas) / design.bandwidthHz;
    };
  const causes: Cause[] = [];
  if (etchMm && dimensions.length > 0) causes.push({ name: 'etching', apply: widen(dimensions, 2 * etchMm) });
  if (dimensionMm) causes.push(...dimensions.map((knob) => ({ name: knob.name, apply: widen([knob], dimensionMm) })));
  if (shiftHz) causes.push({ name: 'common shift', apply: detune(range(0, design.order), shiftHz) });
  designedEntries(design).forEach((entry, row) => {
    const name = entryLabel(entry, design);
    if (isResonator(entry) && resonatorHz) causes.push({ name, apply: detune([row], resonatorHz) });
    if (!isResonator(entry) && couplingPercent)
      causes.push({ name, apply: (values, sigmas) => void (values[row] *= 1 + (couplingPercent * sigmas) / 100) });
  });
  if (causes.length === 0)
    throw new InputError(
      'nothing varies: give tolerances under "manufacturing"; "etch" and "dimension" need knobs in mm with curves',
    );
  return causes;
}

/** Dense over the bands and their skirts, and over each rejection mask. */
function gridFor(design: Design): Float64Array {
  const { bands } = design;
  const spans = [
    [bands[0][0] - 1, bands.at(-1)![1] + 1, 301],
    ...bands.map((band) => [...band, 10 * design.order]),
    ...traceLimitsOf(design)
      .filter(({ kind }) => kind === 'rejection')
      .map(({ band }) => [...band, 41 + Math.ceil(4 * (band[1] - band[0]))]),
  ];
  return Float64Array.from(
    new Set(spans.flatMap(([from, to, count]) => [...linspace(hzAt(design, from), hzAt(design, to), count)])),
  ).sort();
}

export function estimateYield(design: Design, trials: number, seed: number): YieldEstimate {
  const causes = causesOf(design);
  const grid = gridFor(design);
  const nominal = valuesAt(design.target, design.entries);
  const sweepOf = (values: number[], frequencyHz: Float64Array): ReturnType<typeof responseSweep> => ({
    ...responseSweep(matrixWith(design, values), designLoss(design), design, frequencyHz),
    referenceOhm: [design.impedanceOhm, design.impedanceOhm],
  });

  const random = new Random(seed);
  const failed = range(0, trials).map(() => {
    const values = [...nominal];
    for (const cause of causes) cause.apply(values, random.normal());
    const beyond = tolerancesOf(design)
      .filter(({ rows, limit }) =>
        rows.some((row) => Math.abs(deviation(design, design.entries[row], values[row], nominal[row])) > limit),
      )
      .map(({ name }) => name);
    return new Set([
      ...traceResults(sweepOf(values, grid), design).flatMap(({ pass, name }) => (pass ? [] : [name])),
      ...beyond,
    ]);
  });

  const inBand = grid.filter((hz) =>
    design.bands.some(([low, high]) => hz >= hzAt(design, low) && hz <= hzAt(design, high)),
  );
  const ideal = sweepOf(nominal, inBand).s;
  const harm = causes.map((cause) => {
    const values = [...nominal];
    cause.apply(values, 1);
    const { s } = sweepOf(values, inBand);
    return sum(
      (['S11', 'S22'] as const).map((port) =>
        mean(s[port].re.map((re, k) => (re - ideal[port].re[k]) ** 2 + (s[port].im[k] - ideal[port].im[k]) ** 2)),
      ),
    );
  });
  const share = failed.filter((names) => names.size === 0).length / trials;
  const failures = [...new Set(failed.flatMap((names) => [...names]))].map((limit) => ({
    limit,
    rate: failed.filter((names) => names.has(limit)).length / trials,
  }));
  return {
    trials,
    yield: share,
    yieldSigma: Math.sqrt(Math.max(share * (1 - share), 1 / trials) / trials),
    causes: sortedBy(
      causes.map(({ name }, k) => ({ cause: name, share: harm[k] / sum(harm) })),
      (cause) => -cause.share,
    ),
    failures: sortedBy(failures, ({ rate }) => -rate),
  };
}
