/**
 * The one place where networks are solved and differentiated. It is the memory of a kernel, and never moves. What a
 * solve leaves in it holds until the next solve, of any network.
 */
import { newKernel, withRoom } from '../numeric/kernel.js';
import { MAX_NODES, MAX_PORTS } from './wiring.js';

/** Frequencies are solved this many at a time, which keeps the work in cache and the memory flat. */
export const BLOCK = 64;
/** One complex number for each frequency of a block: the real parts, then the imaginary ones. */
export const SLOT = 2 * BLOCK;
/** Between the columns of a Jacobian. A little slack keeps them out of each other's cache lines. */
export const STRIDE = SLOT + 8;

const PAIRS = (MAX_NODES * (MAX_NODES + 1)) / 2;
/** Enough for a circuit with every coupling there can be. Memory that is never touched costs nothing. */
const MOST_COLUMNS = PAIRS + 12 * MAX_NODES;

const LENGTHS = {
  omega: BLOCK,
  /** (f − f₀)/B. */
  x: BLOCK,
  /** For each port, a slot for each node: the node's voltage when that port is driven. */
  fields: MAX_PORTS * MAX_NODES * SLOT,
  /** A slot for each pair of ports, in the order of `pairIndex`. */
  traces: ((MAX_PORTS * (MAX_PORTS + 1)) / 2) * SLOT,
  /** For each port, exp(jθx) of its mismatch. */
  turns: MAX_PORTS * SLOT,
  spare: 2 * SLOT,
  constants: 4 * PAIRS,
  plan: MAX_NODES * PAIRS,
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

/** In bytes, as the kernel takes them. */
export const ADDRESS = Object.fromEntries(
  Object.entries(workspace).map(([name, { byteOffset }]) => [name, byteOffset]),
) as Record<keyof typeof LENGTHS, number>;
