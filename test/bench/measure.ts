import { median, range } from '../../src/numeric/arrays.js';
import { launch, MAIN, scratch } from '../support/product.js';

export function report(name, value, unit, most, comment = '') {
  const verdict = most === undefined ? '' : `at most ${most}${value <= most ? '' : ': MISSED'}`;
  console.log(
    `${name.padEnd(66)} ${String(Number(value.toPrecision(3))).padStart(6)} ${unit.padEnd(3)} ${verdict} ${comment}`.trimEnd(),
  );
}

/** The median time of `work(k)`, after some runs that warm it up. */
export function medianMs(runs, work, warmUp = Math.ceil(runs / 2)) {
  const times = range(0, warmUp + runs).map((k) => {
    const startMs = performance.now();
    work(k);
    return performance.now() - startMs;
  });
  return median(times.slice(warmUp));
}

const PROBE = `data:text/javascript,import {isMainThread} from 'node:worker_threads';
if (isMainThread) process.stdin.on('data', () => { gc(); console.error(JSON.stringify({ ...process.memoryUsage(), peak: process.resourceUsage().maxRSS * 1024 })); })`;

/** A station whose memory can be asked for, in MB. */
export async function probedStation(...flags) {
  const run = launch(process.execPath, [
    '--expose-gc',
    '--import',
    PROBE.replace('\n', ''),
    MAIN,
    'station',
    '--port',
    0,
    '--data',
    scratch()(),
    ...flags,
  ]);
  const url = await run.firstLine();
  return {
    url,
    stop: () => run.stop('SIGKILL'),
    state: async () => (await fetch(`${url}api/state`)).json(),
    send: (command) =>
      fetch(`${url}api/command`, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(command),
      }),
    memoryMb: () =>
      new Promise((resolve) => {
        run.child.stderr.once('data', (text) => resolve(JSON.parse(text, (key, value) => (key ? value / 1e6 : value))));
        run.child.stdin.write('\n');
      }),
  };
}
