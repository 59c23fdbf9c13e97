import { Connection } from '../../drivers/connection.js';
import { parseResource } from '../../drivers/resource.js';
import { ScpiSession } from '../../drivers/scpi/session.js';
import { scpiString } from '../../drivers/scpi/syntax.js';
import { InputError } from '../errors.js';
import { parseChanges } from './change-list.js';

/** The hand at the simulated bench. */
export async function run(text: string, { instrument }: { instrument: string }): Promise<void> {
  const changes = parseChanges(text, 'the changes');
  const session = new ScpiSession(new Connection(parseResource(instrument).open));
  try {
    await session.open();
    if (!session.identity.includes('SIMULATED'))
      throw new InputError(`${instrument} is not gaptune’s simulator, but ${session.identity}`);
    await session.command(changes.map(({ knob, change }) => `SIM:KNOB ${scpiString(knob)},${change}`));
  } finally {
    await session.connection.close();
  }
}
