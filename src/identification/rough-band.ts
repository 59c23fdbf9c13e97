/** About where an unknown filter passes, and whether it is a band-pass filter at all. */
import { InputError } from '../errors.js';
import type { FrequencyMap } from '../circuit/frequency-map.js';
import { fitDataOf } from '../extraction/fit-data.js';
import { resonates, turnsOf } from '../extraction/resonances.js';
import { largest, median, minBy, quantile, range, sum } from '../numeric/arrays.js';
import { magnitudes } from '../numeric/complex-vector.js';
import { has, type Sweep } from '../sweep/sweep.js';
import { traceSweepOf } from '../sweep/trace.js';
import { formatHz } from '../sweep/units.js';

/** As a share of the peak of |S21|. Above it is a passband or its upper skirt. On a narrow sweep it is the second figure times the ends' level. */
const PASSING = { share: 0.2, overEnds: 1.25 };
/** A filter passes at least this, and somewhere no more than this share of it. */
const FILTER = { leastPeak: 0.01, mostFloor: 0.7 };
/** An end of the sweep passes if it has this share of the peak. A low-pass filter does so from below the second share of its edge. */
const END = { passing: 0.7, ofEdge: 0.2 };
/** A second passband is not part of the filter. It lies beyond a stopband of more than this share of the frequency. */
const SECOND_BAND = 0.2;
const LEAST_POINTS = 8;
/** A filter's resonances make all but this share of its reflections' turns, on each side. */
const OUTER_TURNS = 0.06;
/** A filter that passes over less than this share of where it resonates is far off tune, and what passes is no band. */
const LEAST_PASSING_SHARE = 0.4;

/** The sweep alone does not settle the order. */
export class OrderNeeded extends InputError {}

const mapOf = (lowHz: number, highHz: number): FrequencyMap => ({
  centerHz: Math.sqrt(lowHz * highHz),
  bandwidthHz: highHz - lowHz,
});

/** Where the reflections' phase turns, which it does however far the resonators are off. Null if it hardly turns. */
function resonatingBand(sweep: Sweep): FrequencyMap | null {
  const whole = mapOf(Math.max(1, sweep.frequencyHz[0]), sweep.frequencyHz.at(-1)!);
  const steps = turnsOf(fitDataOf(traceSweepOf(sweep), whole, Infinity));
  const total = sum(steps.map(({ turns }) => turns));
  const [low, high] = [OUTER_TURNS, 1 - OUTER_TURNS].map((share) => {
    let left = share * total;
    return whole.centerHz + whole.bandwidthHz * (steps.find(({ turns }) => (left -= turns) <= 0)?.x ?? NaN);
  });
  return total > 1 && high > low ? mapOf(low, high) : null;
}

/** What else it is, if a sweep passes at an end. */
function refusalFor({ frequencyHz }: Sweep, sizes: Float64Array): string | null {
  const peak = largest(sizes);
  const [low, high] = [sizes.subarray(0, 5), sizes.subarray(-5)].map((end) => median(end) > END.passing * peak);
  if (quantile(sizes, 0.01) > FILTER.mostFloor * peak)
    return 'the sweep shows no stopband, so it is of a through line or of a passband alone; sweep about three times the filter’s bandwidth';
  const edgeHz = frequencyHz[sizes.findIndex((size) => size > END.passing * peak !== low)];
  if (low && high)
    return `it passes at both ends and stops near ${formatHz(frequencyHz[minBy(range(0, sizes.length), (k) => sizes[k])], 5)}, so this is a notch filter, and not a band-pass filter`;
  if (low && frequencyHz[0] < END.ofEdge * edgeHz)
    return `it passes from the lowest frequencies up to about ${formatHz(edgeHz, 3)}, so this is a low-pass filter, and not one of coupled resonators`;
  return null;
}

/** From the lowest frequency that passes to the highest. With `mayBeFarOff`, the filter need not pass at all. */
export function roughBand(sweep: Sweep, mayBeFarOff = false): FrequencyMap {
  const reflection = (['S11', 'S22'] as const).find((name) => has(sweep, name));
  if (!(has(sweep, 'S21') || has(sweep, 'S12')) || !reflection)
    throw new InputError('a start from a sweep needs a transmission and a reflection, such as S21 and S11');
  const { frequencyHz } = sweep;
  const sizes = magnitudes(sweep.s[has(sweep, 'S21') ? 'S21' : 'S12']);
  const peak = largest(sizes);
  const resonating = mayBeFarOff ? resonatingBand(sweep) : null;
  if (peak < FILTER.leastPeak) {
    if (resonating) return resonating;
    if (resonates(sweep.s[reflection], frequencyHz))
      throw new OrderNeeded(
        'it resonates but passes nothing, so it is far off tune, and the number of resonators has to be given',
      );
    throw new InputError('nothing passes from port to port, so no passband can be found; is the filter connected?');
  }
  const ends = Math.max(sizes[0], sizes.at(-1)!);
  const level =
    ends < END.passing * peak && quantile(sizes, 0.3) > ends
      ? Math.max(PASSING.share * peak, PASSING.overEnds * ends)
      : PASSING.share * peak;
  const passing = [...frequencyHz].filter((_, k) => sizes[k] > level);
  const groups = passing.reduce<number[][]>(
    (all, hz, k) => (k > 0 && hz < (1 + SECOND_BAND) * passing[k - 1] ? all.at(-1)!.push(hz) : all.push([hz]), all),
    [],
  );
  const isWithin = (group: number[]): boolean => group[0] > frequencyHz[0] && group.at(-1)! < frequencyHz.at(-1)!;
  const group = groups.find((each) => isWithin(each) && each.length >= LEAST_POINTS);
  const band = group && mapOf(group[0], group.at(-1)!);
  if (resonating && groups.some(isWithin) && (band?.bandwidthHz ?? 0) < LEAST_PASSING_SHARE * resonating.bandwidthHz)
    return resonating;
  if (!band)
    throw new InputError(
      refusalFor(sweep, sizes) ??
        `the passband ${groups.some(isWithin) ? 'has too few points' : 'runs past the end of the sweep'}; sweep about three times its width`,
    );
  if (band.bandwidthHz > 0.8 * band.centerHz)
    throw new InputError('the passband is too wide for a filter of coupled resonators');
  return band;
}
