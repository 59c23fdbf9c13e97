// The example's solver, with a log of its runs, one of which can fail.
//   node solver.mjs DIMENSIONS OUT LOG [the run that fails]
import { appendFileSync, readFileSync } from 'node:fs';
import process from 'node:process';

const [dimensions, , log, failing] = process.argv.slice(2);
appendFileSync(log, `${JSON.stringify(JSON.parse(readFileSync(dimensions, 'utf8')))}\n`);
if (readFileSync(log, 'utf8').trim().split('\n').length === Number(failing)) {
  process.stderr.write('out of licences\n');
  process.exit(7);
}
await import('../../examples/cavity-solver.mjs');
