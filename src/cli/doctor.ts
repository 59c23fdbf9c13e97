import { diagnose } from '../../drivers/doctor.js';
import { checkWritable, timeStamp, writeWhole } from '../project/files.js';
import { sweepPlanFor } from '../station/sweep-plan.js';
import { PLAIN_PLAN } from './at-the-bench.js';
import { EXIT, interruption, raiseStatus } from './exit.js';
import { print, printJson, table } from './output.js';
import { designNamed } from './settings.js';
import { version } from './version.js';

export async function run(options: {
  instrument: string;
  design?: string;
  out?: string;
  force?: boolean;
  json?: boolean;
}): Promise<void> {
  const { instrument, design, out = `gaptune-doctor-${timeStamp()}.txt`, force = false } = options;
  checkWritable(out, force);
  const { healthy, findings, log } = await diagnose(
    instrument,
    design === undefined ? PLAIN_PLAN : sweepPlanFor(designNamed(design).design),
    interruption(),
  );
  const lines = table(findings.map(({ result, check, detail }) => [result, check, detail]));
  const heading = `gaptune ${version} on Node ${process.version}, ${process.platform} ${process.arch}; ${instrument}; ${new Date().toISOString()}`;
  writeWhole(out, [heading, '', ...lines, '', 'Traffic, with the time in seconds:', ...log, ''].join('\n'), force);
  if (options.json) printJson({ healthy, findings, report: out });
  else
    print(
      ...lines,
      `${healthy ? 'The driver works with this analyzer.' : 'Something failed.'} The report, with the traffic, is in ${out}.`,
    );
  if (!healthy) raiseStatus(EXIT.instrument);
}
