import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, type Document } from 'yaml';
import { errorAt, messageOf, type InputError } from '../../errors.js';
import { decodeText, linesOf } from '../../sweep/text.js';
import { DesignError, editedText, type Edit, type Path } from './design-edits.js';
import { expectation, firstFault } from './design-faults.js';
import { designSchema, type DesignFile } from './design-schema.js';
import { withExpressions } from './expressions.js';
import { commasWithinNumbers, normaliseTyping, withBandPlace, withCommasHeld } from './design-typing.js';

export const MAX_DESIGN_BYTES = 2 ** 20;

export type { Path };

/** A design file whose shape is valid, and which can point at any place in its text. */
export class DesignSource {
  readonly text: string;
  readonly data: DesignFile;
  readonly #document: Document;
  readonly warnings: string[] = [];
  #lines = new LineCounter();

  constructor(
    content: Uint8Array | string,
    readonly file: string,
  ) {
    if (content.length > MAX_DESIGN_BYTES)
      throw errorAt(file, undefined, 'it is larger than 1 MB, which is the limit for a design');
    this.text = linesOf(typeof content === 'string' ? content.replace(/^\uFEFF/, '') : decodeText(content)).join('\n');
    // YAML forbids tabs and no-break spaces as indentation, but editors put them there.
    const spaced = this.text
      .replaceAll(':\u00a0', ': ')
      .replace(/^[\t \u00a0]+/gm, (indent) => indent.replaceAll('\t', '    ').replaceAll('\u00a0', ' '));
    this.#document = this.#parse(spaced);
    const commas = commasWithinNumbers(this.#document, spaced);
    if (commas.length > 0) {
      this.#document = this.#parse(withCommasHeld(spaced, commas));
      const cause = 'a comma between digits was read as part of the number; put a space after one that separates';
      this.warnings.push(errorAt(file, this.#lines.linePos(commas[0]).line, cause).message);
    }
    const [syntax] = this.#document.errors;
    if (syntax)
      throw errorAt(file, this.#lines.linePos(syntax.pos[0]).line, `not valid YAML or JSON: ${syntax.message}`);
    normaliseTyping(this.#document);
    const plain = this.plain();
    const parsed = designSchema.safeParse(plain, { error: expectation });
    if (!parsed.success) {
      const { path, cause } = firstFault(parsed.error.issues, plain);
      throw this.error(path, cause);
    }
    this.data = parsed.data;
  }

  /** The file's content in the schema's spelling, with its expressions worked out, and no defaults filled in but the centre and the bandwidth. */
  plain(): Record<string, unknown> {
    if (!isMap(this.#document.contents))
      throw errorAt(this.file, 1, 'a design is a set of keys, such as "center: 3.56 GHz"');
    let given: Record<string, unknown>;
    try {
      given = this.#document.toJS() as Record<string, unknown>;
    } catch (error) {
      throw errorAt(this.file, undefined, `not valid YAML or JSON: ${messageOf(error)}`);
    }
    const refuse = this.error.bind(this);
    return withExpressions(withBandPlace(withExpressions(given, false, refuse)), true, refuse);
  }

  /** The text with these values put in, or taken out where they are undefined. Comments and all other keys stay. */
  edited(edits: readonly Edit[]): string {
    return editedText(this.#document, edits);
  }

  error(path: Path, cause: string): InputError {
    const place = path
      .map((key, k) => (typeof key === 'number' ? `[${key + 1}]` : `${k ? '.' : ''}${String(key)}`))
      .join('');
    return new DesignError(
      errorAt(this.file, this.#lineOf(path), place ? `${place}: ${cause}` : cause).message,
      path,
      cause,
    );
  }

  #parse(text: string): Document {
    this.#lines = new LineCounter();
    try {
      return parseDocument(text, { lineCounter: this.#lines, prettyErrors: false, logLevel: 'error' });
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      throw errorAt(this.file, undefined, 'not valid YAML or JSON: it is nested too deeply');
    }
  }

  #lineOf(path: Path): number {
    let node: unknown = this.#document.contents;
    let offset = 0;
    for (const key of path) {
      const pair = isMap(node)
        ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === key)
        : undefined;
      node = isSeq(node) ? node.items[Number(key)] : pair?.value;
      const marker = pair?.key ?? node;
      if (isNode(marker) && marker.range) offset = marker.range[0];
    }
    return this.#lines.linePos(offset).line;
  }
}
