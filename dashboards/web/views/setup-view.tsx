import type { JSX } from 'preact';
import { formatHz } from '../../../src/sweep/units.js';
import { openFiles, send, sendFiles, type Live } from '../connection.js';
import { Button, Card, Choice, Field, FilePicker, Form, localTime } from '../controls.js';
import { ResourceFields, resourceIn } from './resource-fields.js';
import { SimulatorCard } from './simulator-card.js';
import { CrewForm } from './unit-forms.js';
import { SerialForm } from './verify-view.js';

export function SetupView({ live }: { live: Live }): JSX.Element {
  const {
    design,
    examples,
    designs,
    dataFolder,
    state: { link, conditions, recording, simulator, serial },
  } = live;
  const earlier = live.revisions.filter(({ key }) => key !== live.revision);
  const { ifBandwidthHz, powerDbm, averages } = conditions?.settings ?? {};
  return (
    <>
      <Card title="1 · Design">
        <p data-testid="design">
          <b>{design.name}</b>: {design.order} resonators, {formatHz(design.bandwidthHz)} at {formatHz(design.centerHz)}
          , {design.knobs.length || 'no'} knobs
        </p>
        <Form submit="Use the example" onSubmit={(text) => send({ type: 'example', name: text('name') })}>
          <Choice label="Example" name="name" options={examples} />
        </Form>
        {designs.length > 0 && (
          <Form submit="Use this design" onSubmit={(text) => send({ type: 'storedDesign', name: text('name') })}>
            <Choice label="In the data folder" name="name" options={designs} />
          </Form>
        )}
        {earlier.length > 0 && (
          <Form submit="Go back to it" onSubmit={(text) => send({ type: 'revision', key: text('key') })}>
            <Field label="Used before in this project">
              <select name="key">
                {earlier.map(({ key, name, time }) => (
                  <option key={key} value={key}>
                    {name}, {localTime(time)}, {key.slice(0, 8)}
                  </option>
                ))}
              </select>
            </Field>
          </Form>
        )}
        <FilePicker
          label="Load a design file"
          onFiles={(files) => files.length > 0 && sendFiles(files, ([file]) => ({ type: 'uploadDesign', file }))}
        />
      </Card>
      <Card title="2 · Source">
        <p data-testid="connection">
          {link ? (
            <>
              <b>{link.status}</b>: {conditions?.instrument ?? link.name}
              {link.fault && `; ${link.fault}`}
            </>
          ) : (
            'Not connected.'
          )}
          {ifBandwidthHz !== undefined &&
            `; IF bandwidth ${formatHz(ifBandwidthHz)}, ${powerDbm} dBm${averages! > 1 ? `, ${averages} averages` : ''}`}
        </p>
        <Form submit="Connect" onSubmit={(text) => send({ type: 'connect', resource: resourceIn(text) })}>
          <ResourceFields link={link} />
        </Form>
        <div class="row">
          <Button command={{ type: 'simulate' }}>Start the simulator</Button>
          <Button command={{ type: 'disconnect' }} disabled={!link}>
            Stop
          </Button>
        </div>
        <FilePicker label="Replay sweep files, or drop them anywhere" multiple onFiles={openFiles} />
      </Card>
      <Card title="3 · Unit">
        <SerialForm serial={serial} />
        <CrewForm crew={live.state.crew} />
        <p>
          Saved sweeps, reports and calibrations go to {dataFolder}. Each sweep that differs is kept in the project in{' '}
          {recording.folder}.
        </p>
        <div class="row">
          <a class="button" href="#calibrate">
            Calibrate →
          </a>
          <a class="button primary" href="#tune">
            Tune →
          </a>
        </div>
      </Card>
      {simulator && <SimulatorCard live={live} simulator={simulator} />}
    </>
  );
}
