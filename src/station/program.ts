/** Runs a program that the user has named on the command line: a field solver, or one that turns a screw. No shell runs it. */
import { spawn } from 'node:child_process';
import { InputError, InstrumentError, quoted } from '../errors.js';

/** Of what a program prints, this much of the end is kept for the message if it fails. */
const KEPT_OUTPUT = 600;

/** As a shell would, with quotes and backslashes. On Windows a backslash is part of a path. */
export function wordsOf(text: string, hasEscapes = process.platform !== 'win32'): string[] {
  const words: string[] = [];
  let [word, quote] = [null as string | null, ''];
  for (let k = 0; k < text.length; k++) {
    const letter = text[k];
    const isEscape =
      hasEscapes &&
      letter === '\\' &&
      k + 1 < text.length &&
      (quote === '' || (quote === '"' && '"\\$`'.includes(text[k + 1])));
    if (isEscape) word = (word ?? '') + text[++k];
    else if (quote === letter) quote = '';
    else if (quote === '' && (letter === '"' || letter === "'")) [quote, word] = [letter, word ?? ''];
    else if (quote !== '' || !/\s/.test(letter)) word = (word ?? '') + letter;
    else if (word !== null) {
      words.push(word);
      word = null;
    }
  }
  if (quote !== '') throw new InputError(`its ${quote} is not closed`);
  return word === null ? words : [...words, word];
}

export class Program<Place extends string> {
  readonly #words: readonly string[];

  /** `text` has to hold each of the `places` in braces. */
  constructor(
    text: string,
    readonly places: readonly Place[],
  ) {
    this.#words = wordsOf(text);
    const lacking = places.filter((place) => !this.#words.slice(1).some((word) => word.includes(`{${place}}`)));
    if (lacking.length > 0)
      throw new InputError(
        `it needs a program, and then ${lacking.map((place) => `{${place}}`).join(' and ')} among its arguments`,
      );
  }

  /** Resolves when it has ended well. `signal` ends it early. */
  run(values: Readonly<Record<Place, string>>, signal?: AbortSignal): Promise<void> {
    const [name, ...words] = this.#words;
    const filled = words.map((word) =>
      word.replace(/\{(\w+)\}/g, (whole, place: Place) => (this.places.includes(place) ? values[place] : whole)),
    );
    return new Promise((resolve, reject) => {
      const child = spawn(name, filled, { stdio: ['ignore', 'pipe', 'pipe'], signal });
      let output = '';
      for (const stream of [child.stdout, child.stderr])
        stream.on('data', (chunk: Buffer) => (output = (output + String(chunk)).slice(-KEPT_OUTPUT)));
      child.on('error', (error: NodeJS.ErrnoException) => {
        const cause = error.code === 'ENOENT' ? 'there is no such program' : `it cannot be run (${error.code})`;
        reject(error.name === 'AbortError' ? error : new InputError(`${quoted(name)}: ${cause}`));
      });
      child.on('close', (status, killedBy) => {
        const said = output.trim() ? `. It said:\n${output.trim()}` : '';
        if (status === 0) resolve();
        else reject(new InstrumentError(`${quoted(name)} ended with ${killedBy ?? `status ${status}`}${said}`));
      });
    });
  }
}
