import type { JSX } from 'preact';
import { knobsOf } from '../../../src/design/knobs.js';
import { describeMadeMove } from '../../../src/tuning/changes.js';
import { send, type Live } from '../connection.js';
import { Button, Choice, Dialog, Form, knobLabel, Table } from '../controls.js';

/** The moves made on this unit. What a move taught of its knob follows a correction, and goes when it is taken back. */
export function MadeMoves({ live: { design, state }, close }: { live: Live; close: () => void }): JSX.Element {
  const rows = state.moves.map((move) => [
    move.number,
    knobLabel(move.knob),
    describeMadeMove(move, design),
    <Form
      key={move.number}
      submit="Correct"
      onSubmit={(text) => send({ type: 'correct', number: move.number, change: Number(text('change')) })}
    >
      <input
        name="change"
        type="number"
        step="any"
        required
        defaultValue={String(move.change)}
        aria-label={`What move ${move.number} was`}
      />
    </Form>,
    <Button command={{ type: 'takeBack', number: move.number }} aria-label={`Take back move ${move.number}`}>
      Take back
    </Button>,
  ]);
  return (
    <Dialog title="Moves made" class="made" close={close} leave="Close">
      {rows.length > 0 ? (
        <Table label="Moves made" heading={['Move', 'Knob', 'Change', 'It was really', 'Never made']} rows={rows} />
      ) : (
        <p>None has been made on this unit.</p>
      )}
      <Form submit="Reset" onSubmit={(text) => send({ type: 'reset', knob: text('knob') })}>
        <Choice label="Forget what was learnt of" name="knob" options={knobsOf(design).map(({ name }) => name)} />
      </Form>
      {state.canUndo && (
        <p>
          <Button command={{ type: 'undo' }}>Undo the last correction</Button>
        </p>
      )}
    </Dialog>
  );
}
