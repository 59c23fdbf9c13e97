import type { JSX } from 'preact';
import { knobsOf } from '../../../src/design/knobs.js';
import type { SimulatorState } from '../../protocol.js';
import { send, type Live } from '../connection.js';
import { Button, Card, Choice, Field, Form } from '../controls.js';

/** Changes the simulated filter as a hand would. The station is not told. */
export function SimulatorHand({ live: { design } }: { live: Live }): JSX.Element {
  return (
    <Form
      submit="Change it"
      onSubmit={(text) => send({ type: 'simChange', knob: text('knob'), change: Number(text('change')) })}
    >
      <Choice label="Simulated knob" name="knob" options={knobsOf(design).map(({ name }) => name)} />
      <Field label="By">
        <input name="change" type="number" step="any" required />
      </Field>
    </Form>
  );
}

export function SimulatorConnection({ simulator }: { simulator: SimulatorState }): JSX.Element {
  return (
    <Field label="On the simulator’s cables">
      <select
        value={simulator.connected}
        onChange={(event) => void send({ type: 'simConnect', what: event.currentTarget.value })}
      >
        {simulator.connections.map((what) => (
          <option key={what} value={what}>
            {what}
          </option>
        ))}
      </select>
    </Field>
  );
}

export function SimulatorCard({ live, simulator }: { live: Live; simulator: SimulatorState }): JSX.Element {
  return (
    <Card title="Simulator">
      <SimulatorHand live={live} />
      <SimulatorConnection simulator={simulator} />
      <div class="row">
        <Button command={{ type: 'simSwap' }}>Swap the filter, and say nothing</Button>
      </div>
      <Field label="What is wrong with the unit or its sweep">
        <select
          value={simulator.planted ?? ''}
          onChange={(event) => void send({ type: 'simPlant', fault: event.currentTarget.value || null })}
        >
          {['', ...simulator.plants].map((name) => (
            <option key={name} value={name}>
              {name || 'nothing'}
            </option>
          ))}
        </select>
      </Field>
      <Form submit="Inject" onSubmit={(text) => send({ type: 'simFault', fault: text('fault') })}>
        <Choice label="Fault" name="fault" options={simulator.faults} />
      </Form>
    </Card>
  );
}
