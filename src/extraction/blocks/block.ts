/** The fit is made of named blocks of parameters. Each is one physical effect, with its priors and its derivatives. */
import type { Circuit } from '../../filter/circuit.js';
import type { Parasitic } from '../../filter/parasitics.js';
import type { Estimate } from '../estimate.js';
import type { FitData } from '../fit-data.js';

/** A belief that x[index] − x[relativeTo] is near `centre`. */
export interface Prior {
  readonly index: number;
  readonly relativeTo?: number;
  readonly centre: number;
  readonly sigma: number;
}

/** One trace at the points from `from` on, as the circuit has just solved it. */
export interface Frame {
  readonly circuit: Circuit;
  readonly estimate: Estimate;
  readonly data: FitData;
  readonly trace: number;
  readonly from: number;
  readonly count: number;
  /** What the feed lines' loss multiplies this trace by. */
  readonly level: number;
  /** The Jacobian, a column every STRIDE: `count` real parts, then `count` imaginary ones. */
  readonly columns: Float64Array;
}

export type BlockName =
  'entries' | 'losses' | 'feeds' | 'connectors' | 'coupling details' | 'leakage slope' | Parasitic;

export interface Block {
  readonly name: BlockName;
  readonly size: number;
  read(estimate: Estimate): readonly number[];
  written(estimate: Estimate, values: number[]): Estimate;
  /** Their indices count from the block's first parameter. `start` is where the fit begins. */
  priors(start: Estimate, data: FitData): Prior[];
  /** Fills the block's columns, of which the first begins at `at`. */
  differentiate(frame: Frame, at: number): void;
}

/** What all blocks of parasitics have in common. One that an estimate lacks is read as zeros. */
export function parasiticBlock(name: Parasitic, size: number): Pick<Block, 'name' | 'size' | 'read' | 'written'> {
  return {
    name,
    size,
    read: ({ parasitics }) => parasitics[name] ?? new Array<number>(size).fill(0),
    written: (estimate, values) => ({ ...estimate, parasitics: { ...estimate.parasitics, [name]: values } }),
  };
}
