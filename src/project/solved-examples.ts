/** A board takes a second to solve, so the build solves those of the examples, and the demonstration starts sooner. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import type { Design } from '../design/design.js';

/** Beside the built code, which it is as old as. The source has none. */
const FILE = new URL('../../solved-examples.bin', import.meta.url);

/** By the text of each design. */
type Solved = Map<string, Design>;

export const keepSolved = (solved: Solved): void => writeFileSync(FILE, serialize(solved));

export function solvedExample(text: string): Design | undefined {
  try {
    return existsSync(FILE) ? (deserialize(readFileSync(FILE)) as Solved).get(text) : undefined;
  } catch {
    // An earlier Node than that of the build may not read it.
    return undefined;
  }
}
