import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { later } from './product.js';

/** The resource string of a socket that stands before a simulator, and changes the words of its replies. */
export async function reworded(simulator, reword) {
  const server = createServer((client) => {
    const inner = connect(simulator.port, '127.0.0.1');
    client.pipe(inner);
    inner.on('data', (bytes) => client.write(Buffer.from(reword(bytes.toString('latin1')), 'latin1')));
    for (const [own, other] of [
      [client, inner],
      [inner, client],
    ])
      own
        .setNoDelay()
        .on('close', () => other.destroy())
        .on('error', () => {});
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  later(() => server.close());
  return `TCPIP::127.0.0.1::${server.address().port}::SOCKET`;
}
