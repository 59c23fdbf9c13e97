/** The units that `verify` is given, as sweep files or in a project, with their verdicts. */
import { basename } from 'node:path';
import { errorAt } from '../errors.js';
import { examine } from '../diagnosis/diagnosis.js';
import type { Design } from '../design/design.js';
import type { DesignFile } from '../project/design-file.js';
import { Family } from '../project/family.js';
import { Project } from '../project/project.js';
import { digestOf } from '../project/store.js';
import { packedSweep, sweepFacts } from '../project/stored-sweep.js';
import { brief, reportOf } from '../project/unit-report.js';
import { isSelected, type MadeUnit, type Selection } from '../verification/production.js';
import type { Measured, UnitReport } from '../verification/report.js';
import { asMeasuredAt } from '../design/temperature.js';
import { driftPpmPerC, verdictOver, withoutTemperature } from '../verification/temperatures.js';
import { failedLimits, verdictOf, worstReturnLossOf } from '../verification/verdict.js';
import { readInput, type SweepInput } from './inputs.js';
import { remark } from './output.js';

/** A unit without a report was never measured, or its sweep is lost. */
export interface Judged {
  readonly unit: MadeUnit;
  readonly report: UnitReport | null;
}

export const UNKNOWN: MadeUnit = {
  id: '',
  serial: '',
  lot: '',
  operator: '',
  time: null,
  pass: false,
  failed: [],
  notes: [],
  warnings: [],
  failedAtFirst: null,
  firstPass: null,
  arrivedReturnLossDb: null,
  moves: null,
  workSeconds: null,
  driftPpmPerC: null,
  values: null,
  sigma: null,
  hasRivals: false,
  isOfDrawing: true,
};

/** The verdicts are this design's, whatever was said at the time. */
function withVerdicts(unit: MadeUnit, { verdict }: Measured, arrived: Measured | null): MadeUnit {
  return {
    ...unit,
    pass: verdict.pass,
    failed: [...new Set(failedLimits(verdict).map(withoutTemperature))],
    firstPass: arrived && arrived.verdict.pass,
    failedAtFirst: arrived && failedLimits(arrived.verdict),
    arrivedReturnLossDb: arrived && worstReturnLossOf(arrived.verdict),
  };
}

/** One unit at a time, since a project may have thousands. `damage` gathers what is wrong with the project itself. */
export function* judgeProject(
  folder: string,
  designFile: DesignFile,
  selection: Selection,
  damage: Set<string>,
): Generator<Judged> {
  const project = Project.read(folder);
  try {
    const family = new Family(project, designFile.design, project.designs.member(designFile, folder));
    const { records, leftOut, origin } = family.batch();
    if (leftOut > 0)
      remark(`${folder}: its ${origin === 'real' ? 'simulated' : 'unmeasured real'} units are left out.`);
    let count = 0;
    for (const [k, record] of records.entries()) {
      const recorded = family.madeUnit(record, k + 1);
      if (!isSelected(recorded, selection)) continue;
      const { report, arrived, warnings } = reportOf(family, record, recorded.serial);
      const unit = report ? withVerdicts(recorded, report, arrived) : { ...recorded, pass: null, failed: [] };
      count++;
      yield { unit: { ...unit, warnings }, report };
    }
    if (count === 0)
      throw errorAt(
        folder,
        undefined,
        records.length > 0 ? 'none of its units is among those asked for' : 'this recording has no sweep',
      );
  } finally {
    for (const text of project.damage) {
      damage.add(text);
      remark(`${folder}: ${text}`);
    }
    project.close();
  }
}

function reportOnFile(file: string, input: SweepInput, design: Design, basis: UnitReport['basis']): UnitReport {
  const { sweep, conditions } = readInput(file, input);
  const extraction = examine(sweep, design);
  return {
    sweep,
    conditions,
    extraction,
    verdict: verdictOf(sweep, design, extraction),
    serial: basename(file).replace(/\.\w+$/, ''),
    basis: {
      Sweep: `${basename(file)}, digest ${brief(digestOf(packedSweep(sweep)))}`,
      ...basis,
      Calibration: input.calibrations.map(({ name }) => name).join('; ') || 'none of gaptune’s',
      'Golden unit': 'none',
    },
  };
}

const ROOM_C = 23;

/** The sweep that is nearest to room temperature stands for the unit in the plots. */
function overTemperatures(reports: readonly UnitReport[], temperatures: readonly number[], design: Design): UnitReport {
  const all = reports.map((report, k) => ({
    ...report,
    ...sweepFacts(report.verdict, report.extraction, design),
    temperatureC: temperatures[k],
  }));
  const [shown] = all.toSorted((a, b) => Math.abs(a.temperatureC - ROOM_C) - Math.abs(b.temperatureC - ROOM_C));
  const sweeps = all.map(({ basis, temperatureC }) => `${basis.Sweep}, at ${temperatureC} °C`).join('; ');
  const basis = { ...shown.basis, Sweep: sweeps, 'Traces and matrix': `at ${shown.temperatureC} °C` };
  return { ...shown, basis, verdict: verdictOver(all), driftPpmPerC: driftPpmPerC(design, all) };
}

/** What holds for all the files that are judged. */
export interface FileTerms {
  readonly design: Design;
  readonly input: SweepInput;
  readonly basis: UnitReport['basis'];
  readonly serial?: string;
  readonly before?: Measured;
  readonly temperatures?: readonly number[];
}

/** One file, or one for each of the temperatures. */
export function judgeFiles(
  files: readonly string[],
  { design, input, basis, serial, before, temperatures }: FileTerms,
): Judged {
  const each = files.map((file, k) => reportOnFile(file, input, asMeasuredAt(design, temperatures?.[k]), basis));
  const whole = temperatures ? overTemperatures(each, temperatures, design) : each[0];
  const report = { ...whole, serial: serial ?? whole.serial, before };
  const { values, sigma, hasRivals } = sweepFacts(report.verdict, report.extraction, design);
  const unit = {
    ...UNKNOWN,
    serial: report.serial,
    values,
    sigma,
    hasRivals,
    driftPpmPerC: report.driftPpmPerC ?? null,
  };
  return { unit: withVerdicts(unit, report, before ?? report), report };
}
