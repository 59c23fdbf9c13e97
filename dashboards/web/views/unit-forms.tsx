/** What is said of the unit on the bench, beyond its serial number. */
import type { JSX } from 'preact';
import type { State } from '../../protocol.js';
import { send } from '../connection.js';
import { Button, Field, Form, signed } from '../controls.js';
import { useFetched } from '../fetched.js';

export function CrewForm({ crew: { lot, operator } }: Pick<State, 'crew'>): JSX.Element {
  return (
    <Form
      key={JSON.stringify([lot, operator])}
      submit="Use from now on"
      onSubmit={(text) => send({ type: 'crew', lot: text('lot'), operator: text('operator') })}
    >
      <Field label="Lot">
        <input name="lot" maxLength={200} size={12} defaultValue={lot} />
      </Field>
      <Field label="Operator">
        <input name="operator" maxLength={200} size={12} defaultValue={operator} />
      </Field>
    </Form>
  );
}

export function Temperatures({ state: { temperatures, driftPpmPerC } }: { state: State }): JSX.Element {
  return (
    <>
      <Form
        submit="Keep this sweep at it"
        onSubmit={(text) => send({ type: 'temperature', celsius: Number(text('celsius')) })}
      >
        <Field label="Temperature, °C">
          <input name="celsius" type="number" step="any" required />
        </Field>
      </Form>
      {temperatures.length > 0 && (
        <div class="row" data-testid="temperatures">
          {temperatures
            .toSorted((a, b) => a.celsius - b.celsius)
            .map(({ celsius, pass, isOutdated, isDropped }) => (
              <Button
                key={celsius}
                class={isDropped ? 'unknown' : isOutdated ? 'warn' : pass ? 'good' : 'bad'}
                command={{ type: 'temperature', celsius, drop: !isDropped }}
                title={isDropped ? 'Count it again' : 'Drop it from the verdict'}
              >
                {celsius} °C: {isDropped ? 'dropped ↺' : `${isOutdated ? 'measure again' : pass ? 'pass' : 'fail'} ×`}
              </Button>
            ))}
          {driftPpmPerC !== null && <span>{signed(driftPpmPerC, 1)} ppm/°C</span>}
        </div>
      )}
    </>
  );
}

export function EarlierGolden({ state: { goldenOf, unit } }: { state: State }): JSX.Element | null {
  const { value } = useFetched<{ of: string; time: string }[]>('golden', `${unit} ${goldenOf}`);
  const others = value?.filter(({ of }) => of !== goldenOf) ?? [];
  return others.length === 0 ? null : (
    <Form submit="Tune toward it" onSubmit={(text) => send({ type: 'earlierGolden', time: text('time') })}>
      <Field label="An earlier golden unit">
        <select name="time">
          {others.map(({ of, time }) => (
            <option key={time} value={time}>
              {of}
            </option>
          ))}
        </select>
      </Field>
    </Form>
  );
}
