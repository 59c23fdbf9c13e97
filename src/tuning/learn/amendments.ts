/** Changes to the list of the moves made, which take what those taught along. */
import { InputError } from '../../errors.js';
import type { Design } from '../../design/design.js';
import { knobsOf, rowOf } from '../../design/knobs.js';
import { checkKnobNames } from '../changes.js';
import { unplanned, type Knowledge } from '../knowledge.js';
import type { MadeMove } from './made-moves.js';
import type { Lesson } from './lesson.js';

export type Amendment =
  | { readonly type: 'correct'; readonly number: number; readonly change: number }
  | { readonly type: 'take back'; readonly number: number }
  | { readonly type: 'reset'; readonly knob: string };

/** With a `change` of null, the knob's entry teaches nothing. */
function restated(lesson: Lesson, name: string, change: number | null, design: Design): Lesson {
  const row = rowOf(
    design,
    knobsOf(design).find((knob) => knob.name === name)!,
  );
  const others = lesson.changes.filter(({ knob }) => knob !== name);
  return {
    ...lesson,
    changes: change ? [...others, { knob: name, change }] : others,
    vouched: [...(lesson.vouched ?? []), name],
    sigma: lesson.sigma.with(row, change ? (lesson.scatter?.[row] ?? null) : null),
  };
}

function amendedLists(
  amendment: Amendment,
  moves: readonly MadeMove[],
  lessons: readonly Lesson[],
  design: Design,
): { moves: readonly MadeMove[]; lessons: Lesson[] } {
  if (amendment.type === 'reset') {
    const { knob } = amendment;
    checkKnobNames([{ knob, change: 0 }], design);
    const taught = ({ changes }: Lesson): boolean => changes.some((change) => change.knob === knob);
    return {
      moves,
      lessons: lessons.map((each) => (taught(each) ? restated(each, knob, null, design) : each)),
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
    lessons: lessons.map((each) =>
      each.id !== undefined && each.id === move.observation ? restated(each, move.knob, change, design) : each,
    ),
  };
}

export function amended(knowledge: Knowledge, amendment: Amendment, design: Design): Knowledge {
  const { memory } = unplanned(knowledge);
  const { moves, lessons } = amendedLists(amendment, memory?.moves ?? [], knowledge.lessons, design);
  return {
    ...knowledge,
    lessons,
    memory: memory && {
      ...memory,
      moves,
      notes: [],
    },
  };
}
