import { InstrumentError } from '../src/errors.js';
import type { Analyzer, SweepPlan } from '../src/station/analyzer.js';
import { Connection, type Timing } from './connection.js';
import { Ena } from './ena.js';
import { NanoVna } from './nanovna.js';
import { Pna } from './pna.js';
import { parseResource, type Resource } from './resource.js';
import { ScpiSession } from './scpi/session.js';

const SCPI_DRIVERS = [Pna, Ena];

/** Asks who is there, and gives its driver. Nothing is changed on the instrument until the first sweep. */
export async function analyzerOn(
  connection: Connection,
  protocol: Resource['protocol'],
  plan: SweepPlan,
  signal?: AbortSignal,
): Promise<Analyzer> {
  if (protocol === 'nanovna') return new NanoVna(connection, plan);
  const session = new ScpiSession(connection);
  connection.signal = signal;
  await session.open();
  const Driver = SCPI_DRIVERS.find(({ models }) => models.test(session.model));
  return Driver
    ? new Driver(session, plan)
    : connection.fail(
        new InstrumentError(
          `there is no driver for ${session.identity}; the PNA and ENA families and the NanoVNA have one`,
        ),
      );
}

export function openAnalyzer(
  resource: string,
  plan: SweepPlan,
  signal?: AbortSignal,
  timing?: Timing,
): Promise<Analyzer> {
  const { open, protocol } = parseResource(resource);
  return analyzerOn(new Connection(open, timing), protocol, plan, signal);
}
