import { statSync } from 'node:fs';
import { sweepFilesIn } from './replay-items.js';

const POLL_MS = 250;

/**
 * Reports each sweep file that appears in a folder or is written anew, once it has stopped growing. It polls, since
 * analyzers save to network shares, where change events are unreliable. Returns the way to stop.
 */
export function watchFolder(folder: string, onFile: (path: string) => void): () => void {
  const look = (): Map<string, string> => {
    const stamps = sweepFilesIn(folder).map((path) => ({ path, stats: statSync(path, { throwIfNoEntry: false }) }));
    return new Map(
      stamps.flatMap(({ path, stats }) => (stats?.size ? [[path, `${stats.size} ${stats.mtimeMs}`]] : [])),
    );
  };
  const reported = look();
  let last = new Map(reported);
  const timer = setInterval(() => {
    let now: Map<string, string>;
    try {
      now = look();
    } catch {
      return; // A share that is away for a moment comes back.
    }
    for (const [path, stamp] of now) {
      if (stamp !== last.get(path) || stamp === reported.get(path)) continue;
      reported.set(path, stamp);
      onFile(path);
    }
    last = now;
  }, POLL_MS);
  return () => clearInterval(timer);
}
