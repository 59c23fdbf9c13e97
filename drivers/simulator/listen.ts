import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { InputError, messageOf } from '../../src/errors.js';

export interface Listener {
  readonly port: number;
  /** Cuts every client off, as a pulled cable would. */
  dropClients(): void;
  close(): Promise<void>;
}

export const LOOPBACK = '127.0.0.1';

/** A TCP server on loopback. Port 0 picks a free one. */
export async function listen(port: number, serve: (socket: Socket) => void, allowHalfOpen = false): Promise<Listener> {
  const clients = new Set<Socket>();
  const server = createServer({ noDelay: true, allowHalfOpen }, (socket) => {
    clients.add(socket);
    socket.on('error', () => socket.destroy()).on('close', () => clients.delete(socket));
    serve(socket);
  });
  await once(server.listen(port, LOOPBACK), 'listening').catch((error: NodeJS.ErrnoException) => {
    throw new InputError(
      `cannot listen on port ${port}: ${error.code === 'EADDRINUSE' ? 'it is in use; choose another with --port' : messageOf(error)}`,
    );
  });
  const dropClients = (): void => clients.forEach((socket) => socket.destroy());
  return {
    port: (server.address() as AddressInfo).port,
    dropClients,
    close: () => new Promise((resolve) => [server.close(() => resolve()), dropClients()]),
  };
}
