import { once } from 'node:events';
import { connect } from 'node:net';
import { InstrumentError, messageOf } from '../../src/errors.js';
import { streamTransport, type Transport } from './transport.js';

export async function openSocket(host: string, port: number, signal: AbortSignal): Promise<Transport> {
  const socket = connect({ host, port, noDelay: true, keepAlive: true });
  const transport = streamTransport(socket, () => Promise.resolve(void socket.destroy()));
  try {
    await once(socket, 'connect', { signal });
    return transport;
  } catch (error) {
    socket.destroy();
    const refused = (error as NodeJS.ErrnoException).code === 'ECONNREFUSED';
    throw new InstrumentError(
      `cannot connect to ${host}, port ${port}: ${refused ? 'nothing listens there; check that the analyzer’s remote interface is enabled' : messageOf(error)}`,
    );
  }
}
