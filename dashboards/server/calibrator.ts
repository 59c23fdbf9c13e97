import type { Calibration } from '../../calibration/calibration.js';
import { formatCalibration, MAX_CALIBRATION_BYTES, parseCalibration } from '../../calibration/calibration-file.js';
import { isOfStandards, withCalibration, type NamedCalibration } from '../../calibration/correct-capture.js';
import { checkThru, GUIDED_CHECK_PROMPT, ownCalibration } from '../../calibration/guided.js';
import { Wizard, type WizardMethod, type WizardOptions } from '../../calibration/wizard.js';
import { InputError, messageOf } from '../../src/errors.js';
import { isCorrected } from '../../src/sweep/capture.js';
import { readBytes } from '../../src/project/files.js';
import type { Link } from '../../src/station/link.js';
import type { Source } from '../../src/station/source.js';
import type { CalibrationState, WizardState } from '../protocol.js';
import type { DataFolder } from './data-folder.js';

/** A calibration under way, ours or the analyzer's. */
interface Procedure extends Omit<WizardState, 'refusal' | 'result'> {
  /** Measures the present step. Gives the result after the last one. */
  measure(): Promise<string | null>;
  back?(): void;
  cancel?(): Promise<void>;
}

/** Makes and chooses the calibrations of one source. Sweeping is held while the wizard is open. */
export class Calibrator {
  #procedure: Procedure | null = null;
  #refusal: string | null = null;
  #result: string | null = null;
  #onAnalyzer: CalibrationState['onAnalyzer'] = null;

  constructor(
    private readonly source: Source,
    private readonly folder: DataFolder,
  ) {}

  get state(): CalibrationState {
    const procedure = this.#procedure;
    const wizard = procedure && {
      method: procedure.method,
      steps: procedure.steps.map(({ name, prompt }) => ({ name, prompt })),
      position: procedure.position,
      canGoBack: procedure.canGoBack && !this.#result,
      refusal: this.#refusal,
      result: this.#result,
    };
    return { applied: this.source.calibrations.map(({ name }) => name), wizard, onAnalyzer: this.#onAnalyzer };
  }

  get isOpen(): boolean {
    return this.#procedure !== null;
  }

  start(method: WizardMethod, options: WizardOptions): void {
    const wizard = new Wizard(method, options);
    this.#open({
      method,
      steps: wizard.steps,
      get position() {
        return wizard.position;
      },
      get canGoBack() {
        return wizard.position > 0;
      },
      back: () => wizard.back(),
      measure: async () => {
        if (!wizard.result) {
          const { sweep, conditions } = await this.#link().borrow((analyzer, signal) => analyzer.capture(signal));
          wizard.accept(sweep, isCorrected(conditions.correction));
        }
        if (!wizard.result) return null;
        // The standards were measured without any calibration of ours, so this one replaces them all.
        this.source.calibrations = [this.#save(wizard.result.calibration)];
        return `The check passed, off by ${wizard.result.checkError.toPrecision(2)}. Saved as ${this.source.calibrations[0].name}, and applied.`;
      },
    });
  }

  async startGuided(connectors: readonly [string, string], kit: string): Promise<void> {
    const link = this.#link();
    const prompts = await link.borrow((analyzer, signal) => ownCalibration(analyzer).begin(connectors, kit, signal));
    const procedure = {
      method: `guided, ${kit}`,
      steps: [
        ...prompts.map((prompt, k) => ({ name: `step ${k + 1}`, prompt })),
        { name: 'check', prompt: GUIDED_CHECK_PROMPT },
      ],
      position: 0,
      canGoBack: false,
      cancel: (): Promise<void> =>
        link.borrow(async (analyzer) =>
          procedure.position < prompts.length ? ownCalibration(analyzer).cancel() : undefined,
        ),
      measure: (): Promise<string | null> =>
        link.borrow(async (analyzer, signal) => {
          const reading = procedure.position === prompts.length ? checkThru(await analyzer.capture(signal)) : null;
          if (!reading) await ownCalibration(analyzer).acquire(procedure.position, signal);
          if (procedure.position === prompts.length - 1) {
            await ownCalibration(analyzer).finish(signal);
            this.source.calibrations = [];
          }
          procedure.position++;
          return reading && `The check passed: ${reading}.`;
        }),
    };
    this.#open(procedure);
  }

  async measure(): Promise<void> {
    if (!this.#procedure || this.#result) throw new InputError('no calibration step is waiting');
    try {
      [this.#result, this.#refusal] = [await this.#procedure.measure(), null];
    } catch (error) {
      this.#refusal = messageOf(error);
    }
  }

  back(): void {
    if (!this.#result) this.#procedure?.back?.();
    this.#refusal = null;
  }

  async close(): Promise<void> {
    const procedure = this.#procedure;
    this.#procedure = null;
    if (procedure) await Promise.resolve(procedure.cancel?.()).finally(() => this.source.link?.hold(false));
  }

  removeAll(): void {
    this.source.calibrations = [];
  }

  async list(): Promise<void> {
    this.#onAnalyzer = await this.#link().borrow(async (analyzer, signal) => ({
      calSets: await ownCalibration(analyzer).calSets(signal),
      kits: await ownCalibration(analyzer).kits(signal),
    }));
  }

  /** It takes the place of standards that were measured here. A fixture or an extension stays. */
  async applyCalSet(name: string): Promise<void> {
    await this.#link().borrow((analyzer, signal) => ownCalibration(analyzer).applyCalSet(name, signal));
    this.source.calibrations = this.source.calibrations.filter((each) => !isOfStandards(each));
  }

  addStored(name: string): void {
    const calibration = parseCalibration(
      readBytes(this.folder.pathOf(name, this.folder.calibrations), MAX_CALIBRATION_BYTES),
      name,
    );
    this.source.calibrations = withCalibration(this.source.calibrations, { name, calibration });
  }

  add(calibration: Calibration): void {
    this.source.calibrations = withCalibration(this.source.calibrations, this.#save(calibration));
  }

  #save(calibration: Calibration): NamedCalibration {
    return {
      name: `${this.folder.save(calibration.method, { 'cal.json': formatCalibration(calibration) })}.cal.json`,
      calibration,
    };
  }

  #open(procedure: Procedure): void {
    this.#link().hold(true);
    [this.#procedure, this.#refusal, this.#result] = [procedure, null, null];
  }

  #link(): Link {
    const { link, isReplay } = this.source;
    if (!link || isReplay) throw new InputError('connect an analyzer first');
    return link;
  }
}
