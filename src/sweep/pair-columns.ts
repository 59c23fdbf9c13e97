/** The two columns of numbers in which a file gives a complex trace. */
import type { Parameter } from './sweep.js';

/** Real and imaginary; magnitude and degrees; decibels and degrees. */
export type PairFormat = 'ri' | 'ma' | 'db';

export interface PairColumn {
  readonly format: PairFormat;
  readonly first: number[];
  readonly second: number[];
}

export type Pairs = Partial<Record<Parameter, PairColumn>>;
