/** The usual topologies that can have a filter's zeros. A sweep cannot tell which of them was built. */
import type { Cascade, Form } from '../design/design.js';
import { range } from '../numeric/arrays.js';
import type { Complex } from '../numeric/complex.js';

export interface Proposal {
  readonly name: string;
  readonly topology: Form;
}

/** Sections of these lengths, spread evenly along the filter. Null if they do not fit. */
function spread(order: number, lengths: readonly number[]): Form | null {
  const spare = order - 1 - lengths.reduce((a, b) => a + b, 0);
  let at = 1;
  const firsts = lengths.map((length, k) => {
    const first = at + Math.round((spare * (k + 1)) / (lengths.length + 1));
    at += length;
    return first;
  });
  const of = (length: number): number[] => firsts.filter((_, k) => lengths[k] === length);
  return spare < 0 ? null : { triplets: of(2), quadruplets: of(3) };
}

/** The folded form first, since it holds any zeros in just one way. */
export function proposalsFor(order: number, zeros: readonly Complex[]): Proposal[] {
  if (zeros.length === 0) return [{ name: 'in line', topology: 'folded' }];
  const pairs = zeros.filter(({ im }) => im > 0).length;
  const counted = (count: number, name: string): string[] =>
    count > 0 ? [`${count} ${name}${count > 1 ? 's' : ''}`] : [];
  const cascades = range(pairs, Math.floor(zeros.length / 2) + 1).flatMap((quadruplets) => {
    const triplets = zeros.length - 2 * quadruplets;
    const topology = spread(order, [...range(0, triplets).map(() => 2), ...range(0, quadruplets).map(() => 3)]);
    return topology
      ? [{ name: [...counted(triplets, 'triplet'), ...counted(quadruplets, 'quadruplet')].join(' and '), topology }]
      : [];
  });
  return [{ name: 'folded', topology: 'folded' }, ...cascades];
}

/** Every way to put a proposal's sections along the filter, from the resonator `from` on. */
export function cascadesLike(triplets: number, quadruplets: number, order: number, from = 1): Cascade[] {
  if (triplets + quadruplets === 0) return [{ triplets: [], quadruplets: [] }];
  return range(from, order - 2 * triplets - 3 * quadruplets + 1).flatMap((first) => [
    ...(triplets > 0 ? cascadesLike(triplets - 1, quadruplets, order, first + 2) : []).map((rest) => ({
      ...rest,
      triplets: [first, ...rest.triplets],
    })),
    ...(quadruplets > 0 ? cascadesLike(triplets, quadruplets - 1, order, first + 3) : []).map((rest) => ({
      ...rest,
      quadruplets: [first, ...rest.quadruplets],
    })),
  ]);
}

export function nameOf(form: Form): string {
  if (typeof form === 'string') return form;
  return Object.entries(form)
    .flatMap(([kind, firsts]: [string, number[]]) =>
      firsts.length > 0 ? [`${kind} from resonator ${firsts.join(' and ')}`] : [],
    )
    .join('; ');
}
