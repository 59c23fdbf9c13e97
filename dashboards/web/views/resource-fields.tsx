import type { JSX } from 'preact';
import { DIALECTS } from '../../../drivers/dialects.js';
import type { State } from '../../protocol.js';
import { Choice, Field } from '../controls.js';

const BY_MODEL = 'by its model';

/** For a form that names an analyzer. */
export function ResourceFields({ link }: Pick<State, 'link'>): JSX.Element {
  return (
    <>
      <Field label="VISA resource">
        <input
          name="resource"
          required
          size={34}
          spellcheck={false}
          placeholder="TCPIP::192.168.1.10::5025::SOCKET"
          defaultValue={link?.kind === 'instrument' ? link.name : ''}
        />
      </Field>
      <Choice label="Dialect" name="dialect" options={[BY_MODEL, ...DIALECTS]} />
    </>
  );
}

export const resourceIn = (text: (name: string) => string): string =>
  `${text('dialect') === BY_MODEL ? '' : `${text('dialect')}::`}${text('resource')}`;
