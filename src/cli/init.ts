import { basename } from 'node:path';
import { stringify } from 'yaml';
import { inPlace, InputError } from '../errors.js';
import { DESIGN_FORMAT } from '../design/file/design-schema.js';
import { DesignSource, MAX_DESIGN_BYTES } from '../design/file/design-source.js';
import { interpretMatrix, type MatrixChoices } from '../design/matrices/matrix-forms.js';
import { readMatrixTable } from '../design/matrices/matrix-table.js';
import { couplingsByName } from '../design/matrices/matrix-text.js';
import { designFileOf, readExample } from '../project/design-file.js';
import { identify, type Identified } from '../identification/identify.js';
import { OrderNeeded } from '../identification/rough-band.js';
import { checkWritable, readBytes, writeWhole } from '../project/files.js';
import { EXIT, raiseStatus } from './exit.js';
import { readInput, type SweepOptions } from './inputs.js';
import { print, printJson, remark, table, warningLines } from './output.js';
import { sweepInputOf } from './settings.js';

interface Options extends MatrixChoices, SweepOptions {
  readonly sweep?: string;
  readonly order?: number;
  readonly json?: boolean;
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
  (options.json ? (...lines: string[]) => lines.forEach(remark) : print)(
    ...notes,
    ...warningLines(designFileOf(text, `the design from ${path}`).design.warnings ?? []),
  );
  return `${text}# Add unloadedQ, bands, knobs and limits as docs/design-file.md describes.\n`;
}

function fromSweep(path: string, name: string, options: Options): Identified {
  const input = { ...sweepInputOf([path], { ...options, also: undefined }), also: options.also, hasAnyPorts: true };
  const { sweep } = readInput(path, input);
  return inPlace(path, () => {
    try {
      return identify(sweep, name, options.order);
    } catch (error) {
      throw error instanceof OrderNeeded ? new InputError(`${error.message}, with --order`) : error;
    }
  });
}

function describe({ guesses, proposals, trusted, warnings }: Identified): string[] {
  const others = proposals
    .slice(Number(proposals.length === 1))
    .map(({ name, topology }) => `    ${name}, such as topology: ${JSON.stringify(topology)}`);
  return [
    ...table(guesses.map(({ what, value, sureness, why }) => [what, `${value} (${sureness}: ${why})`])),
    ...(others.length > 0 ? ['  These can have the same zeros. With another, take out any "stray":', ...others] : []),
    ...(trusted ? [] : ['  The sweep does not fit this design well enough for advice.']),
    ...warningLines(warnings),
  ];
}

export function run(file = 'design.yaml', options: Options): void {
  const { sweep, matrix, force = false } = options;
  for (const flag of ['order', 'also'] as const)
    if (options[flag] !== undefined && sweep === undefined) throw new InputError(`--${flag} needs --sweep`);
  checkWritable(file, force);
  const name = basename(file).replace(/\.\w+$/, '');
  const found = sweep === undefined ? null : fromSweep(sweep, name, options);
  const text =
    found?.text ??
    (matrix === undefined ? readExample(options.example).source.text : fromMatrix(matrix, name, options));
  writeWhole(file, text, force);
  if (found && !found.trusted) raiseStatus(EXIT.failed);
  if (options.json) {
    const { order, centerHz, bandwidthHz, bands, unloadedQ } = found?.design ?? designFileOf(text, file).design;
    const { guesses, proposals, trusted, fitRms, warnings } = found ?? {};
    return printJson({
      file,
      order,
      center: centerHz,
      bandwidth: bandwidthHz,
      bands,
      unloadedQ,
      guesses,
      topologies: proposals,
      trusted,
      fitRms,
      warnings,
    });
  }
  const shown = (path: string): string => (/\s/.test(path) ? `"${path}"` : path);
  print(
    ...(found ? describe(found) : []),
    found
      ? `Wrote ${file}. Correct it where you know better, and then: gaptune advise ${[sweep!, ...(options.also ?? [])].map(shown).join(' --also ')} --design ${shown(file)}`
      : `Wrote ${file}. Try it on the simulator with: gaptune station --design ${shown(file)}`,
  );
}
