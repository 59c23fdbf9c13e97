import { basename } from 'node:path';
import { stringify } from 'yaml';
import { InputError } from '../errors.js';
import { DESIGN_FORMAT } from '../filter/design-schema.js';
import { MAX_DESIGN_BYTES } from '../filter/design-source.js';
import { couplingsByName, parseMatrixCsv } from '../filter/matrix-text.js';
import { designFileOf, readExample } from '../station/design-file.js';
import { readBytes, writeWhole } from '../station/files.js';
import { print } from './output.js';

interface Options {
  readonly example: string;
  readonly matrix?: string;
  readonly center?: string;
  readonly bandwidth?: string;
  readonly force?: boolean;
}

function fromMatrix(path: string, name: string, { center, bandwidth }: Options): string {
  if (!center || !bandwidth) throw new InputError('--matrix needs --center and --bandwidth');
  const frequency = (text: string): string | number => Number(text) || text;
  const couplings = couplingsByName(parseMatrixCsv(readBytes(path, MAX_DESIGN_BYTES), path));
  const text = stringify({
    format: DESIGN_FORMAT,
    name,
    center: frequency(center),
    bandwidth: frequency(bandwidth),
    couplings,
  });
  designFileOf(text, `the design from ${path}`);
  return `${text}# Add unloadedQ, bands, knobs and limits as docs/design-file.md describes.\n`;
}

export function run(file = 'design.yaml', options: Options): void {
  const text =
    options.matrix === undefined
      ? readExample(options.example).source.text
      : fromMatrix(options.matrix, basename(file).replace(/\.\w+$/, ''), options);
  writeWhole(file, text, options.force);
  print(
    `Wrote ${file}. Try it on the simulator with: gaptune station --design ${/\s/.test(file) ? `"${file}"` : file}`,
  );
}
