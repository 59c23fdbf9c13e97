/** Looks into a project as its readers do. */
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Family, inOrderOfArrival } from '../../src/project/family.js';
import { Project } from '../../src/project/project.js';
import { storedSweep } from '../../src/project/stored-sweep.js';
import { reportOf } from '../../src/project/unit-report.js';
import { later } from './product.js';

/** The units of the project's first design, each with its sweeps. */
export function readProject(folder) {
  const project = Project.read(folder);
  later(() => project.close());
  const [revision] = project.designs.revisions;
  const family = new Family(project, project.designs.fileOf(revision.key).design, revision);
  const units = inOrderOfArrival(family.records).map((record) => ({
    ...record,
    report: () => reportOf(family, record, record.serial),
    all: project.units.sweeps(record.unit).map((event) => ({
      ...event,
      sweep: () => storedSweep(project.store, event),
      known: () => family.learning.read(event.knowledge),
    })),
  }));
  return { project, family, units };
}

export const contentsOf = (folder) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true }).flatMap((name) =>
      statSync(join(folder, name)).isFile() ? [[name, readFileSync(join(folder, name), 'latin1')]] : [],
    ),
  );
