import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { knobsOf } from '../../../src/design/knobs.js';
import { send, type Live } from '../connection.js';
import { Button, Dialog, Field, Form, knobLabel, sentence } from '../controls.js';
import { startFromSource } from '../design/identify-view.js';
import { doneCommand, needleOf } from '../hands-free.js';
import { situationOf } from '../situation.js';

/** It stands to the left while the knob has to go up, and comes to the centre as the operator works. */
function Needle({ share }: { share: number }): JSX.Element {
  return (
    <svg
      class="needle"
      viewBox="0 0 500 34"
      preserveAspectRatio="none"
      role="img"
      aria-label={`${Math.round(100 * Math.abs(share))} % of this move remains`}
      data-testid="needle"
      data-share={share.toFixed(2)}
    >
      <rect class="zone" x={220} y={6} width={60} height={22} />
      <path
        class="scale"
        d={`M10 17H490${[-4, -3, -2, -1, 0, 1, 2, 3, 4].map((tick) => `M${250 + 50 * tick} ${tick ? 11 : 2}V${tick ? 23 : 32}`).join('')}`}
      />
      <path class="pointer" d="M-9 0H9L3 12V34H-3V12Z" style={{ transform: `translateX(${250 - 200 * share}px)` }} />
    </svg>
  );
}

/** What was really done, which can be done to the simulated filter too. */
function ChangeDialog({ live: { design, state }, close }: { live: Live; close: () => void }): JSX.Element {
  const [start] = useState(state.toConfirm);
  const knobs = knobsOf(design);
  const [knob, setKnob] = useState(start?.knob ?? knobs[0].name);
  const submit = async (text: (name: string) => string): Promise<void> => {
    const change = { knob, change: Number(text('change')) };
    if (text('simulate') && !(await send({ type: 'simChange', ...change }))) return;
    if (await send({ type: 'report', changes: [change] })) close();
  };
  return (
    <Dialog title="Report a change" leave="Cancel" close={close}>
      <Form submit="Report" onSubmit={submit}>
        <Field label="Knob">
          <select value={knob} onChange={(event) => setKnob(event.currentTarget.value)}>
            {knobs.map(({ name, unit }) => (
              <option key={name} value={name}>
                {name} ({unit})
              </option>
            ))}
          </select>
        </Field>
        <Field label="Change, with its sign">
          <input name="change" type="number" step="any" required defaultValue={String(start?.change ?? '')} />
        </Field>
        {state.simulator && (
          <Field label="Make it on the simulator too">
            <input name="simulate" type="checkbox" />
          </Field>
        )}
      </Form>
    </Dialog>
  );
}

export function NextMove({ live }: { live: Live }): JSX.Element {
  const { state } = live;
  const {
    advice: [move],
    toConfirm,
    link,
    replay,
  } = state;
  const [correcting, setCorrecting] = useState(false);
  const situation = situationOf(live);
  const needle = needleOf(state);
  const isHeld = link?.status === 'held';
  const isLive = live.online && link !== null && !replay && !state.motor;
  const takesReports = isLive || (live.online && replay?.isRecorded === false && !state.identity.isPast);
  return (
    <section
      class={`card move ${situation?.tone ?? ''}`}
      aria-label="The next move"
      data-testid="move"
      data-situation={situation?.kind ?? (move.purpose === 'test' ? 'ambiguous' : 'move')}
    >
      {situation ? (
        <div class="said" role="status">
          <p class="title">{situation.title}</p>
          <p>{situation.text}</p>
          {situation.link && <a href={`#${situation.link[0]}`}>{situation.link[1]} →</a>}
          {situation.offersStart && (
            <p>
              <button type="button" onClick={() => void startFromSource(state)}>
                Another filter? Start a design from its sweep
              </button>
            </p>
          )}
        </div>
      ) : (
        <div class="said">
          <h2>
            {
              {
                restore: 'Next move',
                compensate: 'Next move',
                probe: 'Probe',
                test: 'Test: more than one matrix fits',
              }[move.purpose]
            }
            {isHeld && ' · held'}
          </h2>
          <p class="action" data-testid="action">
            <b>{knobLabel(move.knob)}:</b> {move.action}
          </p>
          <p class="reason">{sentence(move.reason)}</p>
          {move.looksWorse && <p data-testid="worse">It will look worse until a later move mends it.</p>}
          {state.outlook!.canMeetLimits === false && !state.golden && (
            <p class="banner warn">These knobs cannot meet the specification. The plan says why.</p>
          )}
          {needle !== null ? <Needle share={needle} /> : !state.motor && <p>Make this change, then confirm it.</p>}
        </div>
      )}
      <div class="row">
        {takesReports && (
          <Button
            command={doneCommand(state)}
            hotkey="D"
            class={state.simulator ? '' : 'primary'}
            disabled={!toConfirm}
          >
            Done
            {toConfirm &&
              `: ${knobLabel(toConfirm.knob)} ${toConfirm.change > 0 ? '+' : '−'}${Math.abs(toConfirm.change)}`}
          </Button>
        )}
        {takesReports && (
          <button type="button" onClick={() => setCorrecting(true)}>
            Other…
          </button>
        )}
        {state.motor ? (
          <Button command={{ type: 'stopMotor' }} class="primary" disabled={state.motor.end !== null}>
            Stop the motor ({state.motor.moves} of at most {state.motor.mostMoves} moves)
          </Button>
        ) : (
          <Button command={{ type: 'next' }} hotkey="N" disabled={state.advice.length < 2}>
            Next
          </Button>
        )}
        {isLive && (
          <Button command={{ type: 'hold', held: !isHeld }} hotkey="H">
            {isHeld ? 'Run' : 'Hold'}
          </Button>
        )}
        <Button command={{ type: 'save' }} hotkey="S" disabled={!state.verdict || state.motor !== null}>
          Save
        </Button>
      </div>
      {state.simulator && !situation && (
        <button
          type="button"
          class="primary simulate"
          onClick={({ detail }) =>
            detail < 2 && void send({ type: 'simMove', move: { knob: move.knob, change: move.change } })
          }
        >
          Do it on the simulator
        </button>
      )}
      {state.simulator && situation?.channel && (
        <Button command={{ type: 'simConnect', what: situation.channel }} class="primary simulate">
          Do it on the simulator
        </Button>
      )}
      {correcting && <ChangeDialog live={live} close={() => setCorrecting(false)} />}
    </section>
  );
}
