/** The free rational models that a search takes its starts from, one after another. */
import type { CandidateBuilder, CandidateOptions } from './candidates.js';
import type { Descents } from './descents.js';
import { fitRational, type RationalModel, type RationalOptions } from './rational-model.js';

/** Tried in turn, until more search cannot change the answer. */
const ATTEMPTS: readonly (RationalOptions & CandidateOptions)[] = [
  { extraPoles: 0, degree: 1, delay: 'mean', from: 'both', beam: 32, effort: 1 },
  { extraPoles: 3, degree: 0, delay: 'least', from: 'source', beam: 64, effort: 2 },
  { extraPoles: 2, degree: 2, delay: 'shared', from: 'load', beam: 64, effort: 1 },
  { extraPoles: 6, degree: 1, delay: 'mean', from: 'both', beam: 128, effort: 3 },
];

/** A free model that leaves this much has misjudged the cables, and gives no start that is worth a descent. */
const FAILED_RMS = 0.1;

interface Attempt {
  readonly index: number;
  readonly options: CandidateOptions;
  readonly builder: CandidateBuilder;
  readonly model: RationalModel;
}

/** The `builders` take turns, so that named strays join the topology only once it has failed without them. */
export function* attempts(descents: Descents, builders: readonly CandidateBuilder[]): Generator<Attempt> {
  const made: Attempt[] = [];
  const attempt = (index: number): Attempt => {
    const [options, builder] = [ATTEMPTS[index], builders[index % builders.length]];
    made[index] ??= {
      index,
      options,
      builder,
      model: fitRational(descents.data, builder.design, builder.zeroCount, options),
    };
    return made[index];
  };
  for (let index = 0; index < ATTEMPTS.length && !descents.isSpent; index++) {
    const { rms } = attempt(index).model;
    const isOutdone = index === 0 && rms > FAILED_RMS && attempt(1).model.rms < rms / 2;
    if (Number.isFinite(rms) && !isOutdone) yield attempt(index);
  }
}
