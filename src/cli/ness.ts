import { InputError } from '../errors.js';
import { requirePlain, type Design } from '../design/design.js';
import { correctCapture } from '../../calibration/correct-capture.js';
import { sweepPlanFor } from '../station/sweep-plan.js';
import type { Sweep } from '../sweep/sweep.js';
import { fixed } from '../sweep/units.js';
import { isShorted, nessGuide, NOT_SHORTED, reflectionAtCentre, type NessGuide } from '../tuning/ness-guide.js';
import { atTheBench } from './at-the-bench.js';
import { EXIT, raiseStatus } from './exit.js';
import { readInput, type SweepOptions } from './inputs.js';
import { print, printJson } from './output.js';
import { calibrationsOf, designNamed, sweepInputOf } from './settings.js';

interface Options extends SweepOptions {
  readonly design: string;
  readonly instrument?: string;
}

const ns = (seconds: number | null): string => `${fixed(seconds && seconds * 1e9)} ns`;

/** Gives a function that guides one step, and prints that. */
function guideFrom(shorted: Sweep, design: Design, json = false): (sweep: Sweep, step: number) => NessGuide {
  const feed = reflectionAtCentre(shorted, design);
  if (!feed) throw new InputError('the first sweep needs S11, with five points or more near the centre frequency');
  return (sweep, step) => {
    const guide = nessGuide(sweep, design, step, feed);
    const { delaySeconds, targetSeconds, phaseErrorDegrees, text } = guide;
    if (json) printJson(guide);
    else
      print(
        `Resonator ${step}: phase ${fixed(phaseErrorDegrees, 1)}°, delay ${ns(delaySeconds)} of ${ns(targetSeconds)}. ${text}`,
      );
    return guide;
  };
}

export async function run(files: readonly string[], options: Options): Promise<void> {
  const { design } = designNamed(options.design);
  const { instrument, json } = options;
  requirePlain(design, 'Ness’s method');
  if (instrument === undefined ? files.length < 2 || files.length > design.order + 1 : files.length > 0)
    throw new InputError(
      `give either --instrument, or 2 to ${design.order + 1} files: a sweep with every resonator shorted, and then one for each that was freed`,
    );
  if (instrument === undefined) {
    const [shorted, ...sweeps] = files.map((file) => readInput(file, sweepInputOf(files, options)).sweep);
    const guide = guideFrom(shorted, design, json);
    if (!isShorted(shorted, design))
      throw new InputError(
        `${files[0]}: ${NOT_SHORTED} The first file has to be a sweep with every resonator shorted.`,
      );
    if (!sweeps.map((sweep, k) => guide(sweep, k + 1)).every(({ done }) => done)) raiseStatus(EXIT.failed);
    return;
  }
  const calibrations = calibrationsOf(options);
  await atTheBench(instrument, sweepPlanFor(design), async ({ analyzer, signal, ask }) => {
    const sweep = async (): Promise<Sweep> => correctCapture(await analyzer.capture(signal), calibrations).sweep;
    await ask('Short every resonator.');
    let shorted = await sweep();
    while (reflectionAtCentre(shorted, design) && !isShorted(shorted, design)) {
      await ask(`${NOT_SHORTED} Short it.`);
      shorted = await sweep();
    }
    const guide = guideFrom(shorted, design, json);
    for (let step = 1; step <= design.order; step++) {
      let answer = await ask(`Free resonator ${step}.`);
      while (!/^n/i.test(answer) && !guide(await sweep(), step).done)
        answer = await ask('Do that, or type n to go on to the next.');
    }
  });
}
