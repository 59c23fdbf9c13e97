// A solver for `gaptune tune`: it draws a board of open loops with the given dimensions, and solves that in openEMS.
//   gaptune tune --design board.yaml --solver "node openems-solver.mjs board.yaml {dimensions} {out}"
// PYTHON names the interpreter that has openEMS, if that is not python3.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import process from 'node:process';
import { fileURLToPath, URL } from 'node:url';

const [design, dimensions, out] = process.argv.slice(2);
const gaptune = fileURLToPath(new URL('../dist/src/cli/main.js', import.meta.url));
const folder = out.replace(/\.s2p$/, '-board');
const run = (program, ...words) => execFileSync(program, words, { stdio: 'inherit' });

try {
  run(process.execPath, gaptune, 'layout', design, '--dimensions', dimensions, '--files', folder, '--force');
  run(process.env.PYTHON ?? 'python3', join(folder, 'openems.py'), out);
} catch (error) {
  // A program that ran has said why it failed.
  if (!error.status) process.stderr.write(`${error.message}\n`);
  process.exitCode = 1;
}
