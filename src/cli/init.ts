import { basename } from 'node:path';
import { stringify } from 'yaml';
import { inPlace, InputError } from '../errors.js';
import { DESIGN_FORMAT } from '../filter/design-schema.js';
import { DesignSource, MAX_DESIGN_BYTES } from '../filter/design-source.js';
import { interpretMatrix, type MatrixChoices } from '../filter/matrix-forms.js';
import { readMatrixTable } from '../filter/matrix-table.js';
import { couplingsByName } from '../filter/matrix-text.js';
import { designFileOf, readExample } from '../station/design-file.js';
import { readBytes, writeWhole } from '../station/files.js';
import { print, warningLines } from './output.js';

interface Options extends MatrixChoices {
  readonly example: string;
  readonly matrix?: string;
  readonly center?: string;
  readonly bandwidth?: string;
  readonly force?: boolean;
}

function fromMatrix(path: string, name: string, options: Options): string {
  if (!options.center || !options.bandwidth) throw new InputError('--matrix needs --center and --bandwidth');
  const [center, bandwidth] = [options.center, options.bandwidth].map((text) => Number(text) || text);
  const { data } = new DesignSource(stringify({ center, bandwidth }), '--center and --bandwidth');
  const table = readMatrixTable(readBytes(path, MAX_DESIGN_BYTES), path);
  const map = { centerHz: data.center, bandwidthHz: data.bandwidth };
  const { matrix, bands, notes } = inPlace(path, () => interpretMatrix(table, map, options));
  const text = stringify({
    format: DESIGN_FORMAT,
    name,
    center,
    bandwidth,
    bands: bands.length > 1 ? bands.map((band) => band.map((edge) => Number(edge.toFixed(3)))) : undefined,
    couplings: couplingsByName(matrix),
  });
  print(...notes, ...warningLines(designFileOf(text, `the design from ${path}`).design.warnings ?? []));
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
