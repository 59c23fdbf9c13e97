/** Every speed and memory figure. `npm run bench -- NAME…` runs some of the groups. */
import { cpus } from 'node:os';
import { cleanUp } from '../support/product.js';
import * as boards from './boards.js';
import * as cores from './cores.js';
import * as numerics from './numerics.js';
import * as project from './project.js';
import * as system from './system.js';

const groups = { ...numerics, ...cores, ...boards, ...project, ...system };
console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}`);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(groups))
  await Promise.resolve(groups[name]()).finally(cleanUp);
