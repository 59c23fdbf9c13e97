import { InputError, InstrumentError } from '../src/errors.js';
import type { Analyzer, SweepPlan } from '../src/station/analyzer.js';
import { Connection, type Timing } from './connection.js';
import { CopperMountain } from './copper-mountain.js';
import { DIALECTS } from './dialects.js';
import { Ena } from './ena.js';
import { FieldFox } from './fieldfox.js';
import { Hp8753 } from './hp-8753.js';
import { LibreVna } from './librevna.js';
import { NanoVna } from './nanovna.js';
import { NanoVnaV2, RESET, V2 } from './nanovna-v2.js';
import { Pna } from './pna.js';
import { parseResource, type Resource } from './resource.js';
import { RohdeSchwarz } from './rohde-schwarz.js';
import { ScpiSession } from './scpi/session.js';
import { Siglent } from './siglent.js';

/** A later one may know an earlier one's signature too. */
const SIGNED_DRIVERS = [Pna, RohdeSchwarz, CopperMountain, FieldFox, Ena];
const SCPI_DRIVERS = [...SIGNED_DRIVERS, Siglent, LibreVna, Hp8753];

/** A V2 answers a carriage return with "2", and a NanoVNA with a shell prompts. */
async function nanoVnaOn(connection: Connection, plan: SweepPlan): Promise<Analyzer> {
  await connection.open();
  await connection.send(Buffer.from([...RESET, V2.indicate]).toString('latin1'), '');
  const reply = await connection.receive('the NanoVNA', (bytes) =>
    /^2$|> $/.test(bytes.toString('latin1')) ? bytes.length : null,
  );
  return reply.length === 1 ? new NanoVnaV2(connection, plan) : new NanoVna(connection, plan);
}

/** By the queries that it knows. They change nothing. */
async function likelyDialect(session: ScpiSession): Promise<string | undefined> {
  for (const { dialect, signature } of SIGNED_DRIVERS) if (await session.knows(signature)) return dialect;
  return undefined;
}

/**
 * Asks who is there, and gives its driver. Nothing is changed on the instrument until the first sweep. An instrument that is
 * not known is asked nothing more, unless a dialect is to be `suggested`.
 */
export async function analyzerOn(
  connection: Connection,
  { protocol, dialect }: Omit<Resource, 'open'>,
  plan: SweepPlan,
  signal?: AbortSignal,
  suggested = false,
): Promise<Analyzer> {
  connection.signal = signal;
  if (protocol === 'nanovna' && (plan.ports ?? 2) > 2)
    throw new InputError('a NanoVNA has two ports; take "ports" out of the design’s "sweep"');
  if (protocol === 'nanovna') return nanoVnaOn(connection, plan);
  const session = new ScpiSession(connection);
  await session.open();
  const Driver = SCPI_DRIVERS.find((each) =>
    dialect ? each.dialect === dialect : each.models.test(session.model) || each.models.test(session.identity),
  );
  if (Driver) return new Driver(session, plan);
  const likely = suggested ? await likelyDialect(session) : undefined;
  const hint = likely
    ? `it answers like the dialect ${likely}, so try again with --dialect ${likely}`
    : suggested
      ? 'it answers like none of the dialects that have one'
      : `name its dialect with --dialect (${DIALECTS.join(', ')}), or let "gaptune doctor" suggest one`;
  return connection.fail(new InstrumentError(`there is no driver for ${session.identity}; ${hint}`));
}

export function openAnalyzer(
  resource: string,
  plan: SweepPlan,
  signal?: AbortSignal,
  timing?: Timing,
): Promise<Analyzer> {
  const { open, ...kind } = parseResource(resource);
  return analyzerOn(new Connection(open, timing), kind, plan, signal);
}
