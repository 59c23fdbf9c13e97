/** A calibration, one standard at a time. Each measurement is looked at before it is accepted. */
import { InputError } from '../src/errors.js';
import { median, quantile } from '../src/numeric/arrays.js';
import { distance, ONE, ZERO } from '../src/numeric/complex.js';
import { at, magnitudes } from '../src/numeric/complex-vector.js';
import { has, sameFrequencies, type Parameter, type Sweep } from '../src/sweep/sweep.js';
import { applyCalibration, type TermTable } from './calibration.js';
import { REFLECTS, standardReflection, type Kit, type Reflect } from './kit.js';
import { onePort, solt, type PortStandards } from './solt.js';
import { trl } from './trl.js';

export const WIZARD_METHODS = ['solt', 'one-path', 'one-port', 'trl'] as const;
export type WizardMethod = (typeof WIZARD_METHODS)[number];

export interface WizardStep {
  /** Such as "open1" or "line". The last step is "check". */
  readonly name: string;
  readonly prompt: string;
}

interface Step extends WizardStep {
  readonly standard: Reflect | 'thru' | 'reflect' | 'line';
  readonly reflections: readonly Parameter[];
}

export interface WizardOptions {
  readonly kit: Kit;
  readonly reflectKind?: 'open' | 'short';
  readonly switchTerms?: Sweep;
}

/** The check passes if a standard, connected again, reads within this of its definition. */
const MOST_CHECK_ERROR = 0.03;

function stepsOf(method: WizardMethod): Step[] {
  const reflect = (standard: Reflect, port: number): Step => ({
    name: `${standard}${port}`,
    prompt: `Connect the ${standard} to port ${port}.`,
    standard,
    reflections: [port === 1 ? 'S11' : 'S22'],
  });
  const thru: Step = { name: 'thru', prompt: 'Connect the thru between the ports.', standard: 'thru', reflections: [] };
  if (method === 'trl') {
    return [
      thru,
      {
        name: 'reflect',
        prompt: 'Connect the reflect to both ports.',
        standard: 'reflect',
        reflections: ['S11', 'S22'],
      },
      { name: 'line', prompt: 'Connect the line between the ports.', standard: 'line', reflections: [] },
      { ...thru, name: 'check', prompt: 'To check the calibration, connect the thru again.' },
    ];
  }
  const ports = method === 'solt' ? [1, 2] : [1];
  return [
    ...ports.flatMap((port) => REFLECTS.map((standard) => reflect(standard, port))),
    ...(method === 'one-port' ? [] : [thru]),
    { ...reflect('short', 1), name: 'check', prompt: 'To check the calibration, connect the short to port 1 again.' },
  ];
}

export class Wizard {
  readonly #steps: Step[];
  readonly #sweeps: Sweep[] = [];
  #corrected: boolean | undefined;
  #calibration: TermTable | null = null;
  #checkError: number | null = null;

  constructor(
    readonly method: WizardMethod,
    readonly options: WizardOptions,
  ) {
    this.#steps = stepsOf(method);
  }

  get steps(): readonly WizardStep[] {
    return this.#steps;
  }

  /** How many steps are done. */
  get position(): number {
    return this.#sweeps.length;
  }

  /** Null until the check has passed. */
  get result(): { calibration: TermTable; checkError: number } | null {
    return this.#checkError === null ? null : { calibration: this.#calibration!, checkError: this.#checkError };
  }

  back(): void {
    this.#sweeps.pop();
    this.#checkError = null;
  }

  /** Takes the sweep of the present step. If it is not of that standard, throws the cause and stays at the step. */
  accept(sweep: Sweep, analyzerCorrected?: boolean): void {
    const step = this.#steps[this.position];
    if (this.position === 0) this.#corrected = analyzerCorrected;
    else if (analyzerCorrected !== this.#corrected)
      throw new InputError('the analyzer’s own correction was switched since the first standard');
    if (this.method === 'trl' && analyzerCorrected === false && !this.options.switchTerms)
      throw new InputError('TRL needs the analyzer’s own correction on, or its switch terms');
    this.#inspect(step, sweep);
    if (step.name === 'check') this.#check(sweep);
    else if (this.position === this.#steps.length - 2)
      this.#calibration = { ...this.#solve([...this.#sweeps, sweep]), analyzerCorrected };
    this.#sweeps.push(sweep);
  }

  #inspect({ name, standard, reflections }: Step, sweep: Sweep): void {
    const refuse = (seen: string): never => {
      throw new InputError(`this does not look like the ${standard}: ${seen}`);
    };
    if (sweep.frequencyHz.length < 2) throw new InputError('a standard needs two frequencies or more');
    if (this.position > 0 && !sameFrequencies(sweep.frequencyHz, this.#sweeps[0].frequencyHz))
      throw new InputError('this standard has other frequencies than the first');
    const needed: readonly Parameter[] =
      reflections.length > 0 ? reflections : this.method === 'one-path' ? ['S21'] : ['S21', 'S12'];
    // A perfect load reads as a column of zeros, which counts as missing.
    const absent = needed.find((parameter) => !has(sweep, parameter));
    if (absent && standard !== 'load') refuse(`${absent} was not measured`);
    const passed = magnitudes(sweep.s.S21);
    if (reflections.length === 0 && quantile(passed, 0.1) < 0.05) refuse('too little passes from port to port');
    if (reflections.length > 0 && quantile(passed, 0.9) > 0.1) refuse('the ports are connected to each other');
    for (const parameter of reflections) {
      const size = median(magnitudes(sweep.s[parameter]));
      const before = this.#sweeps.at(-1)!;
      if (standard === 'load' && size > 0.6 * median(magnitudes(before.s[parameter]))) refuse('it reflects too much');
      if (standard !== 'load' && size < 0.2) refuse('it reflects too little');
      if (standard !== 'short' || name === 'check') continue;
      if (
        median(sweep.frequencyHz.map((_, k) => distance(at(sweep.s[parameter], k), at(before.s[parameter], k)))) <
        0.3 * size
      )
        refuse('it reads the same as the open did');
    }
  }

  #solve(sweeps: readonly Sweep[]): TermTable {
    const { kit, reflectKind = 'short', switchTerms } = this.options;
    if (switchTerms && !sameFrequencies(switchTerms.frequencyHz, sweeps[0].frequencyHz))
      throw new InputError('the switch terms have other frequencies than the standards');
    if (this.method === 'trl')
      return trl({ thru: sweeps[0], reflect: sweeps[1], line: sweeps[2], switchTerms }, reflectKind);
    const port = (first: number): PortStandards => ({
      open: sweeps[first],
      short: sweeps[first + 1],
      load: sweeps[first + 2],
    });
    if (this.method === 'one-port') return onePort(kit, port(0));
    return solt(kit, port(0), this.method === 'solt' ? port(3) : null, sweeps.at(-1)!);
  }

  #check(sweep: Sweep): void {
    // A reflect passes nothing, so its S21 may have been read as missing.
    const { s, frequencyHz } = applyCalibration(this.#calibration!, { ...sweep, missing: [] });
    const errors = frequencyHz.map((hz, k) =>
      this.method === 'trl'
        ? Math.max(distance(at(s.S21, k), ONE), distance(at(s.S11, k), ZERO))
        : distance(at(s.S11, k), standardReflection(this.options.kit, 'short', hz)),
    );
    const error = quantile(errors, 0.98);
    if (this.method !== 'trl' && median(errors) > 1.5)
      throw new InputError(
        'the check reads as an open: either the open is connected now, or the open and the short were swapped before',
      );
    if (!(error <= MOST_CHECK_ERROR))
      throw new InputError(
        `the check is off by ${error.toPrecision(2)}, and ${MOST_CHECK_ERROR} is allowed: a connector is loose, a cable moved, or a standard was wrong`,
      );
    this.#checkError = error;
  }
}
