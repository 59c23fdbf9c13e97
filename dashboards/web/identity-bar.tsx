/** On every view: the question of which filter this is, the wait for the next, and what is not being saved. */
import type { JSX } from 'preact';
import type { Identity, State } from '../protocol.js';
import { send } from './connection.js';
import { Button, Field, Form, sentence } from './controls.js';

export const unitName = (serial: string, unnamed: string): string => (serial ? `unit ${serial}` : unnamed);

/** What the station asks or waits for, in a title and a sentence. */
export function identityWords({ status, why, expected, looksLike, cables }: Identity): { title: string; text: string } {
  const alike = unitName(looksLike ?? '', 'the unit before');
  if (status === 'settling') return { title: 'Measuring…', text: 'The filter has to hold still, to be recognised.' };
  if (status === 'waiting') {
    const text = {
      open: 'The cables are open. Connect it.',
      'last unit': 'The last unit is still on the cables. Take it off, and connect the next.',
      'a filter': 'A filter is on the cables, and has to hold still.',
    }[cables ?? 'open'];
    return {
      title: `Waiting for ${unitName(expected, 'the next unit')}`,
      text: cables ? text : 'Connect it, or open its sweep.',
    };
  }
  const reason = {
    changed: 'It differs from the last sweep by more than its knobs explain.',
    'seen before': `It measures like ${alike}.`,
    'unlike its serial': 'It measures unlike the last sweep with that serial number.',
  }[why ?? 'changed'];
  const title =
    why === 'changed'
      ? `Is this still ${unitName(expected, 'the same unit')}?`
      : `Is this ${unitName(expected, 'the next unit')}?`;
  return { title, text: `${reason} Its sweeps are held aside until you say.` };
}

/** What the key N answers. */
export const refusalOf = ({ why }: Identity): 'another' | 'lookalike' =>
  why === 'seen before' ? 'lookalike' : 'another';

export function BackButton({ backTo }: Pick<Identity, 'backTo'>): JSX.Element | null {
  return backTo === null ? null : (
    <Button command={{ type: 'back' }}>Back to {unitName(backTo, 'the unit before')}</Button>
  );
}

function Answers({ identity }: { identity: Identity }): JSX.Element {
  const refusal = refusalOf(identity);
  return (
    <>
      <Button command={{ type: 'answer', whose: 'this' }} hotkey="Y">
        Yes, it is
      </Button>
      {refusal === 'another' && (
        <Button command={{ type: 'answer', whose: 'another' }} hotkey="N">
          No, it is a new unit
        </Button>
      )}
      {identity.looksLike !== null && (
        <Button command={{ type: 'answer', whose: 'lookalike' }} hotkey={refusal === 'lookalike' ? 'N' : undefined}>
          No, it is {unitName(identity.looksLike, 'that earlier unit')}
        </Button>
      )}
      <Form submit="Tell it" onSubmit={(text) => send({ type: 'serial', serial: text('serial') })}>
        <Field label="Or scan or type its serial">
          <input name="serial" required maxLength={200} size={14} />
        </Field>
      </Form>
    </>
  );
}

export function IdentityBar({ state: { identity, recording, link, calibration } }: { state: State }): JSX.Element {
  const { status, cables } = identity;
  const { title, text } = identityWords(identity);
  const isOpen = link !== null && !calibration.wizard && (status === 'asking' || status === 'waiting');
  return (
    <>
      {recording.fault && (
        <p class="banner bad" role="alert">
          {recording.fault}. They are held in memory, and saved once that is mended. Keep the station running.
        </p>
      )}
      {isOpen && (
        <div
          class={`banner row identity ${status === 'asking' ? 'warn' : ''}`}
          role="alert"
          data-testid="identity"
          data-status={status}
        >
          <p>
            <b>{sentence(title)}</b> {text}
          </p>
          {status === 'asking' ? (
            <Answers identity={identity} />
          ) : (
            <>
              {cables && (
                <Button command={{ type: 'answer', whose: 'this' }}>
                  {cables === 'last unit' ? 'No, this is the next one' : 'It is on the cables now'}
                </Button>
              )}
              <BackButton backTo={identity.backTo} />
            </>
          )}
        </div>
      )}
    </>
  );
}
