/** The reasons not to act on a sweep or on its fit, each worded so that an operator can do something about it. */
import { entryLabel, isResonator } from '../filter/coupling-matrix.js';
import { designedEntries, designLoss, type Design } from '../filter/design.js';
import { deviationSize, deviationUnit } from '../filter/deviation.js';
import { dissipation, hzAt, omegaAt, resonanceHz } from '../filter/frequency-map.js';
import { largest, mean, median, minBy, quantile, range, sumOfSquares } from '../numeric/arrays.js';
import { magnitudes } from '../numeric/complex-vector.js';
import { isCopy } from '../sweep/columns.js';
import { has, type Sweep } from '../sweep/sweep.js';
import { formatHz, significant } from '../sweep/units.js';
import { fitSpanOf, type Observation } from './observation.js';
import { relativeError } from './plausibility.js';
import type { Fit } from './refine.js';

export interface Doubt {
  readonly kind:
    | 'missing'
    | 'span'
    | 'through'
    | 'open'
    | 'active'
    | 'misfit'
    | 'other-filter'
    | 'outside'
    | 'uncertain'
    | 'reversed';
  readonly text: string;
}

/** Real filters leave up to about 0.015. */
const MOST_MODEL_ERROR = 0.025;

/** A few uncertain entries are shown as such. A fit is useless if most are uncertain, or if any is unknown. */
const MOST_TYPICAL_SIGMA = 0.06;
const MOST_SIGMA = 0.35;

const doubt = (kind: Doubt['kind'], text: string): Doubt => ({ kind, text });

/** What can be seen before any fit. */
export function doubtAboutSweep(sweep: Sweep, { omega, traces }: Observation, design: Design): Doubt | null {
  const [s11, s21, s22] = traces.map((trace) => trace && magnitudes(trace));
  const reflections = [s11, s22].filter((trace) => trace !== null);
  const wanted = `${formatHz(hzAt(design, design.bands[0][0] - 0.5), 4)} to ${formatHz(hzAt(design, design.bands.at(-1)![1] + 0.5), 4)}`;
  if (!s21 || reflections.length === 0)
    return doubt(
      'missing',
      `The sweep lacks ${sweep.missing.join(', ')}. A fit needs a transmission and a reflection: measure S11 and S21 at least.`,
    );
  if (isCopy(sweep)) return doubt('missing', 'S21 is a copy of S11. Measure the transmission again.');
  if (new Set(omega).size < 4 * design.order + 10) {
    return doubt(
      'span',
      `Only ${new Set(omega).size} frequencies lie within |Ω| ≤ ${fitSpanOf(design)}; ${design.order} resonators need ${4 * design.order + 10} or more. Sweep ${wanted} with more points, or check that this is the right design.`,
    );
  }
  const powers = reflections.map((reflection) => reflection.map((size, k) => size ** 2 + s21[k] ** 2));
  const most = Math.max(...powers.map((power) => quantile(power, 0.9)));
  if (most > 1.1)
    return doubt(
      'active',
      `The data is not passive: ${Math.round(100 * (most - 1))} % more power comes out than goes in. Calibrate again, and check that correction is on.`,
    );
  if (omega[0] > design.bands[0][0] + 0.05 || omega[omega.length - 1] < design.bands.at(-1)![1] - 0.05) {
    return doubt('span', `The span is too narrow to tell: it does not cover the passbands. Sweep ${wanted} or more.`);
  }
  const varies = (sizes: Float64Array): boolean => quantile(sizes, 0.98) - quantile(sizes, 0.02) > 0.1;
  if (median(s21) > 0.2 && !varies(s21) && reflections.every((sizes) => median(sizes) < 0.3)) {
    return doubt('through', 'This looks like a through line: it passes every frequency. Connect the filter.');
  }
  if (quantile(s21, 0.99) < 0.03 && !reflections.some(varies)) {
    return doubt(
      'open',
      'Nothing passes and nothing resonates: the cables look open, shorted or terminated. Connect the filter.',
    );
  }
  return null;
}

export const REVERSED = doubt(
  'reversed',
  'The filter seems to be connected the wrong way round: it fits the design far better with the ports exchanged. Swap the cables.',
);
export const NO_FIT = doubt(
  'misfit',
  'No matrix fits this sweep. Check the connections, and that this is the design of this filter.',
);

export function doubtAboutFit(
  fit: Fit,
  sweep: Sweep,
  { omega }: Observation,
  design: Design,
  rationalRms: number,
): Doubt | null {
  const { values, sigma, residual, feeds, losses } = fit;
  const entries = designedEntries(design);
  const [low, high] = [omega[0], omega[omega.length - 1]];
  const outside = range(0, design.order).find((k) => -values[k] < low || -values[k] > high);
  const fits = residual.modelError <= MOST_MODEL_ERROR;
  if (outside !== undefined && residual.modelError <= 2 * MOST_MODEL_ERROR) {
    const swept = [0, -1].map((end) => omegaAt(design, sweep.frequencyHz.at(end)!));
    const remedy = -values[outside] > swept[0] && -values[outside] < swept[1] ? 'Raise fitSpan' : 'Widen the sweep';
    return doubt(
      'outside',
      `A resonator lies outside the fitted span, probably number ${outside + 1}, near ${formatHz(resonanceHz(design, values[outside]), 3)}. ${remedy}, or bring it in with Ness’s method.`,
    );
  }
  if (!fits) {
    return doubt(
      'misfit',
      `The design does not describe this sweep: the fit is off by ${significant(residual.rms, 2)}. It may be another filter or the wrong design, a resonator may lie outside the sweep, or the calibration may be off.`,
    );
  }
  // Real filters fit a free model up to 50 times better than their topology, but not right down to the noise.
  if (rationalRms < 1.2 * residual.noise && residual.modelError > Math.max(0.002, 20 * rationalRms)) {
    return doubt(
      'misfit',
      `A filter of this order fits the sweep closely, but none was found in this topology: it is off by ${significant(residual.rms, 2)}. The hardware may have a coupling that the design does not name; list it under "stray".`,
    );
  }
  if (feeds.some(({ nepers }) => nepers < -0.05))
    return doubt('active', 'The data is not passive: a feed line would need gain. Calibrate again.');

  const worst = minBy(range(0, entries.length), (k) => -sigma[k]);
  if (sigma[worst] > MOST_SIGMA || median(sigma.slice(0, design.order)) > MOST_TYPICAL_SIGMA) {
    const size = `${entryLabel(entries[worst], design.order)} is uncertain by ${significant(deviationSize(design, entries[worst], sigma[worst]), 2)} ${deviationUnit(entries[worst])}`;
    const remedy =
      Math.min(-low, high) < 1.4
        ? 'The span is too narrow: widen it.'
        : residual.modelError > residual.noise
          ? 'A resonator may lie outside the sweep, or this may be the wrong design.'
          : 'Lower the IF bandwidth or average; if that does not help, a resonator lies outside the sweep or the design has too many free couplings.';
    return doubt('uncertain', `The sweep cannot pin the matrix down: ${size}. ${remedy}`);
  }
  const errors = entries.flatMap((entry, k) =>
    isResonator(entry) ? [] : [relativeError(values[k], design.target[entry[0]][entry[1]])],
  );
  const mainLineBroken = entries.some(
    ([i, j], k) => i !== j && Math.abs(design.target[i][j]) > 0.3 && Math.abs(values[k] / design.target[i][j]) < 0.15,
  );
  if (Math.sqrt(sumOfSquares(errors) / errors.length) > 0.4 || mainLineBroken) {
    return doubt(
      'other-filter',
      'A matrix fits, but its couplings are far from the design’s. This may be another filter or the wrong design, or a coupling may be broken.',
    );
  }
  const lossiest = losses.indexOf(largest(losses));
  if (losses[lossiest] > Math.max(0.5, 8 * designLoss(design))) {
    return doubt(
      'other-filter',
      `Resonator ${lossiest + 1} would have a Q of only ${significant(dissipation(design, losses[lossiest]), 2)}. It may be damaged or touched, or this may be the wrong design.`,
    );
  }
  return null;
}

/** What is worth knowing, but no reason to withhold advice. */
export function remarksAbout(fit: Fit, sweep: Sweep, design: Design): string[] {
  const remarks: string[] = [];
  const absent = (['S11', 'S22'] as const).find((name) => !has(sweep, name));
  if (absent) remarks.push(`Without ${absent}, both feed lines are taken to have about the same loss.`);
  if (has(sweep, 'S21') && has(sweep, 'S12')) {
    const { S21, S12 } = sweep.s;
    const gap = Math.sqrt(mean(S21.re.map((re, k) => (re - S12.re[k]) ** 2 + (S21.im[k] - S12.im[k]) ** 2)));
    if (gap > 0.02 + 3 * fit.residual.noise)
      remarks.push(`S21 and S12 differ by ${significant(gap, 2)}, which a filter cannot cause. Check the calibration.`);
  }
  if (fit.residual.modelError > 0.6 * MOST_MODEL_ERROR) {
    remarks.push(
      'The fit is poorer than most real filters give. The hardware may have a coupling that the design does not name; list it under "stray".',
    );
  }
  const typical = median(fit.losses);
  fit.losses.forEach((loss, k) => {
    if (loss > 3 * typical && loss > 0.01)
      remarks.push(`Resonator ${k + 1} has a Q of ${significant(dissipation(design, loss), 2)}, far below the others.`);
  });
  return remarks;
}
