import { InstrumentError, messageOf } from '../../src/errors.js';
import { streamTransport, type Transport } from './transport.js';

export async function openSerial(path: string): Promise<Transport> {
  const { SerialPort } = await import('serialport').catch(() => {
    throw new InstrumentError(
      'serial ports need the optional package "serialport"; install it with: npm install serialport',
    );
  });
  const port = new SerialPort({ path, baudRate: 115200, autoOpen: false });
  await new Promise<void>((resolve, reject) =>
    port.open((error) => (error ? reject(new InstrumentError(`cannot open ${path}: ${messageOf(error)}`)) : resolve())),
  );
  return streamTransport(port, () => new Promise((resolve) => port.close(() => resolve())));
}
