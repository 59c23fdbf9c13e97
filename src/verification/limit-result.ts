/** Where a limit lies on a plot of decibels. `parameter` is a name such as S21. */
export interface Line {
  readonly parameter: string;
  readonly fromHz: number;
  readonly toHz: number;
}

export interface Requirement {
  readonly name: string;
  /** Whether `limit` is the least or the most that is allowed. */
  readonly bound: 'min' | 'max';
  readonly limit: number;
  readonly unit: string;
  /** The band that it holds for. A limit on the matrix has none. */
  readonly fromHz?: number;
  readonly toHz?: number;
  readonly line?: Line;
}

export interface LimitResult extends Requirement {
  readonly pass: boolean;
  /** Null if it could not be judged; `note` then says why. */
  readonly value: number | null;
  /** Positive on the good side of the limit. */
  readonly margin: number | null;
  readonly worstHz: number | null;
  readonly note: string | null;
}

export function judged(requirement: Requirement, value: number, worstHz: number | null): LimitResult {
  const margin = requirement.bound === 'min' ? value - requirement.limit : requirement.limit - value;
  return { ...requirement, pass: margin >= 0, value, margin, worstHz, note: null };
}

export function unjudged(requirement: Requirement, note: string): LimitResult {
  return { ...requirement, pass: false, value: null, margin: null, worstHz: null, note };
}

/** A limit that could not be judged has not failed, but it has not passed either. */
export function outcomeOf({ pass, margin }: LimitResult): 'pass' | 'fail' | 'not judged' {
  return pass ? 'pass' : margin !== null && margin < 0 ? 'fail' : 'not judged';
}
