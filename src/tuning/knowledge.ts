/** What is carried from one sweep to the next. It is plain data, and recordings store it under these keys. */
import { InputError } from '../errors.js';
import { isTrusted, type FittedExtraction } from '../extraction/extraction.js';
import { examine } from '../diagnosis/diagnosis.js';
import { isGrave } from '../diagnosis/fault.js';
import type { Yardstick } from '../diagnosis/yardstick.js';
import type { CouplingMatrix } from '../circuit/coupling-matrix.js';
import type { Design } from '../design/design.js';
import type { Parasitics } from '../circuit/parasitics.js';
import type { Sweep } from '../sweep/sweep.js';
import type { Change } from './changes.js';
import type { MadeMove } from './learn/made-moves.js';
import type { Reading } from './reading.js';
import type { Lesson } from './learn/lesson.js';

/** All that is known of one unit. */
export interface UnitMemory {
  /** Names the unit in its lessons. */
  readonly unit?: number;
  readonly first: Reading;
  /** The reading that the advice is for. It is kept until the filter changes, so that the advice holds still. */
  readonly held: Reading;
  /** Where the next reported change is counted from. */
  readonly baseline: Reading;
  /** Reported, but not yet seen in a trusted sweep. */
  readonly pending: readonly Change[];
  readonly moves: readonly MadeMove[];
  /** The move in hand, as it was first advised. */
  readonly active: Change | null;
  /** The move that a hand has been seen to make, and how things stood before it, so that it can still be confirmed. */
  readonly finished: (Change & { readonly baseline: Reading; readonly moves: readonly MadeMove[] }) | null;
  readonly notes: readonly string[];
  /** The last reported changes as the sweep showed them, by what was known of the knobs before. */
  readonly shown?: readonly Change[];
  /** Where the entries were to end by the last plan, and the knobs of that plan. */
  readonly aim: readonly number[] | null;
  readonly planned: readonly string[];
  /** A digest of the limits, the knobs and the wish that it was made for. */
  readonly plannedFor?: number;
  /** The unit has been tuned by other means since `held`, so the next reading is not compared with that. */
  readonly isAdrift?: boolean;
  /** It has passed, and has its share in the yardstick. */
  readonly isCounted?: boolean;
}

/** What holds for every unit of a design. */
export interface DesignKnowledge {
  /** The lessons that the knobs' sensitivities follow from. */
  readonly lessons: readonly Lesson[];
  /** The strays and slopes of the last unit. */
  readonly hardware: Parasitics;
  /** What the units that passed were like. */
  readonly yardstick?: Yardstick;
  readonly golden: CouplingMatrix | null;
  /** Null if they are not known, and are taken to be each unit's own. */
  readonly goldenParasitics: Parasitics | null;
}

export interface Knowledge extends DesignKnowledge {
  readonly memory: UnitMemory | null;
}

export const NO_GOLDEN = { golden: null, goldenParasitics: null };
export const NO_KNOWLEDGE: Knowledge = { memory: null, lessons: [], hardware: {}, ...NO_GOLDEN };

export type Golden = Pick<DesignKnowledge, 'golden' | 'goldenParasitics'>;

export const goldenFrom = ({ matrix, parasitics }: FittedExtraction): Golden => ({
  golden: matrix,
  goldenParasitics: parasitics,
});

/** A good unit's sweep, to tune toward. */
export function goldenOf(sweep: Sweep, design: Design): Golden {
  const extraction = examine(sweep, design);
  // A golden unit is the measure of its couplings, whatever the design says of them.
  const fault = extraction.doubt ?? extraction.faults?.find((each) => isGrave(each) && each.kind !== 'coupling');
  if (fault || !isTrusted(extraction)) throw new InputError(`it cannot serve as a golden unit: ${fault?.text}`);
  return goldenFrom(extraction);
}

/** For when the last plan no longer holds, and is not to be kept to. */
export function unplanned(knowledge: Knowledge): Knowledge {
  const { memory } = knowledge;
  return { ...knowledge, memory: memory && { ...memory, active: null, finished: null, aim: null, planned: [] } };
}

/** For a unit that is tuned without the tuner for a while, as by Ness's method. */
export function adrift(knowledge: Knowledge): Knowledge {
  const { memory } = unplanned(knowledge);
  return { ...knowledge, memory: memory && { ...memory, pending: [], notes: [], isAdrift: true } };
}
