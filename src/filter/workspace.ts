/**
 * The one place where networks are solved and differentiated. It is the memory of a kernel, and never moves. What a
 * solve leaves in it holds until the next solve, of any network.
 */
import { newKernel, withRoom } from '../numeric/kernel.js';
import { MAX_ORDER } from './design.js';

/** Frequencies are solved this many at a time, which keeps the work in cache and the memory flat. */
export const BLOCK = 64;
/** One complex number for each frequency of a block: the real parts, then the imaginary ones. */
export const SLOT = 2 * BLOCK;
/** Between the columns of a Jacobian. A little slack keeps them out of each other's cache lines. */
export const STRIDE = SLOT + 8;

const NODES = MAX_ORDER + 2;
const PAIRS = (NODES * (NODES + 1)) / 2;
/** Enough for a filter with every coupling there can be. Memory that is never touched costs nothing. */
const MOST_COLUMNS = 3 * PAIRS + 4 * NODES;

const LENGTHS = {
  omega: BLOCK,
  source: NODES * SLOT,
  load: NODES * SLOT,
  constants: 4 * PAIRS,
  plan: NODES * PAIRS,
  slots: PAIRS * SLOT,
  columns: MOST_COLUMNS * STRIDE,
  gram: MOST_COLUMNS ** 2,
};

export const kernel = newKernel();
const memory = withRoom(
  kernel,
  Object.values(LENGTHS).reduce((a, b) => a + b),
);
let used = 0;

export const workspace = Object.fromEntries(
  Object.entries(LENGTHS).map(([name, length]) => [name, memory.subarray(used, (used += length))]),
) as Record<keyof typeof LENGTHS, Float64Array>;
