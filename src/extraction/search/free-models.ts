/** The free rational models that a search of a two-port takes its starts from, one after another. */
import { isRational, type FitData } from '../fit-data.js';
import { promising, splitFrom, type Arranger, type ArrangingOptions, type Start } from '../rational/arranger.js';
import { fitRational, type RationalModel, type RationalOptions } from '../rational/rational-model.js';

const WAYS: readonly (RationalOptions & ArrangingOptions)[] = [
  { extraPoles: 0, degree: 1, delay: 'mean', from: 'both', beam: 32, effort: 1 },
  { extraPoles: 3, degree: 0, delay: 'least', from: 'source', beam: 64, effort: 2 },
  { extraPoles: 2, degree: 2, delay: 'shared', from: 'load', beam: 64, effort: 1 },
  { extraPoles: 6, degree: 1, delay: 'mean', from: 'both', beam: 128, effort: 3 },
];

/** A free model that leaves this much has misjudged the cables, and gives no start that is worth a descent. */
const FAILED_RMS = 0.1;

export interface FreeModel extends RationalModel {
  /** Its matrices in the design's topology. */
  readonly starts: readonly Start[];
}

/** The `arrangers` take turns, so that named strays join the topology only once it has failed without them. */
export function* freeModels(data: FitData, arrangers: readonly Arranger[]): Generator<FreeModel> {
  if (!isRational(data) || arrangers.length === 0) return;
  const made: RationalModel[] = [];
  const arrangerOf = (way: number): Arranger => arrangers[way % arrangers.length];
  const modelOf = (way: number): RationalModel =>
    (made[way] ??= fitRational(data, arrangerOf(way).design, arrangerOf(way).zeroCount, WAYS[way]));
  for (const [way, options] of WAYS.entries()) {
    const model = modelOf(way);
    const isOutdone = way === 0 && model.rms > FAILED_RMS && modelOf(1).rms < model.rms / 2;
    if (!Number.isFinite(model.rms) || isOutdone) continue;
    const starts = arrangerOf(way).build(model, { ...options, from: splitFrom(data, options.from) });
    yield { ...model, starts: promising(starts, way > 0) };
  }
}
