import { InputError } from '../src/errors.js';
import { intervalOf } from '../src/numeric/arrays.js';
import { abs, add, arg, div, polar, scale, ZERO, type Complex } from '../src/numeric/complex.js';
import { has, mapSweep, type Sweep } from '../src/sweep/sweep.js';
import { formatHz } from '../src/sweep/units.js';
import {
  correctForward,
  correctReflection,
  correctTwoPort,
  TERM_NAMES,
  termsOfHalves,
  type ErrorTerms,
  type PathTerms,
  type TermName,
} from './error-terms.js';

export const TABLE_METHODS = ['solt', 'one-path', 'one-port', 'trl', 'fixture'] as const;

/** Error terms at each frequency. */
export interface TermTable {
  readonly method: (typeof TABLE_METHODS)[number];
  readonly frequencyHz: Float64Array;
  readonly terms: readonly ErrorTerms[];
  /** Whether the analyzer's own correction was on under the standards. The terms hold only while it stays so. */
  readonly analyzerCorrected?: boolean;
}

/** A matched line at each port. Its loss is one way, at 1 GHz, and grows with the root of the frequency. */
export interface PortExtension {
  readonly method: 'extension';
  readonly delaySeconds: readonly [number, number];
  readonly lossDb: readonly [number, number];
}

export type Calibration = TermTable | PortExtension;

/** `analyzerCorrected` is the state of the analyzer's own correction during this sweep, where that is known. */
export function applyCalibration(calibration: Calibration, sweep: Sweep, analyzerCorrected?: boolean): Sweep {
  if (calibration.method === 'extension')
    return mapSweep(sweep, (raw, _, hz) => correctTwoPort(extensionTerms(calibration, hz), raw));
  const { frequencyHz: grid } = calibration;
  const [first, last] = [sweep.frequencyHz[0], sweep.frequencyHz.at(-1)!];
  if (first < grid[0] * (1 - 1e-9) || last > grid.at(-1)! * (1 + 1e-9)) {
    throw new InputError(
      `the sweep, ${formatHz(first)} to ${formatHz(last)}, lies outside the calibrated range, ${formatHz(grid[0])} to ${formatHz(grid.at(-1)!)}`,
    );
  }
  if (analyzerCorrected === !(calibration.analyzerCorrected ?? analyzerCorrected)) {
    throw new InputError(
      `the calibration was made with the analyzer’s own correction ${analyzerCorrected ? 'off' : 'on'}, and that has changed since`,
    );
  }
  if (!has(sweep, 'S11')) throw new InputError('a calibration needs S11 at least');
  const isOnePort = calibration.method === 'one-port' || !has(sweep, 'S21');
  const complete = sweep.missing.length === 0 && !isOnePort;
  const warnings = new Set([
    ...(complete || isOnePort ? [] : ['With S11 and S21 alone, the load match of port 2 is not corrected.']),
    ...(isOnePort && has(sweep, 'S21')
      ? ['A one-port calibration corrects S11 alone, so the other traces are left out.']
      : []),
  ]);
  const corrected = mapSweep(sweep, (raw, _, hz) => {
    const k = intervalOf(grid, hz);
    const exact = [k, k + 1].find((index) => Math.abs(grid[index] - hz) <= 1e-9 * hz);
    if (exact === undefined) warnings.add('The calibration is interpolated: it was made at other frequencies.');
    const terms =
      exact === undefined
        ? between(calibration.terms[k], calibration.terms[k + 1], (hz - grid[k]) / (grid[k + 1] - grid[k]))
        : calibration.terms[exact];
    if (isOnePort) return { S11: correctReflection(terms.forward, raw.S11), S21: ZERO, S12: ZERO, S22: ZERO };
    return (complete ? correctTwoPort : correctForward)(terms, raw);
  });
  const missing = (['S21', 'S12', 'S22'] as const).slice(complete ? 3 : isOnePort ? 0 : 1);
  return { ...corrected, missing, warnings: [...sweep.warnings, ...warnings] };
}

function extensionTerms({ delaySeconds, lossDb }: PortExtension, hz: number): ErrorTerms {
  const [left, right] = [0, 1].map((port) => {
    const through = polar(10 ** ((-lossDb[port] * Math.sqrt(hz / 1e9)) / 20), -2 * Math.PI * hz * delaySeconds[port]);
    return { S11: ZERO, S21: through, S12: through, S22: ZERO };
  });
  return termsOfHalves(left, right);
}

export function pathOf(termOf: (name: TermName) => Complex): PathTerms {
  return Object.fromEntries(TERM_NAMES.map((name) => [name, termOf(name)])) as PathTerms;
}

/** Tracking terms turn with the cables' delay, so they are interpolated in size and angle. */
function between(a: ErrorTerms, b: ErrorTerms, share: number): ErrorTerms {
  const path = (from: PathTerms, to: PathTerms): PathTerms =>
    pathOf((name) => {
      if (!name.endsWith('Tracking')) return add(scale(from[name], 1 - share), scale(to[name], share));
      const turn = arg(div(to[name], from[name]));
      if (Math.abs(turn) > Math.PI / 3)
        throw new InputError(
          'the calibration has too few points to be interpolated; calibrate at the frequencies of this sweep',
        );
      return polar(abs(from[name]) * (1 - share) + abs(to[name]) * share, arg(from[name]) + share * turn);
    });
  return { forward: path(a.forward, b.forward), reverse: path(a.reverse, b.reverse) };
}
