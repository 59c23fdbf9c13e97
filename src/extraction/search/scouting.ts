/**
 * Other cores can run a race's later starts while its own runs the first. Such a scout writes down each step of a descent, and the
 * race goes through those steps as if it had taken them itself. So a fit is the same on any number of cores.
 */
import type { Design } from '../../design/design.js';
import type { Proposal } from '../effects/effect.js';
import type { FitData } from '../fit-data.js';
import type { Estimate, Fit } from '../posterior/estimate.js';
import type { Likelihood } from '../posterior/likelihood.js';
import type { ModelOptions } from '../posterior/model.js';

/** All that a scout needs to know of a race, as plain data. */
export interface Heat {
  readonly design: Design;
  readonly options: ModelOptions;
  readonly data: FitData;
  readonly likelihood: Pick<Likelihood, 'noise' | 'freedoms' | 'leastModelError'>;
  readonly fits: readonly Fit[];
  readonly likeliest?: Fit;
  readonly starts: readonly Estimate[];
  readonly first: Proposal['first'];
}

/** Where a descent had come to, and the work that this took from its start. */
export interface Stage {
  readonly estimate: Estimate;
  readonly cost: number;
  readonly work: number;
}

export interface Trail {
  /** After each of these the descent could have been given up. */
  readonly steps: readonly (Stage & { readonly gain: number })[];
  /** Null if the scout gave it up. */
  readonly end: Stage | null;
}

export interface Scouting {
  /** The race has come to this start. Gives its trail, if a scout has one. */
  reach(start: number): Trail | undefined;
  end(): void;
}

export interface Scouts {
  send(heat: Heat): Scouting | null;
}

let scouts: Scouts | null = null;

/** For all searches of this thread. */
export function useScouts(given: Scouts | null): void {
  scouts = given;
}

export const scouted = (heat: Heat): Scouting | null => (heat.starts.length > 1 && scouts?.send(heat)) || null;
