/** The built command, run as users run it. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../../', import.meta.url));
export const MAIN = join(ROOT, 'dist/src/cli/main.js');

const cleanups = [];

export function later(cleanup) {
  cleanups.push(cleanup);
}

/** Undoes all that was started since the last call, latest first. */
export async function cleanUp() {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
}

/** A new folder. Called with a name, it gives a path in it; with content too, it writes that file. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'gaptune-'));
  later(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return (name = '', content) => {
    if (content !== undefined) writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}

export function launch(command, parameters, options = {}) {
  const child = spawn(command, parameters.map(String), options);
  const run = { child, stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (run.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (run.stderr += text));
  child.stdin.on('error', () => {});
  run.ended = once(child, 'close').then(([status]) => ({
    status,
    stdout: run.stdout,
    stderr: run.stderr,
    get lines() {
      return run.stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line));
    },
  }));
  run.stop = (signal = 'SIGINT') => (child.kill(signal), run.ended);
  run.firstLine = () =>
    new Promise((resolve, reject) => {
      const look = () => run.stdout.includes('\n') && resolve(run.stdout.split('\n')[0]);
      child.stdout.on('data', look);
      look();
      run.ended.then(() => reject(new Error(`${command} ended: ${run.stderr}`)), reject);
    });
  later(() => run.stop('SIGKILL').catch(() => {}));
  return run;
}

export const start = (...parameters) => launch(process.execPath, [MAIN, ...parameters]);

export function gaptune(...parameters) {
  const run = start(...parameters);
  run.child.stdin.end();
  return run.ended;
}

/** From its flags, or from a run that has been launched. */
export async function startStation(...parameters) {
  const data = scratch();
  const run = parameters[0]?.child
    ? parameters[0]
    : start('station', '--port', 0, '--data', data('data'), ...parameters);
  const url = await run.firstLine();
  const post = (command) =>
    fetch(new URL('api/command', url), {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(command),
    });
  return Object.assign(run, {
    url,
    data,
    post,
    state: async () => (await fetch(new URL('api/state', url))).json(),
    send: async (command) => (await post(command)).json(),
  });
}
