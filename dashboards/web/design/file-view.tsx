import type { JSX } from 'preact';
import type { Live } from '../connection.js';
import { Card } from '../controls.js';
import { draftText, useDraft } from './draft.js';

/** For the keys that have no field. */
export function FileView({ live }: { live: Live }): JSX.Element {
  const { text, fault } = useDraft(live);
  return (
    <Card title="The design file">
      <textarea
        aria-label="The design file"
        spellcheck={false}
        value={text}
        onInput={(event) => draftText.set(event.currentTarget.value)}
      />
      {fault && (
        <p class="banner bad" role="alert">
          {fault.path.length > 0 && `${fault.path.join('.')}: `}
          {fault.reason}
        </p>
      )}
    </Card>
  );
}
