import { correctCapture } from '../../calibration/correct-capture.js';
import { errorAt } from '../errors.js';
import { touchstoneExtension } from '../sweep/touchstone.js';
import { correctionWarning } from '../sweep/capture.js';
import { captureText } from '../project/capture-text.js';
import { checkWritable, writeWhole } from '../project/files.js';
import { firstPlanFor } from '../station/sweep-plan.js';
import { mergeFlipped } from '../sweep/sweep.js';
import { atTheBench } from './at-the-bench.js';
import type { SweepOptions } from './inputs.js';
import { print, printJson, remark } from './output.js';
import { calibrationsOf, designNamed } from './settings.js';

interface Options extends SweepOptions {
  readonly instrument: string;
  readonly design: string;
  readonly out: string;
  readonly flip?: boolean;
  readonly force?: boolean;
}

export async function run(options: Options): Promise<void> {
  const { out, force = false } = options;
  const plan = firstPlanFor(designNamed(options.design).design);
  const calibrations = calibrationsOf(options);
  checkWritable(out, force);
  await atTheBench(options.instrument, plan, async ({ analyzer, signal, ask }) => {
    let raw = await analyzer.capture(signal);
    if (options.flip && raw.sweep.missing.length > 0) {
      await ask('Turn the filter round, so that its output is at port 1.');
      raw = { ...raw, sweep: mergeFlipped(raw.sweep, (await analyzer.capture(signal)).sweep) };
    }
    const capture = correctCapture(raw, calibrations);
    const { sweep, conditions } = capture;
    if (sweep.more && !out.toLowerCase().endsWith(touchstoneExtension(sweep)))
      throw errorAt(
        out,
        undefined,
        `a sweep of ${plan.ports} ports needs a name that ends in ${touchstoneExtension(sweep)}`,
      );
    writeWhole(out, captureText(capture), force);
    const warnings = [correctionWarning(conditions.correction) ?? [], conditions.warnings, sweep.warnings].flat();
    warnings.forEach(remark);
    if (options.json)
      printJson({ file: out, points: sweep.frequencyHz.length, missing: sweep.missing, ...conditions, warnings });
    else
      print(
        `${out}: ${sweep.frequencyHz.length} points from ${conditions.instrument}; correction ${conditions.correction.text}`,
      );
  });
}
