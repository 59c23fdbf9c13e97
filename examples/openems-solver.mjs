// A solver for `gaptune tune`: it draws a board of open loops with the given dimensions, and solves that in openEMS.
//   gaptune tune --design board.yaml --solver "node openems-solver.mjs board.yaml {dimensions} {out}"
// PYTHON names the interpreter that has openEMS, if that is not python3.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import process from 'node:process';
import { fileURLToPath, URL } from 'node:url';

const [design, dimensions, out] = process.argv.slice(2);
const gaptune = fileURLToPath(new URL('../dist/src/cli/main.js', import.meta.url));
const folder = out.replace(/\.s2p$/, '-board');

function run(allowed, program, ...words) {
  const { status, error } = spawnSync(program, words, { stdio: 'inherit' });
  if (error) process.stderr.write(`${error.message}\n`);
  if (!allowed.includes(status)) process.exit(1);
}

// The status 1 only says that gaptune's own field model expects these dimensions to miss a limit.
run([0, 1], process.execPath, gaptune, 'layout', design, '--dimensions', dimensions, '--files', folder, '--force');
run([0], process.env.PYTHON ?? 'python3', join(folder, 'openems.py'), out);
