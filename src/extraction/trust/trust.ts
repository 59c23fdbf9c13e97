/** The reasons not to act on a sweep or on its fit, each worded so that an operator can do something about it. */
import { entryLabel, entryName, nodeName } from '../../circuit/coupling-matrix.js';
import { crossingPairs } from '../../circuit/parasitics.js';
import { portsOf } from '../../circuit/wiring.js';
import { designedEntries, designLoss, entryScaleOf, type Design } from '../../design/design.js';
import { deviationSize, deviationUnit } from '../../design/deviation.js';
import { dissipation, hzAt, omegaAt, resonanceHz } from '../../circuit/frequency-map.js';
import { largest, maxBy, mean, median, minBy, quantile, range } from '../../numeric/arrays.js';
import { magnitudes, zeros, type ComplexVector } from '../../numeric/complex-vector.js';
import { isCopy } from '../../sweep/columns.js';
import { has, namedTraces, type Sweep } from '../../sweep/sweep.js';
import { formatHz, significant } from '../../sweep/units.js';
import { farEndRows } from '../effects/far-end.js';
import { aroundBands, hasReflection, reflectionsOf, transmissionsOf, usualSpanOf, type FitData } from '../fit-data.js';
import { couplingError } from '../posterior/workmanship.js';
import type { Fit } from '../posterior/estimate.js';
import type { Posterior } from '../posterior/posterior.js';
import { isNoiseOnly, roughness } from '../posterior/residual.js';
import { resonates, sideOfResonance } from '../resonances.js';
import { TRUST } from './thresholds.js';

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
    | 'reversed'
    | 'conjugate'
    | 'fault';
  readonly text: string;
}

const doubt = (kind: Doubt['kind'], text: string): Doubt => ({ kind, text });

/** What can be seen before any fit. */
export function doubtAboutSweep(sweep: Sweep, data: FitData, design: Design): Doubt | null {
  const { omega } = data;
  const [ends, throughs] = [reflectionsOf(data), transmissionsOf(data)];
  const wanted = `${formatHz(hzAt(design, design.bands[0][0] - 0.5), 4)} to ${formatHz(hzAt(design, design.bands.at(-1)![1] + 0.5), 4)}`;
  if (ends.length === 0)
    return doubt(
      'missing',
      `The sweep lacks ${sweep.missing.join(', ')}. A fit needs a reflection: measure S11 at least.`,
    );
  if (isCopy(sweep)) return doubt('missing', 'S21 is a copy of S11. Measure the transmission again.');
  if (new Set(omega).size < 4 * design.order + 10) {
    return doubt(
      'span',
      `Only ${new Set(omega).size} frequencies lie between ${[-1, 1].map((side) => formatHz(hzAt(design, side * usualSpanOf(design)), 4)).join(' and ')}; ${design.order} resonators need ${4 * design.order + 10} or more. Sweep ${wanted} with more points, or check that this is the right design.`,
    );
  }
  const powers = range(0, portsOf(design).length)
    .filter((port) => hasReflection(data, port))
    .map((port) =>
      data.traces
        .filter(({ to, from }) => to === port || from === port)
        .reduce(
          (total, { values: { re, im } }) => total.map((own, k) => own + re[k] ** 2 + im[k] ** 2),
          omega.map(() => 0),
        ),
    );
  const most = Math.max(...powers.map((power) => quantile(power, 0.9)));
  if (most > TRUST.mostPower)
    return doubt(
      'active',
      `The data is not passive: ${Math.round(100 * (most - 1))} % more power comes out than goes in. Calibrate again, and check that correction is on.`,
    );
  if (
    omega[0] > design.bands[0][0] + TRUST.mostUncovered ||
    omega[omega.length - 1] < design.bands.at(-1)![1] - TRUST.mostUncovered
  ) {
    return doubt('span', `The span is too narrow to tell: it does not cover the passbands. Sweep ${wanted} or more.`);
  }
  const strongest = maxBy(throughs, (trace) => largest(magnitudes(trace))) ?? zeros(omega.length);
  const connection = doubtAboutConnection(strongest, ends, data.x);
  const reach = Math.min(design.bands[0][0] - omega[0], omega[omega.length - 1] - design.bands.at(-1)![1]);
  if (connection?.kind === 'through' && reach < TRUST.leastSkirt)
    return doubt(
      'span',
      `Everything passes, but the span hardly reaches past the passbands, so a filter in tune and a through line look alike. Sweep ${wanted} or more.`,
    );
  if (!connection && throughs.length > 0 && portsOf(design).length === 2 && isSwallowed(strongest, ends, omega, design))
    return doubt(
      'missing',
      'The filter takes power in over its passband, but S21 shows none coming out. Measure the transmission again.',
    );
  const side = connection?.kind === 'open' ? sideOfResonance(data) : 0;
  if (side === 0) return connection;
  return doubt(
    'outside',
    `Nothing passes, but the reflections’ phase bends as if a filter resonated ${side > 0 ? 'above' : 'below'} the sweep. ${wideningFor(design)}`,
  );
}

/** No fault of a filter leaves it matched and passes nothing. */
function isSwallowed(
  through: ComplexVector,
  ends: readonly ComplexVector[],
  omega: Float64Array,
  design: Design,
): boolean {
  const isInBand = (_: number, k: number): boolean =>
    design.bands.some(([low, high]) => omega[k] >= low && omega[k] <= high);
  return (
    quantile(magnitudes(through), 0.99) < TRUST.mostOpenTransmission &&
    ends.every((end) => median(magnitudes(end).filter(isInBand)) < TRUST.mostThroughReflection)
  );
}

/** In Ω. It holds a filter whose screws are three bandwidths out, or two in. */
export const WIDE_SWEEP = [-7, 12] as const;

const wideningFor = (design: Design): string =>
  `Sweep ${WIDE_SWEEP.map((omega) => formatHz(hzAt(design, omega), 4)).join(' to ')}, with a calibration that covers it, or bring the resonators in with Ness’s method.`;

/** Whether there is plainly no filter between the cables. */
export function doubtAboutConnection(
  through: ComplexVector,
  ends: readonly ComplexVector[],
  frequency: Float64Array,
): Doubt | null {
  const [s21, reflections] = [magnitudes(through), ends.map(magnitudes)];
  const varies = (sizes: Float64Array): boolean => quantile(sizes, 0.98) - quantile(sizes, 0.02) > TRUST.leastVariation;
  const isMatched = reflections.every((sizes) => median(sizes) < TRUST.mostThroughReflection);
  if (median(s21) > TRUST.leastThrough && !varies(s21) && isMatched)
    return doubt('through', 'This looks like a through line: it passes every frequency. Connect the filter.');
  if (
    quantile(s21, 0.99) < TRUST.mostOpenTransmission &&
    !reflections.some(varies) &&
    !ends.some((end) => resonates(end, frequency))
  ) {
    return doubt(
      'open',
      'Nothing passes and nothing resonates: the cables look open, shorted or terminated. Connect the filter.',
    );
  }
  return null;
}

/** A filter delays what it passes, so its phase falls with frequency. This looks at where S21 is strong. */
export function phaseRises(data: FitData): boolean {
  // Without one it looks at the reflections, which turn the same way.
  const traces = transmissionsOf(data).length > 0 ? transmissionsOf(data) : reflectionsOf(data);
  let turn = 0;
  for (const { re, im } of traces) for (let k = 1; k < re.length; k++) turn += im[k] * re[k - 1] - re[k] * im[k - 1];
  return turn > 0 && traces.some((trace) => largest(magnitudes(trace)) > TRUST.leastOverNoise * roughness([trace]));
}

export const CONJUGATE = doubt(
  'conjugate',
  'The phase has the wrong sign: it rises with frequency, and the design fits once it is negated. Some tools export it so (exp(−iωt)). Save the sweep with the other sign, or negate its angles or imaginary parts.',
);
/** For a fit that is better with the ports exchanged. Unless it has the design's couplings, the search may only have missed the right one. */
export const doubtAboutTurned = ({ values }: Fit, design: Design): Doubt =>
  doubt(
    'reversed',
    couplingError(values, design) < TRUST.turnedCouplingError
      ? 'The filter seems to be connected the wrong way round: it fits the design far better with the ports exchanged. Swap the cables.'
      : 'The sweep fits far better with the ports exchanged, but then with couplings that are not the design’s. The filter may be the wrong way round, or another one, or its matrix was not found. Look at the cables first.',
  );
export const NO_FIT = doubt(
  'misfit',
  'No matrix fits this sweep. Check the connections, and that this is the design of this filter.',
);

/** Whether parasitics far beyond their usual size seem to stand in for a wrong matrix. A thick board really has such strays. */
export function isStrained({ parasiticCost, parasitics, values }: Fit, design: Design): boolean {
  const usual = TRUST.mostParasiticCost + 3 * Object.values(parasitics).flat().length;
  return parasiticCost > usual * (couplingError(values, design) < TRUST.fairCouplingError ? TRUST.mostStrain : 1);
}

/** `isDoubtful` is the search's own word. */
export function doubtAboutFit(fit: Fit, sweep: Sweep, posterior: Posterior, isDoubtful: boolean): Doubt | null {
  const [{ design }, { omega }] = [posterior.model, posterior.data];
  const { values, heldSigma: sigma, residual, feeds, losses } = fit;
  const [entries, scale] = [designedEntries(design), entryScaleOf(design)];
  const [low, high] = [omega[0], omega[omega.length - 1]];
  const outside = range(0, design.order).find((k) => -values[k] < low || -values[k] > high);
  const sizeAt = (k: number, size: number): string =>
    `${significant(deviationSize(design, entries[k], size), 2)} ${deviationUnit(entries[k])}`;
  if (outside !== undefined && residual.modelError <= 1.25 * TRUST.mostModelError) {
    const swept = [0, -1].map((end) => omegaAt(design, sweep.frequencyHz.at(end)!));
    const remedy =
      -values[outside] > swept[0] && -values[outside] < swept[1]
        ? 'Raise fitSpan, or bring it in with Ness’s method.'
        : wideningFor(design);
    return doubt(
      'outside',
      `A resonator lies outside the fitted span, probably number ${outside + 1}, near ${formatHz(resonanceHz(design, values[outside]), 3)}. ${remedy}`,
    );
  }
  if (residual.modelError > TRUST.mostModelError || isDoubtful || isStrained(fit, design)) {
    return doubt(
      'misfit',
      `The design does not describe this sweep: the fit is off by ${significant(residual.rms, 2)}${isStrained(fit, design) ? ', with strays or slopes far beyond their physical size' : ''}. It may be another filter or the wrong design, a resonator may lie outside the sweep, or the calibration may be off.`,
    );
  }
  if (feeds.some(({ nepers }) => nepers < -TRUST.mostFeedGain))
    return doubt('active', 'The data is not passive: a feed line would need gain. Calibrate again.');

  const worst = minBy(range(0, entries.length), (k) => -sigma[k]);
  if (sigma[worst] > TRUST.mostSigma * scale || median(sigma.slice(0, design.order)) > TRUST.mostTypicalSigma * scale) {
    const size = `${entryLabel(entries[worst], design)} is uncertain by ${sizeAt(worst, sigma[worst])}`;
    const remedy =
      Math.min(-low, high) < TRUST.shortSpan
        ? 'The span is too narrow: widen it.'
        : residual.modelError > residual.noise
          ? 'A resonator may lie outside the sweep, or this may be the wrong design.'
          : 'Lower the IF bandwidth or average; if that does not help, a resonator lies outside the sweep or the design has too many free couplings.';
    return doubt('uncertain', `The sweep cannot pin the matrix down: ${size}. ${remedy}`);
  }
  const mainLineBroken = entries.some(
    ([i, j], k) =>
      i !== j &&
      Math.abs(design.target[i][j]) > TRUST.mainCoupling * scale &&
      Math.abs(values[k] / design.target[i][j]) < TRUST.brokenShare,
  );
  if (couplingError(values, design) > TRUST.mostCouplingError || mainLineBroken) {
    return doubt(
      'other-filter',
      'A matrix fits, but its couplings are far from the design’s. This may be another filter or the wrong design, or a coupling may be broken.',
    );
  }
  const lossiest = losses.indexOf(largest(losses));
  if (losses[lossiest] > Math.max(TRUST.mostLoss, TRUST.mostLossRatio * designLoss(design))) {
    return doubt(
      'other-filter',
      `Resonator ${lossiest + 1} would have a Q of only ${significant(dissipation(design, losses[lossiest]), 2)}. It may be damaged or touched, or this may be the wrong design.`,
    );
  }
  // A junction's susceptance and the resonators beside it make up for each other, and the plan needs only their sum.
  // A common resonator is broader than all its channels together, so it is judged against its own width.
  const open = fit.sigma
    .slice(0, design.nodes ? design.designed : undefined)
    .map((size, k) => (design.bandPorts && k === 0 ? size / Math.max(1, design.target[0][1] ** 2) : size));
  if (!isNoiseOnly(residual) && largest(open) > TRUST.mostValleySigma) {
    return doubt(
      'uncertain',
      `The sweep cannot pin the matrix down: it fits about as well with ${entryLabel(design.entries[open.indexOf(largest(open))], design)} far from where it was found. Widen the sweep, or bring the resonators nearer with Ness’s method.`,
    );
  }
  if (residual.modelError < TRUST.harmlessModelError) return null;
  const inBands = posterior.with({ data: aroundBands(posterior.data, design) }).fit(fit, []);
  const shifts = inBands.values.map((value, k) => Math.abs(value - values[k]));
  const shakiest = minBy(range(0, entries.length), (k) => -shifts[k]);
  if (shifts[shakiest] < TRUST.mostSpanShift * scale) return null;
  return doubt(
    'misfit',
    `The design does not describe this sweep well enough to advise on: the fit is off by ${significant(residual.rms, 2)}, and ${entryLabel(entries[shakiest], design)} moves by ${sizeAt(shakiest, shifts[shakiest])} with the span that is fitted. It may be the wrong design, or the hardware may have a coupling that it does not name; list that under "stray".`,
  );
}

/** What is worth knowing, but no reason to withhold advice. */
export function remarksAbout(fit: Fit, sweep: Sweep, design: Design, hasFarEnd = false): string[] {
  const remarks: string[] = [];
  const isCrossed = Math.abs(fit.parasitics.crossing?.[2] ?? 0) > TRUST.leastOddCrossing;
  for (const pair of isCrossed ? crossingPairs(design, fit.parasitics) : [])
    remarks.push(
      `The sweep shows a coupling that the design does not name, such as ${entryName(pair, design)} of ${significant(fit.parasitics.crossing![2], 2)}. The fit allows for it; if it belongs to the hardware, list it under "stray".`,
    );
  const unseen = portsOf(design).flatMap((node, port) =>
    namedTraces(sweep).some(([name]) => name.includes(String(port + 1))) ? [] : nodeName(node, design),
  );
  const absent = (['S11', 'S22'] as const).find((name) => !has(sweep, name));
  if (hasFarEnd)
    remarks.push(
      `Nothing leaves by the far port: it is open or shorted, or else the last resonator is far off or its coupling broken. So ${farEndRows(
        design,
      )
        .map((row) => entryName(design.entries[row], design))
        .join(', ')} cannot be known, and are taken to be on target. Tune the rest, and then put a load there.`,
    );
  else if (unseen.length > 0)
    remarks.push(
      `No trace shows ${unseen.join(' or ')}, so a good load is taken to be there, and the resonator before it to have the others’ Q. What passes to it is the fit’s word, not a measurement.`,
    );
  else if (absent) remarks.push(`Without ${absent}, both feed lines are taken to have about the same loss.`);
  if (has(sweep, 'S21') && has(sweep, 'S12')) {
    const { S21, S12 } = sweep.s;
    const gap = Math.sqrt(mean(S21.re.map((re, k) => (re - S12.re[k]) ** 2 + (S21.im[k] - S12.im[k]) ** 2)));
    if (gap > TRUST.mostNonReciprocity + 3 * fit.residual.noise)
      remarks.push(`S21 and S12 differ by ${significant(gap, 2)}, which a filter cannot cause. Check the calibration.`);
  }
  if (fit.residual.modelError > TRUST.usualModelError) {
    remarks.push(
      'The fit is poorer than most real filters give. The hardware may have a coupling that the design does not name; list it under "stray".',
    );
  }
  return remarks;
}
