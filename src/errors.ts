/** Something that the user gave is wrong. The message names the place and the cause, and is shown without a stack. */
export class InputError extends Error {
  override name = 'InputError';
}

/** The analyzer or its link failed. */
export class InstrumentError extends Error {
  override name = 'InstrumentError';
}

export function errorAt(file: string, line: number | undefined, cause: string): InputError {
  return new InputError(`${file}${line === undefined ? '' : `, line ${line}`}: ${cause}`);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Runs `work`, and puts `place` before the message of any InputError that it throws. */
export function inPlace<T>(place: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${place}: ${error.message}`) : error;
  }
}

/** A piece of the user's text, short and printable enough for a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
}

/** For something that a command needs, and that may not be there. */
export function present<T>(part: T | null | undefined, cause: string): T {
  if (!part) throw new InputError(cause);
  return part;
}

/** Null if the work is refused for its input. */
export function unlessRefused<T>(work: () => T): T | null {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
}
