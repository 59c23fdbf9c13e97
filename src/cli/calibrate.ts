import { basename, dirname, join, resolve } from 'node:path';
import type { Calibration } from '../../calibration/calibration.js';
import { formatCalibration } from '../../calibration/calibration-file.js';
import { fixtureHalves, splitThru } from '../../calibration/fixture.js';
import { parseKit } from '../../calibration/kit-file.js';
import { IDEAL_KIT, type Kit } from '../../calibration/kit.js';
import { Wizard, type WizardMethod } from '../../calibration/wizard.js';
import { errorAt, inPlace, InputError, quoted } from '../errors.js';
import { MAX_DESIGN_BYTES } from '../design/file/design-source.js';
import { isCorrected } from '../sweep/capture.js';
import { readCapture } from '../project/capture-text.js';
import { checkWritable, readBytes, readSweep, writeWhole } from '../project/files.js';
import { sweepFilesIn } from '../station/replay-items.js';
import { firstPlanFor } from '../station/sweep-plan.js';
import { parseDecimal } from '../sweep/text.js';
import { parseQuantity, TIME_UNITS } from '../sweep/units.js';
import { atTheBench } from './at-the-bench.js';
import { calibrateOnAnalyzer, required, type AnalyzerOptions } from './calibrate-analyzer.js';
import { orFailure } from './inputs.js';
import { numbersIn } from './lists.js';
import { print, remark } from './output.js';
import { designNamed } from './settings.js';

interface Options extends AnalyzerOptions {
  readonly out?: string;
  readonly standards?: string;
  readonly reflect: 'open' | 'short';
  readonly switchTerms?: string;
  readonly halves?: string[];
  readonly thru?: string;
  readonly delay?: string;
  readonly loss: string;
  readonly force?: boolean;
}

export async function run(
  method: WizardMethod | 'fixture' | 'extension' | 'list' | 'apply' | 'guided',
  options: Options,
): Promise<void> {
  if (method === 'list' || method === 'apply' || method === 'guided') return calibrateOnAnalyzer(method, options);
  const out = required(options.out, method, '--out');
  checkWritable(out, options.force ?? false);
  const save = (calibration: Calibration, comment = ''): void => {
    writeWhole(out, formatCalibration(calibration), options.force);
    print(`${comment}Wrote ${out}. Use it with --calibration.`);
  };
  if (method === 'fixture') return save(fixture(options));
  if (method === 'extension') return save(extension(options));

  const kit = options.kit === undefined ? IDEAL_KIT : readKit(options.kit);
  const wizard = new Wizard(method, {
    kit,
    reflectKind: options.reflect,
    switchTerms: options.switchTerms === undefined ? undefined : readSweep(options.switchTerms),
  });
  const finish = (): void =>
    save(wizard.result!.calibration, `The check passed, off by ${wizard.result!.checkError.toPrecision(2)}. `);
  if (options.standards !== undefined) {
    fromFiles(wizard, options.standards);
    return finish();
  }
  const resource = required(options.instrument, method, '--instrument or --standards');
  await atTheBench(
    resource,
    firstPlanFor(designNamed(required(options.design, method, '--design')).design),
    async ({ analyzer, signal, ask }) => {
      remark('Type b and Enter to go back a step.');
      while (!wizard.result) {
        if (
          (await ask(
            `Step ${wizard.position + 1} of ${wizard.steps.length}: ${wizard.steps[wizard.position].prompt}`,
          )) === 'b'
        )
          wizard.back();
        else {
          const { sweep, conditions } = await analyzer.capture(signal);
          const refusal = orFailure(() => wizard.accept(sweep, isCorrected(conditions.correction)));
          if (refusal) remark(`Not accepted: ${refusal.error}.`);
        }
      }
      finish();
    },
  );
}

function fromFiles(wizard: Wizard, folder: string): void {
  const files = sweepFilesIn(folder);
  for (const { name } of wizard.steps) {
    const path = files.find((file) => basename(file).toLowerCase().startsWith(`${name}.`));
    if (!path)
      throw errorAt(
        join(folder, `${name}.s2p`),
        undefined,
        `there is no such file; this method needs ${wizard.steps.map((step) => step.name).join(', ')}`,
      );
    const { sweep, conditions } = readCapture(path);
    inPlace(path, () => wizard.accept(sweep, isCorrected(conditions.correction)));
  }
}

function fixture({ halves, thru }: Options): Calibration {
  if (thru !== undefined && !halves) {
    const sweep = readSweep(thru);
    const split = inPlace(thru, () => splitThru(sweep));
    if (split.remark) remark(`! ${split.remark}`);
    return split.calibration;
  }
  if (thru !== undefined || halves?.length !== 2)
    throw new InputError('fixture needs either --thru, or --halves with two files');
  const [first, second] = halves.map((path) => readSweep(path));
  return inPlace(halves.join(' and '), () => fixtureHalves(first, second));
}

function extension({ delay, loss }: Options): Calibration {
  const pair = (flag: string, text: string, parse: (word: string) => number | string): [number, number] => {
    const values = numbersIn(text).map((word) => {
      const value = parse(word.trim());
      if (typeof value === 'string' || Number.isNaN(value))
        throw new InputError(`${flag}: ${quoted(word)} ${typeof value === 'string' ? value : 'is not a number'}`);
      return value;
    });
    if (values.length !== 2) throw new InputError(`${flag} needs two values, one for each port`);
    return [values[0], values[1]];
  };
  return {
    method: 'extension',
    delaySeconds: pair('--delay', required(delay, 'extension', '--delay'), (word) =>
      parseQuantity(word, TIME_UNITS, '120ps'),
    ),
    lossDb: pair('--loss', loss, parseDecimal),
  };
}

/** The files that it names lie beside it. */
function readKit(path: string): Kit {
  return parseKit(readBytes(path, MAX_DESIGN_BYTES), path, (name) => readSweep(resolve(dirname(path), name)));
}
