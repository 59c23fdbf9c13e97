import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, type Document } from 'yaml';
import type { z } from 'zod';
import { errorAt, messageOf, quoted, type InputError } from '../errors.js';
import { minBy } from '../numeric/arrays.js';
import { decodeText, linesOf } from '../sweep/text.js';
import { designJsonSchema, designSchema, type DesignFile } from './design-schema.js';

export const MAX_DESIGN_BYTES = 2 ** 20;

export type Path = readonly PropertyKey[];

/** A design file whose shape is valid, and which can point at any place in its text. */
export class DesignSource {
  readonly text: string;
  readonly data: DesignFile;
  readonly #document: Document;
  readonly #lines = new LineCounter();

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
    this.#document = parseDocument(spaced, { lineCounter: this.#lines, prettyErrors: false, logLevel: 'error' });
    const [syntax] = this.#document.errors;
    if (syntax)
      throw errorAt(file, this.#lines.linePos(syntax.pos[0]).line, `not valid YAML or JSON: ${syntax.message}`);
    const parsed = designSchema.safeParse(this.plain(), { reportInput: true });
    if (!parsed.success) throw this.#explain(parsed.error.issues, []);
    this.data = parsed.data;
  }

  /** The file's content as it was written, with no defaults filled in. */
  plain(): Record<string, unknown> {
    if (!isMap(this.#document.contents))
      throw errorAt(this.file, 1, 'a design is a set of keys, such as "center: 3.56 GHz"');
    try {
      return this.#document.toJS() as Record<string, unknown>;
    } catch (error) {
      throw errorAt(this.file, undefined, `not valid YAML or JSON: ${messageOf(error)}`);
    }
  }

  error(path: Path, cause: string): InputError {
    const place = path
      .map((key, k) => (typeof key === 'number' ? `[${key + 1}]` : `${k ? '.' : ''}${String(key)}`))
      .join('');
    return errorAt(this.file, this.#lineOf(path), place ? `${place}: ${cause}` : cause);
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

  #explain(issues: readonly z.core.$ZodIssue[], above: Path): InputError {
    // A misspelt key also makes the right one missing; the misspelling is the cause.
    const issue =
      issues.find(({ path }) => path[0] === 'format') ??
      issues.find(({ code }) => code === 'unrecognized_keys') ??
      issues[0];
    const path = [...above, ...issue.path];
    if (issue.code === 'unrecognized_keys') return this.error([...path, issue.keys[0]], unknownKey(issue.keys[0]));
    if (issue.input === null) return this.error(path, 'this key has no value');
    if (issue.code === 'invalid_union') {
      const nearest = issue.errors.find(
        ([first]) => first.path.length > 0 || !['invalid_type', 'invalid_value', 'invalid_union'].includes(first.code),
      );
      if (nearest) return this.#explain(nearest, path);
      const choices = issue.errors.flat().find(({ code }) => code === 'invalid_value');
      if (choices) return this.error(path, choices.message);
    }
    return this.error(
      path,
      issue.input === undefined && issue.code !== 'custom'
        ? 'this key is missing'
        : issue.message.replace(/^Invalid input: /, ''),
    );
  }
}

function unknownKey(key: string): string {
  if (/^\d+$/.test(key)) return 'unknown key; within { } a comma ends a value, so write decimals with a point';
  const known = new Set<string>();
  JSON.stringify(designJsonSchema(), (name, value: object) => {
    if (name === 'properties') for (const property of Object.keys(value)) known.add(property);
    return value;
  });
  const differences = (word: string): number => editDistance(word.toLowerCase(), key.slice(0, 40).toLowerCase());
  const nearest = minBy([...known], differences);
  if (nearest === key) return 'this key does not belong here';
  return differences(nearest) <= 2 ? `unknown key; did you mean ${quoted(nearest)}?` : 'unknown key';
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + Number(a[i] !== b[j])));
    row = next;
  }
  return row[b.length];
}
