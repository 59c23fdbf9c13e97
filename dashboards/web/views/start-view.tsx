import type { JSX } from 'preact';
import { send, type Live } from '../connection.js';
import { Card, Field, FilePicker, Form, localTime } from '../controls.js';
import { startFromAnalyzer, startFromFiles } from '../design/identify-view.js';
import { goTo } from '../places.js';
import { replaceDraft } from '../design/draft.js';
import { BLANK_MASK } from '../design/specification-view.js';
import { ResourceFields, resourceIn } from './resource-fields.js';

const DEMONSTRATION = 'triple-band-board';

export function StartView({ live: { state, design, last } }: { live: Live }): JSX.Element {
  const demonstrate = async (): Promise<void> => {
    const isLoaded = design.name === DEMONSTRATION;
    // The analyzer is let go first, so that it is never set to the demonstration's span.
    if (!isLoaded && !((await send({ type: 'disconnect' })) && (await send({ type: 'example', name: DEMONSTRATION }))))
      return;
    if ((isLoaded && state.simulator) || (await send({ type: 'simulate' }))) goTo('tune');
  };
  const sweep = (text: (name: string) => string): Promise<void> => {
    const [from, to] = ['from', 'to'].map((name) => 1e6 * Number(text(name)));
    return startFromAnalyzer(resourceIn(text), from && to ? [from, to] : undefined);
  };
  return (
    <>
      {last && (
        <Card title="Last time">
          <p class="title">Go on where I left off</p>
          <p data-testid="last">
            <b>{last.design}</b> on {last.source}
            {last.serial !== null && `, with ${last.serial ? `unit ${last.serial}` : 'a unit without a serial number'}`}
            ; {localTime(last.time)}.
          </p>
          <div class="row">
            <button
              type="button"
              class="primary"
              onClick={() => void send({ type: 'resume' }).then((isDone) => isDone && goTo('tune'))}
            >
              Resume
            </button>
          </div>
        </Card>
      )}
      <Card title="The demonstration">
        <p class="title">See it work</p>
        <p>A simulated triple-band board has a few miscut gaps. Follow the advice until it passes.</p>
        <div class="row">
          <button type="button" class="primary" onClick={() => void demonstrate()}>
            Try the demonstration
          </button>
        </div>
      </Card>
      <Card title="A file">
        <p class="title">I have a sweep or a design</p>
        <p>
          Drop a Touchstone file or a table here. gaptune finds the filter’s band, order and zeros, and tells what to
          change.
        </p>
        <FilePicker label="A sweep or a design file" multiple onFiles={startFromFiles} />
        <p>
          With only a specification,{' '}
          <a href="#design" onClick={() => replaceDraft(BLANK_MASK)}>
            type it in
          </a>
          , and have it laid out as a board.
        </p>
      </Card>
      <Card title="An analyzer">
        <p class="title">The filter is on my analyzer</p>
        <p>
          Set the analyzer to about three times the filter’s band, and calibrate it. gaptune takes one sweep and leaves
          it as it was.
        </p>
        <Form submit="Sweep it" onSubmit={sweep}>
          <ResourceFields link={state.link} />
          <Field label="Or from, MHz">
            <input name="from" type="number" step="any" min={0} />
          </Field>
          <Field label="To, MHz">
            <input name="to" type="number" step="any" min={0} />
          </Field>
        </Form>
        <p>
          If you have its design, <a href="#setup">load that and connect</a>.
        </p>
      </Card>
    </>
  );
}
