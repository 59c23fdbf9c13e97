import { join } from 'node:path';
import { errorAt, quoted } from '../errors.js';
import { captureText } from '../project/capture-text.js';
import { checkWritable, makeFolder, safeName, writeWhole } from '../project/files.js';
import { Project } from '../project/project.js';
import { storedSweep } from '../project/stored-sweep.js';
import type { Swept } from '../project/unit-events.js';
import { touchstoneExtension } from '../sweep/touchstone.js';
import { EXIT, raiseStatus } from './exit.js';
import { print, remark } from './output.js';

interface Options {
  readonly out: string;
  readonly serial?: string;
  readonly last?: boolean;
  readonly force?: boolean;
}

export function run(folder: string, { out, serial, last, force = false }: Options): void {
  const project = Project.read(folder);
  const records = project.units.all().filter((record) => serial === undefined || record.serial === serial);
  const lost = (text: string): void => (remark(`${folder}: ${text}`), raiseStatus(EXIT.input));
  // Each sweep is read twice, since the names are checked before anything is written.
  const extensionOf = (event: Swept): string => {
    const sweep = storedSweep(project.store, event);
    return sweep ? touchstoneExtension(sweep) : '.s2p';
  };
  const files = records.flatMap((record) => {
    const events = project.units.events(record.unit);
    if (events.includes(null)) lost(`an entry of unit ${quoted(record.serial)} is damaged.`);
    const sweeps = events
      .filter((event) => event?.type === 'sweep')
      .filter(({ key }) => !last || key === record.judged?.key);
    return sweeps.map((event) => {
      const whose = event.isAside ? 'held-aside' : safeName(record.serial);
      return { event, path: join(out, `${String(event.number).padStart(6, '0')}-${whose}${extensionOf(event)}`) };
    });
  });
  if (files.length === 0)
    throw errorAt(folder, undefined, `it has no sweep${serial === undefined ? '' : ` of unit ${quoted(serial)}`}`);
  makeFolder(out);
  for (const { path } of files) checkWritable(path, force);
  let written = 0;
  for (const { event, path } of files) {
    const sweep = storedSweep(project.store, event);
    if (sweep) writeWhole(path, captureText({ sweep, conditions: event.conditions }), force);
    else lost(`sweep ${event.number} is damaged or missing.`);
    written += Number(sweep !== null);
  }
  for (const text of project.damage) remark(`${folder}: ${text}`);
  project.close();
  print(`Wrote ${written} ${written === 1 ? 'sweep' : 'sweeps'} to ${out}.`);
}
