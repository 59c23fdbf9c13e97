import { inPlace, InputError } from '../errors.js';
import { checkWritable, writeWhole } from '../project/files.js';
import { Project } from '../project/project.js';
import { Program } from '../station/program.js';
import { EXIT, interruption, raiseStatus } from './exit.js';
import { print, printJson, table } from './output.js';
import { designNamed, leaveDesignCopy, openRecord } from './settings.js';
import type { TuneOptions, Tuned, Tuning } from './tuning.js';

/** The programs come from the command line alone: no design, project or page can name one. */
async function wayOf(options: TuneOptions): Promise<(tuning: Tuning) => Promise<Tuned>> {
  const { solver, mover, instrument } = options;
  if (solver !== undefined && mover === undefined && instrument === undefined) {
    const program = inPlace('--solver', () => new Program(solver, ['dimensions', 'out']));
    const { bySolver } = await import('./tune-solver.js');
    return (tuning) => bySolver(program, tuning);
  }
  if (solver !== undefined || mover === undefined || instrument === undefined)
    throw new InputError('give either --solver, or --instrument and --mover');
  const program = inPlace('--mover', () => new Program(mover, ['knob', 'change']));
  const { byMotor } = await import('./tune-motor.js');
  return (tuning) => byMotor(program, instrument, tuning);
}

export async function run(options: TuneOptions): Promise<void> {
  const { record, data, out, force = false, json } = options;
  const designFile = designNamed(options.design);
  const { knobs } = designFile.design;
  if (knobs.length === 0)
    throw new InputError(`${options.design}: the design has no knobs, so there is nothing to change`);
  const tune = await wayOf(options);
  if (out !== undefined) checkWritable(out, force);
  const project = record === undefined ? Project.open(data) : openRecord(record, designFile);
  let tuned: Tuned;
  try {
    tuned = await tune({ designFile, project, options, signal: interruption() });
    project.save();
    if (record !== undefined) leaveDesignCopy(project, designFile);
  } finally {
    project.close();
  }
  const { summary, ...result } = tuned;
  if (out !== undefined) writeWhole(out, `${JSON.stringify(result.settings, null, 2)}\n`, force);
  if (json) printJson(result);
  else print(summary, ...table(knobs.map(({ name, unit }) => [name, `${result.settings[name]} ${unit}`])));
  if (!result.pass) raiseStatus(EXIT.failed);
}
