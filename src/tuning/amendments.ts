/** Changes to the list of the moves made, which take what those taught along. */
import { InputError } from '../errors.js';
import type { Design } from '../design/design.js';
import { knobsOf, rowOf } from '../design/knobs.js';
import { checkKnobNames } from './changes.js';
import { unplanned, type Knowledge } from './knowledge.js';
import type { MadeMove } from './made-moves.js';
import type { Observation } from './sensitivity.js';

export type Amendment =
  | { readonly type: 'correct'; readonly number: number; readonly change: number }
  | { readonly type: 'take back'; readonly number: number }
  | { readonly type: 'reset'; readonly knob: string };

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
