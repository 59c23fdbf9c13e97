/** A loose or damaged connector: a reflection in a port's line that is many times what a sound one has. */
import { portsOf } from '../../circuit/wiring.js';
import type { Design } from '../../design/design.js';
import {
  coarsePoints,
  evenPoints,
  isRational,
  twoPortTraces,
  turnedRound,
  type FitData,
} from '../../extraction/fit-data.js';
import { isTrusted } from '../../extraction/extraction.js';
import { Model } from '../../extraction/posterior/model.js';
import { coarseSlope } from '../../extraction/rational/delays.js';
import { fitRational, type RationalOptions } from '../../extraction/rational/rational-model.js';
import { search } from '../../extraction/search/search.js';
import { TRUST } from '../../extraction/trust/thresholds.js';
import { intervalOf, minBy, range, sortedBy } from '../../numeric/arrays.js';
import { abs, add, complex, conj, div, mul, polar, scale, sub, ZERO, type Complex } from '../../numeric/complex.js';
import { at, tabulate, toDb, type ComplexVector } from '../../numeric/complex-vector.js';
import { fixed, significant } from '../../sweep/units.js';
import { describesUnit, misfitOf, natsFor, type Examination, type Explainer } from '../examination.js';
import type { Fault } from '../fault.js';
import { portCouplingsOf } from '../yardstick.js';

/** |Γ|, 20 dB. A fair connector has a fifth of it. */
const LEAST_REFLECTION = 0.1;
/** Of a loose connector's reflection, and of what is left of it once its echo has been taken out. */
const LOOSE_SIGMA = 0.15;
/** A sound filter's fit leaves less than this, and the fault's has to. */
const MOST_MISFIT = { sound: 0.004, loose: 0.04 };
/** Echoes are looked for in steps of this share of what the span resolves, up to a round trip of this long. */
const ECHOES = { step: 0.125, longestSeconds: 60e-9, least: 0.06 };
/** In radians over the sweep. A reflection that turns less against the filter's own cannot be told from the port's coupling. */
const LEAST_TURN = 2.5;
/** A first guess of an echo may be off by a tenth. It is moved by these steps while that helps. */
const REFINING_STEPS = [0.06, 0.06, 0.03, 0.015];
const RATIONAL: RationalOptions = { extraPoles: 0, degree: 1, delay: 'mean' };
/** So many mendings are fitted, each with this share of a search's budget. */
const [MOST_TRIED, BUDGET_SHARE] = [3, 0.2];
/** The coupling of a port repeats from unit to unit within about a third of this share. */
const PORT_CHANGE = 0.1;

/** From a |Γ| on that no fair connector has, this share of the port's coupling's error counts as more of it. Workshops miss that coupling too. */
const PARTLY_TAKEN_UP = { reflection: 0.05, share: 0.25 };
const CHEAP_TEST = 'Tighten the connector, or turn the filter round: a fault of the filter goes with it.';

/** A reflection `size`·exp(−j·turn·x). */
interface Echo {
  readonly size: Complex;
  readonly turn: number;
}

/** The part of a reflection that turns at this rate, over the points from `first` to `last`. */
function echoAt({ x }: FitData, reflection: ComplexVector, turn: number, first = 0, last = x.length - 1): Echo {
  let [size, total] = [ZERO, 0];
  for (let k = first + 1; k < last; k++) {
    const weight = Math.sin((Math.PI * (x[k] - x[first])) / (x[last] - x[first])) * (x[k + 1] - x[k - 1]);
    [size, total] = [add(size, mul(at(reflection, k), polar(weight, turn * x[k]))), total + weight];
  }
  return { size: scale(size, 1 / total), turn };
}

/** Where a reflection ahead of the filter may lie at port 1: at the calibrated plane, halfway, or where an echo stands out. */
function echoesOf(data: FitData, design: Design): Echo[] {
  const { x, omega } = data;
  const [reflection] = twoPortTraces(data);
  if (!reflection) return [];
  const [cell, own] = [(2 * Math.PI) / (x.at(-1)! - x[0]), coarseSlope(data, design, 0, false)];
  const steps = Math.ceil(
    Math.min((2 * Math.PI * design.bandwidthHz * ECHOES.longestSeconds) / cell, x.length / 4) / ECHOES.step,
  );
  const early = range(-steps, Math.min(steps, Math.floor((own / cell - 1) / ECHOES.step))).map((step) =>
    echoAt(data, reflection, step * ECHOES.step * cell),
  );
  // One that the span cannot resolve shows in the passband, where the filter's own is weak and turns fast.
  const [first, last] = [design.bands[0][0], design.bands.at(-1)![1]].map((edge) => intervalOf(omega, edge));
  const near = [0, own / 2].map((turn) => echoAt(data, reflection, turn, first, last));
  return [...near, ...sortedBy(early, ({ size }) => -abs(size)).slice(0, 1)].filter(
    ({ size }) => abs(size) > ECHOES.least,
  );
}

/** The data as it would be without that reflection at port 1. A gap has no loss; a poor contact is a resistance. */
function withoutEcho(data: FitData, { size, turn }: Echo, isGap: boolean): FitData {
  const [s11, s21, s22] = twoPortTraces(data);
  const passed = isGap ? 1 - abs(size) ** 2 : (1 - abs(size)) ** 2;
  const points = range(0, data.x.length).map((k) => {
    const reflection = mul(size, polar(1, -turn * data.x[k]));
    const [back, own, through] = [scale(conj(reflection), isGap ? -1 : 1), sub(at(s11!, k), reflection), at(s21!, k)];
    const loop = add(complex(passed), mul(back, own));
    const far = s22 && sub(at(s22, k), div(mul(back, mul(through, through)), loop));
    return [div(own, loop), div(scale(through, Math.sqrt(passed)), loop), far ?? ZERO];
  });
  return {
    ...data,
    traces: data.traces.map((trace) => ({
      ...trace,
      values: tabulate(points.length, (k) => points[k][trace.to + trace.from]),
    })),
  };
}

interface Mending {
  readonly port: number;
  readonly echo: Echo;
  readonly isGap: boolean;
}

const mended = (data: FitData, { port, echo, isGap }: Mending): FitData =>
  port === 0 ? withoutEcho(data, echo, isGap) : turnedRound(withoutEcho(turnedRound(data), echo, isGap));

/** The ways to take an echo out that leave the best ratio of polynomials, as a filter's response is one. */
function mendings(whole: FitData, design: Design): Mending[] {
  const data = coarsePoints(whole, design);
  const misfit = (mending: Mending): number => fitRational(mended(data, mending), design, 0, RATIONAL).rms || Infinity;
  const all = [whole, turnedRound(whole)].flatMap((own, port) =>
    echoesOf(own, design).flatMap((echo) => [true, false].map((isGap) => ({ port, echo, isGap }))),
  );
  const refined = (start: Mending): Mending =>
    REFINING_STEPS.reduce((best, step) => {
      const sizes = [ZERO, ...range(0, 4).map((k) => polar(step, (k * Math.PI) / 2))].map((by) =>
        add(best.echo.size, by),
      );
      return (
        minBy(
          sizes.filter((size) => abs(size) < 1).map((size) => ({ ...best, echo: { ...best.echo, size } })),
          misfit,
        ) ?? best
      );
    }, start);
  return sortedBy(sortedBy(all, misfit).slice(0, MOST_TRIED).map(refined), misfit);
}

const reflectionText = (port: number, size: number): string =>
  `Port ${port + 1} has a reflection of about ${significant(size, 1)} (${fixed(-toDb(size), 0)} dB) in its line, ahead of the filter. Tighten its connectors and flex its cable; if it stays, calibrate again.`;

export const looseConnector: Explainer = ({ extraction, design }, whole) => {
  if (design.nodes || !isRational(whole) || (extraction.trusted && misfitOf(extraction) < MOST_MISFIT.sound)) return [];
  const [data, span] = [evenPoints(whole, design), whole.x.at(-1)! - whole.x[0]];
  for (const mending of mendings(data, design)) {
    const model = new Model(design, { mismatchSigma: LOOSE_SIGMA });
    const fit = search(model, mended(data, mending), {
      budgetShare: BUDGET_SHARE,
      parasitics: { taps: [0, 0] },
    }).solutions.at(0);
    if (!fit || fit.residual.modelError > MOST_MISFIT.loose) continue;
    const nats = natsFor(misfitOf(extraction), fit.residual.modelError, 3);
    return fit.feeds.flatMap(({ phase, slope }, port) => {
      // The fit's reflection is counted from the filter, and the echo from the analyzer.
      const [re = 0, im = 0, turn = 0] = fit.parasitics.mismatch?.slice(3 * port) ?? [];
      const parts = [
        { size: mul(complex(re, im), polar(1, -2 * phase)), ahead: turn },
        ...(port === mending.port ? [{ size: mending.echo.size, ahead: 2 * slope - mending.echo.turn }] : []),
      ];
      const size = abs(
        parts.reduce((total, part) => (part.ahead * span > LEAST_TURN ? add(total, part.size) : total), ZERO),
      );
      const text = reflectionText(port, size);
      const name = `a bad connection at port ${port + 1}`;
      return size > LEAST_REFLECTION
        ? [{ kind: 'connection' as const, where: String(port + 1), name, text, nats }]
        : [];
    });
  }
  return [];
};

/**
 * A bad connector behind a short line leaves a good fit. That takes it up as a mismatch, or in part as a weak coupling of the port. Wide
 * filters and poor fits are left alone, since their taps pass for as much.
 */
function fittedReflections({ extraction, design }: Examination): Fault[] {
  const isNarrow = design.bandwidthHz < TRUST.wideFraction * design.centerHz;
  if (!isTrusted(extraction) || design.nodes || !isNarrow || misfitOf(extraction) > MOST_MISFIT.sound) return [];
  const couplings = portCouplingsOf(extraction, design);
  return portsOf(design).flatMap((node, port): Fault[] => {
    const [re = 0, im = 0] = extraction.parasitics.mismatch?.slice(3 * port) ?? [];
    const [size, where] = [Math.hypot(re, im), String(port + 1)];
    if (size > LEAST_REFLECTION)
      return [{ kind: 'connection', where, text: reflectionText(port, size), sureness: 'likely' }];
    const change = couplings[port] / Math.hypot(...design.target[node]) - 1;
    if (size < PARTLY_TAKEN_UP.reflection || size + PARTLY_TAKEN_UP.share * Math.abs(change) < LEAST_REFLECTION)
      return [];
    const text = `Port ${where} has a reflection in its line, and its coupling is ${significant(100 * Math.abs(change), 2)} % ${change > 0 ? 'strong' : 'weak'}. A bad connector makes both, but so would a poor cable and a wrong tap. ${CHEAP_TEST}`;
    return [{ kind: 'connection', where, text, sureness: 'possible' }];
  });
}

/** A bad connector right at the filter passes for another coupling of its port. Only earlier units show that it has changed. */
function changedPorts({ extraction, design, yardstick }: Examination): Fault[] {
  if (!yardstick || !describesUnit(extraction)) return [];
  const changes = portCouplingsOf(extraction, design).map((size, port) => size / yardstick.portCouplings[port] - 1);
  return changes.flatMap((change, port): Fault[] => {
    const node = portsOf(design)[port];
    const doubt = (2 * Math.hypot(...extraction.sigma[node])) / yardstick.portCouplings[port];
    const hasKnob =
      design.knobs.length === 0 ||
      design.knobs.some(({ entry, twins = [] }) => [entry, ...twins].flat().includes(node));
    if (hasKnob || Math.min(Math.abs(change), Math.abs(change - changes[port ? 0 : 1])) < PORT_CHANGE + doubt)
      return [];
    const text = `The coupling at port ${port + 1} is ${significant(100 * Math.abs(change), 2)} % ${change > 0 ? 'stronger' : 'weaker'} than on earlier units. That is its connector, or the tap of its first resonator. ${CHEAP_TEST}`;
    return [{ kind: 'connection', where: String(port + 1), text, sureness: 'possible' }];
  });
}

/** What a good fit shows of the connectors. */
export function fittedConnections(examination: Examination): Fault[] {
  const found = fittedReflections(examination);
  return [...found, ...changedPorts(examination).filter(({ where }) => found.every((own) => own.where !== where))];
}
