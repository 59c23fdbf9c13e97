/** `year.ts FOLDER UNITS SWEEPS` makes a large project. It is a process of its own, so that its memory counts for no other. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readExample } from '../../dist/src/project/design-file.js';
import { Project } from '../../dist/src/project/project.js';
import { blobOf } from '../../dist/src/project/store.js';
import { range } from '../../src/numeric/arrays.js';
import { Random } from '../../src/numeric/random.js';
import { formatTouchstone } from '../../src/sweep/touchstone.js';
import { detuned, plantedSweep } from '../support/planted.js';
import { gaptune } from '../support/product.js';

const [folder, units, sweeps] = [process.argv[2], ...process.argv.slice(3).map(Number)];
const OWN_BYTES = 50_000;

const [{ design }, random] = [readExample('triple-band'), new Random(1)];
for (const matrix of [detuned(design, random, 0.15, 0.05), design.target]) {
  writeFileSync(join(folder, 'a.s2p'), formatTouchstone(plantedSweep(design, matrix, random)));
  await gaptune(
    'advise',
    join(folder, 'a.s2p'),
    '--design',
    'triple-band',
    '--record',
    join(folder, 'p'),
    '--serial',
    'first',
  );
}
const project = Project.open(join(folder, 'p'));
const [arrived, tuned] = project.units.sweeps(project.units.all()[0].unit);
// Each unit has its own entries and events, copied from that one's. They share its traces, and each adds a blob for bulk.
for (let k = 1; k < units; k++) {
  const label = { serial: `SN-${k}`, lot: `L${Math.floor(k / 100)}`, operator: `bench ${k % 4}` };
  const time = new Date(Date.UTC(2026, 0, 1) + k * 3e6).toISOString();
  const own = blobOf(Buffer.from(Float64Array.from(range(0, OWN_BYTES / 8), () => random.uniform()).buffer));
  for (let s = 0; s < sweeps; s++) {
    const sweep = s < sweeps - 1 ? arrived : tuned;
    const values = sweep.values.map((value) => Number((value + random.normal(0.02)).toPrecision(6)));
    const event = { ...sweep, ...label, unit: `u${k}`, key: `${k} ${s}`, number: 0, time, values };
    project.units.add(event, s === 0 ? [own] : []);
  }
  if (k % 200 === 0) project.save();
}
project.save();
project.close();
