/** The flags that say what to work with: the design, calibrations, a golden unit, and what was learnt before. */
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { MAX_CALIBRATION_BYTES, parseCalibration } from '../../calibration/calibration-file.js';
import { replacedIn, type NamedCalibration } from '../../calibration/correct-capture.js';
import { portsOf } from '../circuit/wiring.js';
import type { Design } from '../design/design.js';
import { inPlace, InputError } from '../errors.js';
import { exampleNames, readDesignFile, readExample, type DesignFile } from '../project/design-file.js';
import { Family } from '../project/family.js';
import { readBytes, writeWhole } from '../project/files.js';
import { checkRecordFolder, Project } from '../project/project.js';
import type { Intake } from '../station/intake.js';
import type { Logbook } from '../station/logbook.js';
import { originOf, type Origin } from '../sweep/capture.js';
import { goldenOf } from '../tuning/knowledge.js';
import { remark } from './output.js';
import { orFailure, readInput, requireOne, type SweepInput, type SweepOptions } from './inputs.js';

/** A file wins over an example of the same name. */
export function designNamed(name: string): DesignFile {
  const file = !existsSync(name) && exampleNames().includes(name) ? readExample(name) : readDesignFile(name);
  for (const warning of file.design.warnings ?? []) remark(`! ${warning}`);
  return file;
}

export function calibrationsOf({ calibration = [] }: SweepOptions): NamedCalibration[] {
  const chain = calibration.map((path) => ({
    name: basename(path),
    calibration: parseCalibration(readBytes(path, MAX_CALIBRATION_BYTES), path),
  }));
  const replaced = replacedIn(chain);
  for (const { name } of replaced)
    remark(`${name} is not applied: a later calibration of the same ports takes its place.`);
  return chain.filter((each) => !replaced.includes(each));
}

export function sweepInputOf(files: readonly string[], options: SweepOptions, design?: Design): SweepInput {
  const { ports, flipped, also } = options;
  requireOne(files, { flipped, also });
  const others = design ? portsOf(design).length - 2 : 0;
  if (also && also.length > others)
    throw new InputError(
      `--also is for the further channels of a multiplexer, and this design has ${others || 'none'}`,
    );
  return { ports, flipped, also, calibrations: calibrationsOf(options), ...(others > 0 && { multiplexer: design }) };
}

export interface KnowledgeOptions extends SweepOptions {
  readonly golden?: string;
  readonly learnt?: string;
}

const ORIGINS: readonly Origin[] = ['real', 'simulated'];

/** Adds what `--golden` and `--learnt` give to the logbook's project. Gives the golden unit of each origin that has one. */
export function teach(
  logbook: Logbook,
  designFile: DesignFile,
  { golden: path, learnt, ports }: KnowledgeOptions,
  calibrations: readonly NamedCalibration[],
): Intake['chosenGolden'] {
  const { design, learning } = logbook;
  if (learnt !== undefined) {
    const project = Project.read(learnt);
    const teacher = new Family(project, design, project.designs.member(designFile, learnt));
    for (const origin of ORIGINS) {
      const own = learning.learnt(origin);
      if (own.lessons.length === 0) learning.keep(origin, teacher.learning.learnt(origin), own);
    }
    for (const text of project.damage) remark(`${learnt}: ${text}`);
    project.close();
  }
  if (path === undefined) return {};
  const capture = readInput(path, { ports, calibrations, ...(design.bandPorts && { multiplexer: design }) });
  const [golden, of] = [inPlace(path, () => goldenOf(capture.sweep, design)), `the file ${basename(path)}`];
  if (originOf(capture) === 'simulated')
    remark(`${path} is a simulated sweep, so it is the golden unit of simulated units alone.`);
  const origins = ORIGINS.filter((origin) => origin === 'simulated' || originOf(capture) === 'real');
  for (const origin of origins) logbook.chooseGolden(origin, golden, of);
  return Object.fromEntries(origins.map((origin) => [origin, { golden, of }]));
}

/** A folder that is given with `--record` has to be empty, or to know the design. */
export function openRecord(folder: string, designFile: DesignFile, bearsFaults = false): Project {
  checkRecordFolder(folder);
  const project = Project.open(folder, bearsFaults);
  project.designs.member(designFile, folder);
  return project;
}

/** So that the folder has a design file to give to other commands. */
export function leaveDesignCopy({ folder }: Project, { source }: DesignFile): void {
  const path = join(folder, 'design.yaml');
  if (!existsSync(path)) orFailure(() => writeWhole(path, source.text));
}
