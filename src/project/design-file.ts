import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { InputError, quoted } from '../errors.js';
import type { Design } from '../design/design.js';
import { DesignSource, MAX_DESIGN_BYTES } from '../design/file/design-source.js';
import { wholeDesignFrom } from '../layout/drawn-design.js';
import { linesOf } from '../sweep/text.js';
import { readBytes } from './files.js';
import { solvedExample } from './solved-examples.js';

/** A design, with the text that it came from. */
export interface DesignFile {
  readonly design: Design;
  readonly source: DesignSource;
}

const EXAMPLES = join(dirname(createRequire(import.meta.url).resolve('gaptune/package.json')), 'examples');

/** A board takes a second to solve, and a recording's design is opened several times over. */
let last: DesignFile | undefined;

export function designFileOf(content: Uint8Array | string, file: string): DesignFile {
  const source = new DesignSource(content, file);
  if (!last?.design.asDrawn || last.source.text !== source.text || last.source.file !== file)
    last = { design: (source.data.board && solvedExample(source.text)) || wholeDesignFrom(source), source };
  return last;
}

export function readDesignFile(path: string): DesignFile {
  return designFileOf(readBytes(path, MAX_DESIGN_BYTES), path);
}

export function exampleNames(): string[] {
  return readdirSync(EXAMPLES)
    .flatMap((file) => (file.endsWith('.yaml') ? [file.slice(0, -5)] : []))
    .sort();
}

export function readExample(name: string): DesignFile {
  if (!exampleNames().includes(name))
    throw new InputError(`there is no example ${quoted(name)}; there are ${exampleNames().join(', ')}`);
  return readDesignFile(join(EXAMPLES, `${name}.yaml`));
}

export function isExample({ source }: DesignFile): boolean {
  const textOf = (name: string): string => linesOf(readFileSync(join(EXAMPLES, `${name}.yaml`), 'utf8')).join('\n');
  return exampleNames().some((name) => textOf(name) === source.text);
}
