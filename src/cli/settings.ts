/** The flags that say what to work with: the design, calibrations, a golden unit, and what was learnt before. */
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { MAX_CALIBRATION_BYTES, parseCalibration } from '../../calibration/calibration-file.js';
import type { NamedCalibration } from '../../calibration/correct-capture.js';
import { inPlace } from '../errors.js';
import type { Design } from '../filter/design.js';
import { exampleNames, readDesignFile, readExample, type DesignFile } from '../station/design-file.js';
import { readBytes } from '../station/files.js';
import { Recording } from '../station/recording.js';
import { originOf, type Origin } from '../sweep/capture.js';
import { goldenOf, unplanned, type Knowledge } from '../tuning/knowledge.js';
import { remark } from './output.js';
import { readInput, requireOne, type SweepInput, type SweepOptions } from './inputs.js';

/** A file wins over an example of the same name. */
export function designNamed(name: string): DesignFile {
  const file = !existsSync(name) && exampleNames().includes(name) ? readExample(name) : readDesignFile(name);
  for (const warning of file.design.warnings ?? []) remark(`! ${warning}`);
  return file;
}

export function calibrationsOf({ calibration = [] }: SweepOptions): NamedCalibration[] {
  return calibration.map((path) => ({
    name: basename(path),
    calibration: parseCalibration(readBytes(path, MAX_CALIBRATION_BYTES), path),
  }));
}

export function sweepInputOf(files: readonly string[], options: SweepOptions): SweepInput {
  const { ports, flipped } = options;
  requireOne(files, { flipped });
  return { ports, flipped, calibrations: calibrationsOf(options) };
}

export interface KnowledgeOptions extends SweepOptions {
  readonly golden?: string;
  readonly learnt?: string;
}

/** Reads the flags' files now, and gives the way to add them to what a recording knows from one origin. */
export function knowledgeOf(
  options: KnowledgeOptions,
  design: Design,
): (known: Knowledge, origin: Origin) => Knowledge {
  const { golden: path, learnt, ports } = options;
  const capture = path === undefined ? null : readInput(path, { ports, calibrations: calibrationsOf(options) });
  const golden = capture && inPlace(path!, () => goldenOf(capture.sweep, design));
  const isSimulated = capture !== null && originOf(capture) === 'simulated';
  if (isSimulated) remark(`${path} is a simulated sweep, so it is the golden unit of simulated units alone.`);
  const teacher = learnt === undefined ? null : new Recording(learnt);
  teacher?.checkDesign(design);
  return (known, origin) => {
    const { lessons, hardware } = teacher && known.lessons.length === 0 ? teacher.latestKnowledge(origin) : known;
    const isNewGolden = golden && !(isSimulated && origin === 'real') && String(golden.golden) !== String(known.golden);
    return { ...(isNewGolden ? { ...unplanned(known), ...golden } : known), lessons, hardware };
  };
}
