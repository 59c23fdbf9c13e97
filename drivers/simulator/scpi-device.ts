/** A SCPI parser: long and short forms in any case, compound lines, and an error queue. */
import { InputError } from '../../src/errors.js';
import { splitOutsideQuotes, unquoted } from '../scpi/syntax.js';

export class ScpiError extends Error {
  constructor(
    readonly code: number,
    text: string,
  ) {
    super(text);
  }
}

type Handler<T> = (parameters: readonly string[], suffixes: readonly number[]) => T | Promise<T>;

export interface Command {
  /**
   * As in the manuals: the short form in capitals and optional nodes in brackets. "1" is a channel, and "#" any number.
   */
  readonly header: string;
  readonly set?: Handler<unknown>;
  readonly query?: Handler<string | Buffer>;
  /** Known to work on an E8363B. Old firmware refuses all others. */
  readonly confirmed?: boolean | 'set';
}

const MOST_ERRORS = 20;

function patternOf(header: string): RegExp {
  const source = header.replace(
    /\[|\]|([A-Z*]+)([a-z]*)([1#]?)/g,
    (whole, short?: string, rest?: string, suffix?: string) => {
      if (!short) return whole === '[' ? '(?:' : ')?';
      return `${short.replace('*', '\\*')}${rest ? `(?:${rest})?` : ''}${{ 1: '1?', '#': '(\\d*)' }[suffix!] ?? ''}`;
    },
  );
  return new RegExp(`^${source}$`, 'i');
}

export class ScpiDevice {
  /** The standard event status register. */
  events = 0;
  readonly errors: string[] = [];
  readonly #commands: (Command & { pattern: RegExp })[] = [];

  constructor(readonly oldFirmware: boolean) {}

  add(commands: readonly Command[]): void {
    this.#commands.push(...commands.map((command) => ({ ...command, pattern: patternOf(command.header) })));
  }

  /** For a model that lacks what the others share. */
  remove(headers: RegExp): void {
    this.#commands.splice(0, Infinity, ...this.#commands.filter(({ header }) => !headers.test(header)));
  }

  report(code: number, text: string): void {
    this.events |= code <= -100 && code > -200 ? 32 : 16;
    if (this.errors.length < MOST_ERRORS)
      this.errors.push(`${code > 0 ? '+' : ''}${code},"${text.replaceAll('"', '""')}"`);
    else this.errors[MOST_ERRORS - 1] = '-350,"Queue overflow"';
  }

  /** The reply with its line feed, or null if there is none. A query that fails sends nothing. */
  async execute(message: string): Promise<Buffer | null> {
    const replies: Buffer[] = [];
    let branch = '';
    for (const unit of splitOutsideQuotes(message, ';').filter((text) => text !== '')) {
      const [, name, rest] = /^(\S+)\s*(.*)$/s.exec(unit)!;
      const header = name.startsWith('*') ? name : name.startsWith(':') ? name.slice(1) : branch + name;
      if (!name.startsWith('*')) branch = header.slice(0, header.lastIndexOf(':') + 1);
      try {
        const outcome = this.#run(header, rest ? splitOutsideQuotes(rest, ',') : []);
        // Only a command that waits lets another client in, so a selection and its query stay together.
        const reply = outcome instanceof Promise ? ((await outcome) as unknown) : outcome;
        if (header.endsWith('?'))
          replies.push(
            Buffer.from(replies.length > 0 ? ';' : ''),
            typeof reply === 'string' ? Buffer.from(reply, 'latin1') : (reply as Buffer),
          );
      } catch (error) {
        if (!(error instanceof ScpiError || error instanceof InputError)) throw error;
        const code = error instanceof ScpiError ? error.code : -224;
        this.report(code, error.message);
        if (code <= -100 && code > -200) break;
      }
    }
    return replies.length > 0 ? Buffer.concat([...replies, Buffer.from('\n')]) : null;
  }

  #run(header: string, parameters: readonly string[]): unknown {
    const kind = header.endsWith('?') ? 'query' : 'set';
    const bare = header.replace(/\?$/, '');
    for (const command of this.#commands) {
      const match = command[kind] && command.pattern.exec(bare);
      const allowed = !this.oldFirmware || command.confirmed === true || command.confirmed === kind;
      if (match && allowed)
        return command[kind]!(
          parameters,
          match.slice(1).map((digits) => Number(digits || 1)),
        );
    }
    throw new ScpiError(-113, 'Undefined header');
  }
}

export function textAt(parameters: readonly string[], index = 0): string {
  if (!parameters[index]) throw new ScpiError(-109, 'Missing parameter');
  return unquoted(parameters[index]);
}

/** The short form of one of `choices`, which are spelt as in the manuals. */
export function choiceAt(parameters: readonly string[], choices: readonly string[], index = 0): string {
  const choice = choices.find((each) => patternOf(each).test(textAt(parameters, index)));
  if (!choice) throw new ScpiError(-224, 'Illegal parameter value');
  return choice.replace(/[a-z]/g, '');
}

const UNITS: Readonly<Record<string, number>> = {
  '': 1,
  HZ: 1,
  KHZ: 1e3,
  MHZ: 1e6,
  GHZ: 1e9,
  DBM: 1,
  S: 1,
  NS: 1e-9,
  PS: 1e-12,
};

export function numberAt(parameters: readonly string[], index = 0, least = -Infinity, most = Infinity): number {
  const text = textAt(parameters, index).toUpperCase();
  if (/^(MIN|MAX)(IMUM)?$/.test(text) && Number.isFinite(least + most)) return text.startsWith('MIN') ? least : most;
  const [, digits, unit] = /^([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:E[-+]?\d+)?)\s*([A-Z]*)$/.exec(text) ?? [];
  if (!digits) throw new ScpiError(-104, 'Data type error');
  if (!(unit in UNITS)) throw new ScpiError(-131, 'Invalid suffix');
  const value = Number(digits) * UNITS[unit];
  if (!(value >= least && value <= most && Number.isFinite(value))) throw new ScpiError(-222, 'Data out of range');
  return value;
}

/** +1.23000000000E+008 */
export function scpiNumber(value: number): string {
  const [digits, exponent] = value.toExponential(11).split('e');
  return `${value < 0 ? '' : '+'}${digits}E${exponent[0]}${exponent.slice(1).padStart(3, '0')}`;
}

export const scpiInteger = (value: number): string => `+${value}`;
export const scpiText = (text: string): string => `"${text.replaceAll('"', '""')}"`;

type Suffixes = readonly number[];

export function numberSetting(
  header: string,
  [least, most]: readonly [number, number],
  get: (suffixes: Suffixes) => number,
  put: (value: number, suffixes: Suffixes) => unknown,
  format = scpiNumber,
): Command {
  return {
    header,
    set: (parameters, suffixes) => put(numberAt(parameters, 0, least, most), suffixes),
    query: (parameters, suffixes) =>
      format(parameters.length > 0 ? numberAt(parameters, 0, least, most) : get(suffixes)),
  };
}

export function switchSetting(
  header: string,
  get: (suffixes: Suffixes) => boolean,
  put: (on: boolean, suffixes: Suffixes) => unknown,
): Command {
  return {
    header,
    set: (parameters, suffixes) =>
      put(/^(ON|OFF)$/i.test(textAt(parameters)) ? /ON/i.test(parameters[0]) : numberAt(parameters) !== 0, suffixes),
    query: (_, suffixes) => String(Number(get(suffixes))),
  };
}

export function choiceSetting(
  header: string,
  choices: readonly string[],
  get: (suffixes: Suffixes) => string,
  put: (choice: string, suffixes: Suffixes) => unknown,
): Command {
  return {
    header,
    set: (parameters, suffixes) => put(choiceAt(parameters, choices), suffixes),
    query: (_, suffixes) => get(suffixes),
  };
}

/** A choice that is only kept. The first is the preset one. */
export function keptChoice(header: string, choices: readonly string[]): Command & { value(): string } {
  let choice = choices[0].replace(/[a-z]/g, '');
  return {
    ...choiceSetting(
      header,
      choices,
      () => choice,
      (chosen) => (choice = chosen),
    ),
    value: () => choice,
  };
}

export const confirmed = (commands: readonly Command[]): Command[] =>
  commands.map((command) => ({ confirmed: true, ...command }));

/** The first parameter, which has to be one of `choices`. */
export function oneOf<T extends string>(choices: readonly T[], parameters: readonly string[]): T {
  const choice = choices.find((each) => each === textAt(parameters));
  if (choice === undefined) throw new ScpiError(-224, `Illegal parameter value; one of ${choices.join(', ')}`);
  return choice;
}
