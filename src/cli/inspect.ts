import { writeWhole } from '../project/files.js';
import { captureText } from '../project/capture-text.js';
import { formatSweepCsv } from '../sweep/table.js';
import { PARAMETERS, perParameter } from '../sweep/sweep.js';
import { formatHz } from '../sweep/units.js';
import { orFailure, readInput, requireOne, type SweepOptions } from './inputs.js';
import { print, printFailure, printJson, warningLines } from './output.js';
import { sweepInputOf } from './settings.js';

export function run(files: string[], options: SweepOptions & { out?: string; force?: boolean }): void {
  const { out, json } = options;
  requireOne(files, { out });
  const input = sweepInputOf(files, options);
  for (const file of files) {
    const capture = orFailure(() => readInput(file, input));
    if ('error' in capture) {
      printFailure(file, capture.error, json);
      continue;
    }
    const { frequencyHz, s, missing, referenceOhm, warnings } = capture.sweep;
    const [points, startHz, stopHz] = [frequencyHz.length, frequencyHz[0], frequencyHz.at(-1)!];
    if (out) writeWhole(out, /\.csv$/i.test(out) ? formatSweepCsv(capture.sweep) : captureText(capture), options.force);
    if (json)
      printJson({
        file,
        points,
        startHz,
        stopHz,
        first: perParameter((name) => [s[name].re[0], s[name].im[0]]),
        missing,
        referenceOhm,
        warnings,
      });
    else {
      const measured = PARAMETERS.filter((name) => !missing.includes(name)).join(', ');
      print(
        `${file}: ${points} points, ${formatHz(startHz)} to ${formatHz(stopHz)}, ${[...new Set(referenceOhm)].join(' and ')} Ω; ${measured}${missing.length > 0 ? `; missing ${missing.join(', ')}` : ''}`,
        ...warningLines(warnings),
      );
    }
  }
}
