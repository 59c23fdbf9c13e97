/** The fit is made of effects. Each is one piece of physics: its parameters, its prior, its derivatives and its other minima. */
import type { Circuit } from '../../circuit/circuit.js';
import { HARDWARE_PARASITICS, parasiticSizes, type Parasitic } from '../../circuit/parasitics.js';
import type { Wiring } from '../../circuit/wiring.js';
import { ADDRESS, BLOCK, kernel } from '../../circuit/workspace.js';
import type { ComplexVector } from '../../numeric/complex-vector.js';
import type { Path } from '../../sweep/trace.js';
import type { FitData } from '../fit-data.js';
import type { Estimate, Fit } from '../posterior/estimate.js';
import type { Prior } from '../posterior/prior.js';
import { isNoiseOnly, type Residual } from '../posterior/residual.js';

/** One trace at the points from `from` on, as the circuit has just solved it. */
export interface Frame {
  readonly circuit: Circuit;
  readonly estimate: Estimate;
  readonly path: Path;
  /** Where the trace is in the workspace's `traces`. */
  readonly model: number;
  readonly from: number;
  readonly count: number;
  /** What the feed lines' loss multiplies this trace by. */
  readonly level: number;
  /** The Jacobian, a column every STRIDE: `count` real parts, then `count` imaginary ones. */
  readonly columns: Float64Array;
}

/** The sweep that is being fitted. */
export interface Misfits {
  readonly data: FitData;
  /** Model − data for each of its traces. */
  misfits(estimate: Estimate): ComplexVector[];
}

/** What an effect may ask, to find its place. */
export interface Placing {
  /** The fit, with this parasitic held at nothing. */
  without(fit: Fit, name: Parasitic): Estimate;
  /** What the cost would gain by each of an unseen effect's parameters alone, beside those that the estimate has. */
  gains(estimate: Estimate, effect: Effect): number[];
}

/** A reason to think that a fit is a wrong minimum, and the starts from which a better one would be found. */
export interface Proposal {
  readonly name: string;
  /**
   * So that a start does not slide back or run away, it may first be drawn toward the design: roughly, or as one that is better
   * made than the likeliest solution says. Or its resonators, all but its resonators, or one parasitic may be held while the rest adapts.
   */
  readonly first?: 'drawn' | 'well made' | 'tuning held' | 'tuning alone' | { readonly held: Parasitic };
  /** Whether all solutions that fit alike would give the same starts. */
  readonly isShared?: boolean;
  /** Whether it only challenges the solution that a search would end with. What it finds is then kept only if it is likelier. */
  readonly isLast?: boolean;
  starts(fit: Fit, sweep: Misfits): Estimate[];
}

/** A fit that is pulled aside, to see how far the sweep lets the rest follow. */
export interface Excursion {
  readonly start: Estimate;
  readonly held?: Parasitic;
  /** On the entries. */
  readonly pull?: readonly Prior[];
}

export type Unseen = 'near reflections' | 'coupling details' | 'leakage details' | 'other crossings';
export type EffectName = 'entries' | 'losses' | 'feeds' | Parasitic | Unseen;

export interface Effect {
  readonly name: EffectName;
  readonly size: number;
  readonly proposals?: readonly Proposal[];
  /** Where the cost is no parabola in its parameters. */
  excursions?(fit: Fit): Excursion[];
  /** For a rare parasitic that has to be placed before it can be fitted: the fit with it in its likeliest places. */
  placed?(fit: Fit, posterior: Placing): Estimate[];
  read(estimate: Estimate): readonly number[];
  written(estimate: Estimate, values: number[]): Estimate;
  /** Their indices count from the effect's first parameter. */
  priors(estimate: Estimate, data: FitData): readonly Prior[];
  /** Fills the effect's columns, of which the first begins at `at`. */
  differentiate(frame: Frame, at: number): void;
}

/** Most real filters have these, so a search has them all or none. */
export const USUAL_PARASITICS: readonly Parasitic[] = [...HARDWARE_PARASITICS, 'mismatch'];
/** These are faults or special set-ups, and a search takes one up only if the sweep calls for it. */
export const RARE_PARASITICS: readonly Parasitic[] = ['thru', 'guide', 'crossing'];

/**
 * A usual parasitic has to make a sweep 20 times as likely, and a rare one 3,000 times. Any of those could take up some of a
 * model error by chance, so where one is left it has to have explained two thirds.
 */
const PRICE_NATS = { usual: 3, rare: 8, rareInModelError: 25 };

/** What a parasitic has to gain, to be part of a fit that leaves this residual. */
export function priceNats(name: Parasitic, residual: Residual): number {
  return !RARE_PARASITICS.includes(name)
    ? PRICE_NATS.usual
    : isNoiseOnly(residual)
      ? PRICE_NATS.rare
      : PRICE_NATS.rareInModelError;
}

/** What all parasitics have in common. One that an estimate lacks is read as zeros. */
export function parasiticEffect(name: Parasitic, wiring: Wiring): Omit<Effect, 'priors' | 'differentiate'> {
  const size = parasiticSizes(wiring)[name];
  return {
    name,
    size,
    read: ({ parasitics }) => parasitics[name] ?? new Array<number>(size).fill(0),
    written: (estimate, values) => ({ ...estimate, parasitics: { ...estimate.parasitics, [name]: values } }),
  };
}

/** For one that no sweep can tell from the matrix and its strays. It stays at zero, and counts in the uncertainty alone. */
export function unseenEffect(name: Unseen, size: number): Omit<Effect, 'priors' | 'differentiate'> {
  return { name, size, read: () => new Array<number>(size).fill(0), written: (estimate) => estimate };
}

/** How often a wave on this path passes a port's feed line. */
export const passesOf = ({ to, from }: Path, port: number): number => Number(to === port) + Number(from === port);

export const columnAddress = (at: number): number => ADDRESS.columns + 8 * at;

/** The column of a parameter that makes the trace lag by `passes` times xᵖᵒʷᵉʳ. */
export function putLag({ model, count, level }: Frame, at: number, passes: number, power: 0 | 1 | 2): void {
  kernel.putScaled(
    columnAddress(at),
    count,
    ADDRESS.traces + 8 * model,
    8 * BLOCK,
    0,
    -level * passes,
    ADDRESS.x,
    power,
  );
}

/** Writes (real + j·imaginary)·Ωᵖᵒʷᵉʳ times the column `source`, which may be the same one. */
export function putScaled(
  { count }: Frame,
  at: number,
  source: number,
  real: number,
  imaginary: number,
  power = 0,
): void {
  kernel.putScaled(columnAddress(at), count, columnAddress(source), 8 * count, real, imaginary, ADDRESS.omega, power);
}
