import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { formatHz } from '../../../src/sweep/units.js';
import { outcomeOf } from '../../../src/verification/limit-result.js';
import { send, type Live } from '../connection.js';
import { Button, Card, Download, Field, fixed, Form, signed, Table } from '../controls.js';
import { goTo } from '../places.js';
import { BackButton } from '../identity-bar.js';
import { Store } from '../store.js';
import { CrewForm, EarlierGolden, Temperatures } from './unit-forms.js';

/** What was typed counts once the field or the view is left. */
export function SerialForm({ serial }: { serial: string }): JSX.Element {
  const typed = useRef<string | null>(null);
  const input = useRef<HTMLInputElement>(null);
  const commit = (): void => {
    if (typed.current !== null) void send({ type: 'serial', serial: typed.current });
    typed.current = null;
  };
  useLayoutEffect(() => commit, []);
  // The station's serial number may arrive while the next is being typed.
  useLayoutEffect(() => {
    if (typed.current === null) input.current!.value = serial;
  }, [serial]);
  return (
    <Form submit="Set" onSubmit={commit}>
      <Field label="Serial number">
        <input
          ref={input}
          name="serial"
          maxLength={200}
          onInput={(event) => (typed.current = event.currentTarget.value)}
          onBlur={commit}
        />
      </Field>
    </Form>
  );
}

const nextSerial = new Store('');

export function VerifyView({ live: { state, design } }: { live: Live }): JSX.Element {
  const { verdict, serial, notes, missing, flipping, replay, conditions, identity } = state;
  const rows = verdict?.limits.map((result) => [
    <b class={{ pass: 'good', fail: 'bad', 'not judged': 'warn' }[outcomeOf(result)]}>{outcomeOf(result)}</b>,
    result.name,
    `${result.bound === 'min' ? '≥' : '≤'} ${result.limit} ${result.unit}`,
    fixed(result.value),
    result.margin === null ? '–' : signed(result.margin),
    result.note ?? (result.worstHz && formatHz(result.worstHz, 5)),
  ]);
  const nextUnit = async (text: (name: string) => string): Promise<void> => {
    if (!(await send({ type: 'nextUnit', serial: text('serial') }))) return;
    nextSerial.set('');
    goTo('tune');
  };
  return (
    <>
      <Card title="Limits">
        {conditions && ['off', 'interpolated', 'changed'].includes(conditions.correction.state) && (
          <p class="banner warn">Correction: {conditions.correction.text}.</p>
        )}
        {[...(verdict?.faults ?? []).map(({ text }) => text), ...(verdict?.warnings ?? [])].map((warning) => (
          <p key={warning} class="banner warn">
            {warning}
          </p>
        ))}
        {rows ? (
          <Table
            label="Limits"
            heading={['Result', 'Limit', 'Required', 'Measured', 'Margin', 'Worst at']}
            rows={rows}
          />
        ) : (
          <p>There is no fresh sweep to judge.</p>
        )}
      </Card>
      <Card title="This unit">
        <SerialForm serial={serial} />
        {!replay && !design.bandPorts && !design.sweep.ports && (missing.includes('S22') || flipping) && (
          <p class="banner warn">
            {flipping
              ? 'Turn the filter round, so that its output is at port 1. Turn it back before you run again. '
              : 'This analyzer measures S11 and S21 alone. '}
            <Button command={{ type: 'flip' }}>{flipping ? 'Measure it turned round' : 'Add S12 and S22'}</Button>
          </p>
        )}
        <Form
          submit="Add"
          onSubmit={async (text, form) => (await send({ type: 'note', text: text('note') })) && form.reset()}
        >
          <Field label="Note">
            <input name="note" required maxLength={2000} size={36} />
          </Field>
        </Form>
        {notes.length > 0 && <Table label="Notes" heading={['Notes']} rows={notes.map((note) => [note])} />}
        <div class="row">
          {verdict && <Download file="report.html">Open the report</Download>}
          {verdict && <Download file="report.pdf">PDF</Download>}
          <Button command={{ type: 'save' }} hotkey="S" class="primary" disabled={!verdict}>
            Save sweep and report
          </Button>
          <Button command={{ type: 'golden', on: !state.golden }}>
            {state.golden ? 'Tune toward the design' : 'Use as golden unit'}
          </Button>
        </div>
        <EarlierGolden state={state} />
        <Temperatures state={state} />
        {(identity.canSplit || (identity.backTo !== null && identity.status === 'known')) && (
          <div class="row">
            <span>Wrong unit?</span>
            {identity.status === 'known' && <BackButton backTo={identity.backTo} />}
            {identity.canSplit && <Button command={{ type: 'split' }}>This filter is a new unit</Button>}
          </div>
        )}
        <h2>Next unit</h2>
        <CrewForm crew={state.crew} />
        <Form submit="Start the next unit" onSubmit={nextUnit}>
          <Field label="Its serial number">
            <input
              name="serial"
              maxLength={200}
              value={nextSerial.use()}
              onInput={(event) => nextSerial.set(event.currentTarget.value)}
            />
          </Field>
        </Form>
      </Card>
    </>
  );
}
