import type { JSX } from 'preact';
import type { CalibrationState, SimulatorState, WizardState } from '../../protocol.js';
import { isDesignFile, send, sendFiles, type Live } from '../connection.js';
import { Button, Card, Choice, Field, FilePicker, Form, sentence } from '../controls.js';
import { SimulatorConnection } from './simulator-card.js';

const METHODS = {
  SOLT: ['solt'],
  'One path': ['one-path'],
  'One port': ['one-port'],
  'TRL, with a short': ['trl', 'short'],
  'TRL, with an open': ['trl', 'open'],
} as const;

function WizardCard({ wizard, simulator }: { wizard: WizardState; simulator: SimulatorState | null }): JSX.Element {
  const { method, steps, position, refusal, result, canGoBack } = wizard;
  return (
    <Card title={`Calibration · ${method}`}>
      <ol class="steps">
        {steps.map(({ name }, k) => (
          <li key={name} aria-current={k === position ? 'step' : undefined}>
            {k < position && '✓ '}
            {name}
          </li>
        ))}
      </ol>
      <p class="title" data-testid="prompt">
        {result ? 'Connect the filter again.' : steps[position]?.prompt}
      </p>
      {refusal && (
        <p class="banner bad" role="alert">
          Not accepted. {sentence(refusal)}
        </p>
      )}
      {result && (
        <p class="banner good" role="status">
          {result}
        </p>
      )}
      {simulator && <SimulatorConnection simulator={simulator} />}
      <div class="row">
        {!result && (
          <Button command={{ type: 'calMeasure' }} hotkey="D" class="primary">
            Measure
          </Button>
        )}
        {canGoBack && <Button command={{ type: 'calBack' }}>Back</Button>}
        <Button command={{ type: 'calClose' }} class={result ? 'primary' : ''}>
          {result ? 'Finish' : 'Cancel'}
        </Button>
      </div>
    </Card>
  );
}

function OnAnalyzer({ found }: { found: CalibrationState['onAnalyzer'] }): JSX.Element {
  const connectors = found?.kits.map(({ connector }) => connector) ?? [];
  return (
    <Card title="The analyzer’s own">
      <div class="row">
        <Button command={{ type: 'calList' }}>Ask for its cal sets and kits</Button>
      </div>
      {found && (
        <>
          <Form submit="Apply the cal set" onSubmit={(text) => send({ type: 'calSet', name: text('name') })}>
            <Choice label="Cal set" name="name" options={found.calSets} />
          </Form>
          <Form
            submit="Start guided"
            onSubmit={(text) =>
              send({ type: 'calGuided', connectors: [text('first'), text('second')], kit: text('kit') })
            }
          >
            <Choice label="Connector at port 1" name="first" options={connectors} />
            <Choice label="At port 2" name="second" options={connectors} />
            <Choice label="Kit or ECal" name="kit" options={[...new Set(found.kits.flatMap(({ kits }) => kits))]} />
          </Form>
        </>
      )}
    </Card>
  );
}

function start(text: (name: string) => string, form: HTMLFormElement): Promise<boolean> {
  const [method, reflect] = METHODS[text('method') as keyof typeof METHODS];
  const files = Array.from(form.querySelector<HTMLInputElement>('[type=file]')!.files ?? []);
  return sendFiles(
    files.toSorted((a, b) => Number(isDesignFile(b)) - Number(isDesignFile(a))),
    ([kit, ...kitFiles]) => ({ type: 'calStart', method, reflect, kit, kitFiles }),
  );
}

export function CalibrateView({ live: { state, calibrations } }: { live: Live }): JSX.Element {
  const { wizard, applied, onAnalyzer } = state.calibration;
  if (wizard) return <WizardCard wizard={wizard} simulator={state.simulator} />;
  const pair = (text: (name: string) => string, name: string, factor: number): [number, number] => [
    Number(text(`${name}1`)) * factor,
    Number(text(`${name}2`)) * factor,
  ];
  return (
    <>
      <Card title="Correction now">
        <p data-testid="correction">
          {state.conditions ? sentence(state.conditions.correction.text) : 'There is no sweep yet.'}
        </p>
        {applied.length > 0 && (
          <div class="row">
            <span>Applied here: {applied.join(', then ')}</span>
            <Button command={{ type: 'calRemove' }}>Remove</Button>
          </div>
        )}
        {calibrations.length > 0 && (
          <Form submit="Apply the file" onSubmit={(text) => send({ type: 'calStored', name: text('name') })}>
            <Choice label="Saved calibration" name="name" options={calibrations} />
          </Form>
        )}
      </Card>
      <Card title="Measure standards">
        <Form submit="Start the wizard" onSubmit={start}>
          <Choice label="Method" name="method" options={Object.keys(METHODS)} />
          <Field label="Kit file, with any files that it names; without one, ideal standards">
            <input type="file" multiple />
          </Field>
        </Form>
      </Card>
      <OnAnalyzer found={onAnalyzer} />
      <Card title="Move the reference planes">
        <Form
          submit="Extend the ports"
          onSubmit={(text) =>
            send({ type: 'calExtension', delaySeconds: pair(text, 'delay', 1e-12), lossDb: pair(text, 'loss', 1) })
          }
        >
          {[1, 2].flatMap((port) => [
            <Field key={`delay${port}`} label={`Port ${port}, ps`}>
              <input name={`delay${port}`} type="number" step="any" />
            </Field>,
            <Field key={`loss${port}`} label="dB at 1 GHz">
              <input name={`loss${port}`} type="number" step="any" />
            </Field>,
          ])}
        </Form>
        <FilePicker
          label="Remove a fixture: a 2x-thru, or two halves whose names sort as the ports do"
          multiple
          onFiles={(files) =>
            files.length > 0 &&
            sendFiles(
              files.toSorted((a, b) => a.name.localeCompare(b.name)),
              (uploads) => ({ type: 'calFixture', files: uploads }),
            )
          }
        />
      </Card>
    </>
  );
}
