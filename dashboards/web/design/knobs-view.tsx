import type { JSX } from 'preact';
import { entryName, isResonator, type Entry } from '../../../src/circuit/coupling-matrix.js';
import { designedEntries } from '../../../src/design/design.js';
import type { Edit } from '../../../src/design/file/design-edits.js';
import type { Live } from '../connection.js';
import { Card, Field, Form, Table } from '../controls.js';
import { useDraft } from './draft.js';
import { Action, FaultAt, Input, typed } from './fields.js';

const COLUMNS = {
  tunes: 'Tunes',
  value: 'Setting',
  unit: 'Unit',
  min: 'Least',
  max: 'Most',
  step: 'Step',
  cost: 'Cost',
};
const MOVES = ['both', 'increase', 'decrease', 'next-board'];

const curveText = (curve: unknown): string =>
  Array.isArray(curve) ? curve.map((point: unknown[]) => point.join(' → ')).join('; ') : '';
const curveIn = (text: string): unknown =>
  text.trim()
    ? text
        .split(';')
        .filter((point) => point.trim())
        .map((point) => point.split(/→|->|:/).map((part) => typed(part.trim()) ?? ''))
    : undefined;

export function KnobsView({ live }: { live: Live }): JSX.Element {
  const draft = useDraft(live);
  const { checked, valueAt, edit } = draft;
  const given = Object.keys((valueAt(['knobs']) as object | undefined) ?? {});
  const design = checked?.design;
  // A board with no knobs has one for each dimension. They are written out with the first edit.
  const implied = given.length === 0 ? (design?.knobs.filter(({ isOnBoard }) => isOnBoard) ?? []) : [];
  const written = implied.map(({ name, moves, step }): Edit => [['knobs', name], { moves, step }]);
  const names = [...given, ...implied.map(({ name }) => name)];
  const addScrews = (isWanted: (entry: Entry) => boolean): void =>
    edit(
      ...written,
      ...designedEntries(design!)
        .filter((entry) => isWanted(entry) && !design!.knobs.some((knob) => String(knob.entry) === String(entry)))
        .map((entry): Edit => {
          const tunes = entryName(entry, design!);
          return [
            ['knobs', `screw${isResonator(entry) ? entry[0] : tunes}`],
            { tunes, value: 0, unit: 'turn', min: -4, max: 4 },
          ];
        }),
    );
  const rows = names.map((name) => {
    const knob = design?.knobs.find((each) => each.name === name);
    const usual: Record<string, unknown> = knob?.isOnBoard
      ? { ...knob, tunes: entryName(knob.entry, design!), min: knob.min.toFixed(2), max: knob.max.toFixed(2) }
      : {};
    const input = (
      key: string,
      label: string,
      more: object = {},
      read: (text: string) => unknown = typed,
    ): JSX.Element => (
      <Input
        key={name}
        draft={draft}
        isBare
        size={5}
        label={`${name} ${label.toLowerCase()}`}
        path={['knobs', name, key]}
        hint={String((usual[key] as string | undefined) ?? '')}
        editsFor={(text) => [...written, [['knobs', name, key], read(text)]]}
        {...more}
      />
    );
    return [
      <>
        {name}
        <FaultAt draft={draft} path={['knobs', name]} />
      </>,
      ...Object.entries(COLUMNS).map(([key, label]) => input(key, label)),
      input('moves', 'Moves', { options: MOVES, value: valueAt(['knobs', name, 'moves']) ?? knob?.moves ?? '' }),
      input(
        'curve',
        'Curve',
        {
          size: 34,
          value: curveText(valueAt(['knobs', name, 'curve'])),
          hint: knob?.isOnBoard ? 'from the field model' : 'learnt; or 1 → 3500 MHz; 2 → 3620 MHz',
        },
        curveIn,
      ),
      <Action label={`Remove ${name}`} act={() => edit(...written, [['knobs', name], undefined])}>
        ✕
      </Action>,
    ];
  });
  return (
    <Card title="Knobs">
      <div class="row">
        <Action disabled={!draft.isReady} act={() => addScrews(isResonator)}>
          A screw for every resonator
        </Action>
        <Action disabled={!draft.isReady} act={() => addScrews(([i, j]) => j === i + 1)}>
          A screw for every main coupling
        </Action>
        <Form
          submit="Add"
          onSubmit={(text) =>
            names.includes(text('name')) ||
            edit(...written, [['knobs', text('name')], { tunes: '1-1', value: 0, unit: 'mm' }])
          }
        >
          <Field label="Another knob’s name">
            <input name="name" required size={10} maxLength={40} />
          </Field>
        </Form>
      </div>
      {rows.length > 0 ? (
        <Table label="Knobs" heading={['Knob', ...Object.values(COLUMNS), 'Moves', 'Curve', 'Remove']} rows={rows} />
      ) : (
        <p>Without knobs, advice is in MHz and per cent.</p>
      )}
    </Card>
  );
}
