import { existsSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InstrumentError } from '../errors.js';
import { makeFolder, writeWhole } from '../project/files.js';
import { Logbook } from '../station/logbook.js';
import type { Program } from '../station/program.js';
import { SOLVER_PLACE, SolverLoop, type Settings } from '../station/solver-loop.js';
import type { Capture } from '../sweep/capture.js';
import { fixed } from '../sweep/units.js';
import { readInput } from './inputs.js';
import { remark } from './output.js';
import type { Tuned, Tuning } from './tuning.js';

/** Most designs take five to eight. */
const MOST_RUNS = 15;

const asJson = (settings: Settings): string => `${JSON.stringify(settings, null, 2)}\n`;

export async function bySolver(
  solver: Program<'dimensions' | 'out'>,
  { designFile, project, options, signal }: Tuning,
): Promise<Tuned> {
  const logbook = new Logbook(project, designFile);
  logbook.place = SOLVER_PLACE;
  const last = options.resume
    ? logbook.latest(({ place, arrived }) => place === SOLVER_PLACE && logbook.hasDrawing(arrived?.revision)).at(0)
    : undefined;
  if (options.resume)
    remark(last ? `Going on after run ${last.sweeps}.` : `${project.folder}: there is nothing to resume yet.`);
  const unit = last ? logbook.open(last) : logbook.begin('simulated', options.serial);
  const folder = resolve(project.folder, 'solver', unit.id);
  makeFolder(folder);

  const solve = async (settings: Settings, number: number): Promise<Capture> => {
    const [dimensions, out] = ['json', 's2p'].map((kind) => join(folder, `run-${number}.${kind}`));
    writeWhole(dimensions, asJson(settings), true);
    // What a run that was interrupted left behind may be half a file.
    rmSync(out, { force: true });
    remark(`Run ${number}: solving ${dimensions}`);
    await solver.run({ dimensions, out }, signal).catch((error: unknown) => {
      if (number > 1) remark(`The runs before it are kept. Add --resume to go on.`);
      throw error;
    });
    if (!existsSync(out)) throw new InstrumentError(`the solver ended well, but did not write ${out}`);
    const { sweep, conditions } = readInput(out, { ports: options.ports, calibrations: [] });
    return { sweep, conditions: { ...conditions, instrument: SOLVER_PLACE, simulated: true } };
  };
  const { best, runs, why } = await new SolverLoop(logbook, unit).tune(solve, options.most ?? MOST_RUNS, (run) =>
    remark(`Run ${run.number}: return loss ${fixed(run.returnLossDb, 1)} dB${run.pass ? ', and it passes' : ''}`),
  );
  const path = join(folder, 'dimensions.json');
  writeWhole(path, asJson(best.settings), true);
  const { pass, settings, returnLossDb } = best;
  const summary = pass
    ? `Run ${best.number} passes, with ${fixed(returnLossDb, 1)} dB. Its dimensions are in ${path}:`
    : `No run passes, and ${why?.replace(/\.$/, '')}. The best was run ${best.number}, with ${fixed(returnLossDb, 1)} dB. Its dimensions are in ${path}:`;
  return { pass, runs, settings, returnLossDb, stopped: pass ? null : why, summary };
}
