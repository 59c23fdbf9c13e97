/** From a VISA resource string to the link that it names. */
import { existsSync, realpathSync } from 'node:fs';
import { InputError, quoted } from '../src/errors.js';
import { DIALECTS, type Dialect } from './dialects.js';
import { HISLIP_PORT } from './transports/hislip-message.js';
import { openHislip } from './transports/hislip.js';
import { openPrologix } from './transports/prologix.js';
import { openSerial } from './transports/serial.js';
import { openSocket } from './transports/socket.js';
import type { Opener } from './transports/transport.js';
import { openVisa } from './transports/visa.js';
import { openVxi11 } from './transports/vxi11.js';

export interface Resource {
  readonly open: Opener;
  /** A NanoVNA has a shell of its own, and no SCPI. */
  readonly protocol: 'scpi' | 'nanovna';
  /** For a model that is not known by its name. */
  readonly dialect?: Dialect;
}

const HOST = String.raw`(\[[0-9a-f:.]+\]|[\w.-]+)`;
const SERIAL = String.raw`(?:::)?(\d+|COM\d+|/(?:[^:]|:(?!:))+)`;

/** Only a serial port or a link to one, so that a resource string cannot open any other file. */
function serialPath(name: string): string {
  if (/^\d+$/.test(name)) return process.platform === 'win32' ? `COM${name}` : `/dev/ttyS${Number(name) - 1}`;
  const isPort = (path: string): boolean =>
    /^(COM\d+|\/dev\/(tty[\w.-]+|cu\.[\w.-]+|pts\/\d+|rfcomm\d+|serial\/by-\w+\/\w[\w.:-]*))$/i.test(path);
  if (!isPort(name) && !(existsSync(name) && isPort(realpathSync(name))))
    throw new InputError(`${quoted(name)} is not a serial port`);
  return name;
}

export function parseResource(text: string): Resource {
  // PowerShell turns the comma of hpib7,16 into a space.
  const given = /TCPIP/i.test(text) ? text.trim().replace(/(?<=[\w\]]) (?=\d)/g, ',') : text.trim();
  const dialect = DIALECTS.find((name) => given.toLowerCase().startsWith(`${name}::`));
  if (dialect) return { ...parseResource(given.slice(dialect.length + 2)), dialect };
  const match = (pattern: string): string[] | undefined => new RegExp(`^${pattern}$`, 'i').exec(given)?.slice(1);
  const bounded = (digits: string, least: number, most: number, what: string): number => {
    if (Number(digits) < least || Number(digits) > most)
      throw new InputError(`${quoted(given)}: ${what} is ${least} to ${most}`);
    return Number(digits);
  };
  const bare = (host: string): string => host.replace(/^\[|\]$/g, '');
  const socket = (host: string, digits: string): Opener => {
    const port = bounded(digits, 1, 65535, 'a port');
    return (signal) => openSocket(bare(host), port, signal);
  };
  const serial = (name: string): Opener => {
    const path = serialPath(name);
    return () => openSerial(path);
  };
  const prologix = (line: Opener, digits: string): Opener => {
    const address = bounded(digits, 0, 30, 'a GPIB address');
    return async (signal) => openPrologix(await line(signal), address, signal);
  };
  const scpi = (open: Opener): Resource => ({ open, protocol: 'scpi' });

  let parts;
  if ((parts = match(String.raw`TCPIP\d*::${HOST}::(\d+)::SOCKET`))) return scpi(socket(parts[0], parts[1]));
  if ((parts = match(String.raw`PRLGX-ASRL${SERIAL}::(\d+)(?:::INSTR)?`)))
    return scpi(prologix(serial(parts[0]), parts[1]));
  if ((parts = match(String.raw`PRLGX-TCPIP\d*::${HOST}::(\d+)::(\d+)(?:::INSTR)?`)))
    return scpi(prologix(socket(parts[0], parts[1]), parts[2]));
  if ((parts = match(String.raw`ASRL${SERIAL}(?:::INSTR)?`))) return { open: serial(parts[0]), protocol: 'nanovna' };
  if ((parts = match(String.raw`NANOVNA::${HOST}::(\d+)::SOCKET`)))
    return { open: socket(parts[0], parts[1]), protocol: 'nanovna' };
  if ((parts = match(String.raw`TCPIP\d*::${HOST}::(hislip\w*)(?:,(\d+))?(?:::INSTR)?`))) {
    const [host, name, digits] = parts;
    const port = digits ? bounded(digits, 1, 65535, 'a port') : HISLIP_PORT;
    return scpi((signal) => openHislip(bare(host), port, name, signal));
  }
  if (match(String.raw`(?:VISA::[!-~]+|GPIB\d*::\d+(?:::\d+)?(?:::INSTR)?|USB\d*::[!-~]+)`))
    return scpi(() => openVisa(given.replace(/^VISA::/i, '')));
  if ((parts = match(String.raw`TCPIP\d*::${HOST}(?:,(\d+))?(?:::(?!INSTR$|SOCKET$)([a-z][\w,]*))?(?:::INSTR)?`))) {
    const [host, digits, device] = parts;
    const port = digits ? bounded(digits, 1, 65535, 'a port') : undefined;
    return scpi((signal) => openVxi11(bare(host), port, device, signal));
  }
  throw new InputError(
    `${quoted(given)} is not a resource string. Examples: TCPIP::192.168.1.10::5025::SOCKET, TCPIP::192.168.1.10::hpib7,16::INSTR, GPIB0::16::INSTR, PRLGX-ASRL::COM3::16::INSTR, ASRL/dev/ttyACM0::INSTR`,
  );
}
