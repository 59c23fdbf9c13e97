/** The list of the moves made on a unit, and the changes to it that take what they taught along. */
import { InputError } from '../errors.js';
import type { Design } from '../filter/design.js';
import { knobsOf, rowOf } from '../filter/knobs.js';
import { checkKnobNames, type Change } from './changes.js';
import { unplanned, type Knowledge } from './knowledge.js';
import type { Observation } from './sensitivity.js';

/** Its `change` is what was done as far as can be told: the report, unless the sweep showed otherwise. */
export interface MadeMove extends Change {
  /** From 1. It stays when other moves are taken back. */
  readonly number: number;
  /** Null for a move that only a sweep showed. */
  readonly reported: number | null;
  /** The `id` of the observation that it is part of. */
  readonly observation?: number;
}

export type Amendment =
  | { readonly type: 'correct'; readonly number: number; readonly change: number }
  | { readonly type: 'take back'; readonly number: number }
  | { readonly type: 'reset'; readonly knob: string };

export function withMoves(list: readonly MadeMove[], moves: readonly Omit<MadeMove, 'number'>[]): MadeMove[] {
  const last = list.at(-1)?.number ?? 0;
  return [...list, ...moves.map((move, k) => ({ number: last + 1 + k, ...move }))];
}

/** With a `change` of null, the knob's entry teaches nothing. */
function restated(observation: Observation, name: string, change: number | null, design: Design): Observation {
  const row = rowOf(
    design,
    knobsOf(design).find((knob) => knob.name === name)!,
  );
  const others = observation.changes.filter(({ knob }) => knob !== name);
  return {
    ...observation,
    changes: change ? [...others, { knob: name, change }] : others,
    sigma: observation.sigma.with(row, change ? (observation.scatter?.[row] ?? null) : null),
  };
}

function amendedLists(
  amendment: Amendment,
  moves: readonly MadeMove[],
  observations: readonly Observation[],
  design: Design,
): { moves: readonly MadeMove[]; observations: Observation[]; knob: string } {
  if (amendment.type === 'reset') {
    const { knob } = amendment;
    checkKnobNames([{ knob, change: 0 }], design);
    const taught = ({ changes }: Observation): boolean => changes.some((change) => change.knob === knob);
    return {
      moves,
      observations: observations.map((each) => (taught(each) ? restated(each, knob, null, design) : each)),
      knob,
    };
  }
  const move = moves.find(({ number }) => number === amendment.number);
  if (!move)
    throw new InputError(
      `this unit has no move ${amendment.number}; ${moves.length > 0 ? `its moves are ${moves.map(({ number }) => number).join(', ')}` : 'it has none'}`,
    );
  checkKnobNames([move], design);
  const change = amendment.type === 'correct' ? amendment.change : null;
  return {
    moves: moves.flatMap((each) =>
      each !== move ? [each] : change === null ? [] : [{ ...move, change, reported: change }],
    ),
    observations: observations.map((each) =>
      each.id !== undefined && each.id === move.observation ? restated(each, move.knob, change, design) : each,
    ),
    knob: move.knob,
  };
}

export function amended(knowledge: Knowledge, amendment: Amendment, design: Design): Knowledge {
  const { memory } = unplanned(knowledge);
  const { moves, observations, knob } = amendedLists(amendment, memory?.moves ?? [], knowledge.lessons, design);
  const others = (names: readonly string[]): string[] => names.filter((name) => name !== knob);
  return {
    ...knowledge,
    lessons: observations,
    memory: memory && {
      ...memory,
      moves,
      doubted: others(memory.doubted),
      reversed: others(memory.reversed),
      notes: [],
    },
  };
}
