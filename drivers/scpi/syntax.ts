/** The text and the blocks of SCPI, apart from any link. */
import { InputError, quoted } from '../../src/errors.js';
import type { Framing } from '../connection.js';

const LF = 10;

/**
 * A line, or a definite-length block with its line feed. A block is read by count, since its bytes hold line feeds. It may
 * follow the reply to *ESR?.
 */
export const replyLength: Framing = (bytes) => {
  const [head, , digits] = /^([+\d]{1,4};)?#([1-9])/.exec(bytes.toString('latin1', 0, 8)) ?? [''];
  const count = bytes.toString('latin1', head.length, head.length + Number(digits));
  return head && count.length === Number(digits) && /^\d+$/.test(count)
    ? head.length + count.length + Number(count) + 1
    : bytes.indexOf(LF) + 1 || null;
};

/** The doubles of a little-endian block. Null for any other reply. */
export function doublesIn(reply: Buffer): Float64Array | null {
  if (reply[0] !== 35 || reply.at(-1) !== LF) return null;
  const body = reply.subarray(2 + reply[1] - 48, -1);
  if (body.length % 8 !== 0) return null;
  const values = new Float64Array(body.length / 8);
  for (let k = 0; k < values.length; k++) values[k] = body.readDoubleLE(8 * k);
  return values;
}

/** The numbers of a list in text. Null for a block. */
export function numbersIn(reply: Buffer): Float64Array | null {
  return reply[0] === 35 ? null : new Float64Array(reply.toString('latin1').split(',').map(parseFloat));
}

/** Splits at each `separator` that is not within quotes. */
export function splitOutsideQuotes(text: string, separator: string): string[] {
  const parts: string[] = [];
  let [start, quote] = [0, ''];
  for (let k = 0; k < text.length; k++) {
    if (quote) quote = text[k] === quote ? '' : quote;
    else if (text[k] === '"' || text[k] === "'") quote = text[k];
    else if (text[k] === separator) {
      parts.push(text.slice(start, k).trim());
      start = k + 1;
    }
  }
  return [...parts, text.slice(start).trim()];
}

/** Text as a SCPI string, which can never end the command that it is in. */
export function scpiString(text: string): string {
  if (/[^\x20-\x7e\xa0-\xff]/.test(text))
    throw new InputError(`${quoted(text)} has a character that an analyzer cannot take`);
  return `'${text.replaceAll("'", "''")}'`;
}

export function unquoted(reply: string): string {
  const [quote] = reply;
  return /^(".*"|'.*')$/s.test(reply) ? reply.slice(1, -1).replaceAll(quote + quote, quote) : reply;
}

/** The items of a reply such as "a,b,c". */
export function listIn(reply: string): string[] {
  return splitOutsideQuotes(reply, ',')
    .flatMap((part) => unquoted(part).split(','))
    .map((item) => item.trim())
    .filter((item) => item !== '');
}

/** Whether a reply is the value that was set, however the instrument spells it. */
export function sameValue(reply: string, value: string | number): boolean {
  const [heard, said] = [reply, String(value)].map((text) =>
    text
      // A long form, as in MANual.
      .replace(/^([A-Z]{3,})[a-z]+$/, '$1')
      .toUpperCase()
      .replace(/^ON$/, '1')
      .replace(/^OFF$/, '0')
      .split(',')
      .map((word) => word.trim()),
  );
  return (
    heard.length === said.length &&
    heard.every(
      (word, k) => word === said[k] || Math.abs(Number(word) - Number(said[k])) <= 1e-11 * Math.abs(Number(word)),
    )
  );
}

export const isQuery = (command: string): boolean => /^\S+\?/.test(command);

/** Several commands as one message, each from the root. */
export function chained(commands: readonly string[]): string {
  return commands.map((command, k) => (k > 0 && !command.startsWith('*') ? `:${command}` : command)).join(';');
}
